"""Counts kept beside the journal, since Oxigraph would read everything that it counts."""

import json
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from pyoxigraph import NamedNode, Quad

from ontology.terms import RDF, Term
from store.entries import Delta

_VISIBLE = "graph IN (SELECT value FROM json_each(?))"


def count_classes(sql: sqlite3.Connection, delta: Delta) -> None:
    sql.executemany(
        "INSERT INTO tallies VALUES (?, ?, ?) "
        "ON CONFLICT DO UPDATE SET instances = instances + excluded.instances",
        _steps(delta, lambda quad: quad.object if quad.predicate == RDF.type else None),
    )


def count_predicates(sql: sqlite3.Connection, delta: Delta) -> None:
    sql.executemany(
        "INSERT INTO usage VALUES (?, ?, ?) "
        "ON CONFLICT DO UPDATE SET statements = statements + excluded.statements",
        _steps(delta, lambda quad: quad.predicate),
    )


def _steps(delta: Delta, key: Callable[[Quad], Term | None]) -> list[tuple[str, str, int]]:
    steps = Counter((key(quad), quad.graph_name) for quad in delta.added)
    steps.subtract((key(quad), quad.graph_name) for quad in delta.removed)
    return [(str(term), str(graph), step) for (term, graph), step in steps.items() if term]


class Tallies:
    def __init__(self, read: Callable[..., list[Any]], graphs: Iterable[str]) -> None:
        self._read = read
        self._graphs = json.dumps([*graphs])

    def instances(self, kind: NamedNode) -> int:
        query = f"SELECT total(instances) FROM tallies WHERE class = ? AND {_VISIBLE}"
        return int(self._read(query, str(kind), self._graphs)[0][0])

    def uses(self, predicate: NamedNode) -> bool:
        query = f"SELECT total(statements) FROM usage WHERE predicate = ? AND {_VISIBLE}"
        return bool(self._read(query, str(predicate), self._graphs)[0][0])

    def classes(self) -> dict[NamedNode, int]:
        """The instances of each class that has any."""
        return self._totals("SELECT class, sum(instances) FROM tallies")

    def properties(self) -> dict[NamedNode, int]:
        """The statements of each property that is used."""
        return self._totals("SELECT predicate, sum(statements) FROM usage")

    def _totals(self, select: str) -> dict[NamedNode, int]:
        rows = self._read(f"{select} WHERE {_VISIBLE} GROUP BY 1 ORDER BY 2 DESC, 1", self._graphs)
        return {NamedNode(term[1:-1]): total for term, total in rows if total and term[0] == "<"}
