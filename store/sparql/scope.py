"""Which graphs a user's SPARQL reads."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from pyoxigraph import NamedNode, Store

from store.change import PUBLIC_GRAPH, RDFLIB_DEFAULT_GRAPH, Audience, GraphName
from store.sparql.errors import QueryError
from store.sparql.outline import Dataset


@lru_cache(maxsize=1)
def open_snapshot(snapshot: Path) -> Store:
    return Store.read_only(str(snapshot))


@dataclass(frozen=True)
class Scope:
    base: str
    audience: Audience

    def graph(self, name: str) -> GraphName:
        """The public graph has no name of its own, so its address at /store stands for one."""
        if name in (f"{self.base}store?default", RDFLIB_DEFAULT_GRAPH):
            return PUBLIC_GRAPH
        try:
            return NamedNode(name)
        except ValueError as error:
            raise QueryError(f"{name!r} cannot name a graph, as it is no IRI: {error}.") from None

    def named_in(self, store: Store) -> list[Any]:
        return [name for name in store.named_graphs() if self.audience.may_see(name)]

    def dataset(self, store: Store, asked: Dataset, default: list[GraphName]) -> dict[str, Any]:
        """Options for Store.query. They override FROM, and what is asked can only narrow them."""
        if not asked:
            return {"default_graph": default, "named_graphs": self.named_in(store)}
        named = [graph for graph in self._visible(asked.named) if graph != PUBLIC_GRAPH]
        return {"default_graph": self._visible(asked.default), "named_graphs": named}

    def _visible(self, names: list[str]) -> list[GraphName]:
        graphs = []
        for name in names:
            with suppress(QueryError):  # as for any other graph that is not there
                graphs.append(self.graph(name))
        return [graph for graph in dict.fromkeys(graphs) if self.audience.may_see(graph)]
