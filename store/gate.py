"""The only code that writes to the graph."""

import threading
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, groupby, islice
from typing import TYPE_CHECKING

from pyoxigraph import NamedNode, Store

from ontology.iris import Iris
from ontology.vocabulary import core_vocabulary
from shapes import core_shapes
from shapes.violations import Violation
from store.canonical import canonical
from store.change import (
    PUBLIC,
    PUBLIC_GRAPH,
    Audience,
    Change,
    ForbiddenError,
    GraphName,
    InvalidError,
    StaleError,
)
from store.graph import Graph
from store.inference import with_entailments
from store.integrity import dangling, unservable
from store.journal import Delta, Effects, Journal
from store.outcome import Outcome
from store.shelving import reshelved
from store.view import View

# owlrl and pySHACL are slow to import, and a command that only reads never needs them.
if TYPE_CHECKING:
    from ontology.entailment import Entailments
    from shapes.validator import Validator

_AUDIT_BATCH = 2000


class Gate:
    def __init__(self, graph: Graph, journal: Journal, iris: Iris) -> None:
        self._graph = graph
        self._journal = journal
        self._iris = iris
        self._one_at_a_time = threading.Lock()

    def apply(self, change: Change, audience: Audience = PUBLIC) -> int:
        """Makes a change in the graphs of an audience, and returns the journal's position.

        When this returns, the change is on disk and every reader sees it. When it raises a
        RefusedError, nothing was written. A change that changes nothing is not recorded.
        """
        with self._one_at_a_time:
            if effects := self._judge(change, audience):
                position = self._journal.append(effects, change.author, change.reason)
                self._graph.apply(position, effects.delta)
            return self._graph.position

    def rehearse(self, change: Change, audience: Audience = PUBLIC) -> None:
        """Raises what `apply` would raise, and writes nothing."""
        with self._one_at_a_time:
            self._judge(change, audience)

    def audit(self, snapshot: Store) -> Iterator[Violation]:
        """Validates every stored node, a batch at a time, while writing goes on."""
        validator = _new_validator()
        graphs: list[GraphName] = [PUBLIC_GRAPH]
        graphs += [graph for graph in snapshot.named_graphs() if isinstance(graph, NamedNode)]
        for graph in graphs:
            quads = snapshot.quads_for_pattern(None, None, None, graph)
            subjects = (list(group) for _, group in groupby(quads, lambda quad: quad.subject))
            while batch := list(chain.from_iterable(islice(subjects, _AUDIT_BATCH))):
                outcome = Outcome(snapshot, graph)
                yield from unservable(batch)
                yield from dangling(outcome, self._iris, (quad.triple for quad in batch))
                yield from validator.check_nodes(outcome, {quad.subject for quad in batch})

    @cached_property
    def _entailments(self) -> "Entailments":
        from ontology.entailment import derive_entailments

        return derive_entailments(core_vocabulary().triples)

    @cached_property
    def _validator(self) -> "Validator":
        return _new_validator()

    def _judge(self, change: Change, audience: Audience) -> Effects:
        self._graph.catch_up()
        self._check_permission(change, audience)
        self._check_versions(change, audience)
        stated = Delta(canonical(change.removed, self._iris), canonical(change.added, self._iris))
        if violations := list(unservable(stated.added)):
            raise InvalidError(violations)
        delta, restated = with_entailments(stated, self._graph, self._journal, self._entailments)
        for graph in self._graphs_relying_on(delta):
            if violations := self._violations(Outcome(self._graph, graph, delta)):
                raise InvalidError(violations if graph in audience.graphs else _discreet(delta))
        shelving = reshelved(delta.removed, delta.added, self._graph.quads_for_pattern)
        return Effects(delta, restated, list(shelving))

    def _check_permission(self, change: Change, audience: Audience) -> None:
        graphs = {quad.graph_name for quad in chain(change.removed, change.added)}
        for graph in graphs.difference(audience.graphs):
            raise ForbiddenError(f"{change.author} may not write to the graph {graph}.")

    def _check_versions(self, change: Change, audience: Audience) -> None:
        view = View(self._graph, self._journal, audience)
        for resource, expected in change.expected.items():
            if (version := view.version(resource)) != expected:
                raise StaleError(
                    f"{resource} is at version {version}, not {expected}. "
                    "Read it again, and make the change to what it says now."
                )

    def _graphs_relying_on(self, delta: Delta) -> list[GraphName]:
        """The graphs that are written to, and those that speak of the public subjects written."""
        changed = [*delta.removed, *delta.added]
        names = {quad.graph_name for quad in changed}
        if self._graph.has_private_graphs:
            for subject in {quad.subject for quad in changed if quad.graph_name == PUBLIC_GRAPH}:
                about = self._graph.quads_for_pattern(subject, None, None)
                links = self._graph.quads_for_pattern(None, None, subject)
                names.update(quad.graph_name for quad in chain(about, links))
        named = [name for name in names if isinstance(name, NamedNode)]
        return [PUBLIC_GRAPH, *named] if PUBLIC_GRAPH in names else [*named]

    def _violations(self, outcome: Outcome) -> list[Violation]:
        broken = self._validator.check_change(outcome, outcome.removed + outcome.added)
        return [*broken, *dangling(outcome, self._iris, outcome.added, outcome.removed)]


def _new_validator() -> "Validator":
    from shapes.validator import Validator

    return Validator(core_shapes())


def _discreet(delta: Delta) -> list[Violation]:
    """Stands in for violations in a graph that the author may not see."""
    subject = next(chain(delta.removed, delta.added)).subject
    return [Violation(subject, "someone's private work relies on what this change would alter")]
