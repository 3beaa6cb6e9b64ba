"""The kinds of hit, shelfmarks, and the fields. Every case is put to the index and to SPARQL."""

from contextlib import closing

import pytest

from lodserver.folder import DataFolder
from ontology.terms import DCTERMS
from queries.search.compiler import Asked
from queries.search.fields import FIELDS, Link, Wording
from tests.samples import change
from tests.searching import found, line, name_of, note, page_of, place, tag

ARCHIVE = [
    """
    :fr a ms:Section ; rdfs:label "Ms. fr." ; ms:shelfmark "Ms. fr." ; ms:sortKey "0" .
    :box a ms:Box ; rdfs:label "Ms. fr. 3951" ; ms:shelfmark "Ms. fr. 3951" ; ms:sortKey "1" ;
        dcterms:isPartOf :fr ; ms:formerShelfmark "Cours univ. 0761" .
    :env a ms:Subdivision ; rdfs:label "Ms. fr. 3951/10" ; ms:shelfmark "Ms. fr. 3951/10" ;
        dcterms:isPartOf :box ; ms:sortKey "2" .
    :book a ms:Manuscript ; rdfs:label "Traité du signe" ; ms:shelfmark "MS OR 12" ;
        ms:sortKey "z" ; dcterms:title "Risa\u0304la"@ar-Latn ;
        dcterms:description "Reliure de cuir" ;
        dcterms:created "18th century" ; dcterms:publisher <https://example.org/brill> .
    :semiology a skos:Concept ; skos:prefLabel "sémiologie"@fr ; skos:narrower :sign .
    :sign a skos:Concept ; skos:prefLabel "signe"@fr, "sign"@en ; skos:altLabel "sème" .
    :signifier a skos:Concept ; skos:prefLabel "signe acoustique" ; skos:broader :sign, :loop .
    :loop a skos:Concept ; skos:prefLabel "boucle" ; skos:broader :signifier .
    :time a skos:Concept ; skos:prefLabel "temps" .
    <https://example.org/ana> foaf:name "Lectrice Éclairée" .
    """,
    place("f03", "Ms. fr. 3951/10, f. 3", "env"),
    page_of(
        "f32", "la langue", "est un signe", shelfmark="Ms. fr. 3951/10, f. 31v-32", within="env"
    ),
    page_of(
        "f33", "ms fr 3951 10 f 32", "langue", shelfmark="Ms. fr. 3951/10, f. 32v-33", within="env"
    ),
    place("g132", "Ms. fr. 3951, f. 132"),
    place("p1", "scans / Boîte 2 / p001 (2)", "book"),
    ':p1 ms:formerShelfmark "Ancien fonds 7, f. 9" .',
    line("late", "f32", 3, "ajout", by="ana", made="2023-03-15"),
    note("n1", "f32", "Sur la langue", by="ana", made="2022-12-31"),
    note("n2", "p1", "Une tache"),
    tag("t1", "f32", "sign"),
    tag("t2", "f32", "time"),
    tag("t3", "f33", "signifier", by="ana"),
]


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    with closing(DataFolder(tmp_path_factory.mktemp("archive"))) as folder:
        folder.gate.apply(change("".join(ARCHIVE)))
        yield folder


