"""The validator reaches the verdict of whole-graph pySHACL, while reading little of the graph."""

import random

import pyshacl
import pytest
from pyoxigraph import Quad, Store

from ontology.entailment import derive_entailments
from ontology.rdflib_terms import rdflib_graph
from ontology.vocabulary import core_vocabulary
from shapes.schema import core_schema
from shapes.validator import Validator
from store.change import PUBLIC_GRAPH
from store.entries import Delta
from store.outcome import Outcome
from tests.samples import ARCHIVE, NOTE, quads

OTHER_CONSTRAINTS = """
    :S1 a sh:NodeShape ; sh:targetClass :A ;
        sh:property [ sh:path ( :p [ sh:inversePath :q ] ) ; sh:class :B ] ,
            [ sh:path [ sh:inversePath ( :q :r ) ] ; sh:maxCount 1 ] .
    :S2 a sh:NodeShape ; sh:targetObjectsOf :r ;
        sh:or ( [ sh:class :A ] [ sh:path [ sh:oneOrMorePath :p ] ; sh:minCount 2 ] ) .
    :S3 a sh:NodeShape ; sh:targetSubjectsOf :q ;
        sh:property [ sh:path [ sh:zeroOrOnePath :q ] ;
            sh:property [ sh:path :p ; sh:disjoint :r ] ] .
    :S4 a sh:NodeShape ; sh:targetClass :B ;
        sh:property [ sh:path :r ; sh:node [
            sh:closed true ; sh:ignoredProperties ( rdf:type :p :r ) ] ] .
"""


def triples(statements):
    return [statement.triple for statement in statements]


def test_the_shapes_are_themselves_valid_shacl():
    shapes = rdflib_graph(core_schema().shapes.triples)
    assert pyshacl.validate(rdflib_graph([]), shacl_graph=shapes, meta_shacl=True)[0]


def entailed(statements):
    table = derive_entailments(core_vocabulary().triples)
    return statements + [
        Quad(quad.subject, *fact)
        for quad in statements
        for fact in table.following([(quad.predicate, quad.object)])
    ]


def core_case():
    start = entailed(quads(ARCHIVE + NOTE + ':shelf a ms:Collection ; rdfs:label "Shelf" .'))
    nodes = [":box", ":shelf", ":p1", ":p2", ":zone", ":note"]
    links = ["dcterms:isPartOf", "oa:hasSource", "oa:hasTarget", "ms:onSurface"]
    more = [f"{s} {p} {o} ." for s in nodes for p in links for o in nodes]
    more += [f"{s} a ms:{kind} ." for s in nodes for kind in ("Surface", "Collection", "Zone")]
    return core_schema().shapes.triples, start, sorted(start * 4, key=str) + quads(" ".join(more))


def other_case():
    nodes = [f":n{number}" for number in range(5)]
    possible = [f"{s} :{p} {o} ." for s in nodes for p in "pqr" for o in nodes]
    possible += [f"{s} a :{kind} ." for s in nodes for kind in "ABC"] * 3
    possible += [f":{s} rdfs:subClassOf :{o} ." for s, o in ("CA", "CB", "AB")] * 3
    return triples(quads(OTHER_CONSTRAINTS)), [], quads(" ".join(possible))


@pytest.mark.parametrize("case", [core_case, other_case])
def test_random_changes_get_the_verdict_of_whole_graph_validation(case):
    shapes, start, possible = case()
    validator, whole_shapes = Validator(shapes), rdflib_graph(shapes)
    store, chance, verdicts = Store(), random.Random(7), []
    store.extend(start)
    for _ in range(400):
        held = set(store)
        toggled = set(chance.sample(possible, chance.randint(1, 2)))
        delta = Delta(toggled & held, toggled - held)
        after = rdflib_graph(triples(held ^ toggled))
        conforms = pyshacl.validate(after, shacl_graph=whole_shapes)[0]
        found = validator.check_change(Outcome(store, PUBLIC_GRAPH, delta), triples(toggled))
        assert (not found) == conforms, (delta, found)
        verdicts.append(conforms)
        if conforms:
            store.clear()
            store.extend(held ^ toggled)
    assert min(verdicts.count(True), verdicts.count(False)) > 30


def test_a_change_to_a_large_collection_reads_none_of_its_pages():
    pages = "".join(f":page{n} a ms:Surface ; dcterms:isPartOf :box ." for n in range(50))
    store = Store()
    store.extend(entailed(quads(ARCHIVE + pages)))
    added = quads(':box rdfs:label "Boîte 1"@fr .')
    read = set()

    class Watched(Outcome):
        def properties(self, subject):
            read.add(subject.value.rpartition("/")[2])
            return super().properties(subject)

    outcome = Watched(store, PUBLIC_GRAPH, Delta([], added))
    assert Validator(core_schema().shapes.triples).check_change(outcome, triples(added)) == []
    assert "box" in read
    assert not any(name.startswith("page") for name in read)


def test_data_that_pyshacl_cannot_judge_is_a_violation_and_not_a_crash():
    shapes = quads(":S sh:targetClass :A ; sh:property [ sh:path :p ; sh:lessThan :q ] .")
    added = quads(":fine a :A ; :p 1 ; :q 2 . :odd a :A ; :p 1 ; :q :link .")
    outcome = Outcome(Store(), PUBLIC_GRAPH, Delta([], added))
    (violation,) = Validator(triples(shapes)).check_change(outcome, triples(added))
    assert violation.node.value.endswith("/odd")
