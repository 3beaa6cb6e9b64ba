"""The record of every accepted change, in SQLite. The graph is a copy that can be made from it."""

import sqlite3
import threading
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from pyoxigraph import NamedNode, Quad

from ontology.iris import document_of
from store.change import Audience, StoreError
from store.entries import Delta, pack, unpack
from store.migrations import bring_up_to_date
from store.shelving import Members, Shelving, everything_shelved
from store.tallies import Tallies, count_classes, count_predicates

UNDOING = "Restore"
"""The reason of an entry that undoes a deletion."""

_SIGNATURES = f"SELECT position, time, author, reason = '{UNDOING}' FROM entries"
_BYTES_OF_AN_EDIT = 100_000
_IS_RESTATED = "SELECT 1 FROM restated WHERE quad = ?"


@dataclass(frozen=True)
class Effects:
    """All that is committed for one change."""

    delta: Delta
    restated: Delta
    shelving: Collection[Shelving]

    def __bool__(self) -> bool:
        return any(each.removed or each.added for each in (self.delta, self.restated))


class Adopted(NamedTuple):
    """The schema that the stored entailments follow."""

    fingerprint: str
    axioms: str


class Signature(NamedTuple):
    position: int
    time: str
    author: str
    undoes_a_deletion: bool


class Journal:
    def __init__(self, path: Path, base: str) -> None:
        # Two connections, so that a page never waits for a commit to reach the disk.
        self._writer = sqlite3.connect(path, check_same_thread=False)
        try:
            self._prepare(base)
        except BaseException:
            self._writer.close()
            raise
        self._reader = sqlite3.connect(path, check_same_thread=False)
        self._reading = threading.Lock()

    def close(self) -> None:
        self._reader.close()
        self._writer.close()

    @property
    def position(self) -> int:
        """The number of the latest entry; 0 before the first."""
        return int(self._read("SELECT coalesce(max(position), 0) FROM entries")[0][0])

    @property
    def statements(self) -> int:
        """How many all graphs hold together."""
        return int(self._read("SELECT total(statements) FROM usage")[0][0])

    @property
    def adopted(self) -> Adopted:
        return Adopted(*self._read("SELECT schema, axioms FROM site")[0])

    def seal(self, position: int) -> str:
        """Tells this journal, as far as a position, from any other and from itself rebased."""
        query = "SELECT base, (SELECT time FROM entries WHERE position = ?) FROM site"
        return " ".join(map(str, self._read(query, position)[0]))

    @contextmanager
    def writing(self) -> Iterator["Pen"]:
        """What is written in the block is on disk after it, or none of it. One thread at a time."""
        with self._writer as sql:
            yield Pen(sql)

    def since(self, position: int) -> Iterator[tuple[int, Delta]]:
        """The entries after a position, oldest first."""
        query = "SELECT position, removed, added FROM entries WHERE position > ? ORDER BY 1 LIMIT 1"
        while rows := self._read(query, position):
            position, removed, added = rows[0]
            yield position, Delta(unpack(removed), unpack(added))

    def delta_at(self, position: int) -> Delta:
        query = "SELECT removed, added FROM entries WHERE position = ?"
        return Delta(*map(unpack, self._read(query, position)[0]))

    def signature(self, position: int) -> Signature:
        query = f"{_SIGNATURES} WHERE position = ?"
        return Signature(*self._read(query, position)[0])

    def edits(self, before: int, most: int) -> list[Signature]:
        """The entries before a position, newest first, less imports and other bulk changes."""
        query = (
            f"{_SIGNATURES} WHERE position < ? "
            "AND author NOT LIKE 'lodserver %' AND length(removed) + length(added) < ? "
            "ORDER BY 1 DESC LIMIT ?"
        )
        return [Signature(*row) for row in self._read(query, before, _BYTES_OF_AN_EDIT, most)]

    def last_graphs(self, resource: NamedNode) -> set[str]:
        """Those that the latest change to a resource was in."""
        query = (
            "SELECT graph FROM versions WHERE resource = ?1 "
            "AND position = (SELECT max(position) FROM versions WHERE resource = ?1)"
        )
        return {graph for (graph,) in self._read(query, resource.value)}

    def graphs_with(self, predicate: NamedNode) -> list[NamedNode]:
        """The named graphs that use a property."""
        query = "SELECT graph FROM usage WHERE predicate = ? AND statements AND graph LIKE '<%'"
        return [NamedNode(graph[1:-1]) for (graph,) in self._read(query, str(predicate))]

    def history(self, resource: NamedNode, audience: Audience) -> list[tuple[int, str]]:
        """The position and author of each change to a resource or its #parts, oldest first."""
        visible = _names(audience)
        rows = self._read(
            "SELECT position, author, graph FROM versions JOIN entries USING (position) "
            "WHERE resource = ? ORDER BY position",
            document_of(resource).value,
        )
        return [(position, author) for position, author, graph in rows if graph in visible]

    def tallies(self, audience: Audience) -> Tallies:
        return Tallies(self._read, _names(audience))

    def shelved(self, audience: Audience, part: slice) -> list[tuple[str, str]]:
        return everything_shelved(self._read, _names(audience), part)

    def members(self, collection: NamedNode | None, audience: Audience) -> Members:
        return Members(self._read, collection, _names(audience))

    def is_restated(self, quad: Quad) -> bool:
        """Whether someone stated this quad although it follows from others."""
        return bool(self._read(_IS_RESTATED, str(quad)))

    def _read(self, query: str, *values: str | int) -> list[Any]:
        with self._reading:
            return self._reader.execute(query, values).fetchall()

    def _prepare(self, base: str) -> None:
        sql = self._writer
        bring_up_to_date(sql)
        with sql:
            # Until something is minted, the base may still be chosen.
            sql.execute("UPDATE site SET base = ? WHERE NOT EXISTS (SELECT 1 FROM entries)", [base])
        (minted_under,) = sql.execute("SELECT base FROM site").fetchone()
        if minted_under != base:
            raise StoreError(
                f"This site's IRIs begin with {minted_under}, but the setting base_url is {base}. "
                f"Set it back, or move the site there with: lodserver rebase {base}"
            )


