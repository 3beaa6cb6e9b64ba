"""The few operations on pictures that every step of the analysis uses."""

from typing import Any, NamedTuple, TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
"""Rows of pixels: RGB bytes, one number for each, or a mask of 0 and 1."""

# Pages are worked on side by side, each in a process of its own.
cv2.setNumThreads(1)


class Blobs(NamedTuple):
    """Connected components. Number 0 is the background."""

    labels: Array
    x: Array
    y: Array
    width: Array
    height: Array
    area: Array

    @classmethod
    def of(cls, mask: Array) -> "Blobs":
        _, labels, stats, _ = cv2.connectedComponentsWithStats(mask.astype(np.uint8))
        return cls(labels, *stats.T)

    def mask(self, chosen: Array) -> Array:
        kept = chosen.astype(np.uint8)
        kept[0] = 0
        found: Array = kept[self.labels]
        return found

    def window(self, number: int) -> tuple[slice, slice]:
        x, y, width, height = (int(each[number]) for each in self[1:5])
        return slice(y, y + height), slice(x, x + width)

    def totals(self, values: Array) -> Array:
        """The sum of a picture's values over each."""
        inside = self.labels > 0
        return np.bincount(self.labels[inside], values[inside], len(self.area))


def scaled(picture: Array, factor: float) -> Array:
    height, width = (max(round(side * factor), 1) for side in picture.shape[:2])
    way = cv2.INTER_AREA if factor < 1 else cv2.INTER_LINEAR
    return cv2.resize(picture, (width, height), interpolation=way)


def within(picture: Array, side: int) -> Array:
    return scaled(picture, min(side / max(picture.shape[:2]), 1))


def blurred(picture: Array, across: float, down: float) -> Array:
    return cv2.GaussianBlur(picture.astype(np.float32), (0, 0), across, sigmaY=down)


def grown(mask: Array, width: float, height: float) -> Array:
    return cv2.dilate(mask, _block(width, height))


def opened(mask: Array, width: float, height: float) -> Array:
    """What a block of this size fits into."""
    block = _block(width, height)
    return cv2.dilate(cv2.erode(mask, block, borderValue=0), block)


def closed(picture: Array, width: float, height: float) -> Array:
    """With the gaps filled that a block of this size does not fit into."""
    return cv2.morphologyEx(picture, cv2.MORPH_CLOSE, _block(width, height))


def runs(flags: Array) -> list[tuple[int, int]]:
    """Where each stretch of true values starts and stops.

    >>> runs(np.array([1, 1, 0, 1]))
    [(0, 2), (3, 4)]
    """
    edges = np.flatnonzero(np.diff(flags.astype(bool), prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def blank_run(picture: Array) -> Array:
    """How many blank pixels each column begins with."""
    found: Array = ((picture > 0).cumsum(axis=0) == 0).sum(axis=0)
    return found


def weighted_median(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    reached = np.cumsum(weights[order])
    return float(values[order][np.searchsorted(reached, reached[-1] / 2)])


def _block(width: float, height: float) -> Array:
    """Its sides are odd, or the picture would move by a pixel."""
    return np.ones((int(height) | 1, int(width) | 1), np.uint8)
