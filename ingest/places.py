"""Where a page belongs in the archive, and how folders and a file's name decide it."""

import re
from dataclasses import dataclass, replace
from typing import Self

from pyoxigraph import NamedNode

from ingest.provenance import LAYER_WORDS
from ontology.iris import slugify
from ontology.order import LEVEL_SEPARATOR, natural_key
from ontology.terms import MS

FOLDERS = "folders:"
"""Begins the key of a place that is read from folders."""

_FORMAT_WORDS = re.compile(
    r"(image|img|jpe?g|jp2|tiff?|png|webp|master|thumb|thumbnail|derivative|xml)s?"
    r"|alto(xml)?|page(xml)?|ocr|fulltext|txt",
    re.IGNORECASE,
)
_OF_TEXTS = re.compile(r"(?i)tei|hocr|abbyy|tesseract|gt|(ground[ _-]?)?truth|corrected")


@dataclass(frozen=True)
class Place:
    """A surface or a level of the archive."""

    key: str
    """The same for every name that means this place, and for no other."""
    kind: NamedNode
    label: str
    shelfmark: str
    slug: str
    sort_key: str
    parent: "Place | None"

    def further_page(self, page: int) -> Self:
        """The place of a file's later page, counted from 0, right after its first."""
        if page == 0:
            return self
        return replace(
            self,
            key=f"{self.key}//{page + 1}",
            label=f"{self.label} ({page + 1})",
            shelfmark=f"{self.shelfmark} ({page + 1})",
            slug=f"{self.slug}_{page + 1}",
            sort_key=sort_key_below(self, natural_key(str(page + 1))),
        )


def sort_key_below(parent: Place | None, key: str) -> str:
    return f"{parent.sort_key}{LEVEL_SEPARATOR}{key}" if parent else key


def is_format_folder(name: str) -> bool:
    """Whether a folder only sorts the same pages by kind of file, as `alto` or `jpg` does."""
    return bool(_FORMAT_WORDS.fullmatch(re.sub(r"[ _-]", "", name)))


def hints_at_format(name: str) -> bool:
    """Whether a folder is named in part for a kind of file, as `GT-PAGE` or `alto_v4` is."""
    is_for_texts = re.fullmatch(rf"(?i)(tei|{LAYER_WORDS})[\W\d_]*", name)
    return bool(is_for_texts) or any(map(is_format_folder, re.findall("[a-zA-Z]+", name)))


def levels_of(folders: tuple[str, ...]) -> tuple[str, ...]:
    """
    >>> levels_of(("scans", "box 1", "alto"))
    ('scans', 'box 1')
    """
    return (folders[0], *(name for name in folders[1:] if not is_format_folder(name)))


def place_by_folders(folders: tuple[str, ...], stem: str) -> Place:
    """
    >>> place = place_by_folders(("scans", "Boîte 2", "jpg"), "p10")
    >>> place.shelfmark, place.slug
    ('scans / Boîte 2 / p10', 'scans_boite_2_p10')
    """
    return _below(level_by_folders(folders), stem, MS.Surface)


def level_by_folders(folders: tuple[str, ...]) -> Place:
    top, *below = levels_of(folders)
    level = _below(None, top, MS.Collection)
    for name in below:
        level = _below(level, name, MS.Collection)
    return level


def text_folders(folders: tuple[str, ...]) -> tuple[str, ...]:
    """Those of a text that has no image. `gt/p1.txt` and `hocr/p1.html` are of one page."""
    return folders[:-1] if len(folders) > 1 and _OF_TEXTS.fullmatch(folders[-1]) else folders


def _below(parent: Place | None, name: str, kind: NamedNode) -> Place:
    shelfmark = f"{parent.shelfmark} / {name}" if parent else name
    return Place(
        key=(parent.key if parent else FOLDERS) + name + ("" if kind == MS.Surface else "/"),
        kind=kind,
        label=name,
        shelfmark=shelfmark,
        slug=slugify(shelfmark),
        sort_key=sort_key_below(parent, natural_key(name) or "-"),
        parent=parent,
    )
