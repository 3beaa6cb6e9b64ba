"""What an editor may do with a file in the queue. What takes time becomes a job."""

import re
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import groupby
from urllib.parse import urlsplit

from pyoxigraph import NamedNode

from ingest.describing.tables import Shelfmarks
from ingest.errors import HeldError
from ingest.formats.sidecar import is_sidecar, read_sidecar
from ingest.inbox import UNPACKED, tidy
from ingest.linked import Linked
from ingest.meeting import key_of
from ingest.memory import Memory
from ingest.naming import Naming, Placing
from ingest.page_text import plain
from ingest.photos import Photos
from ingest.places import FOLDERS
from ingest.review import Entry, Ruling
from ingest.shelfmarks import Parts, place_of_parts, read_name
from ingest.sources import stem_of, unreadable
from ingest.survey import is_named_as_a_scan
from lodserver.folder import SOURCES, DataFolder
from lodserver.intake.jobs import State
from lodserver.intake.uploads import Upload
from ontology.messages import say
from ontology.terms import MS, RDF
from ontology.views import VIEWS
from tiles.vault import checksum_of

_LONGEST_NAME = 250


def try_again(folder: DataFolder, author: str, entries: list[Entry], replaces: bool = False) -> int:
    """One job for each way in which they were first offered. Returns the last."""

    def options(entry: Entry) -> tuple[str, bool]:
        return entry.scheme, entry.is_lossless

    job = 0
    with folder.ledger.together():
        for (scheme, lossless), alike in groupby(sorted(entries, key=options), options):
            group = [*alike]
            subject = group[0].source.name + ", …" * (len(group) > 1)
            chosen = {"scheme": scheme, "lossless": lossless, "replace": replaces}
            job = folder.jobs.add("review", author, subject, State.WAITING, options=chosen)
            folder.review.hand_to(job, group)
    return job


@dataclass
class Case:
    """One entry of the queue. A decision that cannot be carried out raises HeldError."""

    folder: DataFolder
    entry: Entry
    author: str

    def __post_init__(self) -> None:
        self._register = self.folder.register()

    @property
    def is_an_image(self) -> bool:
        source = self.entry.source
        return is_named_as_a_scan(source) or not source.name.lower().endswith((".xml", ".txt"))

    @property
    def parts(self) -> Parts | None:
        """As far as they could be told."""
        sidecar = self.entry.source.path.with_suffix(".xml")
        with suppress(HeldError, OSError):
            if is_sidecar(sidecar):
                return read_sidecar(sidecar)
        name = read_name(self.entry.source.stem)
        return name.parts if name else None

    @property
    def photo(self) -> NamedNode | None:
        """The duplicate that went in, or the photo or text that has this file's name."""
        if self.entry.photo:
            return NamedNode(self._register.iris.base + self.entry.photo)
        with suppress(HeldError):
            source = self.entry.source
            return self._register.find(self._naming.of_scan(source, set()).key_of(source))
        return None

    @property
    def likely_page(self) -> str:
        register = self._register
        if surface := register.link_of(self.photo, MS.depicts):
            return register.text_of(surface, MS.shelfmark) or ""
        with suppress(HeldError):
            return place_of_parts(self.parts or Parts()).shelfmark
        return ""

    def rename(self, name: str) -> int:
        name = plain(name)
        if not name or len(name) > _LONGEST_NAME or re.search(r"[/\\]", name):
            raise HeldError(
                say("a name has 1 to %(limit)s letters, and no slash", limit=_LONGEST_NAME)
            )
        has_extension = name.lower().endswith(self.entry.source.path.suffix.lower() or "/")
        ruling = Ruling(name=stem_of(name) if has_extension else name)
        is_by_folders = self._naming.as_ruled(self.entry.source, ruling).place.key.startswith(
            FOLDERS
        )
        if is_by_folders and self.entry.fault == "name" and read_name(self.entry.source.stem):
            raise HeldError(say("the new name is no shelfmark. Check how it begins"))
        return self._rule(ruling)

    def split(self, parts: Parts) -> int:
        return self._rule(Ruling(parts=tuple(plain(each)[:_LONGEST_NAME] for each in parts)))

    def attach(self, page: str, view: str) -> int:
        """A page that the file's own name gives is made, if its plain photo has yet to come."""
        if view not in VIEWS:
            raise HeldError(say("a view is one of: %(names)s", names=", ".join(VIEWS)))
        surfaces = self._surfaces_called(page.strip())
        if len(surfaces) == 1:
            return self._rule(
                Ruling(surface=self._register.iris.path(surfaces[0]) or "", view=view)
            )
        if surfaces:
            raise HeldError(say("several pages are called “%(name)s”. Give its address", name=page))
        if self.parts and key_of(page) and key_of(page) == key_of(self.likely_page):
            return self._rule(Ruling(parts=self.parts, view=view))
        raise HeldError(say("no page has the shelfmark “%(name)s”", name=page))

    def discard(self) -> None:
        """Only a copy in the inbox is deleted. A duplicate is taken out of the archive."""
        if self.entry.photo and self.photo:
            self._take_out(self.photo)
        self.folder.review.discard(self.entry)
        Upload.tidy_all(self.folder)
        if not self.folder.is_ingesting:  # or else that ingest does it, when it ends
            tidy(self.folder.path / UNPACKED, self.folder.review.paths())

    def discard_earlier(self) -> None:
        """Of two that have the same bytes."""
        register = self._register
        checksum = register.text_of(self.photo, MS.blake3) or ""
        if earlier := Photos(register).with_bytes(checksum, but=self.photo):
            with closing(Memory(self.folder.path / SOURCES)) as memory:
                for path, _ in memory.sightings(checksum):
                    is_its_file = path.name == register.text_of(earlier, MS.fileName)
                    if is_its_file and path != self.entry.source.path:
                        self.folder.review.pass_over(path)
            self._take_out(earlier)
        self.folder.review.dismiss(self.entry)

    def _take_out(self, photo: NamedNode) -> None:
        Photos(self._register).remove_pages("".join(self._register.keys_of(photo)), 0, self.author)

    @property
    def _naming(self) -> Naming:
        options = self.folder.ingest_options(self.entry.scheme)
        return Naming(
            options, self._register, self.folder.review, Linked(self.folder.ledger, self._register)
        )

    def _surfaces_called(self, page: str) -> list[NamedNode]:
        found = Shelfmarks(self._register).named_by(key_of(page))
        with suppress(ValueError):
            if "/id/" in page:
                found = {self._register.iris.thing(urlsplit(page).path.rpartition("/id/")[2])}
        return [
            each for each in found if any(self._register.view.triples(each, RDF.type, MS.Surface))
        ]

    def _rule(self, ruling: Ruling) -> int:
        source = self.entry.source
        self._check_is_free(self._naming.as_ruled(source, ruling))
        try:
            self.folder.review.rule(source, checksum_of(source.path), ruling)
        except OSError as error:
            raise HeldError(unreadable(error)) from error
        return try_again(self.folder, self.author, [self.entry])

    def _check_is_free(self, placing: Placing) -> None:
        surface = self._register.find(placing.place.key)
        is_plain = self.is_an_image and not placing.view
        if is_plain and surface and Photos(self._register).plain_one(surface):
            raise HeldError(
                say(
                    "%(name)s has an image already. To keep both, attach this one as another view",
                    name=placing.place.shelfmark,
                )
            )
