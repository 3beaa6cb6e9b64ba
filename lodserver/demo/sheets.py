"""Draws a page of make-believe handwriting, and knows where each line fell."""

import random
from pathlib import Path
from typing import NamedTuple

import pyvips

from ontology.zones import Point

_FONTS = Path(__file__).parent.parent / "static" / "fonts"
_FACES = {"latin": "La Belle Aurore 96", "arabic": "Amiri 92"}
_WIDTH, _HEIGHT, _MARGIN, _LEADING = 2200, 3000, 230, 190
_PAPER, _INK, _RED_INK, _STAMP = [238, 226, 198], [58, 40, 28], [150, 44, 28], [120, 112, 100]
_NOTICE = "Generated for the lodserver demo. This is not a real manuscript."


class Sheet(NamedTuple):
    image: pyvips.Image
    lines: list[tuple[str, list[Point]]]


def draw_sheet(texts: list[str], script: str, seed: int) -> Sheet:
    """The first line is a heading, in red."""
    chance = random.Random(seed)
    image, lines = _paper(seed), []
    for number, text in enumerate(texts):
        ink = _lettering(text, script, _FACES[script])
        indent = _MARGIN + chance.randint(0, 30)
        x = _WIDTH - indent - ink.width if script == "arabic" else indent
        y = _MARGIN + number * _LEADING + (80 if number else 0)
        slope = chance.uniform(-0.012, 0.012)
        drop = round(slope * ink.width)
        slanted = ink.affine([1, 0, slope, 1])
        image = _print_on(image, slanted, x, y + min(drop, 0), _INK if number else _RED_INK)
        left, right, top, bottom = x - 14, x + ink.width + 14, y - 10, y + ink.height + 10
        corners = [(left, top), (right, top + drop), (right, bottom + drop), (left, bottom)]
        lines.append((text, corners))
    notice = _lettering(_NOTICE, "arabic", "Amiri 50")
    image = _print_on(image, notice, (_WIDTH - notice.width) // 2, _HEIGHT - 170, _STAMP)
    return Sheet(image, lines)


def _paper(seed: int) -> pyvips.Image:
    stains = pyvips.Image.perlin(_WIDTH // 8, _HEIGHT // 8, cell_size=70, seed=seed) * 12
    grain = pyvips.Image.gaussnoise(_WIDTH // 8, _HEIGHT // 8, mean=0, sigma=1.5, seed=seed)
    tinted = (stains + grain + _PAPER).cast("uchar").copy(interpretation="srgb")
    return tinted.resize(8, kernel="linear").copy_memory()


def _lettering(text: str, script: str, face: str) -> pyvips.Image:
    return pyvips.Image.text(text, font=face, fontfile=str(_FONTS / f"demo-{script}.ttf"))


def _print_on(
    page: pyvips.Image, ink: pyvips.Image, x: int, y: int, colour: list[int]
) -> pyvips.Image:
    under = page.crop(x, y, ink.width, ink.height)
    return page.insert(ink.ifthenelse(colour, under, blend=True), x, y)
