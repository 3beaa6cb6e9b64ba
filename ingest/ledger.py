"""The database of jobs and of held files, which a server's threads share."""

import json
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ontology.messages import Message


class Ledger:
    def __init__(self, path: Path) -> None:
        self._home = path.parent
        self._sql = sqlite3.connect(path, check_same_thread=False, isolation_level=None)
        self._sql.row_factory = sqlite3.Row
        self._sql.executescript(Path(__file__).with_suffix(".sql").read_text(encoding="utf-8"))
        self._one_at_a_time = threading.RLock()

    def close(self) -> None:
        with self._one_at_a_time:
            self._sql.close()

    def stored(self, path: Path) -> bytes:
        """Relative where it is in the data folder, so that the folder can be moved."""
        return bytes(path.relative_to(self._home) if path.is_relative_to(self._home) else path)

    def path(self, stored: bytes) -> Path:
        return self._home / os.fsdecode(stored)

    def run(self, statement: str, *values: object) -> list[sqlite3.Row]:
        with self._one_at_a_time:
            return self._sql.execute(statement, values).fetchall()

    @contextmanager
    def together(self) -> Iterator[None]:
        """What is run inside is on the disk afterwards, whole or not at all."""
        with self._one_at_a_time:
            if self._sql.in_transaction:
                yield
                return
            self._sql.execute("PRAGMA synchronous = FULL")
            try:
                with self._sql:
                    self._sql.execute("BEGIN IMMEDIATE")
                    yield
            finally:
                self._sql.execute("PRAGMA synchronous = NORMAL")


def packed(text: str) -> str:
    """Keeps what a message needs to be translated, and the bytes of a name that is not UTF-8."""
    return json.dumps(_plain(text))


def unpacked(text: str) -> str:
    return str(_spoken(json.loads(text)))


def _plain(value: object) -> object:
    if isinstance(value, Message):
        return [value.pattern, {name: _plain(each) for name, each in value.values.items()}]
    return str(value).encode(errors="replace").decode()


def _spoken(value: Any) -> object:
    if isinstance(value, list):
        return Message(value[0], **{name: _spoken(each) for name, each in value[1].items()})
    return value
