"""Gives lines that have no zone those of the lines that they are aligned with."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from statistics import median
from typing import TypeAlias

from ontology.alignment import align
from ontology.line_order import is_right_to_left
from ontology.zones import Outline, corners_of

Placed: TypeAlias = tuple[str, Outline | None]

_TALL = 1.5  # times the usual height, for a zone that takes in more than one row


def lent_outlines(lines: Sequence[Placed], guide: Sequence[Placed]) -> dict[int, Outline]:
    """By the numbers of the lines that get one."""
    heights = [outline.box.height for _, outline in guide if outline]
    if not heights or all(outline for _, outline in lines):
        return {}
    lent, usual = {}, median(heights)
    for group in align([text for text, _ in lines], [text for text, _ in guide]):
        outlines = [outline for number in group.read if (outline := guide[number][1])]
        whole = outlines[0] if len(outlines) == 1 else Outline.around(outlines)
        texts = [lines[number][0] for number in group.truth]
        shares = _shared(whole, texts, usual) if whole and len(texts) > 1 else [whole] * len(texts)
        for number, share in zip(group.truth, shares, strict=True):
            if share and not lines[number][1]:
                lent[number] = share
    return lent


def _shared(outline: Outline, texts: list[str], usual_height: float) -> Iterator[Outline | None]:
    """Lines that were read as one lie above each other, or else side by side."""
    x, y, width, height = outline.box
    is_in_rows = height > _TALL * usual_height
    sizes = [1 if is_in_rows else len(text) for text in texts]
    for start, end in pairwise(done / sum(sizes) for done in accumulate(sizes, initial=0)):
        if is_in_rows:
            yield Outline.through(corners_of(x, y + start * height, width, (end - start) * height))
        else:
            left = 1 - end if is_right_to_left(texts[0]) else start
            yield Outline.through(corners_of(x + left * width, y, (end - start) * width, height))
