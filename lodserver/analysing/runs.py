"""The list of analyses of whole collections, past and to come."""

import json
import sqlite3
import threading
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any, Self

from ingest.ledger import Ledger, packed, unpacked
from lodserver.intake.jobs import State

_KEPT, _TROUBLES_KEPT = 1000, 20
_UNFINISHED = f"state IN ('{State.WAITING}', '{State.RUNNING}')"


class Sought(StrEnum):
    LINES = "lines"
    LAYOUT = "layout"


@dataclass(frozen=True)
class Run:
    id: int
    place: str
    kind: Sought
    direction: str
    author: str
    created: str
    state: State
    done: int
    total: int
    found: int
    troubles: list[str]

    @classmethod
    def of(cls, row: sqlite3.Row) -> Self:
        values: dict[str, Any] = {"kind": Sought(row["kind"]), "state": State(row["state"])}
        values["troubles"] = [*map(unpacked, json.loads(row["troubles"]))]
        return cls(**dict(row) | values)

    @property
    def is_finished(self) -> bool:
        return self.state not in (State.WAITING, State.RUNNING)


class Runs:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self.has_work = threading.Event()

    def add(self, place: str, kind: Sought, direction: str, author: str) -> None:
        """The same one is not queued twice."""
        now = datetime.now(UTC).isoformat(timespec="seconds")
        with self._ledger.together():
            if not self._where(
                f"place = ? AND kind = ? AND state = '{State.WAITING}'", place, kind
            ):
                ((number,),) = self._ledger.run(
                    "INSERT INTO analyses (place, kind, direction, author, created, state) "
                    "VALUES (?, ?, ?, ?, ?, ?) RETURNING id",
                    *(place, kind, direction, author, now, State.WAITING),
                )
                self._ledger.run(
                    f"DELETE FROM analyses WHERE id <= ? AND NOT {_UNFINISHED}", number - _KEPT
                )
        self.has_work.set()

    def of(self, place: str) -> list[Run]:
        return self._where("place = ? ORDER BY id DESC LIMIT 10", place)

    def next(self) -> Run | None:
        return next(iter(self._where(f"{_UNFINISHED} ORDER BY id LIMIT 1")), None)

    def move(self, number: int, state: State) -> None:
        """One that has finished stays so."""
        self._ledger.run(
            f"UPDATE analyses SET state = ? WHERE id = ? AND {_UNFINISHED}", state, number
        )

    def advance(self, number: int, done: int, total: int, found: int, troubles: list[str]) -> bool:
        """Whether it is still wanted."""
        written = json.dumps([*map(packed, troubles[:_TROUBLES_KEPT])])
        rows = self._ledger.run(
            "UPDATE analyses SET done = ?, total = ?, found = ?, troubles = ? WHERE id = ? "
            f"RETURNING {_UNFINISHED}",
            *(done, total, found, written, number),
        )
        return bool(rows and rows[0][0])

    def _where(self, condition: str, *values: object) -> list[Run]:
        return [
            *map(Run.of, self._ledger.run(f"SELECT * FROM analyses WHERE {condition}", *values))
        ]
