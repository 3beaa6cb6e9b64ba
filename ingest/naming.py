"""Where a file belongs: as an editor ruled, else as its sidecar says, else by its name."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import NamedNode

from ingest.errors import HeldError, UnplacedError
from ingest.formats.sidecar import is_sidecar, read_sidecar
from ingest.linked import Linked
from ingest.options import Options
from ingest.patterns import DECLARED
from ingest.places import FOLDERS, Place, place_by_folders
from ingest.register import Register
from ingest.review import Review, Ruling
from ingest.shelfmarks import Parts, place_of_parts, read_name
from ingest.sources import Source
from ontology.folding import fold
from ontology.messages import say
from ontology.views import view_meant_by

_BEFORE_A_SUFFIX = re.compile(r"(?<=.)[_ .-]")


class Placing(NamedTuple):
    place: Place
    view: str = ""
    """Which other view of the page it is; none for its plain photo."""
    overruled_by: str = ""
    """A sidecar's name, or "an editor", where the file's own name did not decide."""
    surface: NamedNode | None = None
    """The page that an editor attached it to, or that a volume has for it."""
    linked_by: str = ""
    """The name of that volume."""

    def key_of(self, source: Source) -> str:
        """What a file is known again by. A name that holds a shelfmark needs no folders."""
        if self.overruled_by or self.place.key.startswith(DECLARED):
            return f"file:{self.place.key}/{source.name}"
        return f"file:{source.key if self.place.key.startswith(FOLDERS) else source.name}"


@dataclass
class Naming:
    options: Options
    register: Register
    review: Review
    linked: Linked

    def __post_init__(self) -> None:
        self.sidecars_used: set[Path] = set()
        self.rehearsed: dict[str, Placing] = {}
        """In a trial, by their keys: where the files of volumes would go."""
        self.offer_sidecars(())
        self._xml_in = cache(_xml_in)
        self._views = {fold(suffix): view for suffix, view in self.options.view_suffixes.items()}

    def offer_sidecars(self, sidecars: Iterable[Source]) -> None:
        """One that was uploaded before its image does not lie beside it."""
        self._offered = {(each.folders, each.stem.casefold()): each.path for each in sidecars}

    def as_linked(self, source: Source, is_scan: bool) -> Placing | None:
        """A file that a METS or TEI file has named."""
        if claim := self.linked.claim_on(source):
            place = place_by_folders(source.folders, source.stem)
            with suppress(HeldError):
                place = self.by_name(source, source.stem).place
            name = claim.volume.rpartition("/")[2]
            return Placing(place, claim.role * is_scan, "", claim.surface, name)
        return self.rehearsed.get(source.key)

    def of_scan(self, scan: Source, texts: set[Path]) -> Placing:
        """`texts` are known not to be sidecars."""
        sidecar = self._sidecar_of(scan, texts)
        self.sidecars_used.update([sidecar] if sidecar else [])
        if ruling := self.review.ruling_on(scan):
            return self.as_ruled(scan, ruling)
        if sidecar is None:
            return self.as_linked(scan, True) or self.by_name(scan, scan.stem)
        try:
            return self._of_parts(read_sidecar(sidecar), sidecar.name)
        except HeldError as error:
            cause = say("its sidecar %(name)s is wrong: %(why)s", name=sidecar.name, why=str(error))
            raise UnplacedError(cause) from error

    def by_name(self, source: Source, stem: str) -> Placing:
        stem, view = self._without_suffix(stem)
        place = self.options.scheme(source.folders, stem)
        if place.key.startswith(DECLARED) and self._came_before_its_scheme(source, stem):
            place = self._as_before(source, stem)
        return Placing(place, view)

    def as_ruled(self, source: Source, ruling: Ruling) -> Placing:
        by = "an editor"
        if ruling.surface:
            surface = NamedNode(self.register.iris.base + ruling.surface)
            return Placing(self.register.place_at(surface), ruling.view, by, surface)
        if ruling.parts:
            placing = self._of_parts(Parts(*ruling.parts), by)
            return placing._replace(view=ruling.view or placing.view)
        stem, view = self._without_suffix(ruling.name)
        return Placing(self.options.scheme(source.folders, stem), view, by)

    def _of_parts(self, parts: Parts, by: str) -> Placing:
        view = parts.rest and (self._views.get(fold(parts.rest)) or view_meant_by(parts.rest))
        return Placing(place_of_parts(parts), view, by)

    def _without_suffix(self, stem: str) -> tuple[str, str]:
        for joint in _BEFORE_A_SUFFIX.finditer(stem) if self._views else ():
            if view := self._views.get(fold(stem[joint.end() :])):
                return stem[: joint.start()].rstrip("_ .-") or stem, view
        return stem, ""

    def _came_before_its_scheme(self, source: Source, stem: str) -> bool:
        """Such a file keeps its place, since its shelfmark may have been cited."""
        return bool(self.register.find(Placing(self._as_before(source, stem)).key_of(source)))

    def _as_before(self, source: Source, stem: str) -> Place:
        with suppress(UnplacedError):
            if name := read_name(stem):
                return place_of_parts(name.parts)
        return place_by_folders(source.folders, stem)

    def _sidecar_of(self, scan: Source, texts: set[Path]) -> Path | None:
        """It is looked for on the disk, so that it counts when its image is given alone."""
        beside = self._xml_in(scan.path.parent)
        found = (beside.get(name.casefold()) for name in (scan.path.stem, scan.path.name))
        sidecars = (each for each in found if each and each not in texts and is_sidecar(each))
        return next(sidecars, self._offered.get((scan.folders, scan.stem.casefold())))


def _xml_in(folder: Path) -> dict[str, Path]:
    with suppress(OSError):
        return {each.stem.casefold(): each for each in folder.glob("*.[xX][mM][lL]")}
    return {}
