"""Runs jobs on all cores, and survives a file that crashes its decoder or hangs it."""

import gc
import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from itertools import islice
from multiprocessing.connection import Connection
from typing import TypeVar

from ingest.errors import HeldError, StoppedError
from ontology.messages import say

Job = TypeVar("Job")
Result = TypeVar("Result")

_JOBS_AHEAD = 16  # for each worker: enough that none waits for the gate
_NICENESS = 5
_SECONDS_TO_STOP = 0.2
# Forking would copy the threads' locks of Oxigraph and libvips in whatever state they are.
_CONTEXT = multiprocessing.get_context("spawn")


class Workers:
    def __init__(self, count: int, seconds: float, stop: threading.Event | None = None) -> None:
        """Work that can be stopped is a server's, and gives way to its readers."""
        self._count = count
        self._seconds = seconds
        self._stop = stop
        self._renewals = 0
        self._open()

    def close(self) -> None:
        self._leash.close()
        self._pool.shutdown(cancel_futures=True)
        self._collar.close()

    def check_is_wanted(self) -> None:
        if self._stop and self._stop.is_set():
            raise StoppedError

    def do(self, work: Callable[[Job], Result], job: Job) -> Result | HeldError:
        return next(self.map(work, [job]))

    def map(
        self, work: Callable[[Job], Result], jobs: Iterable[Job]
    ) -> Iterator[Result | HeldError]:
        """The result of each job, in order. Jobs start before any result is asked for."""
        waiting = iter(jobs)
        running = deque(
            (job, self._submit(work, job)) for job in islice(waiting, self._count * _JOBS_AHEAD)
        )
        return self._results(work, waiting, running)

    def _results(
        self,
        work: Callable[[Job], Result],
        waiting: Iterator[Job],
        running: deque[tuple[Job, Future[Result]]],
    ) -> Iterator[Result | HeldError]:
        while running:
            job, future = running.popleft()
            renewals, result = self._renewals, self._outcome(work, job, future)
            if renewals != self._renewals:
                running = deque((other, self._submit(work, other)) for other, _ in running)
            running.extend((later, self._submit(work, later)) for later in islice(waiting, 1))
            yield result

    def _outcome(
        self, work: Callable[[Job], Result], job: Job, future: Future[Result]
    ) -> Result | HeldError:
        with suppress(BrokenProcessPool):
            return self._awaited(future)
        # Any of the running jobs may be to blame, so this one is tried on its own.
        self._renew()
        with suppress(BrokenProcessPool):
            return self._awaited(self._submit(work, job))
        self._renew()
        return crash()

    def _awaited(self, future: Future[Result]) -> Result | HeldError:
        deadline = time.monotonic() + self._seconds
        while time.monotonic() < deadline:
            self.check_is_wanted()
            if wait([future], _SECONDS_TO_STOP).done:
                return future.result()
        self._renew()
        return HeldError(
            say(
                "reading it took over %(limit)s seconds, the limit in the setting ingest_timeout",
                limit=f"{self._seconds:g}",
            )
        )

    def _submit(self, work: Callable[[Job], Result], job: Job) -> Future[Result]:
        try:
            return self._pool.submit(work, job)
        except BrokenProcessPool as error:
            failed: Future[Result] = Future()
            failed.set_exception(error)
            return failed

    def _renew(self) -> None:
        self.close()
        self._open()
        self._renewals += 1

    def _open(self) -> None:
        self._collar, self._leash = _CONTEXT.Pipe(duplex=False)
        niceness = _NICENESS if self._stop else 0
        self._pool = ProcessPoolExecutor(self._count, _CONTEXT, _start, (self._collar, niceness))


def crash() -> HeldError:
    return HeldError(say("it crashed the program that reads it, or used up all memory"))


def workers_for_all_cores() -> int:
    """One more than there are cores, since at any moment one is likely to wait for the disk."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (cores or 1) + 1


def _start(collar: Connection, niceness: int) -> None:
    # libvips would start a thread for each core in each worker, and each thread has its buffers.
    os.environ.setdefault("VIPS_CONCURRENCY", "2")
    os.nice(niceness)
    gc.set_threshold(50_000)  # as the command does
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_when_let_go, args=(collar,), daemon=True).start()


def _end_when_let_go(collar: Connection) -> None:
    """The other end closes when the parent wants it to, or dies."""
    collar.poll(None)
    os._exit(1)