@pytest.mark.parametrize(
    ("search", "hits"),
    [
        ("langue", "f32 n1 f33"),
        ("signe", "f32 t1 t3 book"),
        ("seme", "t1"),
        ("cuir risala", "book"),
        ("exact:Risāla", "book"),
        ("title:risala", "book"),
        ("title:cuir", ""),
        ("-langue -signe", "t2 n2"),
        ("langue in:notes", "n1"),
        ("signe IN:transcriptions,catalogue", "f32 book"),
        ("in:(notes OR concepts) -temps", "n1 t1 t3 n2"),
        ("langue -in:notes", "f32 f33"),
        # Shelfmarks
        ("shelfmark:3951", "box env f03 f32 f33 g132"),
        ('cote:"fr 03951 032"', "f32 f33"),
        ("cote:Ms. fr. 3951/10, f. 32 signe", "f32 t1 t3"),
        ('cote:"f. 3"', "f03"),
        ('cote:"fol. 32r"', "f32"),
        ('cote:"f° 32 verso"', "f33"),
        ('cote:"32 3951"', ""),
        ("cote:395", ""),
        ("cote:395* -cote:10", "box g132"),
        ("cote:boit", "p1"),
        ("cote:3951 in:notes", "n1"),
        ("cote:3951 tache", ""),
        ("ms fr 3951 132", "g132"),
        ("cours univ 761", "box"),
        ("Ancien fonds 7, f. 9", "p1"),
        ("Ms. fr.", "fr box env f33"),
        ("3951 in:shelfmarks", "box env f03 f32 f33 g132"),
        ("3951 in:transcriptions", "f33"),
        ("langue in:shelfmarks", ""),
        ("langue -in:shelfmarks", "f32 n1 f33"),
        ("langue in:notes,shelfmarks", "n1"),
        ("Ms. fr. 3951, f. 132 within:3951", "g132"),
        ('"Ms. fr. 3951/10, f. 3" OR "fr 3951 132"', "f03 f33 g132"),
        ("Ms. fr. 3951, p. 132", "g132"),
        ("Ancien de fonds 7", "p1"),
        # Collections
        ('within:"Ms. fr. 3951" langue', "f32 n1 f33"),
        ("within:Ms. fr. 3951/10 in:shelfmarks", "env f03 f32 f33"),
        ("within:3951 in:shelfmarks", "box env f03 f32 f33 g132"),
        ("within:book", "p1 n2 book"),
        ("within:traite tache", "n2"),
        ("within:nowhere", ""),
        # Concepts
        ("concept:semiologie", "t1 t3"),
        ("concept:SIGNE", "t1 t3"),
        ('concept:"signe acoustique"', "t3"),
        ("concept:acoust", "t3"),
        ("concept:boucle", "t3"),
        ("concept:signe -concept:boucle", "t1"),
        ("concept:(temps OR boucle)", "t2 t3"),
        ("concept:temps langue", "f32 n1"),
        ("concept:temps concept:signe", "f32 n1"),
        ("concept:temps OR tache", "t2 n2"),
        ('concept:"http://127.0.0.1:8000/id/time"', "t2"),
        ("concept:rien", ""),
        # People and dates
        ("by:ana", "f32 n1 t3"),
        ("by:eclairee langue", "f32 n1"),
        ("by:nobody", ""),
        ("created:2022", "n1"),
        ("created:2021..2024", "f32 n1"),
        ("created:2023-03-15..", "f32"),
        ("created:2023-04..", ""),
        ("created:..2022 in:notes", "n1 n2"),
    ],
)
def test_what_is_found(archive, search, hits):
    assert found(archive, search) == sorted(
        hits.split(), key=found(archive, "in:notes,concepts,shelfmarks").index
    )


@pytest.mark.parametrize(
    ("typed", "first"),
    [
        ("Ms. fr. 3951/10, f. 32", "f32"),
        ("ms fr 3951 32", "f32"),
        ("ms_fr_03951_10_f031v_032", "f32"),
        ("Ms. fr. 3951/10, f. 32v-33", "f33"),
        ("MS. FR. 03951/10, F. 003", "f03"),
        ("Ms. fr. 3951", "box"),
        ("scans / Boîte 2 / p001 (2)", "p1"),
        ("MS OR 12", "book"),
    ],
)
def test_a_shelfmark_in_the_main_box_comes_first(archive, typed, first):
    assert found(archive, typed, by_relevance=True)[0] == first
    (hit,) = archive.searcher().search(Asked(typed)).hits(slice(1))
    assert (name_of(hit.iri.value), hit.kind) == (first, "shelfmark")


def test_each_kind_of_hit_has_its_shelfmark_and_snippet(archive):
    hits = archive.searcher().search(Asked("signe OR tache")).hits(slice(None), by_relevance=False)
    assert [(hit.kind, hit.shelfmark, hit.snippet) for hit in hits] == [
        ("transcription", "Ms. fr. 3951/10, f. 31v-32", "est un signe"),
        ("concept", "Ms. fr. 3951/10, f. 31v-32", "signe"),
        ("concept", "Ms. fr. 3951/10, f. 32v-33", "signe acoustique"),
        ("note", "scans / Boîte 2 / p001 (2)", "Une tache"),
        ("catalogue", "MS OR 12", "Traité du signe"),
    ]


@pytest.mark.parametrize("search", ["e", "langue", "cote:ms", "concept:signe"])
def test_each_facet_counts_the_hits_that_its_filter_leaves(archive, search):
    facets = archive.searcher().search(Asked(search)).facets()
    assert len(facets) > 2
    for choice in (choice for choices in facets.values() for choice in choices):
        assert len(found(archive, search, filters=(choice.filter,))) == choice.hits, choice


