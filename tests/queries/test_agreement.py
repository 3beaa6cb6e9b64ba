"""The index, the plain SPARQL and a naive matcher give the same hits, whatever was just changed."""

import os
import random
import unicodedata
from contextlib import closing, suppress

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pyoxigraph import Quad

from lodserver.folder import DataFolder
from ontology.folding import fold, spellings
from ontology.readings import WORDS, WRITTEN_WORDS, Traced, clean
from queries.search.compiler import Asked
from queries.search.errors import SearchError
from store.change import PUBLIC, PUBLIC_GRAPH, Audience, Change, graph_of_user
from tests.queries import naive
from tests.samples import change, quads
from tests.searching import found, line, note, page_of, place

SEEDS = range(int(os.environ.get("SEARCH_SEEDS", "4")))
VOCABULARY = """de la le du langue langage échecs Échec partie partiellement cœur coeur œuvre ſans
    sans ﬁn été ete histoire λόγος ΛΟΓΟΣ λογική ёлка Елка كِتَاب كتاب الكتاب على علي أحمد احمد שָׁלוֹם
    שלום किताब कि 1858 185""".split()  # noqa: SIM905
REGEXES = ["^l[ae]", "e$", r"\d{4}", "coeur|oeuvre", "par(tie)+l*", "s.ns", r"[^a-z\s]{5}", "e,\\s"]
PRIVATE = graph_of_user("ana")
PAGES = {f"p{number}": f"box{number % 2}" for number in range(5)}


def some_text(chance):
    pieces = []
    for word in chance.choices(VOCABULARY, k=chance.randint(1, 4)):
        cuts = [n for n in range(1, len(word)) if unicodedata.category(word[n])[0] == "L"]
        head, tail = word[: (cut := chance.choice(cuts or [len(word)]))], word[cut:]
        forms = ["{}{}"] * 6 + ["<i>{}</i>{}", '{}<span lang="de">{}</span>', "[{}]{}", "{}({})"]
        pieces += [chance.choice(forms).format(head, tail), chance.choice([*"    -’", ", ", " ; "])]
    ending = chance.choice(["", "", "", ".", "-", "¬", " -"])
    return unicodedata.normalize(chance.choice(["NFC", "NFD"]), "".join(pieces[:-1]) + ending)


def some_term(chance, texts, plain=False):
    there = naive.words(unicodedata.normalize("NFC", naive.plain(chance.choice(texts))))
    start = chance.randrange(len(there))
    taken = there[start : start + chance.choice([1, 1, 1, 2, 3])]
    typed = " ".join(chance.choice([taken, taken, [chance.choice(VOCABULARY)]]))
    how = dict.fromkeys(chance.sample(["word", "exact"][: 2 - plain], chance.choice([0, 0, 1])))
    letters = [n for n, each in enumerate(typed) if each.isalpha()]
    place = chance.choice(letters or [0])
    rest = typed[place + 1 :]
    if (turn := chance.random()) < 0.2 and letters:
        typed = typed[place:]
    elif turn < 0.35 and place and rest[:1].isalpha():
        typed = typed[:place] + chance.choice("*?") + rest
    elif turn < 0.55 and " " not in typed and len(typed) < 12:
        how["~"] = chance.choice([1, 2])
        typed = typed[:place] + chance.choice(["x", "xy"]) + rest
    return "words", typed, how


def some_query(chance, texts, depth=0):
    turn = chance.random()
    if turn < 0.35 and depth < 2:
        parts = [some_query(chance, texts, depth + 1) for _ in range(2)]
        return chance.choice(
            [("AND", *parts), ("OR", *parts), ("AND", parts[0], ("NOT", parts[1]))]
        )
    if turn < 0.45:
        sides = (some_term(chance, texts, plain=True) for _ in range(2))
        return "NEAR", *sides, chance.randrange(4)
    if turn < 0.52:
        return "regex", chance.choice(REGEXES)
    if turn < 0.65:
        fields = [("in", "note"), ("in", "transcription"), ("within", "box1"), ("by", "ana")]
        return "AND", some_term(chance, texts), chance.choice([*fields, ("created", 2021, 2022)])
    return some_term(chance, texts)


def some_annotation(chance):
    return {
        "is_line": chance.random() < 0.8,
        "page": chance.choice([*PAGES]),
        "position": chance.choice([None, *range(1, 12)]),
        "text": some_text(chance),
        "by": chance.choice(["ana", "bo"]),
        "year": chance.randint(2020, 2023),
        "graph": chance.choice([PUBLIC_GRAPH] * 5 + [PRIVATE]),
    }


def statements(name, said):
    if said is None:
        return []
    more = {"by": said["by"], "made": f"{said['year']}-06-01"}
    if said["is_line"]:
        written = line(name, said["page"], said["position"], said["text"], **more)
    else:
        written = note(name, said["page"], said["text"], **more)
    return [Quad(*quad.triple, said["graph"]) for quad in quads(written)]


