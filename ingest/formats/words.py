"""A line from its words, as OCR formats give them."""

from collections.abc import Collection, Iterable, Sequence
from statistics import fmean

from ingest.formats.xml import number
from ingest.page_text import Line, Shape, Word
from ontology.markup import Mark, tidied
from ontology.zones import corners_of

STYLES = {
    "bold": "bold",
    "italic": "italics",
    "underline": "underline",
    "deleted": "strikethrough",
    "superscript": "superscript",
    "subscript": "subscript",
    "small-caps": "smallcaps",
}
"""Our name for each, and ALTO's."""

_SPELLINGS = {theirs: ours for ours, theirs in STYLES.items()} | {
    "italic": "italic",
    "underlined": "underline",
    "strikeout": "deleted",
}


def styles_named(names: Iterable[str]) -> list[str]:
    return [_SPELLINGS[name.lower()] for name in names if name.lower() in _SPELLINGS]


def styles_switched_on(settings: Iterable[tuple[str, str]]) -> list[str]:
    return styles_named(name for name, value in settings if value.strip().lower() in ("1", "true"))


def style_marks(stretches: Iterable[tuple[int, int, Collection[str]]], text: str) -> list[Mark]:
    """A style runs on over the space between two words that have it."""
    marks: list[Mark] = []
    latest: dict[str, int] = {}
    for start, end, styles in stretches:
        for style in dict.fromkeys(styles):
            if style in latest and not text[marks[latest[style]].end : start].strip():
                marks[latest[style]] = marks[latest[style]]._replace(end=end)
            else:
                latest[style] = len(marks)
                marks.append(Mark(style, start, end))
    return marks


def with_words(line: Line, words: Sequence[Word], styles: Sequence[Collection[str]]) -> Line:
    """Words that say no more than the line does are not kept."""
    placed = [*line._replace(words=tuple(words)).placed_words()]
    stretches = (
        (start, end, style) for (_, start, end), style in zip(placed, styles, strict=False)
    )
    marks = line.marks or tidied(line.text, style_marks(stretches, line.text))[1]
    confidences = [word.confidence for word in words if word.confidence is not None]
    is_the_line = len(words) == 1 and " " in line.text
    is_telling = any(w.whole or ((w.shape or confidences) and not is_the_line) for w in words)
    mean = round(fmean(confidences), 4) if confidences else None
    return line._replace(
        marks=marks,
        words=tuple(words) if placed and is_telling else (),
        confidence=mean if line.confidence is None else line.confidence,
    )


def confidence(written: str | None, certain: int = 1) -> float | None:
    """Some engines give a percentage where a fraction is due."""
    value = number(written)
    if value is None or not 0 <= value <= 100:
        return None
    return round(value / (100 if value > 1 else certain), 4)


def box_between(*sides: str | None) -> Shape:
    """From its left, top, right and bottom."""
    known = [value for value in map(number, sides) if value is not None]
    if len(known) != 4:
        return ()
    left, top, right, bottom = known
    return tuple(corners_of(left, top, right - left, bottom - top))


def box_around(shapes: Iterable[Shape]) -> Shape:
    if not (corners := [point for shape in shapes for point in shape]):
        return ()
    xs, ys = zip(*corners, strict=True)
    return tuple(corners_of(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys)))
