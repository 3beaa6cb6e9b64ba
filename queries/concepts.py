"""SKOS concepts as the graph has them. A link may be stated from either end, and may loop."""

from collections.abc import Iterable
from dataclasses import dataclass

from pyoxigraph import Literal, NamedNode

from ontology.order import natural_key
from ontology.terms import RDF, SKOS, reachable_from
from store.view import View

NAMING = (SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel, SKOS.notation)


@dataclass(frozen=True)
class Concepts:
    view: View

    def has(self, thing: NamedNode, kind: NamedNode = SKOS.Concept) -> bool:
        return next(self.view.triples(thing, RDF.type, kind), None) is not None

    def literals(self, thing: NamedNode, predicate: NamedNode) -> list[Literal]:
        values = {triple.object for triple in self.view.triples(thing, predicate)}
        literals = (value for value in values if isinstance(value, Literal))
        return sorted(literals, key=lambda value: (value.language or "", natural_key(value.value)))

    def names(self, concept: NamedNode) -> list[str]:
        return [name.value for predicate in NAMING for name in self.literals(concept, predicate)]

    def broader(self, concept: NamedNode) -> set[NamedNode]:
        return self._linked(concept, SKOS.broader, SKOS.narrower)

    def narrower(self, concept: NamedNode) -> set[NamedNode]:
        return self._linked(concept, SKOS.narrower, SKOS.broader)

    def related(self, concept: NamedNode) -> set[NamedNode]:
        return self._linked(concept, SKOS.related, SKOS.related)

    def lineage(self, concept: NamedNode) -> list[NamedNode]:
        """One way down to it, from the top."""
        chain = [concept]
        while above := self.broader(chain[-1]).difference(chain):
            chain.append(min(above, key=str))
        return chain[:0:-1]

    def with_narrower(self, concepts: Iterable[NamedNode]) -> list[NamedNode]:
        return reachable_from(concepts, self.narrower)

    def schemes(self) -> set[NamedNode]:
        return set(self.view.subjects(RDF.type, SKOS.ConceptScheme))

    def schemes_of(self, concept: NamedNode) -> set[NamedNode]:
        at_the_top = self._linked(concept, SKOS.topConceptOf, SKOS.hasTopConcept)
        return at_the_top | self._objects(concept, SKOS.inScheme)

    def members(self, scheme: NamedNode | None) -> set[NamedNode]:
        """Those that say they are in it; for None, those that are in no scheme here."""
        if scheme:
            at_the_top = self._linked(scheme, SKOS.hasTopConcept, SKOS.topConceptOf)
            return set(filter(self.has, {*at_the_top, *self.view.subjects(SKOS.inScheme, scheme)}))
        in_schemes = {member for each in self.schemes() for member in self.members(each)}
        return set(self.view.subjects(RDF.type, SKOS.Concept)) - in_schemes

    def tops(self, scheme: NamedNode | None) -> set[NamedNode]:
        """The members from which all the others can be reached, by going narrower."""
        members = self.members(scheme)
        parents = members if scheme else set(self.view.subjects(RDF.type, SKOS.Concept))
        tops = {member for member in members if parents.isdisjoint(self.broader(member))}
        reached = set(self.with_narrower(tops | (parents - members)))
        for member in sorted(members - reached, key=str):  # it is in a loop, or below one
            if member not in reached:
                tops.add(member)
                reached.update(self.with_narrower([member]))
        return tops

    def _linked(self, thing: NamedNode, onward: NamedNode, back: NamedNode) -> set[NamedNode]:
        return self._objects(thing, onward) | set(self.view.subjects(back, thing))

    def _objects(self, thing: NamedNode, predicate: NamedNode) -> set[NamedNode]:
        values = (triple.object for triple in self.view.triples(thing, predicate))
        return {value for value in values if isinstance(value, NamedNode)}
