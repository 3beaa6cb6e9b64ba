"""Where a dictionary's entries seem to begin, by the indentation and the capitals of its lines."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean, median
from typing import NamedTuple

import regex

from ontology.line_order import is_right_to_left
from ontology.readings import clean
from ontology.zones import Box
from queries.layers import Line

_NEIGHBOURS = 5  # on each side: few enough for the margin of a skewed page to be straight
_LEAST_INDENT, _MOST_INDENT = 0.7, 7  # in the widths of letters
_BEFORE_A_WORD = r"^[\s*†¶§☞|~\[(«\"'‘’]*"
_CAPITAL = regex.compile(_BEFORE_A_WORD + r"\p{Lu}")
_SMALL = regex.compile(_BEFORE_A_WORD + r"\p{Ll}")
_IN_CAPITALS = regex.compile(
    _BEFORE_A_WORD + r"(\p{Lu}[\p{Lu}\p{M}'’-]+(?: [\p{Lu}\p{M}'’-]{2,})*)(?!\p{L})"
)
_FIRST_WORDS = regex.compile(_BEFORE_A_WORD + r"((?:[^\s.,;:(\[،؛]+ ?){1,5})")
_FINISHED = regex.compile(r"[.!?؟][\s)\]»\"]*$")
_LABELS = r"[sſfnvmati]|pl|[sſf]ub[sſf]t|adj|adv|verb|act|neut|pr[eé]p|conj|ma[sſf]c|f[eé]m"
_GRAMMAR = regex.compile(rf"^[.,\s]*((?:(?:{_LABELS})\. ?)+)")


class Proposal(NamedTuple):
    headword: str
    grammar: str
    lines: list[Line]


def proposed(lines: Sequence[Line]) -> list[Proposal]:
    """What comes before the first is taken to go on from the page before."""
    indents = _indents(lines)
    opening = _opening_indent(lines, indents)
    starts = [n for n in range(len(lines)) if _begins(lines, n, indents[n], opening)]
    found = []
    for start, end in pairwise([*starts, len(lines)]):
        own = [
            lines[n] for n in range(start, end) if indents[n] is not None or not lines[n].outline
        ]
        if own and (named := _IN_CAPITALS.match(own[0].text) or _FIRST_WORDS.match(own[0].text)):
            grammar = _GRAMMAR.match(own[0].text[named.end() :])
            found.append(Proposal(named[1].strip(" -"), grammar[1].strip() if grammar else "", own))
    return found


def words_of(lines: Sequence[Line]) -> str:
    return " ".join(clean("\n".join(line.text for line in lines)).split())


def _begins(
    lines: Sequence[Line], number: int, is_indented: bool | None, opening: bool | None
) -> bool:
    line = lines[number]
    if opening is not None and line.outline:
        return (
            is_indented is opening
            and not _SMALL.match(line.text)
            and any(map(str.isalpha, line.text))
        )
    is_after_a_stop = not number or _FINISHED.search(lines[number - 1].text)
    is_a_heading = not any(map(str.islower, line.text))
    return bool(_IN_CAPITALS.match(line.text) and is_after_a_stop and not is_a_heading)


def _opening_indent(lines: Sequence[Line], indents: list[bool | None]) -> bool | None:
    """Whether first lines are set in or hang out. None where indentation tells nothing."""
    signs: dict[bool | None, list[float]] = {True: [], False: [], None: []}
    for number, (line, is_indented) in enumerate(zip(lines, indents, strict=True)):
        is_after_a_stop = not number or bool(_FINISHED.search(lines[number - 1].text))
        capitals = bool(_CAPITAL.match(line.text)) + bool(_IN_CAPITALS.match(line.text))
        signs[is_indented].append(capitals + is_after_a_stop)
    if not signs[True] or not signs[False]:
        return None
    set_in, hanging = fmean(signs[True]), fmean(signs[False])
    return None if abs(set_in - hanging) < 0.4 else set_in > hanging


def _indents(lines: Sequence[Line]) -> list[bool | None]:
    """None for a line that stands apart, as a heading or a page number does."""
    boxes = {n: line.outline.box for n, line in enumerate(lines) if line.outline}
    if not boxes:
        return [None] * len(lines)
    if 2 * sum(is_right_to_left(line.text) for line in lines) > len(lines):
        boxes = {n: box._replace(x=-box.x - box.width) for n, box in boxes.items()}
    letter = median(box.width / len(lines[n].text) for n, box in boxes.items())
    offsets = {n: _offset(box, boxes, letter) / letter for n, box in boxes.items()}
    near = sorted(each for each in offsets.values() if _LEAST_INDENT < each < _MOST_INDENT)
    least = max(_LEAST_INDENT, median(near) / 2) if near else _LEAST_INDENT
    return [
        offsets[n] > least if offsets.get(n, _MOST_INDENT) < _MOST_INDENT else None
        for n in range(len(lines))
    ]


def _offset(box: Box, boxes: dict[int, Box], letter: float) -> float:
    """From the margin of the lines around it. One stray blot does not move a margin."""
    column = [b for b in boxes.values() if abs(b.x - box.x) < _MOST_INDENT * letter]
    around = sorted(column, key=lambda other: abs(other.y - box.y))
    if len(column) < 3 and len(boxes) > 2 * len(column):
        return _MOST_INDENT * letter
    for reach in (2 * _NEIGHBOURS + 1, len(around)):  # further, within one long entry
        edges = [other.x for other in around[:reach]]
        if max(edges) - min(edges) > 1.5 * letter:
            break
    return box.x - min(edges)
