"""A report that is also written to a job's log."""

from pathlib import Path

from pyoxigraph import NamedNode

from ingest.errors import HeldError
from ingest.report import Report
from lodserver.intake.jobs import Jobs, Logged
from ontology.iris import Iris


class Logbook(Report):
    def __init__(self, jobs: Jobs, job: int, iris: Iris) -> None:
        super().__init__()
        self._jobs, self._job, self._iris = jobs, job, iris
        self._in_before = jobs.tally(job)["in"]  # a job that is resumed finds these unchanged
        self._progress = 0, 0

    def hold(self, path: Path, cause: HeldError | str) -> None:
        super().hold(path, cause)
        self._note("held", path, str(cause))

    def warn(self, path: Path, warning: str) -> None:
        super().warn(path, warning)
        self._note("warning", path, warning)

    def pass_over(self, path: Path, why: str) -> None:
        super().pass_over(path, why)
        self._note("passed", path, why)

    def enter(self, path: Path, place: NamedNode | None = None) -> None:
        self._note("in", path, (place and self._iris.path(place)) or "")

    def advance(self, done: int, total: int) -> None:
        self._progress = done, total
        self.close()

    def close(self) -> None:
        self._jobs.advance(self._job, *self._progress, max(self.unchanged - self._in_before, 0))

    def _note(self, event: str, path: Path, detail: str) -> None:
        self._jobs.note(self._job, Logged(event, self.name_of(path), detail))
