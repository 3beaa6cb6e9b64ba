"""What a picture looks like, as a short row of numbers for each of three measures.

It needs only NumPy, so a server that analyses no layout never loads OpenCV.
"""

from enum import StrEnum
from functools import cache
from typing import Any, TypeAlias

import numpy as np
import pyvips
from numpy.typing import NDArray

Numbers: TypeAlias = NDArray[Any]

SIDE = 256
"""The pixels along a picture that it is described from."""
VERSION = 1
"""Raise it with any change to the numbers."""


class Measure(StrEnum):
    TONE = "tone"
    SHAPE = "shape"
    TEXTURE = "texture"


COLUMNS = {
    Measure.TONE: slice(0, 32),
    Measure.SHAPE: slice(32, 160),
    Measure.TEXTURE: slice(160, 192),
}
LENGTH = 192

_SQUARE = 192
_BORDER = 14  # where copies of a picture differ most
_WAVES, _CELLS, _DIRECTIONS = 9, 3, 4
_RINGS, _SECTORS = 8, 4
_FAINTEST_INK = 20


def describe(colours: Numbers) -> Numbers:
    """Bytes, scaled so that the three measures count about alike in a distance."""
    height, width, _ = colours.shape
    image = pyvips.Image.new_from_memory(
        np.ascontiguousarray(colours).data, width, height, 3, "uchar"
    )
    square = image.thumbnail_image(_SQUARE, height=_SQUARE, size="force").numpy() / np.float32(255)
    grey = square.mean(axis=2)
    parts = 250 * _tone(square), 200 * _shape(grey, width / height), 240 * _texture(grey)
    return np.concatenate(parts).round().clip(-127, 127).astype(np.int8)


def without_margins(colours: Numbers) -> Numbers:
    """So that a zone looks the same however loosely it was drawn."""
    grey = colours.mean(axis=2)
    darkest, paper = np.percentile(grey, [1, 90])
    is_ink = grey < paper - max(0.4 * (paper - darkest), _FAINTEST_INK)
    if not is_ink.any():
        return colours
    rows, columns = (np.percentile(each, [0.5, 99.5]).astype(int) for each in np.nonzero(is_ink))
    return colours[rows[0] : rows[1] + 1, columns[0] : columns[1] + 1]


def _tone(colours: Numbers) -> Numbers:
    """The quantiles of lightness and of two opposed colours."""
    red, green, blue = colours[_BORDER:-_BORDER:2, _BORDER:-_BORDER:2].reshape(-1, 3).T
    levels = np.array([1, 3, 6, 10, 15, 22, 30, 40, 50, 60, 70, 78, 85, 90, 95, 99])
    lightness = np.percentile((red + green + blue) / 3, levels) - 0.6
    hues = np.percentile(
        [red - green, (red + green) / 2 - blue], [1, 5, 15, 35, 65, 85, 95, 99], axis=1
    )
    return np.concatenate([lightness / 2, hues.ravel()])


def _shape(grey: Numbers, aspect: float) -> Numbers:
    """Where the edges are, as the slow waves of their strength; and which way they run."""
    down, across = np.gradient(_smoothed(grey, 1))
    strength = np.sqrt(np.hypot(down, across)) * _window()
    strength /= strength.mean() + 0.01
    angle = 2 * np.arctan2(down, across)
    turns = np.arange(_DIRECTIONS)[:, None, None] * 2 * np.pi / _DIRECTIONS
    facing = strength * np.cos(angle - turns).clip(0)
    cell = _SQUARE // _CELLS
    cells = facing.reshape(_DIRECTIONS, _CELLS, cell, _CELLS, cell).mean(axis=(2, 4)) - 1 / np.pi
    waves = _cosines() @ (strength - _window() / _window().mean()) @ _cosines().T
    inner = (grey - np.average(grey, weights=_window())) * _window()
    tones = (_cosines() @ inner @ _cosines().T)[:4, :3].ravel()[1:] / (inner.std() + 0.05)
    return np.concatenate(
        [2.5 * waves.ravel()[1:], 0.4 * cells.ravel(), 0.3 * tones, [np.log(aspect) / 4]]
    )


def _texture(grey: Numbers) -> Numbers:
    """How the Fourier spectrum's power is shared among rings and sectors."""
    taper = np.hanning(_SQUARE)
    power = np.abs(np.fft.rfft2((grey - grey.mean()) * np.outer(taper, taper))) ** 2
    shares = _bins() @ power.ravel()
    shares = np.sqrt(shares / (shares.sum() + 1e-3))
    found: Numbers = shares - 1 / np.sqrt(_RINGS * _SECTORS)
    return found


def _smoothed(grey: Numbers, sigma: float) -> Numbers:
    found: Numbers = pyvips.Image.new_from_array(grey).gaussblur(sigma, precision="float").numpy()
    return found


@cache
def _cosines() -> Numbers:
    places = (np.arange(_SQUARE) + 0.5) / _SQUARE
    found: Numbers = np.cos(np.pi * np.outer(np.arange(_WAVES), places)) / _SQUARE
    return found


@cache
def _window() -> Numbers:
    ramp = np.minimum(np.arange(_SQUARE), np.arange(_SQUARE)[::-1]) / _BORDER - 0.5
    return np.outer(ramp.clip(0, 1), ramp.clip(0, 1))


@cache
def _bins() -> Numbers:
    """Each frequency is shared between neighbouring bins, so that a slight turn changes little."""
    down, across = np.meshgrid(np.fft.fftfreq(_SQUARE), np.fft.rfftfreq(_SQUARE), indexing="ij")
    cycles, angle = np.hypot(down, across).ravel() * _SQUARE, np.arctan2(down, across).ravel()
    ring = np.log(np.maximum(cycles, 1) / 5) / np.log(60 / 5) * (_RINGS - 1)
    rings = (1 - np.abs(ring - np.arange(_RINGS)[:, None])).clip(0)
    sectors = np.cos(2 * (angle - np.arange(_SECTORS)[:, None] * np.pi / _SECTORS)).clip(0) ** 2
    found: Numbers = (rings[:, None] * sectors[None]).reshape(_RINGS * _SECTORS, -1)
    return found.astype(np.float32)
