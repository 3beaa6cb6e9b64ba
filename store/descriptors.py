"""What each public page and zone looks like, and the list of those still to be described."""

import sqlite3
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from store.index.documents import Bookmark
from store.index.snapshot import Snapshot
from tiles.analysis.descriptors import COLUMNS, LENGTH, Measure, Numbers

_SCHEMA = """
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    CREATE TABLE IF NOT EXISTS described (iri TEXT PRIMARY KEY, vector BLOB NOT NULL);
    CREATE TABLE IF NOT EXISTS waiting (iri TEXT PRIMARY KEY);
    CREATE TABLE IF NOT EXISTS bookmark (position INTEGER NOT NULL, seal TEXT NOT NULL);
"""
_ROWS_AT_ONCE = 2048  # as floats, they stay in the processor's cache


class Table:
    """The descriptors in memory. A row is never moved, and one that is out of date is left."""

    def __init__(self) -> None:
        self._iris: list[str] = []
        self._rows: dict[str, int] = {}
        self._vectors: Numbers = np.zeros((0, LENGTH), np.int8)
        self._squares: Numbers = np.zeros((0, len(COLUMNS)), np.float32)
        self._is_current = np.zeros(0, bool)
        self._numbering: object = None
        self._resources = np.zeros(0, int)

    def put(self, iris: list[str], vectors: Numbers) -> None:
        self.drop(iris)
        start, stop = len(self._iris), len(self._iris) + len(iris)
        if (lacking := stop - len(self._vectors)) > 0:
            more = 0, max(lacking, start // 4)
            self._vectors, self._squares = (
                np.pad(e, (more, (0, 0))) for e in (self._vectors, self._squares)
            )
            self._is_current = np.pad(self._is_current, more)
        self._vectors[start:stop], self._is_current[start:stop] = vectors, True
        self._squares[start:stop] = np.square(vectors, dtype=np.float32) @ _by_measure(
            np.ones(LENGTH)
        )
        self._rows.update(zip(iris, range(start, stop), strict=True))
        self._iris += iris

    def drop(self, iris: Iterable[str]) -> None:
        self._is_current[[self._rows.pop(iri) for iri in iris if iri in self._rows]] = False

    def distances(
        self, example: Numbers, measure: Measure | None, snapshot: Snapshot, allowed: Numbers
    ) -> tuple[Numbers, Numbers]:
        """The allowed resources that are described, and how far each is from an example."""
        resources = self._resources_in(snapshot)
        known = np.where(resources < snapshot.size, resources, 0)
        rows = np.flatnonzero(allowed[known] & self._is_current[: len(known)])
        weights, squares = _by_measure(example), np.empty((len(rows), len(COLUMNS)), np.float32)
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            part = rows[start : start + _ROWS_AT_ONCE]
            products = self._vectors.take(part, axis=0).astype(np.float32) @ weights
            squares[start : start + len(part)] = self._squares.take(part, axis=0) - 2 * products
        counted = np.array([measure in (None, each) for each in COLUMNS], np.float32)
        return resources[rows], np.sqrt(squares + np.square(weights).sum(axis=0)) @ counted

    def _resources_in(self, snapshot: Snapshot) -> Numbers:
        if snapshot.numbering is not self._numbering:
            self._numbering, self._resources = snapshot.numbering, np.zeros(0, int)
        if new := self._iris[len(self._resources) :]:
            numbers = [snapshot.numbering.get(iri, 0) for iri in new]
            self._resources = np.concatenate([self._resources, numbers])
        return self._resources


def _by_measure(vector: Numbers) -> Numbers:
    """A column for each measure, with that one's share of the vector."""
    columns = np.zeros((LENGTH, len(COLUMNS)), np.float32)
    for number, part in enumerate(COLUMNS.values()):
        columns[part, number] = vector[part]
    return columns


class Descriptors:
    """For one thread at a time. All of it can be made again, so a damaged file is replaced."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._table: Table | None = None  # until the first search by image
        try:
            self._open()
        except sqlite3.DatabaseError:
            self.clear()

    def close(self) -> None:
        self._sql.close()

    def clear(self) -> None:
        self._sql.close()
        for ending in ("-wal", "-shm", ""):
            Path(f"{self._path}{ending}").unlink(missing_ok=True)
        self._table = None
        self._open()

    def table(self) -> Table:
        if self._table is None:
            table, rows = Table(), self._sql.execute("SELECT iri, vector FROM described")
            while part := rows.fetchmany(10_000):
                iris, vectors = zip(*part, strict=True)
                table.put([*iris], np.frombuffer(b"".join(vectors), np.int8).reshape(-1, LENGTH))
            self._table = table
        return self._table

    def outdate(self, iris: Iterable[str], bookmark: Bookmark) -> None:
        """They are not found until they have been described again."""
        rows = [(iri,) for iri in iris]
        with self._sql as sql:
            sql.executemany("DELETE FROM described WHERE iri = ?", rows)
            sql.executemany("INSERT OR IGNORE INTO waiting VALUES (?)", rows)
            sql.execute("DELETE FROM bookmark")
            sql.execute("INSERT INTO bookmark VALUES (?, ?)", bookmark)
        self.bookmark = bookmark
        if self._table:
            self._table.drop(iri for (iri,) in rows)

    def waiting(self, most: int) -> list[str]:
        return [iri for (iri,) in self._sql.execute("SELECT iri FROM waiting LIMIT ?", [most])]

    def count_waiting(self) -> int:
        return int(self._sql.execute("SELECT count(*) FROM waiting").fetchone()[0])

    def settle(self, vectors: dict[str, Numbers | None]) -> None:
        """None is for what has no picture."""
        found = {iri: vector for iri, vector in vectors.items() if vector is not None}
        with self._sql as sql:
            sql.executemany("DELETE FROM waiting WHERE iri = ?", [(iri,) for iri in vectors])
            rows = [(iri, vector.tobytes()) for iri, vector in found.items()]
            sql.executemany("REPLACE INTO described VALUES (?, ?)", rows)
        if self._table and found:
            self._table.put([*found], np.array([*found.values()]))

    def _open(self) -> None:
        self._sql = sqlite3.connect(self._path, check_same_thread=False)
        self._sql.executescript(_SCHEMA)
        self.bookmark = Bookmark(0, "")
        with suppress(TypeError):
            self.bookmark = Bookmark(*self._sql.execute("SELECT * FROM bookmark").fetchone())
