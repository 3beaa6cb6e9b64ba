"""Whether acknowledged writes outlast kills, and are in a backup that was taken among them."""

import http.client
import random
import secrets
import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from benchmarks.clients import Client, new_token
from benchmarks.processes import LODSERVER, running

SOUND = "The data folder is sound."
_WRITERS, _LONGEST_RUN = 3, 0.5


class Verdict(NamedTuple):
    acknowledged: int
    lost: int
    check: str
    """What `lodserver check` printed."""


class Scribes:
    """They make notes, correct half and delete a quarter, and remember what they were told."""

    def __init__(self, data: Path, pages: Sequence[str]) -> None:
        self._token, self._pages = new_token(data), pages
        self.acknowledged = 0
        self.possible: dict[str, set[str | None]] = {}
        """The texts that each note may have. While a change is unanswered there are two."""

    @contextmanager
    def writing(self, port: int) -> Iterator[None]:
        """The block begins when they are under way."""
        stop, enough = threading.Event(), self.acknowledged + _WRITERS
        with ThreadPoolExecutor(_WRITERS) as pool:
            client = Client(port, self._token)
            writers = [pool.submit(self._go_on, client, stop) for _ in range(_WRITERS)]
            try:
                while self.acknowledged < enough and not any(each.done() for each in writers):
                    time.sleep(0.01)
                yield
            finally:
                stop.set()
        for each in writers:
            each.result()

    def lost_from(self, port: int, among: Sequence[str] | None = None) -> int:
        """How many notes, of all or of some, are not as they were acknowledged."""
        query = (
            "SELECT ?note ?text { ?note a ms:Note ; ms:text ?text FILTER STRSTARTS(?text, '#') }"
        )
        held = dict(row.split(",", 1) for row in Client(port).column(query))
        notes = self.possible if among is None else among
        return sum(held.get(note) not in self.possible[note] for note in notes)

    def _go_on(self, client: Client, stop: threading.Event) -> None:
        with suppress(OSError, http.client.HTTPException):  # the server was killed
            while not stop.is_set():
                page, text = random.choice(self._pages), f"#{secrets.token_hex(8)}"
                made = client.annotate(page, text)
                self._was_told(note := made.headers["Location"], text)
                if random.random() < 0.5:
                    self.possible[note].add(f"{text}.")
                    client.correct(made, page, f"{text}.")
                    self._was_told(note, f"{text}.")
                elif random.random() < 0.5:
                    self.possible[note].add(None)
                    client.delete(made)
                    self._was_told(note, None)

    def _was_told(self, note: str, text: str | None) -> None:
        self.possible[note] = {text}
        self.acknowledged += 1


def killed(data: Path, pages: Sequence[str], times: int) -> Verdict:
    scribes = Scribes(data, pages)
    for _ in range(times):
        with running(data) as server, scribes.writing(server.port):
            time.sleep(random.uniform(0, _LONGEST_RUN))
            server.process.kill()
    with running(data) as server:
        lost = scribes.lost_from(server.port)
    return Verdict(scribes.acknowledged, lost, _run("check", "--data", data))


def backed_up(data: Path, pages: Sequence[str], scratch: Path) -> Verdict:
    """Of the notes that were finished with before the backup began."""
    scribes, backup, restored = Scribes(data, pages), scratch / "backup", scratch / "restored"
    with running(data) as server:
        with scribes.writing(server.port):
            time.sleep(_LONGEST_RUN)
        earlier, acknowledged = [*scribes.possible], scribes.acknowledged
        with scribes.writing(server.port):
            _run("backup", backup, "--data", data)
    _run("restore", backup, "--data", restored)
    with running(restored) as server:
        lost = scribes.lost_from(server.port, earlier)
    return Verdict(acknowledged, lost, _run("check", "--data", restored))


def _run(*arguments: str | Path) -> str:
    ended = subprocess.run([*LODSERVER, *arguments], capture_output=True, text=True, check=False)
    return (ended.stdout or ended.stderr).strip()
