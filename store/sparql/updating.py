"""The task that works out what a SPARQL Update would change. Only the gate then changes it."""

import secrets
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from pyoxigraph import BlankNode, NamedNode, Quad, RdfFormat, Store, Triple, parse, serialize

from ontology.iris import Iris
from ontology.terms import PREFIXES
from store.canonical import canonical
from store.change import PUBLIC_GRAPH, ForbiddenError, GraphName, TooLargeError, in_graph
from store.entries import Delta
from store.snapshots import open_draft
from store.sparql.errors import QueryError, syntax_error
from store.sparql.operations import (
    ALL,
    DEFAULT,
    NAMED,
    Clear,
    Group,
    Modify,
    Operation,
    Transfer,
    read_operations,
)
from store.sparql.outline import Dataset, without_rdflibs_graph
from store.sparql.scope import Scope, open_snapshot
from store.sparql.services import check_services, quads_inserted_by

_BETWEEN = b"\0"  # N-Quads would escape it


@dataclass(frozen=True)
class Update:
    noun: ClassVar = "update"

    text: str
    scope: Scope
    dataset: Dataset
    services: tuple[str, ...]
    most_statements: int
    reads_store: bool
    scratch: Path

    def run(self, snapshot: Path, output: Any) -> None:
        rehearsal = _Rehearsal(self, snapshot)
        for operation in read_operations(self.text, self.scope.base):
            rehearsal.perform(operation)
        for is_added in (False, True):
            quads = (quad for quad, stays in rehearsal.fates.items() if stays == is_added)
            serialize(quads, output, RdfFormat.N_QUADS)
            output.write(_BETWEEN)


def delta_in(output: bytes) -> Delta:
    removed, added, _ = output.split(_BETWEEN)
    return Delta(list(parse(removed, RdfFormat.N_QUADS)), list(parse(added, RdfFormat.N_QUADS)))


class _Rehearsal:
    def __init__(self, update: Update, snapshot: Path) -> None:
        self._update = update
        self._scope = update.scope
        self._snapshot = snapshot
        self._draft: Store | None = None
        self.fates: dict[Quad, bool] = {}
        """Whether each quad that the request has touched is there afterwards."""
        self._not_in_draft: set[Quad] = set()

    def perform(self, operation: Operation) -> None:
        match operation:
            case Modify():
                self._modify(operation)
            case Clear(target):
                for graph in self._graphs(target):
                    self._record(self._store().quads_for_pattern(None, None, None, graph), False)
            case Transfer(verb, source, target):
                self._transfer(verb, self._graphs(source)[0], self._graphs(target)[0])

    def _modify(self, modify: Modify) -> None:
        default = self._scope.graph(modify.within) if modify.within else PUBLIC_GRAPH
        solutions = self._solutions(modify, modify.where, default) if modify.where else None
        variables = solutions.variables if solutions else None
        deleting, inserting = (
            _Template(group, variables, default, self._scope)
            for group in (modify.deleting, modify.inserting)
        )
        if deleting.has_blank_nodes:
            raise QueryError(
                "DELETE cannot name a blank node. Use a variable, or the IRI that it was given."
            )
        removed: set[Quad] = set()
        added: set[Quad] = set()
        for solution in solutions or [()]:
            removed.update(deleting.filled(solution))
            added.update(inserting.filled(solution))
            self._check_size(max(len(removed), len(added)))
        iris = Iris(self._scope.base)
        self._record(canonical(removed, iris), False)
        self._record(canonical(added, iris), True)

    def _solutions(self, modify: Modify, where: Group, default: GraphName) -> Any:
        if self._update.dataset and (modify.using or modify.within):
            raise QueryError(
                "Name the graphs either with USING or WITH, or with the parameters "
                "using-graph-uri and using-named-graph-uri, and not with both."
            )
        query, store = without_rdflibs_graph(where.between("SELECT * WHERE")), self._store()
        # The default graph leaves out the author's own, so that none of it is published unawares.
        dataset = self._scope.dataset(store, self._update.dataset or modify.using, [default])
        dataset["default_graph"] = [*filter(self._scope.audience.may_see, dataset["default_graph"])]
        with _located(where):
            check_services(query, self._scope.base, self._update.services)
            return store.query(query, prefixes=PREFIXES, **dataset)

    def _transfer(self, verb: str, source: GraphName, target: GraphName) -> None:
        if source != target:
            store = self._store()  # stays as it is until it is next asked for
            if verb != "ADD":
                self._record(store.quads_for_pattern(None, None, None, target), False)
            if verb == "MOVE":
                self._record(store.quads_for_pattern(None, None, None, source), False)
            copied = store.quads_for_pattern(None, None, None, source)
            self._record((in_graph(quad, target) for quad in copied), True)

    def _graphs(self, name: str) -> list[GraphName]:
        if name in (ALL, NAMED):
            return [PUBLIC_GRAPH] * (name == ALL) + self._scope.named_in(self._store())
        graph = PUBLIC_GRAPH if name == DEFAULT else self._scope.graph(name)
        if not self._scope.audience.may_see(graph):
            raise ForbiddenError(f"The graph {graph} is not yours.")
        return [graph]

    def _record(self, quads: Iterable[Quad], stays: bool) -> None:
        for quad in quads:
            if isinstance(quad.object, Triple):
                raise QueryError("A triple cannot be a value here: RDF 1.1 cannot express that.")
            self.fates[quad] = stays
            self._not_in_draft.add(quad)
            self._check_size(len(self.fates))

    def _check_size(self, statements: int) -> None:
        if statements > self._update.most_statements:
            raise TooLargeError.past_statements(self._update.most_statements)

    def _store(self) -> Store:
        """The data as the operations so far have left it. It is copied only once they have."""
        if self._draft is None:
            if not self._not_in_draft:
                return open_snapshot(self._snapshot)
            self._draft = open_draft(self._snapshot, self._update.scratch / "draft")
        self._draft.extend(quad for quad in self._not_in_draft if self.fates[quad])
        for quad in self._not_in_draft:
            if not self.fates[quad]:
                self._draft.remove(quad)
        self._not_in_draft.clear()
        return self._draft


