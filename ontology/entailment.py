"""What follows from a statement, as a table that owlrl derives once from the ontology.

owlrl is too slow to run on every write, so it is shown one specimen of each class and property, and
what it concludes of the specimen is then true of anything. That covers the rules that need a single
statement: broader and equivalent classes and properties, and owl:hasValue.

Domains and ranges are left out on purpose. They would give a type to whatever a link points at, and
so let every sh:class check pass, dangling links included.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import owlrl
from pyoxigraph import NamedNode, Triple

from ontology.rdflib_terms import from_rdflib, rdflib_graph, to_rdflib
from ontology.terms import OWL, RDF, RDFS, Fact, Term

_CLASS_AXIOMS = {RDFS.subClassOf, OWL.equivalentClass}
_PROPERTY_AXIOMS = {RDFS.subPropertyOf, OWL.equivalentProperty}
_AXIOMS = _CLASS_AXIOMS | _PROPERTY_AXIOMS | {OWL.onProperty, OWL.hasValue}
_ANY_VALUE = NamedNode("urn:specimen:value")


@dataclass(frozen=True)
class Entailments:
    of_class: dict[Term, list[Fact]]
    of_property: dict[NamedNode, list[NamedNode]]

    def following(self, facts: Iterable[Fact]) -> set[Fact]:
        """All that follows from these facts about one subject. No fact follows from itself."""
        entailed: set[Fact] = set()
        for predicate, value in facts:
            if predicate == RDF.type:
                entailed.update(self.of_class.get(value, ()))
            else:
                entailed.update((broader, value) for broader in self.of_property.get(predicate, ()))
        return entailed


def derive_entailments(ontology: Iterable[Triple]) -> Entailments:
    axioms = [triple for triple in ontology if triple.predicate in _AXIOMS]
    classes = _terms_in(axioms, _CLASS_AXIOMS)
    properties = _terms_in(axioms, _PROPERTY_AXIOMS)
    premises: list[Fact] = [(RDF.type, kind) for kind in classes]
    premises += [(predicate, _ANY_VALUE) for predicate in properties]
    conclusions = _conclusions(axioms, premises)
    return Entailments(
        of_class={kind: conclusions[RDF.type, kind] for kind in classes},
        of_property={
            predicate: [p for p, value in conclusions[predicate, _ANY_VALUE] if value == _ANY_VALUE]
            for predicate in properties
        },
    )


def _terms_in(axioms: list[Triple], predicates: set[NamedNode]) -> set[NamedNode]:
    return {
        term
        for axiom in axioms
        if axiom.predicate in predicates
        for term in (axiom.subject, axiom.object)
        if isinstance(term, NamedNode)
    }


def _conclusions(axioms: list[Triple], premises: list[Fact]) -> dict[Fact, list[Fact]]:
    specimens = {premise: NamedNode(f"urn:specimen:{n}") for n, premise in enumerate(premises)}
    graph = rdflib_graph([*axioms, *(Triple(node, *fact) for fact, node in specimens.items())])
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    conclusions: dict[Fact, list[Fact]] = {premise: [] for premise in premises}
    for premise, specimen in specimens.items():
        for predicate, value in graph.predicate_objects(to_rdflib(specimen)):
            fact = (NamedNode(str(predicate)), from_rdflib(value))
            if fact != premise and _worth_storing(fact):
                conclusions[premise].append(fact)
    return conclusions


def _worth_storing(fact: Fact) -> bool:
    predicate, value = fact
    if predicate == RDF.type:
        return isinstance(value, NamedNode) and value != OWL.Thing
    return predicate != OWL.sameAs
