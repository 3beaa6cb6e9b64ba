from concurrent.futures import ThreadPoolExecutor

import pytest
from pyoxigraph import Literal, NamedNode, Quad, Store

from ontology.terms import MS, RDFS
from store.audit import audit_store
from store.change import Audience, Change, ForbiddenError, InvalidError, StaleError, graph_of_user
from tests.samples import ARCHIVE, BASE, NOTE, change, quads

MINE, THEIRS = graph_of_user("me"), graph_of_user("them")
SIZE = "ms:width 9 ; ms:height 9"
NEW_PAGE = f':p3 ms:shelfmark "p. 3" ; {SIZE} ; dcterms:isPartOf'


def iri(slug):
    return NamedNode(f"{BASE}id/{slug}")


@pytest.fixture
def gate(folder):
    folder.gate.apply(change(ARCHIVE))
    return folder.gate


def state(folder):
    view = folder.view()
    return set(view.triples()), view.position, view.count(MS.Surface), view.version(iri("p3"))


REFUSALS = {
    "a missing value": ("", ":p1 ms:width 9 .", "ms:width is missing"),
    "a second value": (":p1 ms:width 10 .", "", "ms:width has too many values"),
    "a wrong datatype": (':p1 ms:width "9" .', ":p1 ms:width 9 .", "must be a valid xsd:integer"),
    "an ill-formed value": (':p1 ms:width "x"^^xsd:integer .', ":p1 ms:width 9 .", "(found x)"),
    "a value out of range": (":p1 ms:width 0 .", ":p1 ms:width 9 .", "must be at least 1"),
    "a broken shape of a broader class": (":b2 a ms:Box .", "", "rdfs:label is missing"),
    "a link to nothing": (f"{NEW_PAGE} :nowhere ; a ms:Surface .", "", "dangling link"),
    "a link to the wrong class": (f"{NEW_PAGE} :p1 ; a ms:Surface .", "", "existing ms:Collection"),
    "a link to nothing outside the shapes": (":p1 rdfs:seeAlso :nowhere .", "", "dangling link"),
    "deleting what others point at": ("", ':box a ms:Box ; rdfs:label "Box 1" .', "dangling link"),
    "retyping what others point at": (":box a skos:Concept .", ":box a ms:Box .", "ms:Collection"),
    "a surface without its type": (f"{NEW_PAGE} :box .", "", "needs the type ms:Surface"),
    "taking a type away": ("", ":p2 a ms:Surface .", "needs the type ms:Surface"),
    "a part without a type": (':x dcterms:isPartOf :box ; rdfs:label "x" .', "", "needs a type"),
    "a photo without its type": (':x ms:fileName "x.tif" .', "", "needs the type ms:Photo"),
    "a zone without its type": (":x oa:hasSource :p1 .", "", "needs the type ms:Zone"),
    "a note without its type": (NOTE.replace("a ms:Note ;", ""), "", "exactly one of ms:Note"),
    "a note of no narrower type": (NOTE.replace("ms:Note", "oa:Annotation"), "", "exactly one"),
    "a note on the wrong surface": (NOTE.replace("Surface :p1", "Surface :p2"), "", "must lie on"),
    "a blank note": (NOTE.replace('text "Blotted"', 'text " "'), "", "not blank"),
    "a selector of no kind": (':zone oa:hasSelector [ rdf:value "here" ] .', "", "xywh="),
    "disjoint classes": (':p2 a ms:Box ; rdfs:label "x" .', "", "exclude each other"),
    "a collection inside itself": (":box dcterms:isPartOf :box .", "", "part of itself"),
    "a control character": (':box rdfs:comment "a\\u0007b" .', "", "control character U+0007"),
    "a property that RDF/XML cannot write": (":box <urn:p/1> 1 .", "", "must end in a name"),
    "a property that is RDF/XML syntax": (":box rdf:li 1 .", "", "reserved"),
    "a misspelt property": (':box ms:shelfMark "B" .', "", "Did you mean ms:shelfmark?"),
    "a misspelt class": (":x a ms:Manuscrit .", "", "Did you mean ms:Manuscript?"),
    "a misspelt namespace": (":x a <http://w3id.org/lodserver/ontology/Box> .", "", "mean ms:Box?"),
    "a class that the data puts below ours": (
        ":Leaf rdfs:subClassOf ms:Box . :x a :Leaf .",
        "",
        "rdfs:label is missing",
    ),
    "a triple as a value": (":box rdfs:seeAlso <<( :a :b :c )>> .", "", "RDF 1.1"),
}


