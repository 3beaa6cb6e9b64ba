"""What ingest remembers of this machine's files. Their paths have no place in a public graph."""

import json
import os
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

_SCHEMA = """
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    CREATE TABLE IF NOT EXISTS roots (path BLOB PRIMARY KEY, name TEXT, with_subfolders INTEGER);
    CREATE TABLE IF NOT EXISTS files (path BLOB PRIMARY KEY, stamp TEXT, facts TEXT);
    CREATE INDEX IF NOT EXISTS by_checksum ON files (json_extract(facts, '$.checksum'));
"""


class Root(NamedTuple):
    """A folder that stands at the top of the archive."""

    name: str
    with_subfolders: bool


class Memory:
    def __init__(self, path: Path, is_a_trial: bool = False) -> None:
        """A trial works on a copy, and so leaves no trace."""
        self._sql = sqlite3.connect(":memory:" if is_a_trial else path, isolation_level=None)
        if is_a_trial and path.exists():
            with closing(sqlite3.connect(path)) as kept:
                kept.backup(self._sql)
        self._sql.executescript(_SCHEMA)
        self.roots = {
            Path(os.fsdecode(folder)): Root(name, bool(with_subfolders))
            for folder, name, with_subfolders in self._sql.execute("SELECT * FROM roots")
        }

    def close(self) -> None:
        self._sql.close()

    def remember_root(self, folder: Path, root: Root) -> None:
        self._sql.execute("REPLACE INTO roots VALUES (?, ?, ?)", (bytes(folder), *root))
        self.roots[folder] = root

    def recall(self, path: Path, stamp: str) -> dict[str, Any]:
        """What was learnt by reading a file; nothing, if it has been touched since."""
        query = "SELECT facts FROM files WHERE path = ? AND stamp = ?"
        row = self._sql.execute(query, (bytes(path), stamp)).fetchone()
        return dict(json.loads(row[0])) if row else {}

    def sightings(self, checksum: str) -> list[tuple[Path, dict[str, Any]]]:
        """Each file that had these bytes when it was last read, and what was learnt of it."""
        query = "SELECT path, facts FROM files WHERE json_extract(facts, '$.checksum') = ?"
        rows = self._sql.execute(query, (checksum,))
        return [(Path(os.fsdecode(path)), json.loads(facts)) for path, facts in rows]

    def remember(self, path: Path, stamp: str, **facts: Any) -> None:
        row = (bytes(path), stamp, json.dumps(self.recall(path, stamp) | facts))
        self._sql.execute("REPLACE INTO files VALUES (?, ?, ?)", row)
