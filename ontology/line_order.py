"""Where a newly drawn line belongs among a page's lines, by where it stands."""

import unicodedata
from collections.abc import Sequence

from ontology.zones import Box


def place_among(lines: Sequence[Box], new: Box, is_right_to_left: bool = False) -> int:
    """How many of the lines, which are in reading order, are read before the new one.

    >>> two_columns = [Box(0, 0, 90, 9), Box(0, 20, 90, 9), Box(100, 0, 90, 9)]
    >>> place_among(two_columns, Box(0, 10, 90, 9)), place_among(two_columns, Box(100, 10, 90, 9))
    (1, 3)
    """

    def is_earlier_across(line: Box) -> bool:
        return (2 * line.x + line.width < 2 * new.x + new.width) != is_right_to_left

    def is_before(line: Box) -> bool:
        return is_earlier_across(line) if _share_a_row(line, new) else _is_above(line, new)

    column = [number for number, line in enumerate(lines) if _share_a_column(line, new)]
    if above := [number for number in column if is_before(lines[number])]:
        place = max(above, key=lambda number: lines[number].y) + 1
        while place < len(lines) and is_before(lines[place]) and _flows(lines, place):
            place += 1
    elif column:
        place = min(column, key=lambda number: lines[number].y)
        while place and _share_a_row(lines[place - 1], new) and not is_before(lines[place - 1]):
            place -= 1
    else:
        earlier = [number for number, line in enumerate(lines) if is_earlier_across(line)]
        place = max(earlier, default=-1) + 1
    return place


def _flows(lines: Sequence[Box], number: int) -> bool:
    """Whether a line goes on from the one before, and does not start a new column."""
    before, line = lines[number - 1], lines[number]
    return _share_a_row(before, line) or _is_above(before, line)


def _is_above(one: Box, other: Box) -> bool:
    return 2 * one.y + one.height < 2 * other.y + other.height


def _share_a_row(one: Box, other: Box) -> bool:
    shared = min(one.y + one.height, other.y + other.height) - max(one.y, other.y)
    return 2 * shared > min(one.height, other.height)


def _share_a_column(one: Box, other: Box) -> bool:
    return min(one.x + one.width, other.x + other.width) > max(one.x, other.x)


def is_right_to_left(text: str) -> bool:
    classes = map(unicodedata.bidirectional, text)
    return next((each for each in classes if each in ("L", "R", "AL")), "L") != "L"
