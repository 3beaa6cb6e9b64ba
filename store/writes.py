"""What the standard ways of writing RDF come to, as changes for the gate."""

import re
from dataclasses import dataclass

from pyoxigraph import Quad

from ontology.blank_nodes import renamed
from ontology.iris import Iris
from store.canonical import canonical, names_for_blank_nodes
from store.change import Change, GraphName, TooLargeError
from store.entries import Delta
from store.gate import Gate
from store.snapshots import Snapshots
from store.sparql.outline import Dataset
from store.sparql.scope import Scope
from store.sparql.updating import Update, delta_in
from store.sparql.workers import Workers
from store.view import View

# An update with none of these words is all DATA, and is spared a checkpoint.
_MAY_READ = re.compile("where|clear|drop|copy|move|add", re.IGNORECASE)
_REASON_LENGTH = 2000
_CHARACTERS_A_SECOND = 100_000


@dataclass(frozen=True)
class Writer:
    """One author's way to the gate."""

    author: str
    view: View
    gate: Gate
    workers: Workers
    snapshots: Snapshots
    iris: Iris
    most_statements: int

    def update(self, text: str, dataset: Dataset) -> None:
        """Runs a SPARQL Update as if no one else wrote meanwhile.

        Other writers wait only for a second try, so an update that runs away holds up nobody.
        """
        reason, reads = f"SPARQL Update: {text[:_REASON_LENGTH]}", bool(_MAY_READ.search(text))
        read_at = self.view.position
        delta = self._outcome_of(text, dataset, reads)
        with self.gate.turn():
            if reads and self.view.position != read_at:
                delta = self._outcome_of(text, dataset, reads)
            self.apply(delta, reason)

    def add(self, quads: list[Quad]) -> None:
        self._check_size(len(quads))
        self.apply(Delta((), quads), "Graph Store POST")

    def replace(self, graph: GraphName, quads: list[Quad]) -> None:
        """Makes a graph hold these statements, touching only the subjects that differ."""
        self._check_size(len(quads))
        names = names_for_blank_nodes(quads, self.iris)
        wanted = canonical((renamed(quad, names) for quad in quads), self.iris)
        with self.gate.turn():
            kept: set[Quad] = set()
            removed: list[Quad] = []
            for quad in self.view.quads_in(graph):
                if quad in wanted:
                    kept.add(quad)
                else:
                    removed.append(quad)
                    self._check_size(len(removed))
            # What was derived and has lost its premise is now stated; the rest stays derived.
            bereft = {quad.subject for quad in removed}
            stated = {quad for quad in kept if quad.subject in bereft}
            stated -= set(self.gate.rules.entailed_by(q for q in wanted if q.subject in bereft))
            reason = f"Graph Store {'PUT' if quads else 'DELETE'}"
            self.apply(Delta(removed, wanted - kept | stated), reason)

    def apply(self, delta: Delta, reason: str) -> None:
        change = Change(author=self.author, reason=reason, removed=delta.removed, added=delta.added)
        self.gate.apply(change, self.view.audience)

    def _outcome_of(self, text: str, dataset: Dataset, reads: bool) -> Delta:
        scope, services = Scope(self.iris.base, self.view.audience), self.workers.limits.services
        with self.snapshots.scratch() as scratch:
            task = Update(text, scope, dataset, services, self.most_statements, reads, scratch)
            chunks = self.workers.perform(task, more_seconds=len(text) // _CHARACTERS_A_SECOND)
            return delta_in(b"".join(chunks))

    def _check_size(self, statements: int) -> None:
        if statements > self.most_statements:
            raise TooLargeError.past_statements(self.most_statements)