@pytest.mark.parametrize(("add", "remove", "reason"), REFUSALS.values(), ids=REFUSALS)
def test_a_bad_change_is_refused_with_its_reason_and_leaves_nothing(
    folder, gate, add, remove, reason
):
    before = state(folder)
    with pytest.raises(InvalidError) as refusal:
        gate.apply(change(add + ':fine rdfs:label "harmless" .', remove))
    assert reason in str(refusal.value)
    assert f"<{BASE}id/" in str(refusal.value)
    assert state(folder) == before


def test_a_change_is_judged_on_its_outcome(folder, gate, select):
    gate.apply(change(NOTE))
    gate.apply(change(":p1 ms:width 20 .", ":p1 ms:width 9 ."))
    assert select(f"SELECT ?w {{ {iri('p1')} exif:width ?w }}") == ["20"]
    gate.apply(change(remove=ARCHIVE + NOTE + ":p1 ms:width 20 ."))
    assert list(folder.view().triples()) == []
    assert folder.view().count(MS.Surface) == 0


def test_entailments_come_and_go_with_their_premises(gate, select):
    kinds = f"SELECT ?kind {{ {iri('b')} a ?kind FILTER STRSTARTS(STR(?kind), STR(ms:)) }}"
    gate.apply(change(':b a ms:Box, ms:Manuscript ; rdfs:label "b" .'))
    gate.apply(change(remove=":b a ms:Box, ms:Collection ."))
    assert sorted(select(kinds)) == [MS.Collection.value, MS.Manuscript.value]
    gate.apply(change(remove=":b a ms:Manuscript ."))
    assert select(kinds) == []


@pytest.mark.parametrize("order", [("ms:Box", "ms:Collection"), ("ms:Collection", "ms:Box")])
def test_what_was_also_stated_outlives_its_premise(folder, gate, order):
    for kind in order:
        gate.apply(change(f':b a {kind} ; rdfs:label "b" .'))
    gate.apply(change(remove=":b a ms:Box ."))
    assert folder.archive().kind(iri("b")) == MS.Collection


def test_the_order_of_the_archive_follows_each_change(folder, gate):
    def members(collection):
        found = folder.view().members(collection and iri(collection))
        assert [found.index(member) for member in found[:9]] == list(range(len(found)))
        return [member.value.rpartition("/")[2] for member in found[:9]]

    gate.apply(change(':shelf a ms:Collection ; rdfs:label "Armoire" .'))
    gate.apply(change(':p1 ms:shelfmark "p. 10" .', ':p1 ms:shelfmark "p. 1" .'))
    assert (members(None), members("box")) == (["shelf", "box"], ["p2", "p1"])
    gate.apply(change(':p1 ms:sortKey "a" . :box dcterms:isPartOf :shelf .'))
    assert (members(None), members("shelf"), members("box")) == (["shelf"], ["box"], ["p1", "p2"])
    gate.apply(change(remove=ARCHIVE.splitlines()[3]))
    gate.apply(change(f"{MINE} {{ {NEW_PAGE} :box ; a ms:Surface }}"), Audience((MINE,)))
    assert members("box") == ["p1"]


def test_a_change_that_changes_nothing_is_not_recorded(gate):
    assert gate.apply(change(ARCHIVE, ':box rdfs:label "never there" .')) == 1


