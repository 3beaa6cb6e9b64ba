"""One page's analysis, as something that can be handed to another process.

Each function gives None where the pyramid is missing or damaged.
"""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import pyvips

from tiles.analysis.classes import Example, Layout, Region
from tiles.analysis.reading import Crop

if TYPE_CHECKING:
    from tiles.analysis.sheet import Sheet

SIDE = 2000
"""The most pixels along a page that the analysis has a use for."""


class Grey(StrEnum):
    MEAN = "mean"
    PRINCIPAL = "principal"
    CLUSTERS = "clusters"


class Threshold(StrEnum):
    LOCAL = "local"
    GLOBAL = "global"
    CLUSTERS = "clusters"


class Method(NamedTuple):
    grey: Grey = Grey.MEAN
    threshold: Threshold = Threshold.LOCAL


class Task(NamedTuple):
    pyramid: Path
    method: Method = Method()
    is_right_to_left: bool | None = None
    examples: tuple[Example, ...] = ()


def lines_in(task: Task) -> list[list[tuple[float, float]]] | None:
    """In reading order, each as its corners in shares of the page."""
    from tiles.analysis.lines import find_lines

    if (sheet := _sheet(task)) is None:
        return None
    height, width, _ = sheet.even.shape
    lines = find_lines(sheet, task.is_right_to_left)
    return [[(x / width, y / height) for x, y in each.tolist()] for each in lines]


def layout_in(task: Task) -> Layout | None:
    from tiles.analysis.layout import layout_of

    return layout_of(sheet) if (sheet := _sheet(task)) else None


def zones_in(task: Task) -> list[tuple[str, Region]] | None:
    return found.zones(task.examples) if (found := layout_in(task)) else None


def _sheet(task: Task) -> "Sheet | None":
    # OpenCV is large, and most servers never need it.
    from tiles.analysis.sheet import Sheet

    try:
        return Sheet.of(Crop(task.pyramid).pixels(SIDE), task.method)
    except pyvips.Error:
        return None
