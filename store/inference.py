"""Turns what an author states into what the store will hold, entailments and all."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from pyoxigraph import Quad, Store

from ontology.entailment import Entailments
from ontology.terms import Fact
from store.entries import Delta
from store.graph import Graph

_Subject: TypeAlias = tuple[Any, Any]
"""A subject, and the graph that speaks of it."""


def with_entailments(
    stated: Delta,
    current: Graph | Store,
    is_restated: Callable[[Quad], bool],
    entailments: Entailments,
    until_now: Entailments | None = None,
) -> tuple[Delta, Delta]:
    """The delta to the graph, and the delta to the journal's list of restated quads.

    Each subject that is touched has its entailments worked out afresh from what is stated of it,
    so a derived quad goes when its last premise goes, unless somebody stated it too. Where the
    graph was derived by another table `until_now`, all that the two differ on is touched.
    """
    removals, additions = _facts_by_subject(stated.removed), _facts_by_subject(stated.added)
    touched = removals.keys() | additions.keys()
    for premise in entailments.differences(until_now) if until_now else ():
        touched.update((q.subject, q.graph_name) for q in current.quads_for_pattern(None, *premise))
    removed: list[Quad] = []
    added: list[Quad] = []
    no_longer_restated: list[Quad] = []
    newly_restated: list[Quad] = []
    for key in touched:
        subject, graph = key
        stored = current.quads_for_pattern(subject, None, None, graph)
        held: set[Fact] = {(quad.predicate, quad.object) for quad in stored}
        derived = (until_now or entailments).following(held) & held
        restated = {fact for fact in derived if is_restated(Quad(subject, *fact, graph))}

        now_stated = (held - derived | restated) - removals[key] | additions[key]
        now_held = now_stated | entailments.following(now_stated)
        now_restated = now_stated & entailments.following(now_held)

        for quads, facts in (
            (removed, held - now_held),
            (added, now_held - held),
            (no_longer_restated, restated - now_restated),
            (newly_restated, now_restated - restated),
        ):
            quads.extend(Quad(subject, *fact, graph) for fact in facts)
    return Delta(removed, added), Delta(no_longer_restated, newly_restated)


def _facts_by_subject(quads: Iterable[Quad]) -> dict[_Subject, set[Fact]]:
    facts: dict[_Subject, set[Fact]] = defaultdict(set)
    for quad in quads:
        facts[quad.subject, quad.graph_name].add((quad.predicate, quad.object))
    return facts
