"""What was said of a resource at an earlier position of the journal."""

from collections.abc import Iterator
from functools import cache

from pyoxigraph import NamedNode, Quad

from ontology.iris import document_of
from ontology.terms import Term
from store.change import Audience
from store.journal import Journal


class Past:
    """One audience's memory, for one task: it keeps the entries that it has read."""

    def __init__(self, journal: Journal, audience: Audience) -> None:
        self._journal = journal
        self._audience = audience
        self._positions = cache(lambda document: [*dict(journal.history(document, audience))])
        self.changes_at = cache(self._changes_at)

    def positions(self, resource: NamedNode) -> list[int]:
        return list(self._positions(document_of(resource)))

    def quads(self, position: int, subject: NamedNode) -> Iterator[Quad]:
        held: set[Quad] = set()
        for changed_at in self.positions(subject):
            if changed_at <= position:
                removed, added = self.changes_at(changed_at).get(subject, ((), ()))
                held = held.difference(removed).union(added)
        return iter(held)

    def added_since(self, position: int) -> Iterator[Quad]:
        added = (quad for _, delta in self._journal.since(position) for quad in delta.added)
        return (quad for quad in added if quad.graph_name in self._audience.graphs)

    def _changes_at(self, position: int) -> dict[Term, tuple[list[Quad], list[Quad]]]:
        """What was removed and what was added, by subject."""
        delta, graphs = self._journal.delta_at(position), set(self._audience.graphs)
        changes: dict[Term, tuple[list[Quad], list[Quad]]] = {}
        for side, quads in enumerate((delta.removed, delta.added)):
            for quad in quads:
                if quad.graph_name in graphs:
                    changes.setdefault(quad.subject, ([], []))[side].append(quad)
        return changes
