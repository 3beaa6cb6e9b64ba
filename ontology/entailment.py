"""What follows from a statement, as a table that owlrl derives once from the ontology.

owlrl is too slow to run on every write, so it is shown one specimen of each class and property, and
what it concludes of the specimen is then true of anything. That covers the rules that need a single
statement: broader and equivalent classes and properties, and owl:hasValue.

Domains and ranges are left out on purpose. They would give a type to whatever a link points at, and
so let every sh:class check pass, dangling links included.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any, TypeVar

from pyoxigraph import BlankNode, NamedNode, Triple

from ontology.terms import OWL, RDF, RDFS, Fact, Term

_CLASS_AXIOMS = {RDFS.subClassOf, OWL.equivalentClass}
_PROPERTY_AXIOMS = {RDFS.subPropertyOf, OWL.equivalentProperty}
_AXIOMS = _CLASS_AXIOMS | _PROPERTY_AXIOMS | {OWL.onProperty, OWL.hasValue}
_ANY_VALUE = NamedNode("urn:specimen:value")
_Key = TypeVar("_Key")


@dataclass(frozen=True)
class Entailments:
    of_fact: dict[Fact, set[Fact]]
    of_property: dict[NamedNode, set[NamedNode]]

    def following(self, facts: Iterable[Fact]) -> set[Fact]:
        """All that follows from these facts about one subject. No fact follows from itself."""
        entailed: set[Fact] = set()
        for predicate, value in facts:
            entailed.update(self.of_fact.get((predicate, value), ()))
            entailed.update((broader, value) for broader in self.of_property.get(predicate, ()))
        return entailed

    def differences(self, other: "Entailments") -> list[tuple[NamedNode, Term | None]]:
        """The facts from which the two tables conclude differently. None is any value."""
        facts = _differing(self.of_fact, other.of_fact)
        return [*facts, *((each, None) for each in _differing(self.of_property, other.of_property))]


def axioms_in(ontology: Iterable[Triple]) -> list[Triple]:
    """All that entailment depends on."""
    return [triple for triple in ontology if triple.predicate in _AXIOMS]


def derive_entailments(ontology: Iterable[Triple]) -> Entailments:
    return _derived(frozenset(axioms_in(ontology)))


@lru_cache(maxsize=4)
def _derived(distinct: frozenset[Triple]) -> Entailments:
    """A process may open a folder again and again, and owlrl takes a third of its start."""
    axioms = sorted(distinct, key=str)
    properties = _terms_in(axioms, _PROPERTY_AXIOMS | {OWL.onProperty})
    values = {axiom.object for axiom in axioms if axiom.predicate == OWL.hasValue}
    facts: list[Fact] = [(RDF.type, kind) for kind in _terms_in(axioms, _CLASS_AXIOMS)]
    facts += product(properties, values)
    conclusions = _conclusions(axioms, [*facts, *product(properties, [_ANY_VALUE])])
    of_property = {
        predicate: {p for p, value in conclusions[predicate, _ANY_VALUE] if value == _ANY_VALUE}
        for predicate in properties
    }
    by_property = Entailments({}, of_property)
    of_fact = {fact: set(conclusions[fact]) - by_property.following([fact]) for fact in facts}
    return Entailments(of_fact, of_property)


def _differing(one: Mapping[_Key, set[Any]], other: Mapping[_Key, set[Any]]) -> list[_Key]:
    return [key for key in {*one, *other} if one.get(key, set()) != other.get(key, set())]


def _terms_in(axioms: list[Triple], predicates: set[NamedNode]) -> set[NamedNode]:
    return {
        term
        for axiom in axioms
        if axiom.predicate in predicates
        for term in (axiom.subject, axiom.object)
        if isinstance(term, NamedNode)
    }


def _conclusions(axioms: list[Triple], premises: list[Fact]) -> dict[Fact, list[Fact]]:
    # These are slow to import, and a command that only reads never needs them.
    import owlrl

    from ontology.rdflib_terms import from_rdflib, rdflib_graph, to_rdflib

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
    return predicate != OWL.sameAs and not isinstance(value, BlankNode)
