"""A few worker processes and a bounded queue for them. One that passes a limit is killed."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import Pipe
from pathlib import Path

import psutil

from store.snapshots import Snapshots
from store.sparql import worker
from store.sparql.errors import BusyError, QueryError, QueryTimeoutError
from store.sparql.worker import Task

MEGABYTE = 1024 * 1024
_WATCH_SECONDS, _START_SECONDS = 0.1, 10
_HUGE_PAGES = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}  # scans get about 5% quicker


@dataclass(frozen=True)
class Limits:
    workers: int
    queue: int
    seconds: float
    memory_mb: int
    query_kb: int
    result_mb: int
    cache_mb: int
    services: tuple[str, ...]


class Workers:
    def __init__(self, snapshots: Snapshots, limits: Limits) -> None:
        self._snapshots = snapshots
        self.limits = limits
        self._admitted = threading.Semaphore(limits.workers + limits.queue)
        self._running = threading.Semaphore(limits.workers)
        self._idle: list[_Worker] = []
        self._alive: set[_Worker] = set()
        self._closed = False

    def perform(
        self, task: Task, more_seconds: float = 0, patiently: bool = False
    ) -> Generator[bytes, None, None]:
        """A task's output as it comes, with an empty chunk now and then. Closing this stops it.

        A full queue raises BusyError, unless the caller will wait `patiently`.
        """
        with self._worker(patiently) as process, ExitStack() as held:
            snapshot = held.enter_context(self._snapshots.current()) if task.reads_store else None
            yield from process.perform(task, snapshot, self.limits, more_seconds)

    def close(self) -> None:
        """Stops the workers, and with them any query that is still running."""
        self._closed = True
        for process in list(self._alive):
            process.kill()
        while self._idle:
            self._idle.pop().discard()

    @contextmanager
    def _worker(self, patiently: bool) -> Iterator["_Worker"]:
        busy = BusyError("The server is busy with other queries. Try again in a moment.")
        if not self._admitted.acquire(blocking=patiently):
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
            while not (process := self._idle.pop()).is_fit(self.limits):
                self._give_back(process)
            return process
        process = _Worker()
        self._alive.add(process)
        return process

    def _give_back(self, process: "_Worker") -> None:
        if not self._closed and process.is_fit(self.limits):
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
                command,
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                env={**_HUGE_PAGES, **os.environ},
            )
        self._usage = psutil.Process(self._process.pid)
        self._mid_answer = False

    def perform(
        self, task: Task, snapshot: Path | None, limits: Limits, more_seconds: float
    ) -> Iterator[bytes]:
        self._mid_answer = True
        try:
            self._connection.send((task, snapshot, limits.seconds + more_seconds))
            if self._connection.poll(_START_SECONDS):  # starting is not the task's time
                self._connection.recv()
            deadline = time.monotonic() + limits.seconds + more_seconds
            while isinstance(message := self._next_message(task.noun, deadline, limits), bytes):
                yield message
        except (EOFError, ConnectionError):
            raise QueryError(
                f"The {task.noun} crashed its worker. Most likely it is nested too deeply, or "
                "chains too many operators: write it more simply."
            ) from None
        self._mid_answer = False
        if message is not None:
            raise message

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

    def _next_message(self, noun: str, deadline: float, limits: Limits) -> bytes | Exception | None:
        arrived = self._connection.poll(_WATCH_SECONDS)
        is_sparql = noun in ("query", "update")
        if time.monotonic() > deadline:
            raise QueryTimeoutError(
                f"The {noun} was stopped at its time limit of {limits.seconds:g} seconds, from the "
                f"setting sparql_timeout.{' Make it more selective, or add a LIMIT.' * is_sparql}"
            )
        if self._megabytes() > limits.memory_mb:
            advice = " Sorting, grouping and DISTINCT take the most." * is_sparql
            raise QueryError(
                f"The {noun} was stopped at its memory limit of {limits.memory_mb} MB, from the "
                f"setting sparql_memory_mb.{advice}"
            )
        message: bytes | Exception | None = self._connection.recv() if arrived else b""
        return message

    def _megabytes(self) -> float:
        try:
            return float(self._usage.memory_info().rss) / MEGABYTE
        except psutil.NoSuchProcess:
            return 0
