"""Describes each object of a page by numbers, and guesses its class by rules of thumb."""

from dataclasses import dataclass

import cv2
import numpy as np

from tiles.analysis.arrays import Array
from tiles.analysis.blocks import main_blocks
from tiles.analysis.classes import (
    HEADING,
    ILLUSTRATION,
    MARGINALIA,
    NOTHING,
    RED_TEXT,
    SEAL,
    TEXT,
    Features,
    Layout,
    Thing,
)
from tiles.analysis.objects import RED, Colours, Form, Piece, pieces_of
from tiles.analysis.sheet import PITCH, Sheet

_FAR = 4  # lines, past which a distance is just far
_MARGIN = 0.15 * PITCH


def layout_of(sheet: Sheet) -> Layout:
    pieces, colours, usual_hue = pieces_of(sheet)
    pieces.sort(key=lambda piece: (piece.box[1], piece.box[0]))
    boxes = np.array([piece.box for piece in pieces]).reshape(-1, 4)
    is_a_line = np.array([piece.form == Form.LINE for piece in pieces], bool)
    page = _Page(sheet, colours, usual_hue, boxes, main_blocks(boxes[is_a_line]))
    described = [page.features(piece) for piece in pieces]
    _relate_to_the_main_text(described)
    things = [
        Thing(page.shares(piece.box), features, _guess(features, page.is_cut_off(piece)))
        for piece, features in zip(pieces, described, strict=True)
    ]
    reach = PITCH / sheet.turn.scale / np.array(sheet.even.shape[1::-1])
    return Layout(things, [*map(page.shares, page.blocks)], (float(reach[0]), float(reach[1])))


@dataclass(frozen=True)
class _Page:
    sheet: Sheet
    colours: Colours
    usual_hue: Array
    boxes: Array
    blocks: Array

    def shares(self, box: Array) -> tuple[float, float, float, float]:
        """A box of the sheet, as the upright one around it in shares of the page."""
        left, top, right, bottom = box + np.array([-1, -1, 1, 1]) * _MARGIN
        corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
        on_page = (self.sheet.on_page(corners) / self.sheet.even.shape[1::-1]).clip(0, 1).round(4)
        (left, top), (right, bottom) = on_page.min(axis=0).tolist(), on_page.max(axis=0).tolist()
        return left, top, right, bottom

    def is_cut_off(self, piece: Piece) -> bool:
        """It is then a bit of the facing page, of the binding or of the table."""
        return bool(self.sheet.rim[piece.rows, piece.columns].mean() > 0.05)

    def features(self, piece: Piece) -> Features:
        red, blue, dark = self.colours.hue(piece.rows, piece.columns) - self.usual_hue
        left, top, right, bottom = self.shares(piece.box)
        position = {"across": abs(left + right - 1), "down": (top + bottom) / 2}
        found = {"red": red, "blue": blue, "dark": dark, **position}
        found |= _of_its_shape(piece) | self._in_its_block(piece.box) | self._beside(piece.box)
        return {name: float(value) for name, value in found.items()}

    def _in_its_block(self, box: Array) -> Features:
        if not len(self.blocks):
            return {"outside": 0, "indent": 0, "short": 0, "off_centre": 0}
        shared = np.minimum(self.blocks[:, 2:], box[2:]) - np.maximum(self.blocks[:, :2], box[:2])
        block = self.blocks[shared[:, 0].argmax()]
        inside = shared.clip(0).prod(axis=1).sum() / np.prod(box[2:] - box[:2])
        indent, short = (
            np.array([box[0] - block[0], block[2] - box[2]]) / (block[2] - block[0])
        ).clip(0, 1)
        return {
            "outside": 1 - min(inside, 1),
            "indent": indent,
            "short": short,
            "off_centre": abs(indent - short),
        }

    def _beside(self, box: Array) -> Features:
        """How far its neighbours are, and how well its sides line up with those above and below."""
        others = self.boxes[(self.boxes != box).any(axis=1)]
        shared = np.minimum(others[:, 2:], box[2:]) - np.maximum(others[:, :2], box[:2])
        in_column, in_row = shared[:, 0] > 0, shared[:, 1] > PITCH / 3
        is_above = others[:, 1] + others[:, 3] < box[1] + box[3]
        is_near = in_column & (shared[:, 1] > -2 * PITCH)
        distances = {
            "above": -shared[in_column & is_above, 1],
            "below": -shared[in_column & ~is_above, 1],
            "aside": -shared[in_row, 0],
            "misaligned": np.abs(others[is_near][:, ::2] - box[::2]).ravel(),
        }
        return {
            name: np.log1p(max((d / PITCH).min(initial=_FAR), 0)) for name, d in distances.items()
        }


def _of_its_shape(piece: Piece) -> Features:
    left, top, right, bottom = piece.box.astype(int)
    own = np.zeros((bottom - top + 2, right - left + 2), np.uint8)
    own[piece.rows - top + 1, piece.columns - left + 1] = 1
    border = (
        np.abs(np.diff(own.astype(np.int8), axis=0)).sum()
        + np.abs(np.diff(own.astype(np.int8))).sum()
    )
    points = np.c_[piece.columns, piece.rows].astype(np.int32)
    hull = cv2.convexHull(points)
    area = cv2.contourArea(hull) + 1
    # Measured word by word, so that a line's slope does not count as height.
    words = (piece.columns - left) // (3 * PITCH)
    middles = np.bincount(words, piece.rows) / np.maximum(np.bincount(words), 1)
    return {
        "width": np.log((right - left) / PITCH),
        "size": np.log(np.std(piece.rows - middles[words]) + 1),
        "stroke": np.log(2 * len(points) / border + 0.5),
        "fill": len(points) / area,
        "round": area / (np.pi * cv2.minEnclosingCircle(hull)[1] ** 2 + 1),
        "picture": piece.form == Form.PICTURE,
        "mark": piece.form == Form.MARK,
        "ink": np.log(len(points) / PITCH**2),
    }


def _relate_to_the_main_text(described: list[Features]) -> None:
    """So that what is learnt on one page holds on another, whatever its hand or resolution."""
    lines = sorted((e for e in described if not e["picture"]), key=lambda each: -each["width"])
    for name in ("size", "stroke"):
        usual = np.median([each[name] for each in lines[: len(lines) // 2 + 1]] or [0])
        for each in described:
            each[name] -= float(usual)


def _guess(features: Features, is_cut_off: bool) -> str:
    width, is_outside = np.exp(features["width"]), features["outside"] > 0.6
    if features["picture"] and not (is_cut_off and is_outside):
        return SEAL if features["round"] > 0.8 and width < 9 else ILLUSTRATION
    is_a_sliver = features["size"] < -0.9 or (features["mark"] and features["round"] < 0.12)
    if is_outside and (is_cut_off or is_a_sliver):
        return NOTHING
    if features["red"] > RED and width > 0.7:
        return RED_TEXT
    is_centred = features["indent"] > 0.1 and features["off_centre"] < 0.15
    is_large = features["size"] > 0.25 and features["stroke"] > 0.15
    if not features["mark"] and width > 2 and is_large and (is_centred or not is_outside):
        return HEADING
    if is_outside:
        return MARGINALIA if width > 1.5 or features["ink"] > -0.7 else NOTHING
    return NOTHING if features["mark"] else TEXT
