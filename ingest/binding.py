"""Where the pages of a METS or TEI file belong, and which files are theirs."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace

from pyoxigraph import NamedNode

from ingest.errors import HeldError
from ingest.links import Linker, Offer
from ingest.naming import Naming
from ingest.pairing import own_stem
from ingest.places import (
    FOLDERS,
    Place,
    hints_at_format,
    level_by_folders,
    place_by_folders,
    text_folders,
)
from ingest.provenance import kind_in
from ingest.sources import Source
from ingest.survey import Survey, is_named_as_a_scan
from ingest.volume import Leaf, Link, Volume
from ontology.making import TEI
from ontology.order import natural_key

_ANY_VOLUME = re.compile(r"(?i)mets(\..*)?|meta|manifest|tei|index")
_VIEWS = {"enhanced": r"(?i)(?<![a-z])bin|deskew|dewarp|despeck", "other": r"(?i)crop|seg-|chart"}


@dataclass(eq=False)
class Sheet:
    """A leaf, with its place in the archive."""

    leaf: Leaf
    files: list[tuple[Source, Link]]
    place: Place
    is_own: bool = True
    """Whether this volume says where it stands, and what it is called."""
    surface: NamedNode | None = None


@dataclass(eq=False)
class Binding:
    source: Source
    checksum: str
    volume: Volume
    linker: Linker
    files: dict[Link, Source] = field(init=False)
    sheets: list[Sheet] = field(default_factory=list)
    level: Place = field(init=False)
    holder: "Binding | None" = None
    """The METS file that it is a part of."""

    def __post_init__(self) -> None:
        links = {link: None for leaf in self.volume.leaves for link in leaf.links}
        links |= dict.fromkeys(each for each in self.volume.links if each.group != "mptr")
        self.files = {link: file for link in links if (file := self.linker.file_of(link))}

    def place(self, naming: Naming, level: Place, folders: tuple[str, ...]) -> None:
        self.level = level
        uses = Counter(f.key for leaf in self.volume.leaves for f, _ in self._files_of(leaf))
        turns: Counter[str] = Counter()
        taken: set[str] = set()
        # So that a page that is put in at the front does not take the next one's IRI.
        labels = {natural_key(leaf.label) for leaf in self.volume.leaves} - {""}
        goes_by_labels = self.volume.format == TEI and len(labels) == len(self.volume.leaves)
        for number, leaf in enumerate(self.volume.leaves, start=1):
            files = self._files_of(leaf)
            images = [file for file, link in files if link.is_image and not role_of(link)]
            image = max(images, key=lambda file: bool(file.stamp), default=None)
            name = leaf.label if goes_by_labels else str(number)
            named = place_by_folders(folders, image.stem if image else name)
            if named.key in taken:
                named = place_by_folders(folders, f"{named.label} ({number})")
            taken.add(named.key)
            sheet = Sheet(leaf, [each for each in files if uses[each[0].key] == 1], named)
            if image and (own := self._own_place(naming, image, level, uses[image.key] > 1)):
                sheet.place, sheet.is_own = own.further_page(turns[image.key]), False
                turns[image.key] += 1
            self.sheets.append(sheet)

    def _files_of(self, leaf: Leaf) -> list[tuple[Source, Link]]:
        found = {self.files[link]: link for link in leaf.links if link in self.files}
        return [*found.items()]

    def _own_place(
        self, naming: Naming, image: Source, level: Place, is_shared: bool
    ) -> Place | None:
        """An image keeps it if its name is a shelfmark, or if it is only lent to a TEI text."""
        with suppress(HeldError):
            place = naming.by_name(image, image.stem).place
            is_elsewhere = self.volume.format == TEI and place.parent != level and image.stamp
            if is_shared or is_elsewhere or not place.key.startswith(FOLDERS):
                return place
        return None

    def folders(self, naming: Naming, is_alone: bool) -> tuple[str, ...]:
        """A file that stands for its folder describes that. Any other is a collection in it."""
        own, stem = text_folders(self.source.folders), own_stem(self.source)
        if naming.register.find(level_by_folders((*own, stem)).key):
            return (*own, stem)
        is_its_name = _ANY_VOLUME.fullmatch(stem) or natural_key(stem) == natural_key(own[-1])
        has_files = any(
            file.stamp and file.folders[: len(own)] == own for file in self.files.values()
        )
        return own if is_its_name or (is_alone and has_files) else (*own, stem)

    def share_pages_of(self, holder: "Binding") -> bool:
        """Its pages are those of the METS file that links to it, if that tells which is which."""
        linking = [
            (sheet, link)
            for sheet in holder.sheets
            for link in sheet.leaf.links
            if holder.files.get(link) == self.source
        ]
        if not linking and self.source not in holder.files.values():
            return False
        leaves = self.volume.leaves
        by_name = {name: leaf for leaf in leaves for name in leaf.names}
        sheets = {by_name[link.start]: sheet for sheet, link in linking if link.start in by_name}
        in_turn = [sheet for sheet, _ in linking] or holder.sheets
        if not sheets and len(in_turn) == len(leaves) and not self.files:
            sheets = dict(zip(leaves, in_turn, strict=True))
        for number, leaf in enumerate(leaves):
            if leaf in sheets:
                self.sheets[number] = replace(sheets[leaf], leaf=leaf, is_own=False)
        self.holder = holder
        return True

    def take_namesakes(self, offer: Offer, claimed: set[Source], found: Survey) -> None:
        """Masters and OCR often lie in folders of their own, which the METS file does not name."""
        images = [
            (e, self.files[k]) for e in self.volume.leaves for k in e.links if k in self.files
        ]
        stems = Counter(stem for _, stem in {(leaf, file.stem.casefold()) for leaf, file in images})
        for leaf, file in images:
            is_telling = stems[file.stem.casefold()] == 1
            near = offer.by_stem.get((self.source.folders, file.stem.casefold()), ())
            for each in (e for e in near if is_telling and e not in claimed):
                is_image = is_named_as_a_scan(each)
                if (is_image or each in found.texts) and hints_at_format(each.folders[-1]):
                    claimed.add(each)
                    leaf.links.append(link := Link(each.key, is_image, each.folders[-1]))
                    self.files[link] = each

    def take_scans(self, scans: list[Source]) -> bool:
        """A TEI text that names no image is for those beside it: in turn, or by their numbers."""
        leaves = self.volume.leaves
        stems = {natural_key(scan.stem): scan for scan in reversed(scans)}
        if len(stems) == len(leaves) and not all(leaf.scan_number for leaf in leaves):
            found: list[Source | None] = [stems[key] for key in sorted(stems)]
        else:
            ends = [(re.sub(r"^.*?(?=\d+(\.[rv])?$)", "", key), s) for key, s in stems.items()]
            counts = Counter(end for end, _ in ends)
            by_number = {end: scan for end, scan in ends if counts[end] == 1} | stems
            found = [by_number.get(natural_key(leaf.scan_number or leaf.label)) for leaf in leaves]
        for leaf, scan in zip(leaves, found, strict=True):
            if scan:
                leaf.links.append(link := Link(scan.key, True))
                self.files[link] = scan
        return any(found)


def role_of(link: Link) -> str:
    """Which view an image is, or which kind of layer a text, by the group that it is in."""
    if not link.is_image:
        return "corrected" if kind_in(link.group) == "corrected" else ""
    return next((view for view, words in _VIEWS.items() if re.search(words, link.group)), "")
