"""Parts a sheet's ink into objects: pictures, stretches of a line in one colour, stray marks."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import cv2
import numpy as np

from tiles.analysis.arrays import Array, Blobs, blurred, closed, grown, opened, runs
from tiles.analysis.lines import crowding, ridges_of
from tiles.analysis.ridges import Ridge
from tiles.analysis.sheet import PITCH, Sheet

MOST_OBJECTS = 800
RED = 0.07
"""How much redder than the page's usual ink a stroke must be, to count as red."""

_SMALLEST_PICTURE = 2.2 * PITCH
_LEAST_INK = 0.04 * PITCH**2
_REACH = int(0.6 * PITCH)


class Form(Enum):
    LINE = auto()
    PICTURE = auto()
    MARK = auto()


@dataclass(frozen=True)
class Piece:
    form: Form
    rows: Array
    columns: Array
    """Of each of its pixels."""

    @cached_property
    def box(self) -> Array:
        """Left, top, right and bottom."""
        x, y = self.columns, self.rows
        return np.array([x.min(), y.min(), x.max() + 1, y.max() + 1], float)


@dataclass(frozen=True)
class Colours:
    taken: Array
    """For each pixel of the sheet, how much of the red, green and blue light its ink takes."""

    def hue(self, rows: Array, columns: Array) -> Array:
        """How red it is, how blue, and how dark."""
        red, green, blue = self.taken[rows, columns].mean(axis=0)
        total = red + green + blue + 30
        return np.array([((green + blue) / 2 - red) / total, (green - blue) / total, total / 765])

    def redness_along(self, ridge: Ridge, mask: Array) -> Array:
        """Of about a word around each column."""
        band = ridge.along(self.taken, 8, 8) * ridge.along(mask, 8, 8)[..., None]
        red, green, blue = blurred(band.sum(axis=0, dtype=float)[None], PITCH / 3, 0.1)[0].T
        found: Array = ((green + blue) / 2 - red) / (red + green + blue + 30)
        return found


def pieces_of(sheet: Sheet) -> tuple[list[Piece], Colours, Array]:
    """With their colours, and the hue of the page's usual ink."""
    ridges, free = ridges_of(sheet), sheet.mask.copy()
    painted, taken = _painted(sheet)
    colours = Colours(taken)
    usual = _usual_hue(ridges, colours, free)
    pieces = [*_pictures(free, painted, ridges)]
    for piece in pieces:
        left, top, right, bottom = piece.box.astype(int)
        free[top:bottom, left:right] = 0
    for ridge in ridges:
        for stretch in _by_colour(ridge, colours.redness_along(ridge, free) - usual[0] > RED):
            rows, columns = np.broadcast_arrays(*stretch.band(free, _REACH, _REACH - 3))
            own = free[rows, columns] > 0
            pieces.append(Piece(Form.LINE, rows[own], columns[own]))
            free[rows, columns] = 0
    pieces += _marks(free, ridges)
    return [each for each in pieces if len(each.rows) > _LEAST_INK][:MOST_OBJECTS], colours, usual


def _usual_hue(ridges: list[Ridge], colours: Colours, mask: Array) -> Array:
    """That of its least red lines, since a page may be half in red."""
    hues = []
    for ridge in ridges[: max(len(ridges) * 2 // 3, 1)]:
        rows, columns = np.broadcast_arrays(*ridge.band(mask, 8, 8))
        if (own := mask[rows, columns] > 0).any():
            hues.append(colours.hue(rows[own], columns[own]))
    hues.sort(key=lambda hue: hue[0])
    return np.median(hues[: len(hues) * 2 // 3 + 1], axis=0) if hues else np.array([0, 0, 0.5])


def _painted(sheet: Sheet) -> tuple[Array, Array]:
    """Flat colour has been taken for paper. It is what differs from the page and lies inside it."""
    paper = sheet.paper.astype(np.float32)
    usual = np.median(paper[::4, ::4].reshape(-1, 3), axis=0) + 1
    lacks = (1 - paper / usual).clip(0)
    blobs = Blobs.of(opened((lacks.max(axis=2) > 0.33).astype(np.uint8), 3, 3))
    height, width, _ = paper.shape
    is_inside = (blobs.x > 2) & (blobs.x + blobs.width < width - 2)
    is_inside &= (blobs.y > 2) & (blobs.y + blobs.height < height - 2)
    size = sheet.even.shape[1::-1]
    flat = blobs.mask(is_inside)
    paint = cv2.resize((255 * lacks * flat[..., None]).astype(np.uint8), size)
    taken = sheet.turn(np.maximum(255 - sheet.even, paint))
    return (sheet.turn(cv2.resize(flat * 255, size)) > 127).astype(np.uint8), taken


def _pictures(mask: Array, painted: Array, ridges: list[Ridge]) -> Iterator[Piece]:
    """Large shapes that do not lie along lines. A frame is one too, but it has lines inside."""
    in_lines = np.zeros(mask.shape, np.uint8)
    for ridge in ridges:
        if len(ridge) > 4 * PITCH and crowding(ridge, mask) < 0.3:
            in_lines[ridge.band(mask, PITCH // 3, PITCH // 3)] = 1
    ink = mask | painted
    blobs = Blobs.of(closed(ink & ~(in_lines & ~painted), 5, 5))
    is_large = np.minimum(blobs.width, blobs.height) > _SMALLEST_PICTURE
    pictures = np.zeros(mask.shape, np.uint8)
    for number in (np.flatnonzero(is_large[1:]) + 1).tolist():
        window = blobs.window(number)
        bare = 1 - painted[window]
        writing, drawn = (mask[window] & in_lines[window] & bare).sum(), (mask[window] & bare).sum()
        is_around_text = writing > 0.5 * drawn and bare.mean() > 0.5
        if not is_around_text and blobs.area[number] > 0.04 * bare.size:
            pictures[window] = 1
    return _grouped(Form.PICTURE, ink, closed(pictures, PITCH / 2, PITCH / 2))


def _by_colour(ridge: Ridge, is_red: Array) -> Iterator[Ridge]:
    flags = opened(closed(is_red.astype(np.uint8)[None], PITCH, 1), 0.7 * PITCH, 1)[0]
    edges = {
        edge for run in runs(flags) for edge in run if PITCH / 2 < edge < len(ridge) - PITCH / 2
    }
    cuts = [0, *sorted(edges), len(ridge)]
    return map(ridge.part, cuts, cuts[1:])


def _marks(free: Array, ridges: list[Ridge]) -> Iterator[Piece]:
    """Without the ends of strokes that stick out of lines."""
    beside = np.zeros(free.shape, np.uint8)
    for ridge in ridges:
        beside[ridge.band(free, _REACH + 2, _REACH)] = 1
    blobs = Blobs.of(free)
    loose = blobs.mask(blobs.totals(grown(beside, 9, 1)) == 0)
    return _grouped(Form.MARK, loose, grown(loose, 0.7 * PITCH, 0.7 * PITCH))


def _grouped(form: Form, ink: Array, groups: Array) -> Iterator[Piece]:
    blobs = Blobs.of(groups)
    for number in np.flatnonzero(blobs.totals(ink) > _LEAST_INK).tolist():
        down, across = window = blobs.window(number)
        rows, columns = np.nonzero((blobs.labels[window] == number) & (ink[window] > 0))
        yield Piece(form, rows + down.start, columns + across.start)
