"""ABBYY FineReader XML, with or without its single characters."""

import re
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from ingest.formats.words import (
    box_around,
    box_between,
    confidence,
    style_marks,
    styles_switched_on,
    with_words,
)
from ingest.formats.xml import Element, number, size
from ingest.page_text import Line, PageText, Shape, Word, on_one_line, plain
from ingest.provenance import making_of
from ontology.making import MACHINE
from ontology.markup import tidied


class _Letter(NamedTuple):
    text: str
    styles: list[str]
    box: Shape = ()
    confidence: float | None = None


def is_abbyy(root: Element) -> bool:
    page = root.find("{*}page")
    return page is not None and ("abbyy" in str(root.tag).lower() or "resolution" in page.attrib)


def read_abbyy(root: Element) -> list[PageText]:
    making = making_of("ABBYY", root.get("producer") or "ABBYY FineReader", ())
    return [
        replace(_page(page), making=making._replace(kind=MACHINE)) for page in root.iter("{*}page")
    ]


def _page(page: Element) -> PageText:
    lines = [line for line in map(_line, page.iter("{*}line")) if line.text]
    return PageText(lines, image_name=None, size=size(page.get("width"), page.get("height")))


def _line(line: Element) -> Line:
    letters = [each for run in line.findall("{*}formatting") or [line] for each in _letters(run)]
    written = "".join(letter.text for letter in letters)
    spans = [word.span() for word in re.finditer(r"\S+", written)]
    styled = ((n, n + 1, each.styles) for n, each in enumerate(letters) if each.text.strip())
    text, marks = tidied(written, style_marks(styled, written))
    words = [_word(letters[start:end]) for start, end in spans]
    box = _box(line) or box_around(word.shape for word in words)
    height = number(line.get("baseline"))
    baseline = ((box[0][0], height), (box[1][0], height)) if box and height else ()
    return with_words(Line(text, (box,) if box else (), marks, baseline=baseline), words, ())


def _letters(run: Element) -> list[_Letter]:
    styles = styles_switched_on(run.items())
    characters = run.findall("{*}charParams")
    if not characters:
        return [_Letter(letter, styles) for letter in on_one_line(_own_text(run))]
    return [
        _Letter(letter, styles, _box(each), confidence(each.get("charConfidence"), 100))
        for each in characters
        for letter in on_one_line(_own_text(each)).strip() or " "
    ]


def _own_text(element: Element) -> str:
    """Its children are the readings that were turned down."""
    return "".join([element.text or "", *(child.tail or "" for child in element)])


def _word(letters: list[_Letter]) -> Word:
    sure = [letter.confidence for letter in letters if letter.confidence is not None]
    text, box = plain("".join(each.text for each in letters)), box_around(e.box for e in letters)
    return Word(text, box, round(fmean(sure), 4) if sure else None)


def _box(element: Element) -> Shape:
    return box_between(*(element.get(side) for side in "ltrb"))
