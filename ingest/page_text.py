"""What every reader of page text returns."""

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from ontology.zones import Point

_NOT_TEXT = re.compile("[\x00-\x08\x0e-\x1f\x7f\ufeff\ufffe\uffff]")
_BREAKS = re.compile("[\t-\r\x85\u2028\u2029]+")


class Line(NamedTuple):
    text: str
    shapes: tuple[tuple[Point, ...], ...]
    """Where it is, as the file's polygon and then whatever else can stand in if that is flat."""


@dataclass(frozen=True)
class PageText:
    lines: list[Line]
    """Those that have text, in reading order."""
    image_name: str | None
    size: tuple[float, float] | None
    """The page's width and height, in the units of its lines."""
    pixels_per_unit: float | None = None
    """A guess for units other than pixels, to use where no image says better."""
    warnings: tuple[str, ...] = ()


def plain(text: str) -> str:
    """Text as we store it: on one line, in NFC, without control characters or outer spaces."""
    return unicodedata.normalize("NFC", _BREAKS.sub(" ", _NOT_TEXT.sub("", text))).strip()
