"""The only code that writes to the graph."""

import threading
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from functools import cached_property
from itertools import chain, islice
from pathlib import Path

from pyoxigraph import NamedNode, Quad, Store

from ontology.entailment import axioms_in, derive_entailments
from ontology.iris import Iris
from ontology.terms import Term
from ontology.vocabulary import read_turtle
from shapes.as_stored import as_stored
from shapes.schema import SchemaFiles, core_schema
from shapes.violations import Violation
from store.audit import audit_added, flushing, in_parts
from store.canonical import canonical
from store.change import (
    MOST_PUBLISHED_GRAPHS,
    PUBLIC,
    Audience,
    Change,
    ForbiddenError,
    InvalidError,
    StaleError,
    TooLargeError,
    is_published,
)
from store.entries import Delta
from store.graph import Graph, graphs_in, is_empty
from store.index.follower import TextIndex
from store.inference import with_entailments
from store.journal import Adopted, Effects, Journal
from store.outcome import NO_CHANGE
from store.rules import Rules
from store.shelving import reshelved
from store.view import View

_MOST_VIOLATIONS = 1000


class Gate:
    def __init__(
        self, graph: Graph, journal: Journal, index: TextIndex, iris: Iris, files: SchemaFiles
    ) -> None:
        self._graph = graph
        self._index = index
        self._journal = journal
        self._iris = iris
        self._files = files
        self._one_at_a_time = threading.RLock()
        self.followers: list[Callable[[Delta], None]] = []
        """Told of each change, before the next one, to bring what is derived from it up to date."""

    def apply(self, change: Change, audience: Audience = PUBLIC) -> int:
        """Makes a change in the graphs of an audience, and returns the journal's position.

        When this returns, the change is on disk and every reader sees it. When it raises a
        RefusedError, nothing was written. A change that changes nothing is not recorded.
        """
        with self._one_at_a_time:
            self._graph.catch_up()
            effects = self._judge(change, audience)
            with self._journal.writing() as pen:
                pen.append(effects, change.author, change.reason)
            position = self._journal.position
            if effects:
                self._graph.apply(position, effects.delta)
                self._index.follow()
                for follow in self.followers:
                    follow(effects.delta)
            return position

    def check(self, change: Change, audience: Audience = PUBLIC) -> None:
        """Raises what `apply` would, and changes nothing."""
        with self._one_at_a_time:
            self._judge(change, audience)

    def add_in_parts(
        self, read: Callable[[], Iterable[Quad]], author: str, reason: str, scratch: Path
    ) -> None:
        """Adds more to the public graph than memory would hold, still whole or not at all.

        It is judged on a copy of the graph, and journalled as several entries in one transaction.
        Readers then see those arrive one after another.
        """
        with self._one_at_a_time:
            self._graph.catch_up()
            self._graph.checkpoint(scratch / "draft")
            draft, rules = Store(scratch / "draft"), self.rules
            parts = in_parts(read, self._iris)
            with self._journal.writing() as pen:
                for part in flushing(draft, parts()):
                    delta, restated = with_entailments(
                        Delta((), part), draft, pen.is_restated, rules.entailments
                    )
                    pen.append(_effects(delta, restated, draft), author, reason)
                    draft.extend(delta.added)
                if found := list(islice(audit_added(draft, rules, parts()), _MOST_VIOLATIONS)):
                    raise InvalidError(found)
            del draft
            self._graph.catch_up()
            self._index.follow()

    def turn(self) -> AbstractContextManager[object]:
        """Keeps other writers waiting, for a change that is worked out from what is stored."""
        return self._one_at_a_time

    def has_known(self, resource: NamedNode) -> bool:
        """Whether any graph has ever spoken of it. Such an IRI is not given out again."""
        return bool(self._journal.last_graphs(resource))

    def links_to(self, value: Term) -> list[Quad]:
        """From every graph, so that a change can spare what others rely on. Never to be shown."""
        return list(self._graph.quads_for_pattern(None, None, value))

    def links_that_could_return(self, position: int, value: Term) -> list[Quad]:
        """Likewise, those that an entry removed, and whose subjects are still there."""
        links = (quad for quad in self._journal.delta_at(position).removed if quad.object == value)
        about = self._graph.quads_for_pattern
        return [link for link in links if any(about(link.subject, None, None, link.graph_name))]

    def adopt_schema(self) -> None:
        """Derives afresh whatever the schema's files conclude differently from the last ones.

        The outcome is held to our own shapes, which the pages rely on. A site's shapes may be
        newer than its data, and the site must open for that data to be mended.
        """
        with self._one_at_a_time:
            graph, journal, rules = self._graph, self._journal, self.rules
            delta = restated = NO_CHANGE
            if journal.position:
                until_now = derive_entailments(read_turtle(journal.adopted.axioms.encode()))
                delta, restated = with_entailments(
                    NO_CHANGE, graph, journal.is_restated, rules.entailments, until_now
                )
                for _, faults in Rules(core_schema(), self._iris).broken_by_change(graph, delta):
                    raise InvalidError(faults)
            axioms = "".join(f"{each} .\n" for each in as_stored(axioms_in(rules.schema.triples)))
            with self._journal.writing() as pen:
                pen.adopt(Adopted(self._files.fingerprint, axioms))
                pen.append(_effects(delta, restated, self._graph), "lodserver", "A new ontology")
            self._graph.catch_up()

    @cached_property
    def rules(self) -> Rules:
        """For whoever has the turn."""
        return Rules(self._files.schema, self._iris)

    def _judge(self, change: Change, audience: Audience) -> Effects:
        self._check_graphs(change, audience)
        self._check_versions(change, audience)
        stated = Delta(canonical(change.removed, self._iris), canonical(change.added, self._iris))
        if violations := self.rules.broken_by_statements(stated.added):
            raise InvalidError(violations)
        delta, restated = with_entailments(
            stated, self._graph, self._journal.is_restated, self.rules.entailments
        )
        for graph, violations in self.rules.broken_by_change(self._graph, delta):
            visible = audience.may_see(graph)
            raise InvalidError(violations if visible else _discreet(violations, delta))
        return _effects(delta, restated, self._graph)

    def _check_graphs(self, change: Change, audience: Audience) -> None:
        for graph in {quad.graph_name for quad in chain(change.removed, change.added)}:
            if not audience.may_see(graph):
                raise ForbiddenError(f"{change.author} may not write to the graph {graph}.")
        published = set(filter(is_published, {quad.graph_name for quad in change.added}))
        if any(is_empty(self._graph, graph) for graph in published):
            published.update(filter(is_published, graphs_in(self._graph)))
            if len(published) > MOST_PUBLISHED_GRAPHS:
                raise TooLargeError(f"A site holds at most {MOST_PUBLISHED_GRAPHS:,} named graphs.")

    def _check_versions(self, change: Change, audience: Audience) -> None:
        view = View(self._graph, self._journal, audience)
        for resource, expected in change.expected.items():
            if (version := view.version(resource)) != expected:
                raise StaleError(
                    f"{resource} is at version {version}, not {expected}. "
                    "Read it again, and make the change to what it says now."
                )


def _effects(delta: Delta, restated: Delta, current: Graph | Store) -> Effects:
    return Effects(
        delta, restated, list(reshelved(delta.removed, delta.added, current.quads_for_pattern))
    )


def _discreet(violations: list[Violation], delta: Delta) -> list[Violation]:
    """Stands in for violations in a graph that the author may not see, naming only their nodes."""
    changed = {quad.subject for quad in chain(delta.removed, delta.added)}
    involved = changed.intersection(t for each in violations for t in (each.node, each.value))
    message = "someone's private work relies on what this change would alter"
    return [Violation(node, message) for node in involved or [min(changed, key=str)]]