class Pen:
    """A transaction on the journal."""

    def __init__(self, sql: sqlite3.Connection) -> None:
        self._sql = sql

    def append(self, effects: Effects, author: str, reason: str) -> None:
        """Adds an entry, unless it would be empty."""
        if effects:
            time = datetime.now(UTC).isoformat(timespec="milliseconds")
            (position,) = self._sql.execute(
                "INSERT INTO entries (time, author, reason, removed, added) "
                "VALUES (?, ?, ?, ?, ?) RETURNING position",
                (time, author, reason, pack(effects.delta.removed), pack(effects.delta.added)),
            ).fetchall()[0]
            _update_indexes(self._sql, position, effects)

    def adopt(self, schema: Adopted) -> None:
        self._sql.execute("UPDATE site SET schema = ?, axioms = ?", schema)

    def is_restated(self, quad: Quad) -> bool:
        """As the journal's, but it sees the entries of this transaction."""
        return bool(self._sql.execute(_IS_RESTATED, [str(quad)]).fetchall())


def _update_indexes(sql: sqlite3.Connection, position: int, effects: Effects) -> None:
    delta = effects.delta
    touched = {(quad.subject, quad.graph_name) for quad in (*delta.removed, *delta.added)}
    sql.executemany(
        "INSERT OR IGNORE INTO versions VALUES (?, ?, ?)",
        (
            (document_of(subject).value, str(graph), position)
            for subject, graph in touched
            if isinstance(subject, NamedNode)
        ),
    )
    count_classes(sql, delta)
    count_predicates(sql, delta)
    sql.executemany("DELETE FROM restated WHERE quad = ?", _as_rows(effects.restated.removed))
    sql.executemany("INSERT INTO restated VALUES (?)", _as_rows(effects.restated.added))
    for row in effects.shelving:
        sql.execute("DELETE FROM shelving WHERE member = ? AND graph = ?", (row.member, row.graph))
        if row.parent is not None:
            sql.execute("INSERT INTO shelving VALUES (?, ?, ?, ?)", row)


def _names(audience: Audience) -> set[str]:
    return {str(graph) for graph in audience.graphs}


def _as_rows(quads: Iterable[Quad]) -> Iterator[tuple[str]]:
    return ((str(quad),) for quad in quads)
