"""What every reader of page text returns, and every writer starts from."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ontology.making import Making
from ontology.markup import Mark
from ontology.zones import Point

Shape: TypeAlias = tuple[Point, ...]

_NOT_TEXT = re.compile("[\x00-\x08\x0e-\x1f\x7f\ufeff\ufffe\uffff]")
_BREAKS = re.compile("[\t-\r\x85\u2028\u2029]+")


class Word(NamedTuple):
    text: str
    shape: Shape = ()
    confidence: float | None = None
    whole: str = ""
    """The word of which it is a part, where a line end has broken that."""


class Line(NamedTuple):
    text: str
    shapes: tuple[Shape, ...]
    """Where it is, as the file's polygon and then whatever else can stand in if that is flat."""
    marks: tuple[Mark, ...] = ()
    words: tuple[Word, ...] = ()
    baseline: Shape = ()
    confidence: float | None = None
    """From 0 to 1."""
    names: tuple[str, ...] = ()
    """The identifiers by which another file may point at it."""

    def placed_words(self) -> Iterator[tuple[Word, int, int]]:
        """With where each starts and ends. None at all, unless together they spell the line."""
        if "".join(self.text.split()) == "".join(p for w in self.words for p in w.text.split()):
            ends = [letter.end() for letter in re.finditer(r"\S", self.text)]
            done = 0
            for word in self.words:
                if letters := len("".join(word.text.split())):
                    yield word, ends[done] - 1, ends[done + letters - 1]
                    done += letters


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
    making: Making = Making()  # noqa: RUF009 - a tuple
    counts_upwards: bool = False
    """Whether y is 0 at the foot of the page."""


def plain(text: str) -> str:
    """Text as we store it: on one line, in NFC, without control characters or outer spaces."""
    return unicodedata.normalize("NFC", on_one_line(text)).strip()


def on_one_line(text: str) -> str:
    return _BREAKS.sub(" ", _NOT_TEXT.sub("", text))
