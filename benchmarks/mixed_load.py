"""Tiles, pages, searches, saves and queries all at once, while the server is watched."""

import random
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil

from benchmarks.archive import page_path
from benchmarks.clients import Client, UnexpectedError, new_token
from benchmarks.processes import running

_RUNAWAY = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }"
_FEWEST_SAVES = 5  # before the watch begins, however busy the machine
_SHARE_COMPARED = 0.2


class Use(NamedTuple):
    megabytes: float
    handles: float
    checkpoints: float


class Endurance(NamedTuple):
    times: dict[str, list[float]]
    """In milliseconds, of each request of each kind."""
    failures: list[str]
    early: Use
    late: Use
    most_megabytes: float


def endured(
    data: Path, pages: int, words: Sequence[str], seconds: float, query_seconds: float = 10
) -> Endurance:
    """Twice as long comes first, in which the caches fill."""
    token, stop = new_token(data), threading.Event()
    times: dict[str, list[float]] = defaultdict(list)
    failures: list[str] = []

    def repeat(name: str, task: Callable[[], object]) -> None:
        while not stop.is_set():
            began = time.perf_counter()
            try:
                task()
            except (UnexpectedError, OSError) as error:
                failures.append(str(error))
            times[name].append(1000 * (time.perf_counter() - began))

    with running(data, sparql_timeout=query_seconds) as server:
        Client(server.port).get("search", q="de")  # waits for the index
        tasks = _Visitors(Client(server.port), Client(server.port, token), data, pages, words).tasks
        with ThreadPoolExecutor(len(tasks)) as pool:
            visitors = [pool.submit(repeat, *each) for each in tasks.items()]
            try:
                time.sleep(2 * seconds)
                while len(times["saves"]) < _FEWEST_SAVES and not any(e.done() for e in visitors):
                    time.sleep(0.1)
                uses = _watched(psutil.Process(server.process.pid), data, seconds)
            finally:
                stop.set()
        for each in visitors:
            each.result()
        most = server.most_megabytes
    span = max(int(_SHARE_COMPARED * len(uses)), 1)
    early, late = (Use(*map(median, zip(*e, strict=True))) for e in (uses[:span], uses[-span:]))
    return Endurance(times, failures, early, late, most)


def _watched(process: psutil.Process, data: Path, seconds: float) -> list[Use]:
    uses, end = [], time.monotonic() + seconds
    while time.monotonic() < end:
        checkpoints = len([*data.glob("snapshots/[0-9]*")])
        uses.append(Use(process.memory_info().rss / 2**20, process.num_fds(), checkpoints))
        time.sleep(0.25)
    return uses


class _Visitors:
    def __init__(
        self, reader: Client, writer: Client, data: Path, pages: int, words: Sequence[str]
    ) -> None:
        self._reader, self._writer, self._pages = reader, writer, pages
        self._images = [path.stem for path in data.glob("pyramids/*/*.tif")]
        self.tasks: dict[str, Callable[[], object]] = {
            "tiles": self._look,
            "pages": lambda: reader.get(self._page()),
            "searches": lambda: reader.get("search", q=random.choice(words)),
            "saves": self._save,
            "queries": lambda: reader.column(f"SELECT ?p {{ <{self._page()}> ?p ?o }}"),
            "runaways": self._run_away,
        }

    def _page(self) -> str:
        return page_path(random.randrange(self._pages))

    def _look(self) -> None:
        region = f"{512 * random.randrange(2)},{512 * random.randrange(2)},512,512/512,512"
        self._reader.get(f"iiif/3/{random.choice(self._images)}/{region}/0/default.jpg", "*/*")

    def _save(self) -> None:
        self._writer.annotate(self._page(), "À revoir")

    def _run_away(self) -> None:
        try:
            self._reader.column(_RUNAWAY)
        except UnexpectedError as error:
            if "The query was stopped at its" not in str(error):  # limit of time, or of memory
                raise
