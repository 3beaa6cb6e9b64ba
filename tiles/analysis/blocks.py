"""The main text blocks of a page. What lies outside them may be a marginal note."""

import numpy as np

from tiles.analysis.arrays import Array, runs
from tiles.analysis.sheet import PITCH

_MOST = 4  # an opening with two columns on each page


def main_blocks(lines: Array) -> Array:
    """From boxes to boxes, each as left, top, right and bottom."""
    if not len(lines):
        return np.empty((0, 4))
    cover = np.zeros(int(lines[:, 2].max()) + 1)
    for left, _, right, _ in lines.astype(int):
        cover[left:right] += 1
    columns = sorted(runs(cover > 0.3 * cover.max()), key=lambda run: -cover[slice(*run)].sum())
    widest, heaviest = columns[0][1] - columns[0][0], cover[slice(*columns[0])].sum()
    return np.array(
        [
            _block(lines, left, right)
            for left, right in columns[:_MOST]
            if right - left > 0.6 * widest and cover[left:right].sum() > 0.25 * heaviest
        ]
    )


def _block(lines: Array, left: float, right: float) -> Array:
    """As tall as its full lines, and whatever shorter ones follow on from those."""
    shared = np.minimum(lines[:, 2], right) - np.maximum(lines[:, 0], left)
    inside = lines[shared > np.minimum(0.5 * (lines[:, 2] - lines[:, 0]), 0.5 * (right - left))]
    lengths = inside[:, 2] - inside[:, 0]
    full = inside[lengths >= 0.5 * lengths.max()]
    top, bottom = full[:, 1].min(), full[:, 3].max()
    for _, upper, _, lower in inside[np.argsort(np.abs(inside[:, 1] - (top + bottom) / 2))]:
        if upper < bottom + 1.5 * PITCH and lower > top - 1.5 * PITCH:
            top, bottom = min(top, upper), max(bottom, lower)
    return np.array(
        [
            min(left, np.percentile(full[:, 0], 10)),
            top,
            max(right, np.percentile(full[:, 2], 90)),
            bottom,
        ]
    )
