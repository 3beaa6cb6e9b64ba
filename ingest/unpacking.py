"""A ZIP counts as a folder of its name. Its files are unpacked into the inbox."""

import re
import shutil
import stat
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from zipfile import ZipFile, ZipInfo

from ingest.errors import HeldError
from ingest.formats.zip import FAULTS, name_of, open_zip
from ingest.inbox import confined, leads_outside
from ingest.options import MB, Limits, minding_the_disk
from ingest.places import is_format_folder
from ingest.report import Report
from ingest.sources import Source, is_hidden, stamp_of, unreadable
from ontology.folding import fold
from ontology.iris import fingerprint
from ontology.messages import say

_ANY_FOLDER = re.compile(r"(?i)scans?|exports?|data|files|output|photos|numerisations?|new folder")


def is_zip(source: Source) -> bool:
    return source.name.lower().endswith(".zip") and source.path.is_file()


@dataclass
class Unpacking:
    folder: Path
    limits: Limits
    report: Report
    check_is_wanted: Callable[[], None]

    def files_of(self, source: Source) -> Iterator[Source]:
        too_large = say(
            "it would unpack to more than %(limit)s MB, the limit in the setting max_zip_mb",
            limit=f"{self.limits.zip_mb:,}",
        )
        try:
            with (
                minding_the_disk(),
                open_zip(source.path, self.limits.zip_mb, too_large) as archive,
            ):
                yield from self._unpacked(source, archive)
        except HeldError as error:
            self.report.hold(source.path, error)
        except OSError as error:
            self.report.hold(source.path, unreadable(error))

    def _unpacked(self, source: Source, archive: ZipFile) -> Iterator[Source]:
        members = self._members(source, archive)
        if not members:
            raise HeldError(say("it holds no file"))
        self.limits.check_room(self.folder, sum(member.file_size for member in members.values()))
        # The same ZIP goes to the same place, so that its held files are queued once.
        home = self.folder / fingerprint(ascii(source.path), 16)
        above = _folders_above(source, list(members))
        for steps, member in members.items():
            self.check_is_wanted()
            path = home.joinpath(*steps)
            try:
                self.limits.check_size(member.file_size)
                path.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as packed, path.open("wb") as file:
                    shutil.copyfileobj(packed, file, MB)
            except (
                HeldError,
                FileExistsError,
                NotADirectoryError,
                IsADirectoryError,
                *FAULTS,
            ) as error:
                why = str(error) if isinstance(error, HeldError) else say("it is damaged")
                self._hold_for(
                    source,
                    say(
                        "its file %(name)s stayed out, since %(why)s", name="/".join(steps), why=why
                    ),
                )
                continue
            self.report.aliases[path] = "/".join((self.report.name_of(source.path), *steps))
            yield Source(path, (*above, *steps[:-1]), steps[-1], stamp_of(path))

    def _hold_for(self, source: Source, cause: str) -> None:
        """The ZIP is held for its first bad file. The others are named too."""
        if source.path in self.report.faults:
            self.report.warn(source.path, cause)
        else:
            self.report.hold(source.path, cause)

    def _members(self, source: Source, archive: ZipFile) -> dict[tuple[str, ...], ZipInfo]:
        members: dict[tuple[str, ...], ZipInfo] = {}
        for member in archive.infolist():
            name = name_of(member)
            steps = confined(name)
            if name.endswith(("/", "\\")) or not steps or any(map(is_hidden, steps)):
                continue
            if stat.S_ISLNK(member.external_attr >> 16):
                self.report.warn(source.path, say("its link %(name)s was left out", name=name))
            elif steps in members:
                self._hold_for(source, say("it has two files named %(name)s", name=name))
            else:
                members[steps] = member
                if leads_outside(name):
                    self.report.warn(
                        source.path,
                        say(
                            "its path %(name)s leads outside it, and was read as %(kept)s",
                            name=name,
                            kept="/".join(steps),
                        ),
                    )
        return members


def _folders_above(source: Source, members: list[tuple[str, ...]]) -> tuple[str, ...]:
    """A ZIP that holds one folder is that folder, if its name says more than the ZIP's."""
    tops = {steps[0] if len(steps) > 1 else "" for steps in members}
    is_one_folder = len(tops) == 1 and all(map(_names_its_pages, tops))
    return source.folders if is_one_folder else (*source.folders, source.stem)


def _names_its_pages(folder: str) -> bool:
    return bool(folder) and not is_format_folder(folder) and not _ANY_FOLDER.fullmatch(fold(folder))
