"""A folder that is looked at again and again, since network shares send no events.

Its files are only read. Each folder in it is a collection, as if it had been given to `ingest`.
"""

import fcntl
import os
import re
import signal
from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ingest.places import hints_at_format
from ingest.report import Report
from ingest.run import Ingest
from ingest.sources import Source, find_sources, stamp_of, walk
from lodserver.folder import DataFolder
from lodserver.intake.jobs import State

_UNFINISHED = re.compile(r"(?i)(\.(part|partial|filepart|crdownload|download|tmp|!sync)|~)$")
_AFTER_THE_PAGE = re.compile(r"(?i)([._-](alto|page)(xml)?|\.[a-z]\w{1,6})*$")
_LONGER_IF_UNFINISHED = 12
_BLANK = bytes(64 * 1024)


class DropFolder:
    def __init__(self, path: Path, folder: DataFolder) -> None:
        self._path, self._folder = path.resolve(), folder
        self._settle = folder.settings.watch_settle_seconds
        self.pause = min(self._settle / 2, 2)
        self._still: dict[Path, tuple[str, float]] = {}
        """Of each new file: its stamp, and since when it has had that."""
        self.report("")

    def report(self, trouble: str) -> None:
        self._folder.jobs.drop_folders[self._path] = trouble

    def look(self, now: float) -> None:
        """Makes a job of the new files that have stood still, with the rest of their pages."""
        stamps, ledger = self._stamps(), self._folder.ledger
        taken = dict(map(tuple, ledger.run("SELECT path, stamp FROM dropped")))
        self._still = {
            path: self._still[path] if self._still.get(path, ("",))[0] == stamp else (stamp, now)
            for path, stamp in stamps.items()
            if taken.get(bytes(path)) != stamp
        }
        if not self._still or self._has_a_job():
            return
        moving = {path for path in self._still if not self._has_settled(path, now)}
        ready: dict[Path, str] = {}
        beside: dict[Path, str] = {}
        for files in _by_page(stamps):
            # Or an image would go in ahead of its sidecar.
            if moving.isdisjoint(files) and not self._still.keys().isdisjoint(files):
                for path in files:
                    (ready if path in self._still else beside)[path] = stamps[path]
        if ready:
            self._submit(ready, beside)

    def _stamps(self) -> dict[Path, str]:
        report, stamps = Report(), {}
        for path in walk(self._path, report):
            with suppress(OSError):  # it was moved a moment ago
                if not _UNFINISHED.search(path.name):
                    stamps[path] = stamp_of(path)
        faults = (f"{path}: {cause}" for path, cause in report.held.items())
        self.report(next(faults, ""))
        return stamps

    def _has_a_job(self) -> bool:
        """Files gather meanwhile, so that a long copy does not make thousands of jobs."""
        jobs = self._folder.jobs.unfinished()
        return any(job.origin == "drop" and job.state != State.NO_ROOM for job in jobs)

    def _has_settled(self, path: Path, now: float) -> bool:
        waited = (now - self._still[path][1]) / self._settle
        return waited >= _LONGER_IF_UNFINISHED or (
            waited >= 1 and not _is_being_written(path) and not _ends_blank(path)
        )

    def _submit(self, ready: dict[Path, str], beside: dict[Path, str]) -> None:
        ledger = self._folder.ledger
        files, others = ({str(path): each[path] for path in each} for each in (ready, beside))
        first, *more = sorted({path.relative_to(self._path).parts[0] for path in ready})
        with ledger.together():
            self._folder.jobs.add(
                *("drop", "", first + ", …" * bool(more), State.WAITING),
                folder=str(self._path),
                files=files,
                beside=others,
            )
            for path, stamp in ready.items():
                ledger.run("REPLACE INTO dropped VALUES (?, ?)", bytes(path), stamp)


def dropped_sources(request: dict[str, Any], ingest: Ingest) -> list[Source]:
    """A file that has changed since, or is out of reach, is left for a later job."""
    top, stamps = Path(request["folder"]), request["beside"] | request["files"]
    given = {top / Path(path).relative_to(top).parts[0] for path in stamps}
    # A linked folder is walked under its real name.
    real = {Path(path).parent.resolve() / Path(path).name: path for path in stamps}
    sources, missing = [], set(request["files"])
    for source in find_sources(filter(os.path.lexists, given), ingest.memory, Report()):
        path = str(source.path) if str(source.path) in stamps else real.get(source.path, "")
        if stamps.get(path) == source.stamp:
            ingest.report.aliases[source.path] = str(Path(path).relative_to(top.parent))
            sources.append(replace(source, is_named=source.is_named and path in missing))
            missing.discard(path)
    for path in missing:
        ingest.ledger.run("DELETE FROM dropped WHERE path = ?", os.fsencode(path))
    return sources


def _by_page(paths: Collection[Path]) -> Iterable[list[Path]]:
    """Namesakes in one folder. One that only sorts files by kind counts as the folder above."""
    with_scans = {path.parent for path in paths if path.suffix.lower() not in (".xml", ".txt")}
    pages: dict[tuple[Path, str], list[Path]] = defaultdict(list)
    for path in paths:
        folder = path.parent
        is_a_level = folder in with_scans and not hints_at_format(folder.name)
        name = _AFTER_THE_PAGE.sub("", path.name.casefold(), 1)
        pages[folder if is_a_level else folder.parent, name].append(path)
    return pages.values()


def _ends_blank(path: Path) -> bool:
    """Windows gives a copy its whole size at once, and then fills it in."""
    with suppress(OSError):
        if path.is_file() and path.stat().st_size > len(_BLANK):
            with path.open("rb") as file:
                file.seek(-len(_BLANK), os.SEEK_END)
                return file.read() == _BLANK
    return False


def _is_being_written(path: Path) -> bool:
    """Linux refuses a lease on a file that is open for writing. So do some shares, always."""
    if not hasattr(fcntl, "F_SETLEASE"):
        return False
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        try:
            fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)  # the usual one would kill us
            fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
        finally:
            os.close(descriptor)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False
