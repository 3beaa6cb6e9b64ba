"""Moves every IRI in a journal, its history included, from one base to another."""

import sqlite3
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Any

from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, parse

from ontology.iris import Iris
from store.entries import pack, unpack
from store.graph import Graph

# How each column that holds IRIs writes them: packed, bare, as a term or as a quad.
_COLUMNS = {
    "entries": {"removed": "moved_entry", "added": "moved_entry"},
    "versions": {"resource": "moved_iri", "graph": "moved_term"},
    "tallies": {"class": "moved_term", "graph": "moved_term"},
    "usage": {"predicate": "moved_term", "graph": "moved_term"},
    "restated": {"quad": "moved_quad"},
    "shelving": {"member": "moved_iri", "parent": "moved_iri", "graph": "moved_term"},
}


class Move:
    def __init__(self, old: str, new: str) -> None:
        self.old = old
        self.new = new

    def iri(self, iri: str) -> str:
        """
        >>> move = Move("http://a/", "http://a/b/")
        >>> move.iri("http://a/id/x"), move.iri("http://c/id/x")
        ('http://a/b/id/x', 'http://c/id/x')
        """
        if self._is_in_the_way(iri):  # only in history, where it changes places with ours
            return self.old + iri.removeprefix(self.new)
        return self.new + iri.removeprefix(self.old) if iri.startswith(self.old) else iri

    def term(self, term: Any) -> Any:
        if isinstance(term, Literal) and term.datatype.value.startswith(self.old):
            return Literal(term.value, datatype=self.term(term.datatype))
        return NamedNode(self.iri(term.value)) if isinstance(term, NamedNode) else term

    def quads(self, quads: Iterable[Quad]) -> list[Quad]:
        return [Quad(*map(self.term, quad)) for quad in quads]

    def obstacle(self, graph: Graph) -> NamedNode | None:
        """An IRI that the data has already, and that the move would give to something else."""
        for quad in graph.quads_for_pattern(None, None, None):
            for term in quad:
                if isinstance(term, NamedNode) and term.value.startswith(self.new):
                    twin = NamedNode(self.old + term.value.removeprefix(self.new))
                    stays = not term.value.startswith(self.old)
                    if self._is_in_the_way(term.value) or (stays and _uses(graph, twin)):
                        return term
        return None

    def _is_in_the_way(self, iri: str) -> bool:
        return iri.startswith(self.new) and Iris(self.new).is_minted(NamedNode(iri))


def base_of(journal: Path) -> str:
    with closing(sqlite3.connect(journal)) as sql:
        return str(sql.execute("SELECT base FROM site").fetchone()[0])


def rewrite_journal(journal: Path, move: Move) -> None:
    """In one transaction. The graph must then be made again from the journal."""

    def moved_quad(written: str) -> str:
        return str(move.quads(parse(f"{written} .", RdfFormat.N_QUADS))[0])

    with closing(sqlite3.connect(journal)) as sql, sql:
        sql.execute("PRAGMA synchronous = FULL")
        sql.create_function("moved_iri", 1, move.iri)
        sql.create_function(
            "moved_term", 1, lambda t: f"<{move.iri(t[1:-1])}>" if t[0] == "<" else t
        )
        sql.create_function("moved_quad", 1, moved_quad)
        sql.create_function("moved_entry", 1, lambda packed: pack(move.quads(unpack(packed))))
        sql.execute("BEGIN")
        for table, moves in _COLUMNS.items():
            names = [row[1] for row in sql.execute(f"PRAGMA table_info({table})")]
            columns = ", ".join(f"{moves.get(name, '')}({name})" for name in names)
            # Through a copy, since rows that change places would collide on the way.
            sql.execute(f"CREATE TABLE moved AS SELECT {columns} FROM {table}")
            sql.execute(f"DELETE FROM {table}")
            sql.execute(f"INSERT OR IGNORE INTO {table} SELECT * FROM moved")
            sql.execute("DROP TABLE moved")
        (axioms,) = sql.execute("SELECT axioms FROM site").fetchone()
        moved = "".join(f"{quad} .\n" for quad in move.quads(parse(axioms, RdfFormat.TURTLE)))
        sql.execute("UPDATE site SET base = ?, axioms = ?", (move.new, moved))


def _uses(graph: Graph, term: NamedNode) -> bool:
    patterns = (
        (term, None, None),
        (None, term, None),
        (None, None, term),
        (None, None, None, term),
    )
    return any(next(graph.quads_for_pattern(*pattern), None) for pattern in patterns)
