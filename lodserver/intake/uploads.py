"""The files that an editor sends for one job. They lie in the inbox until they are in."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from pyoxigraph import Literal, Quad

from ingest.describing.tables import Shelfmarks
from ingest.errors import HeldError
from ingest.formats.sidecar import is_sidecar, read_sidecar
from ingest.inbox import UPLOADED, confined, tidy
from ingest.meeting import key_of
from ingest.options import MB, minding_the_disk
from ingest.places import place_by_folders
from ingest.report import Report
from ingest.review import Entry, Ruling
from ingest.sources import Source, stamp_of, walk
from lodserver.folder import DataFolder
from lodserver.intake.jobs import State
from ontology.messages import say
from ontology.order import natural_key
from ontology.terms import MS, RDF
from tiles.files import publish, scratch_file
from tiles.vault import checksum_of

LOOSE_FILES = "Uploads"
"""The collection for files that come with no folder, when none is named."""

_TRANSCRIPTION = re.compile(
    r"(?i)(?!.*(read.?me|lisez|licen[cs]e|md5|sha\d|checksum|log\b)).*\.txt"
)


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

    def sources(self, collection: str, mended: Entry | None, report: Report) -> list[Source]:
        """A good copy takes the place of the file that it `mended`, whatever its own name."""
        above, sources = mended.source.folders if mended else self._folders_of(collection), []
        for path in walk(self._home, report) if self._home.exists() else ():
            *folders, name = steps = path.relative_to(self._home).parts
            report.aliases[path] = "/".join(steps)
            fallback = () if name.lower().endswith(".zip") else (LOOSE_FILES,)
            # It is held until its image comes, since nobody will offer it again.
            is_named = not folders or _needs_an_image(path)
            place = (*above, *folders) or fallback
            sources.append(Source(path, place, name, stamp_of(path), is_named))
        if mended and len(sources) == 1:
            sources += self._in_place_of(mended, sources[0], report)
        return sorted(sources, key=lambda source: (natural_key(source.key), source.key))

    def _in_place_of(self, mended: Entry, copy: Source, report: Report) -> list[Source]:
        review, sidecar = self.folder.review, mended.source.path.with_suffix(".xml")
        ruling = review.ruling_on(mended.source) or Ruling(name=mended.source.stem)
        with suppress(HeldError):
            ruling = Ruling(parts=read_sidecar(sidecar)) if is_sidecar(sidecar) else ruling
        if ruling != Ruling(name=copy.stem):
            review.rule(copy, checksum_of(copy.path), ruling)
        waiting = [
            each for each in review.waiting_for(mended.source.path) if each.source.path.exists()
        ]
        report.aliases |= {each.source.path: each.shown for each in waiting}
        return [each.afresh() for each in waiting]

    def _folders_of(self, collection: str) -> tuple[str, ...]:
        """A collection that exists is known by its shelfmark, however that is spelt."""
        register, key = self.folder.register(), key_of(collection)
        found = Shelfmarks(register).named_by(key) if key else set()
        levels = [
            each for each in found if any(register.view.triples(each, RDF.type, MS.Collection))
        ]
        if len(levels) != 1:
            return confined(collection)
        folders = tuple((register.text_of(levels[0], MS.shelfmark) or collection).split(" / "))
        own_key = place_by_folders(folders, "").key
        if not register.find(own_key):
            register.write(collection, [Quad(levels[0], MS.ingestKey, Literal(own_key))])
        return folders


def _needs_an_image(path: Path) -> bool:
    is_xml = path.suffix.lower() == ".xml"
    return is_sidecar(path) if is_xml else bool(_TRANSCRIPTION.fullmatch(path.name))