class _Template:
    """Oxigraph reads it, by inserting it into an empty store with a marker for each variable."""

    def __init__(
        self, group: Group | None, variables: list[Any] | None, default: GraphName, scope: Scope
    ) -> None:
        secret = secrets.token_hex(8)
        self._columns = {NamedNode(f"urn:{secret}:{n}"): n for n in range(len(variables or ()))}
        self._default = default
        self._scope = scope
        self._quads: list[Quad] = []
        if group and variables is None:
            with _located(group):
                self._quads = quads_inserted_by(group.between("INSERT DATA"))
        elif group:
            names, markers = (" ".join(map(str, each or ())) for each in (variables, self._columns))
            one_row = f"WHERE {{ VALUES ({names}) {{ ({markers}) }} }}"
            with _located(group):
                self._quads = quads_inserted_by(group.between("INSERT", one_row))

    @property
    def has_blank_nodes(self) -> bool:
        return any(isinstance(term, BlankNode) for quad in self._quads for term in quad.triple)

    def filled(self, solution: Any) -> Iterator[Quad]:
        fresh: dict[BlankNode, BlankNode] = defaultdict(BlankNode)

        def term_for(term: Any) -> Any:
            if term in self._columns:
                return solution[self._columns[term]]
            return fresh[term] if isinstance(term, BlankNode) else term

        for quad in self._quads:
            graph = term_for(quad.graph_name)
            if isinstance(graph, NamedNode):
                graph = self._scope.graph(graph.value)
            elif graph == PUBLIC_GRAPH:
                graph = self._default
            else:
                continue
            # The standard leaves out a statement with a part unbound, or of the wrong kind.
            with suppress(TypeError):
                yield Quad(*map(term_for, quad.triple), graph)  # type: ignore[call-arg]


@contextmanager
def _located(group: Group) -> Iterator[None]:
    try:
        yield
    except SyntaxError as error:
        raise syntax_error("update", error, group.relocate) from None
