"""The files that an editor sends for one job. They lie in the inbox until they are in."""

from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ingest.errors import HeldError
from ingest.inbox import UPLOADED, confined, tidy
from ingest.options import MB, minding_the_disk
from ingest.report import Report
from ingest.sources import Source, stamp_of, walk
from lodserver.folder import DataFolder
from lodserver.intake.jobs import State
from ontology.messages import say
from ontology.order import natural_key
from tiles.files import publish, scratch_file

LOOSE_FILES = "Uploads"
"""The collection for files that come with no folder, when none is named."""


@dataclass
class Upload:
    folder: DataFolder
    job: int

    @property
    def _home(self) -> Path:
        return self.folder.path / UPLOADED / str(self.job)

    @classmethod
    def tidy_all(cls, folder: DataFolder) -> None:
        """A failed job keeps its files, so that they need not be sent again."""
        held = folder.review.paths()
        for home in (folder.path / UPLOADED).glob("[0-9]*"):
            job = folder.jobs.find(int(home.name))
            if job is None or job.state in (State.DONE, State.STOPPED):
                tidy(home, held)

    def path_for(self, name: str) -> Path:
        if not (steps := confined(name)):
            raise HeldError(say("it has no name"))
        return self._home.joinpath(*steps)

    def receive(self, name: str, content: IO[bytes], length: int | None) -> None:
        """A file is there whole and on the disk, or not at all."""
        limits, path = self.folder.ingest_options().limits, self.path_for(name)
        limits.check_size(length or 0)
        limits.check_room(self._home, length or 0)
        with minding_the_disk(), scratch_file(self._home / ".arriving") as written:
            with written.open("wb") as file:
                while block := content.read(4 * MB):
                    limits.check_size(file.tell() + len(block))
                    limits.check_room(self._home, len(block))
                    file.write(block)
                if length not in (None, file.tell()):
                    raise HeldError(say("it did not arrive whole"))
            try:
                publish(written, path)
            except (FileExistsError, IsADirectoryError, NotADirectoryError):
                raise HeldError(say("a file and a folder have the same name")) from None

    def sources(self, collection: str, report: Report) -> list[Source]:
        above, sources = confined(collection), []
        for path in walk(self._home, report) if self._home.exists() else ():
            *folders, name = steps = path.relative_to(self._home).parts
            report.aliases[path] = "/".join(steps)
            fallback = () if name.lower().endswith(".zip") else (LOOSE_FILES,)
            place = (*above, *folders) or fallback
            sources.append(Source(path, place, name, stamp_of(path), is_named=not folders))
        return sorted(sources, key=lambda source: (natural_key(source.key), source.key))
