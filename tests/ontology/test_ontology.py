import re

import owlrl
import pytest
from pyoxigraph import Literal, NamedNode, Triple

from ontology.entailment import derive_entailments
from ontology.rdflib_terms import rdflib_graph
from ontology.terms import MS, OA, OWL, PREFIXES, RDF
from ontology.vocabulary import core_vocabulary, is_ours
from tests.samples import ARCHIVE, NOTE, ROOT, quads

VOCABULARY = core_vocabulary()
KINDS = (
    OWL.Class,
    OWL.ObjectProperty,
    OWL.DatatypeProperty,
    OWL.AnnotationProperty,
    MS.Status,
    MS.View,
    MS.Review,
)
OUR_TERMS = [term for kind in KINDS for term in VOCABULARY.terms(kind) if is_ours(term)]


@pytest.mark.parametrize("language", ["en", "fr"])
def test_every_term_is_labelled_and_explained(language):
    assert len(OUR_TERMS) > 20
    assert [term for term in OUR_TERMS if VOCABULARY.label(term, language).startswith("ms:")] == []
    assert [term for term in OUR_TERMS if not VOCABULARY.comment(term, language)] == []


def test_code_queries_shapes_and_docs_use_only_terms_that_exist():
    folders = ("ontology", "shapes", "store", "queries", "ingest", "lodserver", "docs")
    used = {
        name
        for folder in folders
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".py", ".rq", ".ttl", ".html", ".md") and "web" not in path.parts
        for name in re.findall(r"\b(?:MS\.|ms:)([a-zA-Z]\w+)", path.read_text(encoding="utf-8"))
    }
    assert {NamedNode(PREFIXES["ms"] + name) for name in used} == set(OUR_TERMS)


def contradictions(data):
    graph = rdflib_graph([*VOCABULARY.triples, *(quad.triple for quad in quads(data))])
    reasoner = owlrl.OWLRL_Semantics(graph, axioms=False, daxioms=False)
    reasoner.closure()
    return reasoner.error_messages


def test_owlrl_finds_valid_data_consistent_and_a_surface_that_is_a_box_not():
    assert contradictions(ARCHIVE + NOTE) == []
    assert contradictions(ARCHIVE + ":p1 a ms:Box .") != []


def test_a_class_entails_its_broader_classes_and_its_motivation():
    following = derive_entailments(VOCABULARY.triples).following([(RDF.type, MS.Note)])
    assert following == {(RDF.type, OA.Annotation), (OA.motivatedBy, OA.commenting)}


def test_a_property_entails_its_broader_one_and_never_a_type():
    following = derive_entailments(VOCABULARY.triples).following([(MS.depicts, NamedNode("urn:x"))])
    assert following == {(NamedNode(PREFIXES["foaf"] + "depicts"), NamedNode("urn:x"))}


def test_entailment_is_transitive_and_follows_equivalence():
    axioms = quads(":a rdfs:subPropertyOf :b . :b owl:equivalentProperty :c .", "urn:/")
    table = derive_entailments(Triple(*quad.triple) for quad in axioms)
    following = table.following([(NamedNode("urn:/id/a"), Literal(1))])
    assert {predicate.value for predicate, _ in following} == {"urn:/id/b", "urn:/id/c"}
