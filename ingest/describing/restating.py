"""A change that gathers new values for properties, in the place of whatever they had."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from pyoxigraph import NamedNode, Quad

from ingest.register import Register
from ontology.terms import Term, lexical


@dataclass
class Restating:
    register: Register
    _values: dict[tuple[NamedNode, NamedNode], Sequence[Term]] = field(default_factory=dict)

    def set(self, subject: NamedNode, facts: Mapping[NamedNode, Sequence[Term]]) -> None:
        self._values |= {(subject, term): values for term, values in facts.items()}

    def add(self, subject: NamedNode, term: NamedNode, *values: Term) -> None:
        self._values[subject, term] = [*self.values(subject, term), *values]

    def unsay(self, subject: NamedNode) -> None:
        self.set(subject, {triple.predicate: [] for triple in self.register.view.triples(subject)})

    def state(self, quads: Iterable[Quad]) -> None:
        """They are all that is said with their properties."""
        said: dict[tuple[NamedNode, NamedNode], list[Term]] = defaultdict(list)
        for quad in quads:
            said[NamedNode(lexical(quad.subject)), quad.predicate].append(quad.object)
        self._values |= said

    def values(self, subject: NamedNode, term: NamedNode) -> Sequence[Term]:
        """As they will be."""
        if (subject, term) in self._values:
            return self._values[subject, term]
        return [triple.object for triple in self.register.view.triples(subject, term)]

    def write(self, name: str) -> bool:
        """Says whether anything changed."""
        view, added, removed = self.register.view, [], []
        for (subject, term), values in self._values.items():
            old, new = {triple.object for triple in view.triples(subject, term)}, {*values}
            added += [Quad(subject, term, value) for value in new - old]
            removed += [Quad(subject, term, value) for value in old - new]
        before = view.position
        self.register.write(name, added, removed)
        return view.position != before