@pytest.mark.parametrize(
    ("search", "suggested"),
    [
        ("lnague signe", ["langue signe"]),
        ("shelfmrk:3951", ["shelfmark:3951"]),
        ("cote: 3951", ["cote:3951"]),
        ("concept:semiolgie", ["concept:sémiologie"]),
        ("tache lnague", []),
    ],
)
def test_no_hits_offers_searches_that_have_some(archive, search, suggested):
    assert archive.searcher().search(Asked(search)).suggestions() == suggested


def test_a_phrase_does_not_run_from_one_layer_into_another(folder):
    layers = "".join(f':{n} a ms:TextLayer ; rdfs:label "x" ; ms:layerOf :a .' for n in "xy")
    layers += ":a-1 ms:inLayer :x . :a-2 ms:inLayer :y . :a-3 ms:inLayer :x ."
    folder.gate.apply(
        change(':box a ms:Box ; rdfs:label "-" .' + page_of("a", "un", "deux", "trois") + layers)
    )
    assert found(folder, '"un trois" deux') == ["a"]
    assert found(folder, '"un deux" OR "trois deux" OR "deux un" OR un NEAR/9 deux') == []


def test_a_new_field_is_one_line_in_the_table(tmp_path, monkeypatch):
    with closing(DataFolder(tmp_path)) as folder:
        folder.gate.apply(change("".join(ARCHIVE) + ':book dcterms:medium "Parchemin" .'))
        assert found(folder, "support:parchemin OR press:brill") == []
    monkeypatch.setitem(FIELDS, "support", Wording(DCTERMS.medium))
    monkeypatch.setitem(FIELDS, "press", Link(DCTERMS.publisher))
    with closing(DataFolder(tmp_path)) as folder:
        assert found(folder, "support:parchemin press:brill") == ["book"]


@pytest.mark.parametrize(
    ("search", "first"), [("Ms. fr. 3951/10, fol. 3", "f03"), ("3951", "box"), ("fº 132", "g132")]
)
def test_the_closest_shelfmark_comes_before_a_mention(archive, search, first):
    assert found(archive, search, by_relevance=True)[0] == first


@pytest.mark.parametrize(
    ("search", "suggested"),
    [
        ("langue && signe", "langue signe"),
        ("cuir | temps", "cuir OR temps"),
        ("cuir or temps", "cuir OR temps"),
        ("cuir ou temps", "cuir OR temps"),
        ("cuir OU temps", "cuir OR temps"),
        ("cuir SAUF temps", "cuir NOT temps"),
        ("cote=3951", "cote:3951"),
        ("BGE, Ms. fr. 3951, f. 132", "Ms. fr. 3951, f. 132"),
        ("Ms. fr. 3951, ff. 132-133", "Ms. fr. 3951, ff. 132"),
        ("Ms. fr. 3951/10, f. 31v signe", 'cote:"Ms. fr. 3951/10, f. 31v" signe'),
    ],
)
def test_another_habit_of_searching_gets_a_suggestion(archive, search, suggested):
    assert archive.searcher().search(Asked(search)).suggestions()[0] == suggested


@pytest.mark.parametrize("search", ["3951", "fr", "within:3951", "cote:3951", "signe OR 132"])
def test_each_kind_counts_what_its_filter_finds(archive, search):
    for choice in archive.searcher().search(Asked(search)).facets()["kind"]:
        assert len(found(archive, search, filters=(choice.filter,))) == choice.hits


@pytest.mark.parametrize(
    ("lines", "search"),
    [
        (["deutſ<er Sinn", "Volkstag = 3", "Sophaec>ke"], "volkstag"),
        (["si a<b alors eps = 1 et c>d"], "eps"),
        (["la <langue = parole> y"], "parole"),
        (["<a href=x>par</a><td nowrap class='y'>ole"], "parole -nowrap -href"),
        (["Jagdgründen **) und Artick.* des"], '"Jagdgründen **) und Artick.* des"'),
        (["h₂ner"], "h2ner"),
    ],
)
def test_only_real_markup_is_passed_over_and_footnote_marks_are_no_wildcards(folder, lines, search):
    folder.gate.apply(change(':box a ms:Box ; rdfs:label "-" .' + page_of("p", *lines)))
    assert found(folder, search) == ["p"]
