"""The order in which lines are read: down each column, and the columns from side to side."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

_SAME_ROW = 0.5


def reading_order(lines: Array, is_right_to_left: bool) -> list[int]:
    """Each line is its left end, right end and height, in units of the distance between lines.

    >>> title, left, right = [0, 20, 0], [[0, 9, 1], [0, 9, 2]], [[11, 20, 1], [11, 20, 2]]
    >>> reading_order(np.array([*right, *left, title]), False)
    [4, 2, 3, 0, 1]
    """
    if not len(lines):
        return []
    start, stop, height = lines.T
    if is_right_to_left:
        start, stop = -stop, -start
    before = _precedence(start, stop, height)
    waiting, order = before.sum(axis=0).astype(float), []
    for _ in lines:  # where the rules go round in a circle, the line with least before it goes
        chosen = int(np.lexsort((start, height, waiting))[0])
        order.append(chosen)
        waiting -= before[chosen]
        waiting[chosen] = np.inf
    return order


def _precedence(start: Array, stop: Array, height: Array) -> Array:
    """Whether each line is read before each other one. These are Breuel's two rules (2003)."""
    in_a_column = np.minimum.outer(stop, stop) - np.maximum.outer(start, start) > 0.5
    drop = height[None] - height[:, None]
    before: Array = in_a_column & (drop > 0)
    for line in range(len(start)):
        to_the_side = np.flatnonzero(~in_a_column[line] & (start > start[line]))
        spanning = np.flatnonzero(in_a_column[line])
        is_between = drop[line, spanning][:, None] * drop[np.ix_(spanning, to_the_side)] > 0
        is_parted = (is_between & in_a_column[np.ix_(spanning, to_the_side)]).any(axis=0)
        is_level = np.abs(drop[line, to_the_side]) < _SAME_ROW
        before[line, to_the_side] = is_level | ~is_parted
    return before


def is_flush_right(lines: Array) -> bool:
    """A line that falls short of the one above it does so at its end."""
    start, stop, height = lines.T
    drop = height[None] - height[:, None]
    is_next = (drop > _SAME_ROW) & (drop < 2)
    at_left, at_right = start[None] - start[:, None], stop[:, None] - stop[None]
    ends_at_left = np.count_nonzero(is_next & (np.abs(at_right) < 0.5) & (at_left > 3))
    ends_at_right = np.count_nonzero(is_next & (np.abs(at_left) < 0.5) & (at_right > 3))
    return bool(ends_at_left > 2 * ends_at_right + 1)
