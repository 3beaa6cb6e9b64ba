"""A page made ready: upright, without frames or rules, and at a scale set by its writing."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import cv2
import numpy as np

from tiles.analysis.arrays import (
    Array,
    Blobs,
    blurred,
    closed,
    grown,
    opened,
    weighted_median,
    within,
)
from tiles.analysis.ink import darkness_of, edges_of, evened, ink_of, paper_of, positive
from tiles.analysis.tasks import Method

PITCH = 32
"""From one line to the next, in a sheet's pixels."""

_STEEPEST = 25  # degrees
_LARGEST = 3600
_STRIPS = 12
_RIM = 0.8 * PITCH


class Turn(NamedTuple):
    """From a page's pixels to a sheet's. It cuts no corner off."""

    matrix: Array
    size: tuple[int, int]
    scale: float

    @classmethod
    def by(cls, degrees: float, scale: float, page: Array) -> "Turn":
        height, width = page.shape
        matrix = cv2.getRotationMatrix2D((0, 0), degrees, scale)
        corners = np.array([[0, 0], [width, 0], [0, height], [width, height]]) @ matrix[:, :2].T
        matrix[:, 2] = -corners.min(axis=0)
        across, down = np.ceil(np.ptp(corners, axis=0)).astype(int).tolist()
        return cls(matrix, (across, down), scale)

    def __call__(self, picture: Array) -> Array:
        if self.scale < 1:
            picture = cv2.GaussianBlur(picture, (0, 0), 0.4 / self.scale)
        return cv2.warpAffine(picture, self.matrix, self.size)


@dataclass(frozen=True)
class Sheet:
    ink: Array
    """How much of each pixel is writing, from 0 to 1."""
    rules: Array
    """A mask of the upright ones, which part columns."""
    rim: Array
    """A mask of what is beside the edge of the paper, or of the image."""
    turn: Turn
    even: Array
    """The page under an even light. This and `paper` are not turned."""
    paper: Array

    @classmethod
    def of(cls, colours: Array, method: Method | None = None) -> Self:
        method, colours = method or Method(), positive(colours)
        paper = paper_of(colours)
        even = evened(colours, paper)
        ink = ink_of(darkness_of(even, method.grey), method.threshold)
        edges = edges_of(paper, ink.shape)
        ink &= 1 - edges
        writing = _like_writing(ink)
        degrees = _skew(writing)
        pitch = _pitch(Turn.by(degrees, 1, ink)(writing * 255))
        turn = Turn.by(degrees, min(PITCH / pitch, _LARGEST / max(ink.shape)), ink)
        upright = turn(ink * 255).astype(np.float32) / 255
        frames, rules = _frames((upright > 0.2).astype(np.uint8))
        rim = np.pad(turn(255 - 255 * edges)[1:-1, 1:-1], 1) < 128
        return cls(
            upright * (1 - frames),
            rules,
            grown(rim.astype(np.uint8), _RIM, _RIM),
            turn,
            even,
            paper,
        )

    @cached_property
    def mask(self) -> Array:
        return (self.ink > 0.3).astype(np.uint8)

    def on_page(self, points: Array) -> Array:
        back = cv2.invertAffineTransform(self.turn.matrix)
        found: Array = points @ back[:, :2].T + back[:, 2]
        return found


def _like_writing(ink: Array) -> Array:
    """Good enough to measure by: it lacks specks, rules, and whatever is as large as a frame."""
    long = max(ink.shape) / 16
    thick = grown(ink, 3, 3)
    blobs = Blobs.of(ink & ~grown(opened(thick, long, 1) | opened(thick, 1, long), 3, 3))
    is_slim = blobs.height > 8 * blobs.width
    return blobs.mask((blobs.area >= 12) & (blobs.height >= 5) & ~is_slim)


def _skew(ink: Array) -> float:
    """The angle at which the ink of narrow strips falls most sharply into rows."""
    small = within(ink * 255, 1000)
    down, across = np.nonzero(small)
    if len(down) < 20:
        return 0
    weights, rows = small[down, across].astype(float), 2 * sum(small.shape)
    strips = across * 3 // small.shape[1] * rows

    def sharpness(degrees: float) -> float:
        heights = down + across * np.tan(np.radians(-degrees)) + small.shape[1] + jitter
        profile = np.bincount(strips + heights.astype(int), weights)[None]
        return float(np.square(blurred(profile, 1.5, 0.1) - blurred(profile, 12, 0.1)).sum())

    jitter = np.random.default_rng(0).random(len(down))  # or the grid of pixels would favour 0
    rough = max(range(-_STEEPEST, _STEEPEST + 1), key=lambda d: sharpness(d) * (1 - abs(d) / 100))
    return max((rough + fifths / 5 for fifths in range(-4, 5)), key=sharpness)


def _pitch(ink: Array) -> float:
    """The distance at which rows of ink repeat. Where they do not, the letters' size tells."""
    blobs = Blobs.of(ink > 127)
    if len(blobs.area) < 2:
        return PITCH
    letter = max(weighted_median(blobs.height[1:], np.sqrt(blobs.area[1:])), 4)
    height = ink.shape[0]
    strips = cv2.resize(ink, (_STRIPS, height), interpolation=cv2.INTER_AREA).astype(np.float32)
    strips = blurred(strips, 0.1, max(letter / 8, 1)) - blurred(strips, 0.1, 2 * letter)
    spectrum = np.square(np.abs(np.fft.rfft(strips, 2 * height, axis=0))).sum(axis=1)
    echo = np.fft.irfft(spectrum)[: min(int(7 * letter), height)]
    echo /= max(echo[0], 1e-9)
    peaks = np.flatnonzero((echo[1:-1] > echo[:-2]) & (echo[1:-1] >= echo[2:])) + 1
    peaks = peaks[(peaks > 0.6 * letter) & (echo[peaks] > 0.05)]
    if not len(peaks):
        return max(2.4 * letter, 8)
    first = peaks[echo[peaks] > 0.25 * echo[peaks].max()][0]
    return float(max(min(first, 5 * letter), 8))


def _frames(ink: Array) -> tuple[Array, Array]:
    """Masks of all that is ruled or is the page's edge, and of the upright part of it."""
    upright = opened(closed(grown(ink, 5, 1), 1, 3), 1, 3.5 * PITCH)
    upright &= ~opened(upright, 0.6 * PITCH, 1)
    level = opened(grown(ink, 1, 3), 4 * PITCH, 1)
    level &= ~grown(opened(level, 1, 0.3 * PITCH), 1, 3)
    frames = grown(upright, 1, 1) | grown(level, 3, 3)
    blobs = Blobs.of(ink & ~frames)
    is_a_stroke = (blobs.height > 1.5 * PITCH) & (blobs.width < blobs.height / 5)
    is_a_stroke |= (blobs.width > PITCH) & (blobs.height < 0.13 * PITCH + blobs.width / 25)
    return frames | blobs.mask(is_a_stroke | (blobs.area < 6)), upright
