"""The same jobs as on this machine's cores, run by the workers of a Dask cluster."""

import logging
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Future
from importlib.metadata import version
from pathlib import Path

from distributed import Client
from distributed.client import ClosedClientError
from distributed.scheduler import KilledWorker

from ingest.errors import ClusterError, HeldError
from ingest.workers import Job, Result, Workers, crash

_SECONDS_TO_CONNECT = 5


class ClusterWorkers(Workers):
    def __init__(self, address: str, seconds: float, shared: Sequence[Path]) -> None:
        self._address, self._shared = address, shared
        super().__init__(0, seconds)

    def close(self) -> None:
        self._client.close()

    def check_is_wanted(self) -> None:
        """A job that is sent just as the scheduler dies is never answered, nor cancelled."""
        if self._client.status != "running":
            raise self._loss()

    def _open(self) -> None:
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # what matters is raised
        try:
            self._client = Client(self._address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ClusterError(f"No Dask scheduler answers at {self._address}: {error}.") from None
        try:
            self._count = self._checked_workers()
        except BaseException:
            self.close()
            raise
        self._executor = self._client.get_executor(pure=False)

    def _checked_workers(self) -> int:
        if not (threads := self._client.nthreads()):
            raise ClusterError(f"The cluster at {self._address} has no workers.")
        if max(threads.values()) > 1:  # PDFium is not safe in threads
            raise ClusterError("Each worker must have one thread. Start them with --nthreads 1.")
        answers = self._client.run(
            _unfitness, version("lodserver"), self._shared, on_error="return"
        )
        for worker, trouble in answers.items():
            if trouble:
                raise ClusterError(f"The worker at {worker} cannot do the work: {trouble}.")
        return len(threads)

    def _submit(self, work: Callable[[Job], Result], job: Job) -> Future[Result]:
        try:
            future: Future[Result] = self._executor.submit(_Task(work, job))
        except ClosedClientError:
            raise self._loss() from None
        return future

    def _outcome(
        self, work: Callable[[Job], Result], job: Job, future: Future[Result]
    ) -> Result | HeldError:
        """Dask itself gives a dead worker's job to another, a few times."""
        try:
            return self._awaited(future)
        except KilledWorker:
            return crash()
        except CancelledError:
            raise self._loss() from None

    def _renew(self) -> None:
        """A worker that hangs is not ours to end, and the others go on."""

    def _loss(self) -> ClusterError:
        return ClusterError(f"The cluster at {self._address} is gone. Nothing is lost: run again.")


class _Task:
    """Dask would look into a job's tuples and strings for tasks of its own."""

    def __init__(self, work: Callable[[Job], Result], job: Job) -> None:
        self._work: Callable[..., object] = work
        self._job: object = job

    def __call__(self) -> object:
        return self._work(self._job)


def _unfitness(release: str, shared: Sequence[Path]) -> str:
    if (its := version("lodserver")) != release:
        return f"it has lodserver {its}, not {release}"
    return next((f"it does not see {path}" for path in shared if not path.exists()), "")
