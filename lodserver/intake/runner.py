"""Does a server's jobs one after another, and takes up those that a restart cut short."""

import logging
import shutil
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ingest.errors import DiskFullError, StoppedError
from ingest.options import MB, minding_the_disk
from ingest.run import Ingest
from ingest.sources import Source, unreadable
from lodserver.analysing.background import work_until
from lodserver.errors import SiteError
from lodserver.folder import DataFolder
from lodserver.intake.drop_folder import DropFolder, dropped_sources
from lodserver.intake.jobs import UNFINISHED, Job, State
from lodserver.intake.logbook import Logbook
from lodserver.intake.uploads import Upload
from ontology.messages import say

_MOST_STARTS = 5
_SECONDS_BETWEEN_LOOKS = 2
_LONGEST_PAUSE = 600
_SHARE_SPENT_LOOKING = 0.1

_log = logging.getLogger(__name__)


@contextmanager
def running_jobs(folder: DataFolder, watched: Sequence[Path]) -> Iterator[Callable[[], None]]:
    """Gives a function that ends them early. The job in hand then waits for the next start."""
    ending = threading.Event()
    runner = threading.Thread(target=Runner(folder, ending).run, daemon=True)
    analyst = threading.Thread(target=work_until, args=(ending, folder), daemon=True)

    def end() -> None:
        for event in (ending, folder.jobs.interruption, folder.jobs.has_work, folder.runs.has_work):
            event.set()
        analyst.join()
        runner.join()  # but no watcher, which may be stuck on a share that does not answer

    runner.start()
    analyst.start()
    minutes = folder.settings.partner_minutes
    threading.Thread(target=folder.following.run, args=(minutes, ending), daemon=True).start()
    threading.Thread(target=folder.federation.watching.run, args=(ending,), daemon=True).start()
    if folder.settings.mirror_query:
        threading.Thread(target=folder.mirror.run, args=(ending,), daemon=True).start()
    for path in watched:
        threading.Thread(
            target=_watch, args=(DropFolder(path, folder), ending), daemon=True
        ).start()
    try:
        yield end
    finally:
        end()


def stop(folder: DataFolder, job: Job) -> None:
    """What went in stays. A job that is running is cleared away when it has noticed."""
    if folder.jobs.move(job.id, (State.RUNNING,), State.STOPPED):
        folder.jobs.interruption.set()
    elif folder.jobs.move(job.id, (*UNFINISHED, State.FAILED), State.STOPPED):
        _clear_away(folder, job.id)


def _watch(drop_folder: DropFolder, ending: threading.Event) -> None:
    pause = 0.0
    while not ending.wait(pause):
        started = time.monotonic()
        try:
            with minding_the_disk():
                drop_folder.look(started)
        except DiskFullError as error:  # the files are taken at a later look
            drop_folder.report(str(error))
        except Exception:
            if not ending.is_set():
                _log.exception("The drop folder could not be looked at.")
        pause = max(drop_folder.pause, (time.monotonic() - started) / _SHARE_SPENT_LOOKING)


class _Lack(NamedTuple):
    """Of room, for one job."""

    free: int
    since: float
    pause: float


class Runner:
    def __init__(self, folder: DataFolder, ending: threading.Event) -> None:
        self._folder, self._jobs = folder, folder.jobs
        self._ending = ending
        self._lacked: dict[int, _Lack] = {}

    def run(self) -> None:
        while not self._ending.is_set():
            self._jobs.has_work.clear()
            try:
                if job := next(filter(self._is_due, self._jobs.unfinished()), None):
                    with minding_the_disk():
                        self._do(job)
                    continue
            except Exception as error:  # not even the list of jobs could be written
                is_a_surprise = not isinstance(error, DiskFullError)
                _log.error("An ingest job will be tried again: %s", error, exc_info=is_a_surprise)
                self._ending.wait(_SECONDS_BETWEEN_LOOKS)
            self._jobs.has_work.wait(_SECONDS_BETWEEN_LOOKS)

    def _is_due(self, job: Job) -> bool:
        if job.state == State.NO_ROOM and job.id in self._lacked:
            lack = self._lacked[job.id]
            return self._free() > lack.free + MB or time.monotonic() > lack.since + lack.pause
        return job.origin != "command" and job.state != State.RECEIVING

    def _free(self) -> int:
        return shutil.disk_usage(self._folder.path).free

    def _do(self, job: Job) -> None:
        self._jobs.interruption.clear()
        if self._ending.is_set() or not self._jobs.move(job.id, UNFINISHED, State.RUNNING):
            return
        state, trouble = self._outcome(job)
        if state == State.NO_ROOM:
            # Oxigraph takes some seconds to notice that there is room again.
            before = (
                self._lacked[job.id].pause if job.id in self._lacked else _SECONDS_BETWEEN_LOOKS
            )
            self._lacked[job.id] = _Lack(
                self._free(), time.monotonic(), min(2 * before, _LONGEST_PAUSE)
            )
        was_stopped = not self._jobs.move(job.id, (State.RUNNING,), state, trouble)
        if state == State.DONE or was_stopped:
            _clear_away(self._folder, job.id)
        elif state == State.FAILED:
            self._folder.review.take_back_from(job.id)

    def _outcome(self, job: Job) -> tuple[State, str]:
        if job.starts >= _MOST_STARTS:
            return State.FAILED, say("The server died several times in a row while doing it.")
        try:
            with minding_the_disk():
                self._ingest(job, self._jobs.request_of(job.id))
        except StoppedError:
            return State.WAITING, ""
        except DiskFullError as error:
            return State.NO_ROOM, str(error)
        except Exception as error:
            if not isinstance(error, SiteError):
                _log.exception("Ingest job %d failed.", job.id)
            return State.FAILED, str(error)
        return State.DONE, ""

    def _ingest(self, job: Job, request: dict[str, Any]) -> None:
        folder = self._folder
        options = folder.ingest_options(**request.get("options", {}))
        with (
            closing(Logbook(self._jobs, job.id, folder.iris)) as report,
            folder.ingesting(report, options, stop=self._jobs.interruption) as ingest,
        ):
            ingest.run(self._sources(job, request, ingest), request.get("addresses", ()))
        mended = folder.review.entry(request.get("mends", 0))
        if mended and not report.faults:
            folder.review.discard(mended)

    def _sources(self, job: Job, request: dict[str, Any], ingest: Ingest) -> list[Source]:
        report = ingest.report
        if job.origin == "drop":
            return dropped_sources(request, ingest)
        if job.origin == "upload":
            mended = self._folder.review.entry(request["mends"])
            return Upload(self._folder, job.id).sources(request["collection"], mended, report)
        sources = []
        for entry in self._folder.review.being_mended_by(job.id):
            report.aliases[entry.source.path] = entry.shown
            try:
                sources.append(entry.afresh())
            except OSError as error:
                report.hold(entry.source.path, unreadable(error))
        return sources


def _clear_away(folder: DataFolder, job: int) -> None:
    folder.review.take_back_from(job)
    Upload.tidy_all(folder)
