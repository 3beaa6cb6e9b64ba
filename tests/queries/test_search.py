"""What the language finds in a page's text. Every case is put to the index and to SPARQL."""

import unicodedata
from contextlib import closing

import pytest

from lodserver.folder import DataFolder
from queries.named import named_query
from queries.search.compiler import Asked
from queries.search.errors import SearchError
from queries.search.parsing import LONGEST_SEARCH
from tests.samples import change
from tests.searching import found, page_of

FINDS = [
    ("de anti hist du", "De l'anti-historicité du langage"),
    ("echec partie", "une partie d'échecs"),
    ("partiellement", "<i>partiel</i>lement"),
    ("word:partiellement", '<span class="a">par</span>tiel<b><u>le</u></b>ment'),
    ("word:un word:deux", "<p>un</p><p>deux</p>"),
    ("langue parole", "la langue\net la parole"),
    # Line ends
    ('"la langue est un"', "ici la\nlangue\nest un système"),
    ("word:historicité", "l'histo-\nricité"),
    ("word:historicité", "l'his¬\nto\u00ad\nri=\n=cité"),
    ("peut-être", "il est peut-\nêtre là"),
    ("word:1914 word:1918", "1914-\n1918"),
    ('"fin début"', "fin -\ndébut"),
    # Spellings
    ('"partie d\'echecs"', "Une PARTIE  d’Échecs"),
    ("l’ete", "lʼété"),
    (unicodedata.normalize("NFD", "été"), "été"),
    ("oeuvre", "ŒUVRE"),
    ("œuvre", "oeuvre"),
    ("word:sans word:fin strasse", "ſans ﬁn Straße"),
    ("istanbul", "İstanbul"),
    ("word:dominus", "d(omi)n[u]s"),
    ("d(omi)n(u)s", "dominus"),
    ("word:filius word:quem", "fil<i>us qu⟨em⟩"),
    ("word:mme word:1er", "M^me, 1ᵉʳ"),
    ("word:الكتاب", "في الكِتَـــابُ،"),
    ("احمد اسلام امن", "أَحْمَد إسلام آمن"),
    ("علي كتاب", "على کتاب"),
    ("لا كتب", "ﻻ ﻛﺘﺐ"),
    ("word:32", "ورقة ٣٢"),
    ("word:בראשית", "בְּרֵאשִׁ֖ית־בָּרָא"),
    ("word:λογος word:ωδη", "ὁ ΛΌΓΟΣ· ᾠδῇ"),
    ("word:еж", "«Ёж»"),
    ("word:किताब", "यह किताब।"),
    # Operators
    ("neige OR pluie", "la pluie"),
    ("neige AND pluie", "pluie, neige"),
    ("a OR b c", "a"),
    ("(neige OR pluie) -vent NOT (grêle OR gel)", "la pluie"),
    ("NOT NOT pluie", "la pluie"),
    ("hi*cit?", "historicité"),
    ("word:c?eur", "cœur"),
    ("word:langu?", "langue"),
    ('"la * est"', "la langue est"),
    ("langage~1", "le lengage"),
    ("langage~", "le langag"),
    ("langage~2", "le lengages"),
    ("histori~1", "historicité"),
    ("d'echec~1", "partie d’échac"),
    ("langue NEAR/2 parole", "parole et la\nlangue"),
    ('"la langue" NEAR/0 (est OR fut)', "la langue fut"),
    ("a NEAR/1 b NEAR/1 c", "a x b x c"),
    ("neige^3 pluie^0.5", "neige et pluie"),
    ("exact:Été", "un Été"),
    ('exact:"d\'Échecs, ſans"', "d’É[che]cs ſans"),
    ("exact:word:(Un OR Deux)", "Deux"),
    ("exact:كِتَاب", "كِتَاب"),
    (r"/18[5-9]\d/", "en 1858"),
    ("/^Échecs?, (un|deux)$/", "des\néchecs, deux\ntrois"),
    ("/la langue/", "la\nlangue"),
    (r"/\bλ[α-ω]+\b/", "ὁ Λόγος"),
    (r"/\p{Arabic}{4}/", "كِتَاب"),
    ("/[A-Z]{3}[/.]/", "été/"),
    ("/c[œ]ur/", "coeur"),
    ("exact:/[A-Z]é+/", "Béé"),
    # Prose
    ("« la langue »", "la langue"),
    ('"la langue', "langue, la"),
    ("neige, sentier?", "neige et sentier"),
    (
        "Qu'est-ce que la langue ? Nota: rien - ou presque !",
        "qu’est-ce que la langue nota rien ou presque",
    ),
    ("nota:bene in: 12:30 http://a.org/b", "nota bene in 12 h 30, 12:30, http://a.org/b"),
    ("or et non", "non, or et"),
    ("M^elle [sic] $5 a|b \\d ~", "M^elle [sic] $5 a|b \\d ~"),
    ("⁊ &", "a ⁊ b & c"),
    ("e" * LONGEST_SEARCH, "é" * LONGEST_SEARCH),
    ("ss" * (LONGEST_SEARCH // 2), "ß" * (LONGEST_SEARCH // 2)),
    ("anticonstitutionnellementesque~2", "anticonstitutionelementesque"),
]
MISSES = [
    ("di", "<div>"),
    ("di", '<div class="x">texte</div>'),
    ("class", '<b class="x">gras'),
    ("word:partiel", "<i>partiel</i>lement"),
    ("word:histo", "l'histo-\nricité"),
    ("langue parole", "la langue"),
    ('"langue la"', "la langue"),
    ('"la langue"', "la belle langue"),
    ("a.c", "abc"),
    ("word:de", "dedans"),
    ("word:λογ", "λόγος"),
    ("word:еж", "ежик"),
    ("word:كتاب", "الكتاب"),
    ("word:ताब", "किताब"),
    ("word:क", "कि"),
    ("कताब", "किताब"),
    ("pluie -neige", "pluie\nneige"),
    ("(a OR b) c", "a"),
    ("la*ue", "la rue"),
    ("word:langu?", "langu"),
    ("langage~1", "lengages"),
    ("chat~1", "chapeau"),
    ("langue NEAR/1 parole", "langue et la parole"),
    ("langue NEAR/5 langue", "une langue"),
    ("exact:été", "Été ete"),
    ("exact:sans", "ſans"),
    ("exact:q", "q\u0303"),
    ("/^langue/", "la langue"),
    ("/a.b/", "a\nb"),
    ("exact:/[A-Z]/", "abc"),
    ("&", "et"),
]
CASES = [(*case, True) for case in FINDS] + [(*case, False) for case in MISSES]


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    with closing(DataFolder(tmp_path_factory.mktemp("pages"))) as folder:
        said = (
            page_of(f"p{n}", *text.split("\n"), shelfmark="-")
            for n, (_, text, _) in enumerate(CASES)
        )
        folder.gate.apply(
            change(':box a ms:Box ; ms:shelfmark "-" ; rdfs:label "-" .' + "".join(said))
        )
        yield folder


@pytest.mark.parametrize("number", range(len(CASES)), ids=[case[0][:24] for case in CASES])
def test_what_is_found(pages, number):
    search, _, is_found = CASES[number]
    assert (f"p{number}" in found(pages, search)) == is_found


@pytest.mark.parametrize(
    ("search", "text", "marked"),
    [
        ("ete", "Un e\u0301te\u0301.", ["e\u0301te\u0301"]),
        ("lang angue", "la langue", ["lang", "ue"]),
        ("oeuvre fin", "l’Œuvre, ﬁn", ["Œuvre", "ﬁn"]),
        ("partiellement", "x <i>partiel</i>lement y", ["partiel</i>lement"]),
        ('"la langue"', "ici la\nlan-\ngue, là", ["la", "lan-", "gue"]),
        ("word:de", "de dedans de de", ["de", "de", "de"]),
        ("الكتاب", "في الكِتَـــابُ هنا", ["الكِتَـــابُ"]),
        ("istanbul x", "İstanbul, x", ["İstanbul", "x"]),
        ("a NEAR/1 b -c", "a x b x x x a c", ["a", "b"]),
        (r"/\d+,\d/ langage~1", "(à) 12,5 lengage", ["12,5", "lengage"]),
    ],
)
def test_matches_are_marked_in_the_text_as_written(pages, search, text, marked):
    lines = pages.searcher().search(Asked(search)).marker.marked(text.split("\n"))
    assert ["".join(each.text for each in line) for line in lines] == text.split("\n")
    assert [each.text for line in lines for each in line if each.term is not None] == marked


@pytest.mark.parametrize(
    ("search", "cause", "fault", "suggestion"),
    [
        ("(neige OR pluie", "never closed", "(", "(neige OR pluie)"),
        ("neige) pluie", "never opened", ")", "neige pluie"),
        ("neige OR", "OR needs a word after it", "OR", "neige"),
        ("OR neige", "OR needs a word before it", "OR", "neige"),
        ("(neige NOT) pluie", "NOT needs a word after it", "NOT", "(neige ) pluie"),
        ("a NEAR/x b", "most words that may stand between", "NEAR/x", "a NEAR/5 b"),
        ("a NEAR/99 b", "at most 50", "NEAR/99", "a NEAR/50 b"),
        ("a NEAR/2 /b/", "NEAR stands between words", "NEAR/2", "a AND /b/"),
        ("x neige~7", "at most 2 letters", "neige~7", "x neige~2"),
        ('"a b"~2', "write a NEAR/5 b", "~2", '"a b"'),
        ("in:notse x", "One can look in", "notse", "in:notes x"),
        ("created:2020-2024", "a range 2020..2024", "2020-2024", "created:2020..2024"),
        ("created:2024..2020", "ends before it begins", "2024..2020", "created:2020..2024"),
        ("created:2023-02-29", "A date is written", "2023-02-29", "created:2023"),
        ("x /(ab/", "before a bracket is closed", "/(ab/", None),
        ("/a(?=b)/", "look-around", "/a(?=b)/", None),
        (r"/(a)\1/", "back-references", r"/(a)\1/", None),
        ("/[z-a]/", "runs backwards", "/[z-a]/", None),
        ("/a{3,1}/", "cannot be read", "/a{3,1}/", None),
        ("/(a{999}){999}/", "at most 1,000 times", "/(a{999}){999}/", None),
        (r"/\w{200}/", "more than SPARQL's REGEX can run", None, None),
        ("x" * (LONGEST_SEARCH + 1), "at most 300", None, None),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_fault_is_given_with_its_place_and_a_way_out(pages, search, cause, fault, suggestion):
    with pytest.raises(SearchError, match=cause) as refusal:
        found(pages, search)
    span = refusal.value.span
    assert (span and search[slice(*span)], refusal.value.suggestion) == (fault, suggestion)


def test_the_options_of_the_form(folder):
    box = ':box a ms:Box ; rdfs:label "Box" .'
    folder.gate.apply(change(box + page_of("a", "neige dedans") + page_of("b", "pluie de mars")))
    assert found(folder, "neige pluie") == []
    assert found(folder, "neige pluie", any_word=True) == ["a", "b"]
    assert found(folder, "neige pluie -mars", any_word=True) == ["a"]
    assert found(folder, "de", whole_words=True) == ["b"]


def test_relevance_follows_rarity_frequency_whole_words_and_weights(folder):
    texts = ["neigeux x x", "neige x x", "neige neige x", "pluie x x"]
    said = "".join(page_of(name, text) for name, text in zip("abcd", texts, strict=True))
    folder.gate.apply(change(':box a ms:Box ; rdfs:label "-" .' + said))
    assert found(folder, "neige", by_relevance=True) == ["c", "b", "a"]
    assert found(folder, "neige OR pluie", by_relevance=True) == ["d", "c", "b", "a"]
    assert found(folder, "neige^9 OR pluie", by_relevance=True) == ["c", "b", "a", "d"]
    assert found(folder, "x -neigeux -pluie", by_relevance=True) == ["b", "c"]


def test_a_regex_that_runs_away_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setenv("LODSERVER_SEARCH_TIMEOUT", "0.2")
    with closing(DataFolder(tmp_path)) as folder:
        folder.gate.apply(
            change(':box a ms:Box ; rdfs:label "-" .' + page_of("a", "a" * 90 + "!b"))
        )
        with pytest.raises(SearchError, match="search_timeout"):
            found(folder, r"/(a|aa){1,99}(a|aa){1,99}[bc]/")


def test_only_terms_go_into_named_queries():
    with pytest.raises(TypeError, match="Only RDF terms"):
        named_query("lines", surface="?anything")
