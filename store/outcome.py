"""A graph as it would be after a change, read without making the change."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

from pyoxigraph import NamedNode, Store, Triple

from ontology.terms import Properties, Term, by_subject
from store.change import GraphName, validated_with
from store.entries import Delta
from store.graph import Graph

NO_CHANGE = Delta((), ())


class Outcome:
    """One graph together with the public graph, which is all that its statements may rely on.

    For the graph None it is all graphs at once. The delta must be to these graphs only.
    """

    def __init__(
        self, current: Graph | Store, graph: GraphName | None, delta: Delta = NO_CHANGE
    ) -> None:
        self._current = current
        self._graphs: set[GraphName | None] = {*validated_with(graph)} if graph else {None}
        self._removed = set(delta.removed)
        self.removed = [quad.triple for quad in self._removed]
        self.added = [quad.triple for quad in delta.added]
        self._added_from: dict[Term, list[Triple]] = defaultdict(list)
        self._added_to: dict[tuple[NamedNode | None, Term], list[Triple]] = defaultdict(list)
        for triple in self.added:
            self._added_from[triple.subject].append(triple)
            self._added_to[triple.predicate, triple.object].append(triple)
            self._added_to[None, triple.object].append(triple)
        self._properties: dict[NamedNode, Properties] = {}
        self._linked: dict[Term, bool] = {}

    def properties(self, subject: NamedNode) -> Properties:
        if subject not in self._properties:
            kept = self._kept(subject, None, None)
            found: Properties = {}
            for triple in dict.fromkeys(chain(kept, self._added_from.get(subject, ()))):
                found.setdefault(triple.predicate, []).append(triple.object)
            self._properties[subject] = found
        return self._properties[subject]

    def know(self, triples: Iterable[Triple]) -> None:
        """All that is said of some subjects, which then need not be read again."""
        self._properties.update(by_subject(triples))  # type: ignore[arg-type]

    def subjects(self, predicate: NamedNode, value: Term) -> Iterator[NamedNode]:
        for triple in self.links_to(value, predicate):
            if isinstance(triple.subject, NamedNode):
                yield triple.subject

    def links_to(self, value: Term, predicate: NamedNode | None = None) -> Iterator[Triple]:
        yield from self._added_to.get((predicate, value), ())
        # Most nodes in a change are new. One look shows that, and saves a look for each predicate.
        if value not in self._linked:
            self._linked[value] = next(self._kept(None, None, value), None) is not None
        if self._linked[value]:
            yield from self._kept(None, predicate, value)

    def _kept(
        self, subject: NamedNode | None, predicate: NamedNode | None, value: Term | None
    ) -> Iterator[Triple]:
        for graph in self._graphs:
            quads = self._current.quads_for_pattern(subject, predicate, value, graph)
            yield from (quad.triple for quad in quads if quad not in self._removed)