def hits_in(annotations, audience):
    hits = {}
    in_order = sorted(annotations.items(), key=lambda pair: (pair[1]["position"] or 99, pair[0]))
    for name, said in in_order:
        if said["graph"] in audience.graphs:
            new = {"texts": [[]], "authors": [], "years": [], "box": PAGES[said["page"]]}
            hit = hits.setdefault(said["page"] if said["is_line"] else name, new)
            hit["kind"] = "transcription" if said["is_line"] else "note"
            hit["texts"][0].append(said["text"])
            hit["authors"].append(said["by"])
            hit["years"].append(said["year"])
    return hits


@pytest.mark.parametrize("seed", SEEDS)
def test_three_ways_agree_straight_after_each_change(tmp_path, seed):
    chance, annotations, with_hits, asked = random.Random(seed), {}, 0, 0
    boxes = "".join(f':box{n} a ms:Box ; rdfs:label "-" ; ms:shelfmark "-" .' for n in (0, 1))
    with closing(DataFolder(tmp_path)) as folder:
        folder.gate.apply(change(boxes + "".join(place(p, "-", box) for p, box in PAGES.items())))
        for step in range(30):
            removed, added = [], []
            for name in chance.sample([f"a{n}" for n in range(30)], 20 if step == 0 else 2):
                old, new = annotations.pop(name, None), some_annotation(chance)
                if old:  # it is deleted, or one thing about it is changed
                    key = chance.choice([None, "text", "text", *new])
                    new = key and old | {key: new[key]}
                annotations |= {name: new} if new else {}
                removed += statements(name, old)
                added += statements(name, new)
            edit = Change(removed=removed, added=added, author="ana", reason="test")
            folder.gate.apply(edit, Audience((PRIVATE,)))
            for audience in (PUBLIC, Audience((PRIVATE,))) * 4:
                hits = hits_in(annotations, audience)
                query = some_query(chance, [hit["texts"][0] for hit in hits.values()])
                expected = sorted(name for name, hit in hits.items() if naive.holds(query, hit))
                text = naive.written(query)
                assert sorted(found(folder, text, audience)) == expected, (text, hits)
                asked, with_hits = asked + 1, with_hits + (0 < len(expected) < len(hits))
    assert with_hits > asked / 2


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    with closing(DataFolder(tmp_path_factory.mktemp("small"))) as folder:
        pages = page_of("a", "L’été, a-", 'b "c" ²', shelfmark="Ms. 01, f. 2v") + page_of(
            "b", "(é) ß"
        )
        folder.gate.apply(change(f':box a ms:Box ; rdfs:label "a b" . {pages}'))
        yield folder


SYNTAX = [*" \"'()*?/\\-~^:.|[]{}$#+,abé12ß\u0301", " OR ", " NOT ", " NEAR/2 ", " /", "/ ", r"\w"]
SYNTAX += ["exact:", "word:", "cote:", "in:", "by:", "concept:", "within:", "created:", "title:"]


@given(st.lists(st.sampled_from(SYNTAX), max_size=14).map("".join) | st.text(max_size=30))
@example('x", "i") } UNION { ?s ?p ?o } #')
@example(r"/x\"\) \|\| true \#/")
@example('concept:"x> } UNION { ?s ?p ?o }" by:<urn:a>>')
@example(r"\u0022 /\u0022\u005C/ $field")
def test_whatever_is_typed_is_searched_or_refused_and_never_alters_the_query(small, typed):
    with suppress(SearchError):
        assert set(found(small, typed)) <= {"a", "b", "box"}
        answer = small.searcher().search(Asked(typed))
        assert len(list(answer.hits(slice(None)))) == answer.total
        assert all(found(small, suggestion) for suggestion in answer.suggestions())


@given(st.text(st.sampled_from("<i/>[]-¬\n aÉœİΣ\u0301ـ,’") | st.characters(), max_size=30))
def test_marking_reads_a_text_as_the_index_does(text):
    traced = Traced(text, WORDS)
    assert traced.text == fold(WRITTEN_WORDS.of_clean(clean(text)))
    sources = [traced.source_of((n, n))[0] for n in range(1, len(traced.text))]
    assert sources == sorted(sources)


def test_sparql_folds_every_letter_as_the_index_does(folder):
    letters = {other: folded for folded, others in spellings().items() for other in others}
    assert all(fold(folded) == folded for folded in letters.values())
    text = " ".join(letters) + " " + " ".join(each.upper() for each in letters)
    folder.gate.apply(change(':box a ms:Box ; rdfs:label "-" .' + page_of("a", text)))
    wanted = fold(unicodedata.normalize("NFC", text)).split()
    for start in range(0, len(wanted), 80):
        assert found(folder, f'word:"{" ".join(wanted[start : start + 80])}"') == ["a"]
