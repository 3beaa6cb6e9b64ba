"""Tells the gap between two columns from a space between two words."""

import numpy as np

from tiles.analysis.arrays import blank_run, grown
from tiles.analysis.ridges import Ridge, numbered
from tiles.analysis.sheet import PITCH, Sheet

_NARROWEST = 0.3 * PITCH
_REACH, _BESIDE = 8 * PITCH, int(0.7 * PITCH)
_LINES_ALONG_A_NARROW_ONE, _LINES_ALONG_A_WIDE_ONE = 7, 4


class Walls:
    def __init__(self, sheet: Sheet, ridges: list[Ridge]) -> None:
        self._rules = sheet.rules
        self._blocked = grown(sheet.mask, _NARROWEST, 1)
        self._lines = numbered(ridges, sheet.ink)

    def is_one(self, gap: Ridge) -> bool:
        """A rule runs through it, or a blank channel that several lines start or end at."""
        if gap.along(self._rules).any():
            return True
        if len(gap) < _NARROWEST:
            return False
        row = int(gap.heights[0])
        above = blank_run(self._blocked[max(row - _REACH, 0) : row + 1, gap.start : gap.stop][::-1])
        below = blank_run(self._blocked[row : row + _REACH, gap.start : gap.stop])
        best = int((above + below).argmax())
        top, bottom, column = max(row - above[best], 0), row + below[best], gap.start + best
        sides = slice(max(gap.start - _BESIDE, 0), column), slice(column, gap.stop + _BESIDE)

        def lines_in(start: int, stop: int) -> int:
            seen = (self._lines[start:stop, side] for side in sides)
            return max(len(np.unique(each[each > 0])) for each in seen)

        if len(gap) >= PITCH:
            return lines_in(top, bottom) >= _LINES_ALONG_A_WIDE_ONE
        # A title may have a space just where the columns below it part.
        is_at_an_end = (
            min(lines_in(top, max(row - PITCH // 2, 0)), lines_in(row + PITCH // 2, bottom)) == 0
        )
        is_a_space = is_at_an_end and len(gap) < 0.7 * PITCH
        return lines_in(top, bottom) >= _LINES_ALONG_A_NARROW_ONE and not is_a_space
