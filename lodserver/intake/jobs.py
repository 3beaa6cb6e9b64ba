"""The list of ingests, past and to come, each with its log."""

import json
import sqlite3
import threading
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple, Self

from ingest.ledger import Ledger, packed, unpacked

EVENTS = ("held", "warning", "in", "passed")
JOBS_KEPT = 1000


class State(StrEnum):
    RECEIVING = "receiving"
    WAITING = "waiting"
    RUNNING = "running"
    NO_ROOM = "no-room"
    DONE = "done"
    STOPPED = "stopped"
    FAILED = "failed"


UNFINISHED = (State.RECEIVING, State.WAITING, State.RUNNING, State.NO_ROOM)
_IS_UNFINISHED = f"state IN {tuple(map(str, UNFINISHED))}"


@dataclass(frozen=True)
class Job:
    id: int
    origin: str
    author: str
    subject: str
    created: str
    state: State
    starts: int
    """How often it began without coming to a clean end."""
    done: int
    total: int
    unchanged: int
    trouble: str

    @classmethod
    def of(cls, row: sqlite3.Row) -> Self:
        values: dict[str, Any] = {name: row[name] for name in cls.__annotations__}
        values |= {name: unpacked(row[name]) for name in ("subject", "trouble")}
        values["state"] = State(row["state"])
        return cls(**values)

    @property
    def is_finished(self) -> bool:
        return self.state not in UNFINISHED

    @property
    def can_be_started(self) -> bool:
        """A stopped upload has lost its files, but those of a drop folder are still there."""
        waits = self.state in (State.RECEIVING, State.NO_ROOM, State.FAILED)
        return waits or (self.state, self.origin) == (State.STOPPED, "drop")


class Logged(NamedTuple):
    event: str
    file: str
    detail: str


class Jobs:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self.has_work = threading.Event()
        self.interruption = threading.Event()
        """Ends the job that is running in the background."""
        self.drop_folders: dict[Path, str] = {}
        """Those being watched, each with what is wrong with it, if anything."""

    def add(self, origin: str, author: str, subject: str, state: State, **request: object) -> int:
        now = datetime.now(UTC).isoformat(timespec="seconds")
        with self._ledger.together():
            ((number,),) = self._ledger.run(
                "INSERT INTO jobs (origin, author, subject, created, state, request) "
                "VALUES (?, ?, ?, ?, ?, ?) RETURNING id",
                *(origin, author, packed(subject), now, state, json.dumps(request)),
            )
            old = f"SELECT id FROM jobs WHERE id <= ? AND NOT {_IS_UNFINISHED}"
            for (each,) in self._ledger.run(old, number - JOBS_KEPT):
                self.remove(each)
        self.has_work.set()
        return int(number)

    def remove(self, number: int) -> None:
        self._ledger.run("DELETE FROM log WHERE job = ?", number)
        self._ledger.run("DELETE FROM jobs WHERE id = ?", number)

    def find(self, number: int) -> Job | None:
        return next(iter(self._where("id = ?", number)), None)

    def count(self) -> int:
        return int(self._ledger.run("SELECT count(*) FROM jobs")[0][0])

    def latest(self, part: slice) -> list[Job]:
        return self._where(
            "1 ORDER BY id DESC LIMIT ? OFFSET ?", part.stop - part.start, part.start
        )

    def unfinished(self) -> list[Job]:
        return self._where(f"{_IS_UNFINISHED} ORDER BY id")

    def request_of(self, number: int) -> dict[str, Any]:
        ((request,),) = self._ledger.run("SELECT request FROM jobs WHERE id = ?", number)
        return dict(json.loads(request))

    def move(self, number: int, before: tuple[State, ...], after: State, trouble: str = "") -> bool:
        """Only from one of these states, so that of two who try, one succeeds."""
        starts = "starts + 1" if after == State.RUNNING else "0"
        request = "'{}'" if after == State.DONE else "request"
        with self._ledger.together():
            moved = self._ledger.run(
                f"UPDATE jobs SET state = ?, trouble = ?, starts = {starts}, request = {request} "
                "WHERE id = ? AND state IN (SELECT value FROM json_each(?)) RETURNING 1",
                *(after, packed(trouble), number, json.dumps(before)),
            )
        self.has_work.set()
        return bool(moved)

    def end_commands(self) -> None:
        """For whoever has just opened the data folder: a command that was running has died."""
        for job in self.unfinished():
            if job.origin == "command":
                self.move(job.id, UNFINISHED, State.STOPPED)

    def advance(self, number: int, done: int, total: int, unchanged: int) -> None:
        query = "UPDATE jobs SET done = ?, total = ?, unchanged = ? WHERE id = ?"
        self._ledger.run(query, done, total, unchanged, number)

    def note(self, number: int, line: Logged) -> None:
        row = number, line.event, packed(line.file), packed(line.detail)
        self._ledger.run("INSERT OR IGNORE INTO log VALUES (?, ?, ?, ?)", *row)

    def tally(self, number: int) -> dict[str, int]:
        query = "SELECT event, count(*) FROM log WHERE job = ? GROUP BY event"
        return dict.fromkeys(EVENTS, 0) | dict(map(tuple, self._ledger.run(query, number)))

    def log(self, number: int, part: slice) -> list[Logged]:
        """What needs attention comes first."""
        rows = self._ledger.run(
            "SELECT event, file, detail FROM log WHERE job = ? "
            "ORDER BY event != 'held', event != 'warning', event, rowid LIMIT ? OFFSET ?",
            *(number, part.stop - part.start, part.start),
        )
        return [Logged(event, unpacked(file), unpacked(detail)) for event, file, detail in rows]

    def _where(self, condition: str, *values: object) -> list[Job]:
        columns = ", ".join(Job.__annotations__)
        return [
            *map(Job.of, self._ledger.run(f"SELECT {columns} FROM jobs WHERE {condition}", *values))
        ]
