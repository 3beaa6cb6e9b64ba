"""The record of every accepted change, in SQLite. The graph is a copy that can be made from it."""

import sqlite3
import threading
import zlib
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pyoxigraph import NamedNode, Quad, RdfFormat, parse, serialize

from ontology.iris import document_of
from ontology.terms import RDF
from store.change import Audience, StoreError
from store.shelving import Members, Shelving

FORMAT_VERSION = 1
_SCHEMA = Path(__file__).with_name("journal.sql")


@dataclass(frozen=True)
class Delta:
    """What a change comes to: only quads that really go or come, entailments included."""

    removed: Collection[Quad]
    added: Collection[Quad]


@dataclass(frozen=True)
class Effects:
    """All that is committed for one change."""

    delta: Delta
    restated: Delta
    shelving: Collection[Shelving]

    def __bool__(self) -> bool:
        return any(each.removed or each.added for each in (self.delta, self.restated))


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

    def append(self, effects: Effects, author: str, reason: str) -> int:
        """Commits an entry to disk and returns its position. For one thread at a time."""
        time = datetime.now(UTC).isoformat(timespec="milliseconds")
        with self._writer as sql:
            (position,) = sql.execute(
                "INSERT INTO entries (time, author, reason, removed, added) "
                "VALUES (?, ?, ?, ?, ?) RETURNING position",
                (time, author, reason, _pack(effects.delta.removed), _pack(effects.delta.added)),
            ).fetchall()[0]
            _update_indexes(sql, position, effects)
        return int(position)

    def since(self, position: int) -> Iterator[tuple[int, Delta]]:
        """The entries after a position, oldest first."""
        query = "SELECT position, removed, added FROM entries WHERE position > ? ORDER BY 1 LIMIT 1"
        while rows := self._read(query, position):
            position, removed, added = rows[0]
            yield position, Delta(_unpack(removed), _unpack(added))

    def history(self, resource: NamedNode, audience: Audience) -> list[tuple[int, str]]:
        """The position and author of each change to a resource or its #parts, oldest first."""
        visible = _names(audience)
        rows = self._read(
            "SELECT position, author, graph FROM versions JOIN entries USING (position) "
            "WHERE resource = ? ORDER BY position",
            document_of(resource).value,
        )
        return [(position, author) for position, author, graph in rows if graph in visible]

    def count(self, kind: NamedNode, audience: Audience) -> int:
        visible = _names(audience)
        rows = self._read("SELECT graph, instances FROM tallies WHERE class = ?", str(kind))
        return sum(instances for graph, instances in rows if graph in visible)

    def members(self, collection: NamedNode | None, audience: Audience) -> Members:
        return Members(self._read, collection, _names(audience))

    def is_restated(self, quad: Quad) -> bool:
        """Whether someone stated this quad although it follows from others."""
        return bool(self._read("SELECT 1 FROM restated WHERE quad = ?", str(quad)))

    def _read(self, query: str, *values: str | int) -> list[Any]:
        with self._reading:
            return self._reader.execute(query, values).fetchall()

    def _prepare(self, base: str) -> None:
        sql = self._writer
        (version,) = sql.execute("PRAGMA user_version").fetchone()
        if version > FORMAT_VERSION:
            raise StoreError(
                f"The data folder is in format {version}, and this lodserver reads formats up to "
                f"{FORMAT_VERSION}. Upgrade lodserver."
            )
        sql.execute("PRAGMA journal_mode = WAL")
        sql.execute("PRAGMA synchronous = FULL")
        if version == 0:
            schema = _SCHEMA.read_text(encoding="utf-8")
            sql.executescript(f"BEGIN; {schema} PRAGMA user_version = {FORMAT_VERSION}; COMMIT;")
        with sql:
            # Until something is minted, the base may still be chosen.
            sql.execute("UPDATE site SET base = ? WHERE NOT EXISTS (SELECT 1 FROM entries)", [base])
        (minted_under,) = sql.execute("SELECT base FROM site").fetchone()
        if minted_under != base:
            raise StoreError(
                f"This site's IRIs begin with {minted_under}, but the setting base_url is {base}. "
                "Set it back, or ingest into a new data folder."
            )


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
    sql.executemany(
        "INSERT INTO tallies VALUES (?, ?, ?) "
        "ON CONFLICT DO UPDATE SET instances = instances + excluded.instances",
        ((kind, graph, count) for (kind, graph), count in _tally(delta).items()),
    )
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


def _tally(delta: Delta) -> Counter[tuple[str, str]]:
    tally: Counter[tuple[str, str]] = Counter()
    for quads, step in ((delta.removed, -1), (delta.added, 1)):
        for quad in quads:
            if quad.predicate == RDF.type:
                tally[str(quad.object), str(quad.graph_name)] += step
    return tally


def _pack(quads: Iterable[Quad]) -> bytes:
    return zlib.compress(serialize(quads, format=RdfFormat.N_QUADS) or b"", level=3)


def _unpack(packed: bytes) -> list[Quad]:
    return list(parse(zlib.decompress(packed), format=RdfFormat.N_QUADS))