def test_values_are_journalled_as_the_store_holds_them(folder, gate):
    padded = ':p1 ms:width "09"^^xsd:nonNegativeInteger .'
    assert gate.apply(change(padded)) == 1
    gate.apply(change(":p1 ms:width 12 .", padded))
    assert folder.view().value(iri("p1"), MS.width) == Literal(12)


def test_text_is_stored_in_nfc(folder, gate):
    gate.apply(change(NOTE.replace("Blotted", "e\u0301te\u0301")))
    assert folder.view().value(iri("note"), MS.text) == Literal("été")


def test_blank_nodes_are_given_iris(gate, select):
    gate.apply(change(':box dcterms:provenance [ rdfs:label "A gift" ] .'))
    (node,) = select('SELECT ?node { ?box dcterms:provenance ?node . ?node rdfs:label "A gift" }')
    assert node.startswith(f"{BASE}id/node-")


@pytest.mark.parametrize("text", ['" } ; DROP ALL ; #', "\\u0022 \\", "a\r\nb\t'''", "\U0001f4dc"])
def test_any_text_stays_text_when_it_replaces_another(folder, gate, text):
    for old, new in (("Box 1", text), (text, "Box 2")):
        old_quad, new_quad = (Quad(iri("box"), RDFS.label, Literal(each)) for each in (old, new))
        gate.apply(Change(removed=[old_quad], added=[new_quad], author="a", reason="r"))
        assert [t.object.value for t in folder.view().triples(iri("box"), RDFS.label)] == [new]


def test_of_writers_who_read_the_same_version_only_one_succeeds(folder, gate):
    expected = {iri("box"): folder.view().version(iri("box"))}

    def write(number):
        try:
            return gate.apply(change(f':box rdfs:comment "{number}" .', expected=expected))
        except StaleError as refusal:
            return str(refusal)

    with ThreadPoolExecutor(8) as threads:
        outcomes = list(threads.map(write, range(8)))
    assert outcomes.count(2) == 1
    assert sum("is at version 2, not 1" in str(outcome) for outcome in outcomes) == 7


def test_nobody_writes_to_or_reads_from_anothers_graph(folder, gate):
    private_note = change(f"{MINE} {{ {NOTE} }}")
    with pytest.raises(ForbiddenError, match="may not write"):
        gate.apply(private_note, Audience((THEIRS,)))
    gate.apply(private_note, Audience((MINE,)))
    for graphs, seen in (((), 0), ((THEIRS,), 0), ((MINE,), 1)):
        view = folder.view(Audience(graphs))
        anywhere = "SELECT DISTINCT ?s { { ?s a ms:Note } UNION { GRAPH ?g { ?s a ms:Note } } }"
        assert len(view.select(anywhere)) == view.count(MS.Note) == seen
        assert view.describes(iri("note")) == bool(view.version(iri("note"))) == bool(seen)


def test_public_data_cannot_rely_on_private_data(gate):
    gate.apply(change(f"{MINE} {{ {NOTE} }}"), Audience((MINE,)))
    with pytest.raises(InvalidError, match="dangling"):
        gate.apply(change(":p1 rdfs:seeAlso :note ."), Audience((MINE,)))


def test_private_work_keeps_its_target_and_stays_unnamed(gate):
    gate.apply(change(f"{MINE} {{ {NOTE} }}"), Audience((MINE,)))
    with pytest.raises(InvalidError, match="private work") as refusal:
        gate.apply(change(remove=":zone a ms:Zone ; oa:hasSource :p1 ; oa:hasSelector :selector ."))
    assert "note" not in str(refusal.value)


def test_the_audit_finds_what_went_round_the_gate(folder, gate):
    store = Store()
    store.extend(Quad(*triple) for triple in folder.view().triples())
    assert list(audit_store(store, gate.rules)) == []
    store.extend(quads(":p1 ms:width 10 ; rdfs:seeAlso :nowhere ."))
    assert {violation.path for violation in audit_store(store, gate.rules)} == {
        MS.width,
        RDFS.seeAlso,
    }
