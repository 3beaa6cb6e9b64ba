"""Finds the lines of a page, as outlines in reading order."""

import numpy as np

from tiles.analysis.arrays import Array, Blobs, blank_run, weighted_median
from tiles.analysis.blocks import main_blocks
from tiles.analysis.reading_order import is_flush_right, reading_order
from tiles.analysis.ridges import Ridge, crests, inked, linked, numbered, without_echoes
from tiles.analysis.sheet import PITCH, Sheet
from tiles.analysis.walls import Walls

MOST_LINES = 600

_ABOVE, _BELOW = int(0.9 * PITCH), int(0.8 * PITCH)
_LEAST_ABOVE, _LEAST_BELOW, _AT_THE_ENDS = 0.42 * PITCH, 0.36 * PITCH, 0.25 * PITCH
_SHARE_ABOVE, _SHARE_BELOW = 0.65, 0.58  # of the way to the next line
_BETWEEN_CORNERS = 2 * PITCH


def find_lines(sheet: Sheet, is_right_to_left: bool | None = None) -> list[Array]:
    """Corners in the page's pixels. With no direction given, the straighter margin tells."""
    ridges = ridges_of(sheet)
    drawn = numbered(ridges, sheet.ink)
    in_order = _main_text_first(ridges, is_right_to_left)
    return [sheet.on_page(_outline(each, sheet.mask, drawn)) for each in in_order]


def ridges_of(sheet: Sheet) -> list[Ridge]:
    """One for each line, the heaviest first."""
    ink = sheet.ink
    across_walls = linked(without_echoes(inked(crests(ink), ink), ink))
    ridges = without_echoes(inked(across_walls, ink, Walls(sheet, across_walls).is_one), ink)
    if not ridges:
        return []
    masses = np.array([each.mass(ink) for each in ridges])
    usual = weighted_median(masses / [len(each) for each in ridges], masses)
    return [
        ridge
        for ridge, mass in zip(ridges, masses, strict=True)
        if mass > usual * max(len(ridge) / 4, 0.8 * PITCH)
        and _is_like_writing(ridge, ink)
        and not _is_a_scrap(ridge, sheet.rim)
    ][:MOST_LINES]


def crowding(ridge: Ridge, ink: Array) -> float:
    """The ink where there should be room between lines, as a share of that in its middle."""
    rows = ridge.along(ink, 20, 20).mean(axis=1)
    return float((rows[:12].min() + rows[-12:].min()) / 2 / max(rows[17:24].mean(), 1e-6))


def _is_like_writing(ridge: Ridge, ink: Array) -> bool:
    """It crosses strokes, unlike a rule. A short one stands clear, unlike a bit of a drawing."""
    middle = ridge.along(ink, 5, 5) > 0.4
    strokes = (middle[:, 1:] > middle[:, :-1]).sum(axis=1).mean() + middle[:, 0].mean()
    is_short = len(ridge) < 4 * PITCH
    return strokes > max(len(ridge) / PITCH, 1.5) and not (is_short and crowding(ridge, ink) > 0.15)


def _is_a_scrap(ridge: Ridge, rim: Array) -> bool:
    """Of the binding, or of a facing page that the image cuts off."""
    beside = ridge.along(rim)[0]
    return bool(beside.mean() > 0.6 or (len(ridge) < 4 * PITCH and beside.any()))


def _main_text_first(ridges: list[Ridge], is_right_to_left: bool | None) -> list[Ridge]:
    """What stands in the margins beside it is read afterwards."""
    if not ridges:
        return []
    places = np.array([(each.start, each.stop, each.middle) for each in ridges])
    blocks = main_blocks(places[:, [0, 2, 1, 2]])
    shared = np.minimum(places[:, 1:2], blocks[:, 2]) - np.maximum(places[:, :1], blocks[:, 0])
    is_main = (shared > 0).any(axis=1)
    if is_right_to_left is None:
        is_right_to_left = is_flush_right(places[is_main] / PITCH)
    groups = np.flatnonzero(is_main), np.flatnonzero(~is_main)
    return [
        ridges[e[n]] for e in groups for n in reading_order(places[e] / PITCH, is_right_to_left)
    ]


def _outline(ridge: Ridge, mask: Array, drawn: Array) -> Array:
    own = _own_ink(ridge, mask, drawn)
    corners = np.linspace(0, len(ridge) - 1, len(ridge) // _BETWEEN_CORNERS + 2).astype(int)
    tops, bottoms = [], []
    for corner in corners:
        rows = np.flatnonzero(own[:, max(corner - PITCH, 0) : corner + PITCH].any(axis=1)) - _ABOVE
        tops.append(min(rows.min(initial=0) - 1, -_LEAST_ABOVE))
        bottoms.append(max(rows.max(initial=0) + 1, _LEAST_BELOW))
    across, middle = (ridge.start + corners).astype(float), ridge.heights[corners]
    across[[0, -1]] += -_AT_THE_ENDS, _AT_THE_ENDS
    return np.vstack([np.c_[across, middle + tops], np.c_[across, middle + bottoms][::-1]])


def _own_ink(ridge: Ridge, mask: Array, drawn: Array) -> Array:
    """The strokes that reach its middle, as far as they stay short of its neighbours."""
    reach, offsets = 2 * PITCH, np.arange(-_ABOVE, _BELOW + 1)[:, None]
    others = ridge.along(drawn, reach, reach)
    above, below = (blank_run(each) + 3 for each in (others[reach - 3 :: -1], others[reach + 3 :]))
    is_near = (offsets >= -_SHARE_ABOVE * above) & (offsets <= _SHARE_BELOW * below)
    blobs = Blobs.of(ridge.along(mask, _ABOVE, _BELOW) & is_near)
    top, bottom = blobs.y - _ABOVE, blobs.y + blobs.height - _ABOVE
    return blobs.mask((top < PITCH / 4) & (bottom > -PITCH / 4))
