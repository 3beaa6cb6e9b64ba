"""Faults in an ontology: terms that nothing could ever use, and terms without a name."""

import re
from collections.abc import Iterator

import owlrl
from pyoxigraph import Literal, NamedNode, Triple

from ontology.lists import LISTS
from ontology.rdflib_terms import rdflib_graph
from ontology.terms import OWL, PREFIXES, RDF, RDFS
from ontology.vocabulary import CLASS_KINDS, PROPERTY_KINDS, Vocabulary, is_ours

_SPECIMEN = "urn:specimen:"
_ONTOLOGY = NamedNode(PREFIXES["ms"].removesuffix("#"))


def impossible_terms(vocabulary: Vocabulary) -> Iterator[tuple[NamedNode, str]]:
    """owlrl finds contradictions only in data, so it is shown one use of each term."""
    classes, properties = (
        _used_as(vocabulary, CLASS_KINDS, RDFS.subClassOf),
        _used_as(vocabulary, PROPERTY_KINDS, RDFS.subPropertyOf),
    )
    specimens = {term: f"{_SPECIMEN}{n}:" for n, term in enumerate([*classes, *properties])}
    uses = [Triple(NamedNode(specimens[kind]), RDF.type, kind) for kind in classes]
    uses += [
        Triple(NamedNode(specimens[p]), p, NamedNode(f"{specimens[p]}value")) for p in properties
    ]
    axioms = (t for t in vocabulary.triples if not _is_only_for_readers(t))
    reasoner = owlrl.OWLRL_Semantics(rdflib_graph([*axioms, *uses]), False, False)
    reasoner.closure()
    reasons: dict[NamedNode, str] = {}
    for message in sorted(reasoner.error_messages):
        term = next((term for term, name in specimens.items() if name in message), _ONTOLOGY)
        reasons.setdefault(term, _readable(message))
    for term, reason in reasons.items():
        yield term, f"is inconsistent, as owlrl finds: {reason}"
    for term in properties:
        if {OWL.ObjectProperty, OWL.DatatypeProperty} <= set(
            vocabulary.about(term).get(RDF.type, ())
        ):
            yield term, "is inconsistent: it is both an object property and a datatype property"


def unlabelled_terms(vocabulary: Vocabulary) -> Iterator[tuple[NamedNode, str]]:
    """Our own terms are named and explained in English and French. Others need one name."""
    for term in vocabulary.terms(*CLASS_KINDS, *PROPERTY_KINDS):
        said = vocabulary.about(term)
        if RDFS.label not in said:
            yield term, "has no rdfs:label"
        elif is_ours(term):
            for predicate, name in ((RDFS.label, "rdfs:label"), (RDFS.comment, "rdfs:comment")):
                given = {t.language for t in said.get(predicate, ()) if isinstance(t, Literal)}
                for language in sorted({"en", "fr"} - given):
                    yield term, f"has no {name} in the language {language}"


def _is_only_for_readers(triple: Triple) -> bool:
    """It cannot make a contradiction, and owlrl is slow."""
    is_of_our_lists = isinstance(triple.subject, NamedNode) and triple.subject.value.startswith(
        LISTS
    )
    return is_of_our_lists or triple.predicate in (RDFS.label, RDFS.comment)


def _used_as(
    vocabulary: Vocabulary, kinds: tuple[NamedNode, ...], relation: NamedNode
) -> list[NamedNode]:
    narrower = [triple.subject for triple in vocabulary.triples if triple.predicate == relation]
    return [
        t for t in dict.fromkeys([*vocabulary.terms(*kinds), *narrower]) if isinstance(t, NamedNode)
    ]


def _readable(message: str) -> str:
    for prefix, namespace in PREFIXES.items():
        message = message.replace(namespace, f"{prefix}:")
    return re.sub(rf"\s*{_SPECIMEN}\d+:\w*", "", message)
