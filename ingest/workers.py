"""Runs jobs on all cores, and survives a file that crashes its decoder."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import TypeVar

from ingest.errors import HeldError

Job = TypeVar("Job")
Result = TypeVar("Result")

_JOBS_AHEAD = 16  # for each worker: enough that none waits for the gate


class Workers:
    def __init__(self, count: int) -> None:
        self._count = count
        self._pool = self._new_pool()

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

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
            result: Result | HeldError
            try:
                result = future.result()
            except BrokenProcessPool:
                # Any of the running jobs may be to blame, so this one is tried on its own.
                result = self._alone(work, job)
                running = deque((other, self._submit(work, other)) for other, _ in running)
            running.extend((later, self._submit(work, later)) for later in islice(waiting, 1))
            yield result

    def _submit(self, work: Callable[[Job], Result], job: Job) -> Future[Result]:
        try:
            return self._pool.submit(work, job)
        except BrokenProcessPool as error:
            failed: Future[Result] = Future()
            failed.set_exception(error)
            return failed

    def _alone(self, work: Callable[[Job], Result], job: Job) -> Result | HeldError:
        self.close()
        self._pool = self._new_pool()
        with self._new_pool() as pool:
            try:
                return pool.submit(work, job).result()
            except BrokenProcessPool:
                return HeldError("it crashed the program that reads it, or used up all memory")

    def _new_pool(self) -> ProcessPoolExecutor:
        # Forking would copy the threads' locks of Oxigraph and libvips in whatever state they are.
        return ProcessPoolExecutor(self._count, multiprocessing.get_context("spawn"), _start_worker)


def workers_for_all_cores() -> int:
    """One more than there are cores, since at any moment one is likely to wait for the disk."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (cores or 1) + 1


def _start_worker() -> None:
    # libvips would start a thread for each core in each worker, and each thread has its buffers.
    os.environ.setdefault("VIPS_CONCURRENCY", "2")
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
