"""Validates a whole store, or a file of any size, holding one batch in memory at a time."""

import secrets
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from pyoxigraph import NamedNode, Quad, RdfFormat, Store, parse

from ontology.entailment import axioms_in
from ontology.iris import Iris
from ontology.terms import Term
from ontology.vocabulary import CLASS_KINDS, PROPERTY_KINDS, is_ours
from shapes.violations import Violation
from store.batches import batched
from store.canonical import canonical
from store.change import PUBLIC_GRAPH, GraphName, in_graph
from store.entries import Delta
from store.graph import graphs_in
from store.inference import with_entailments
from store.integrity import dangling
from store.outcome import NO_CHANGE, Outcome
from store.rules import Rules
from store.snapshots import open_draft

_STATEMENTS_AT_ONCE = 10_000
_PARTS_BETWEEN_FLUSHES = 10
_NODES_AT_ONCE = 2000


def audit_store(store: Store, rules: Rules) -> Iterator[Violation]:
    for graph, quads in batches_of(store):
        yield from audit_batch(store, rules, graph, quads)


def batches_of(store: Store) -> Iterator[tuple[GraphName, list[Quad]]]:
    """All that is stored, with what a graph says of a subject kept together. Never none."""
    graphs: list[GraphName] = [PUBLIC_GRAPH, *graphs_in(store)]
    yield PUBLIC_GRAPH, []
    for graph in graphs:
        quads = store.quads_for_pattern(None, None, None, graph)
        subjects = (list(group) for _, group in groupby(quads, lambda quad: quad.subject))
        for batch in batched(subjects, _NODES_AT_ONCE):
            yield graph, [quad for group in batch for quad in group]


def audit_batch(store: Store, rules: Rules, graph: GraphName, quads: list[Quad]) -> list[Violation]:
    """What is wrong with a batch's subjects. The empty batch stands for nodes that are in none."""
    outcome, triples = Outcome(store, graph), [quad.triple for quad in quads]
    if graph == PUBLIC_GRAPH:
        outcome.know(triples)
    nodes = rules.validator.targets_in(triples) if quads else set(rules.validator.named_targets)
    described = {quad.subject for quad in quads}
    nodes = {
        node
        for node in nodes
        if node in described or not (isinstance(node, NamedNode) and outcome.properties(node))
    }
    return [
        *rules.broken_by_statements(quads),
        *dangling(outcome, rules.iris, triples),
        *rules.validator.check_nodes(outcome, nodes),
    ]


def in_parts(read: Callable[[], Iterable[Quad]], iris: Iris) -> Callable[[], Iterator[set[Quad]]]:
    """A way through public statements in canonical batches, which come out alike each time."""
    salt = secrets.token_hex(16)
    return lambda: (
        canonical((in_graph(quad, PUBLIC_GRAPH) for quad in batch), iris, salt)
        for batch in batched(read(), _STATEMENTS_AT_ONCE)
    )


def flushing(draft: Store, parts: Iterable[set[Quad]]) -> Iterator[set[Quad]]:
    """Left to itself, a store that is being loaded keeps up to a gigabyte in memory."""
    for number, part in enumerate(parts, start=1):
        yield part
        if number % _PARTS_BETWEEN_FLUSHES == 0:
            draft.flush()


def audit_addition(
    draft: Store, rules: Rules, read: Callable[[], Iterable[Quad]]
) -> Iterator[Violation]:
    """What the gate would find if these statements were added. They are added to the draft."""
    parts = in_parts(read, rules.iris)
    for part in flushing(draft, parts()):
        draft.extend([*part, *rules.entailed_by(part)])
    return audit_added(draft, rules, parts())


def audit_added(draft: Store, rules: Rules, parts: Iterable[set[Quad]]) -> Iterator[Violation]:
    """What is wrong with a store that was valid until all these were added to it."""
    with closing(_Pending()) as pending:
        for part in parts:
            yield from rules.broken_by_statements(part)
            yield from dangling(Outcome(draft, PUBLIC_GRAPH), rules.iris, (q.triple for q in part))
            quads = [*part, *rules.entailed_by(part)]
            triples = [quad.triple for quad in quads]
            for graph in rules.graphs_relying_on(draft, Delta((), quads)):
                pending.add(graph, rules.validator.affected(Outcome(draft, graph), triples))
        for graph, nodes in pending.batches():
            yield from rules.validator.check_nodes(Outcome(draft, graph), nodes)


def newly_invalid(
    snapshot: Path,
    scratch: Path,
    is_restated: Callable[[Quad], bool],
    in_force: Rules,
    old: Rules,
    new: Rules,
) -> Iterator[Violation]:
    """What is wrong with the stored data under the new rules, and is not under the old."""
    if _bearing_on_validity(old) == _bearing_on_validity(new):
        return
    drafts = {
        each: open_draft(snapshot, scratch / name) for each, name in ((old, "old"), (new, "new"))
    }
    for version, draft in drafts.items():
        delta, _ = with_entailments(
            NO_CHANGE, draft, is_restated, version.entailments, in_force.entailments
        )
        draft.extend(delta.added)
        for quad in delta.removed:
            draft.remove(quad)
    for graph, quads in batches_of(drafts[new]):
        if found := audit_batch(drafts[new], new, graph, quads):
            known = set(audit_batch(drafts[old], old, graph, quads))
            yield from (violation for violation in found if violation not in known)


def _bearing_on_validity(rules: Rules) -> set[object]:
    vocabulary = rules.schema.vocabulary
    ours = filter(is_ours, vocabulary.terms(*CLASS_KINDS, *PROPERTY_KINDS))
    return {*rules.schema.shapes.triples, *axioms_in(vocabulary.triples), *ours}


class _Pending:
    """The nodes still to validate, each once however the file scatters them. It spills to disk."""

    def __init__(self) -> None:
        self._sql = sqlite3.connect("")
        self._sql.execute("CREATE TABLE nodes (graph, node, PRIMARY KEY (graph, node))")
        self._graphs: dict[str, GraphName] = {}

    def add(self, graph: GraphName, nodes: Iterable[Term]) -> None:
        self._graphs[str(graph)] = graph
        rows = ((str(graph), str(node)) for node in nodes)
        self._sql.executemany("INSERT OR IGNORE INTO nodes VALUES (?, ?)", rows)

    def batches(self) -> Iterator[tuple[GraphName, list[Term]]]:
        rows = self._sql.execute("SELECT graph, node FROM nodes ORDER BY graph, node")
        for graph, group in groupby(rows, itemgetter(0)):
            for batch in batched(group, _NODES_AT_ONCE):
                lines = "".join(f"<urn:s> <urn:p> {node} .\n" for _, node in batch)
                yield self._graphs[graph], [q.object for q in parse(lines, RdfFormat.N_TRIPLES)]

    def close(self) -> None:
        self._sql.close()
