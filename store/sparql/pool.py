"""Hands users' queries to worker processes, and holds them to the site's limits."""

import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import Pipe
from tempfile import SpooledTemporaryFile
from typing import IO

import psutil

from store.change import Audience
from store.snapshots import Snapshots
from store.sparql import worker
from store.sparql.errors import BusyError, QueryError, QueryTimeoutError, QueryTooLongError
from store.sparql.outline import Dataset, QueryOutline

MEGABYTE = 1024 * 1024
DEEPEST_NESTING = 200
_WATCH_SECONDS = 0.02
_RDFLIB_DEFAULT_GRAPH = "urn:x-rdflib:default"  # what that client sends when it means no graph


@dataclass(frozen=True)
class Limits:
    workers: int
    queue: int
    seconds: float
    memory_mb: int
    query_kb: int
    result_mb: int
    services: tuple[str, ...]


class QueryPool:
    def __init__(self, snapshots: Snapshots, base: str, limits: Limits) -> None:
        self._snapshots = snapshots
        self._base = base
        self._limits = limits
        self._admitted = threading.Semaphore(limits.workers + limits.queue)
        self._running = threading.Semaphore(limits.workers)
        self._idle: list[_Worker] = []
        self._alive: set[_Worker] = set()
        self._closed = False

    def run(
        self, query: str, media_type: str, audience: Audience, dataset: Dataset | None = None
    ) -> IO[bytes]:
        """The whole result, for the caller to read and close. A part of one is never returned.

        A dataset takes the place of the query's FROM clauses. Either only narrows the audience.
        """
        outline = self.outline(query)
        asked = dataset or outline.dataset
        own = [graph.value for graph in audience.own_graphs]
        with self._worker() as process, self._snapshots.current() as snapshot:
            job = worker.Job(
                query=query,
                media_type=media_type,
                base=self._base,
                snapshot=snapshot,
                with_public_graph=not asked or _RDFLIB_DEFAULT_GRAPH in asked.default,
                default_graphs=[name for name in own if not asked or name in asked.default],
                named_graphs=[name for name in own if not asked or name in asked.named],
                services=self._limits.services,
                seconds=self._limits.seconds,
            )
            return process.answer(job, self._limits)

    def outline(self, query: str) -> QueryOutline:
        """Refuses at once what is too long or too deep to be worth a worker."""
        if len(query.encode(errors="replace")) > self._limits.query_kb * 1024:
            raise QueryTooLongError(self._limits.query_kb)
        outline = QueryOutline(query, self._base)
        if outline.is_update:
            raise QueryError("That is SPARQL Update, and only a query can be answered here.")
        if outline.depth > DEEPEST_NESTING:
            raise QueryError(
                f"The query is nested too deeply: {outline.depth:,} brackets deep, "
                f"and the limit is {DEEPEST_NESTING}."
            )
        return outline

    def close(self) -> None:
        """Stops the workers, and with them any query that is still running."""
        self._closed = True
        for process in list(self._alive):
            process.kill()
        while self._idle:
            self._idle.pop().discard()

    @contextmanager
    def _worker(self) -> Iterator["_Worker"]:
        busy = BusyError("The server is busy with other queries. Try again in a moment.")
        if not self._admitted.acquire(blocking=False):
            raise busy
        try:
            with self._running:
                if self._closed:
                    raise busy
                process = self._take()
                try:
                    yield process
                finally:
                    self._give_back(process)
        finally:
            self._admitted.release()

    def _take(self) -> "_Worker":
        with suppress(IndexError):
            while not (process := self._idle.pop()).is_fit(self._limits):
                self._give_back(process)
            return process
        process = _Worker()
        self._alive.add(process)
        return process

    def _give_back(self, process: "_Worker") -> None:
        if not self._closed and process.is_fit(self._limits):
            self._idle.append(process)
        else:
            process.discard()
            self._alive.discard(process)


class _Worker:
    def __init__(self) -> None:
        self._connection, theirs = Pipe()
        with theirs:
            # -P keeps the current folder, which may hold anything, off the path of imports.
            command = [sys.executable, "-P", "-m", worker.__name__, str(theirs.fileno())]
            self._process = subprocess.Popen(
                command, pass_fds=[theirs.fileno()], stdin=subprocess.DEVNULL
            )
        self._usage = psutil.Process(self._process.pid)
        self._mid_answer = False

    def answer(self, job: worker.Job, limits: Limits) -> IO[bytes]:
        result = SpooledTemporaryFile(max_size=MEGABYTE)  # noqa: SIM115 - the caller closes it
        try:
            for chunk in self._chunks(job, limits):
                result.write(chunk)
                if result.tell() > limits.result_mb * MEGABYTE:
                    raise QueryError(
                        f"The result is larger than {limits.result_mb} MB, the limit in the "
                        "setting sparql_max_result_mb. Ask for it in parts, with LIMIT and OFFSET."
                    )
        except BaseException:
            result.close()
            raise
        result.seek(0)
        return result

    def is_fit(self, limits: Limits) -> bool:
        """Whether it can take another query. Memory that it keeps would count against that one."""
        if self._mid_answer or self._process.poll() is not None:
            return False
        return self._megabytes() < limits.memory_mb / 2

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def discard(self) -> None:
        self.kill()
        self._connection.close()

    def _chunks(self, job: worker.Job, limits: Limits) -> Iterator[bytes]:
        deadline = time.monotonic() + limits.seconds
        self._mid_answer = True
        try:
            self._connection.send(job)
            while isinstance(message := self._await_message(deadline, limits), bytes):
                yield message
        except (EOFError, ConnectionError):
            raise QueryError(
                "The query crashed its worker. Most likely it is nested too deeply, or chains too "
                "many operators: write it more simply."
            ) from None
        self._mid_answer = False
        if message is not None:
            raise message

    def _await_message(self, deadline: float, limits: Limits) -> bytes | QueryError | None:
        while True:
            arrived = self._connection.poll(_WATCH_SECONDS)
            if time.monotonic() > deadline:
                raise QueryTimeoutError(
                    f"The query was stopped at its time limit of {limits.seconds:g} seconds, "
                    "from the setting sparql_timeout. Make it more selective, or add a LIMIT."
                )
            if self._megabytes() > limits.memory_mb:
                raise QueryError(
                    f"The query was stopped at its memory limit of {limits.memory_mb} MB, from the "
                    "setting sparql_memory_mb. Sorting, grouping and DISTINCT take the most."
                )
            if arrived:
                message: bytes | QueryError | None = self._connection.recv()
                return message

    def _megabytes(self) -> float:
        try:
            return float(self._usage.memory_info().rss) / MEGABYTE
        except psutil.NoSuchProcess:
            return 0
