"""What page analysis works from and has left: a page's picture, proposed lines, classes."""

import re
from dataclasses import dataclass
from typing import Self

from pyoxigraph import NamedNode

from ontology.iris import Iris, fingerprint
from ontology.lists import code_of, term
from ontology.recutting import lying_on
from ontology.terms import MS
from ontology.zones import Outline, Size
from queries.archive import Archive
from tiles.analysis.reading import WHOLE, Crop
from tiles.vault import Vault

LAYOUT_CLASSES = term("layout")

_RTL = ' direction="rtl"'
_IMAGE = re.compile(r"iiif/3/([0-9a-f]{32}[\w-]*)")


@dataclass(frozen=True)
class Pictures:
    """The pixels that one audience may see. Other libraries' images are not among them."""

    archive: Archive
    iris: Iris
    vault: Vault

    def of(self, surface: NamedNode, outline: Outline | None = None) -> Crop | None:
        width, height = size = self.archive.size(surface)
        for photo in self.archive.photos(surface):
            image = _IMAGE.fullmatch((photo.service and self.iris.path(photo.service)) or "")
            if image and photo.shows_whole(size):
                x, y, across, down = outline.box if outline else (0, 0, width, height)
                region = (
                    x / width,
                    y / height,
                    min((x + across) / width, 1),
                    min((y + down) / height, 1),
                )
                return Crop(self.vault.pyramid(image[1]), region if outline else WHOLE)
        return None


@dataclass(frozen=True)
class Proposal:
    """The lines that were found on a page, in reading order."""

    outlines: tuple[Outline, ...] = ()
    is_right_to_left: bool = False

    @classmethod
    def on(cls, archive: Archive, surface: NamedNode) -> Self | None:
        """One for a page of another size is of a photo that has been replaced."""
        for iri in archive.view.subjects(MS.proposedFor, surface):
            if (svg := archive.text(iri, MS.outlines)).startswith(_opening(archive.size(surface))):
                paths = re.findall(r"<path [^>]*>", svg)
                return cls(tuple(filter(None, map(Outline.from_selector, paths))), _RTL in svg)
        return None

    def svg(self, size: Size) -> str:
        paths = "".join(f'<path d="{each.path}"/>' for each in self.outlines)
        return f"{_opening(size)}{_RTL * self.is_right_to_left}>{paths}</svg>"

    def still_open(self, lines: list[Outline]) -> list[tuple[int, Outline]]:
        """Those that none of these lines lies on, each with its number from 1."""
        taken = lying_on(self.outlines, lines)
        return [(n + 1, each) for n, each in enumerate(self.outlines) if taken[n] is None]


def name_of_proposed(outline: Outline) -> str:
    """It changes with the outline, so a request about one that was cut meanwhile fails."""
    return f"proposed-{fingerprint(outline.path, 10)}"


def class_name(concept: NamedNode, iris: Iris) -> str:
    """What a profile calls a class of objects, in a way that outlives a move of the site."""
    return code_of(concept, LAYOUT_CLASSES) or iris.path(concept) or concept.value


def class_named(name: str, iris: Iris) -> NamedNode:
    if ":" in name or "/" in name:
        return NamedNode(name if ":" in name else iris.base + name)
    return term(f"layout-{name}")


def _opening(size: Size) -> str:
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size.width} {size.height}"'
