"""The corpus's pages with their lines and regions, read without any of our readers."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyvips
from lxml import etree

from tiles.analysis.arrays import Array

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"


class Page(NamedTuple):
    image: Path
    lines: Array
    """Boxes, as left, top, right and bottom in shares of the page."""
    regions: list[tuple[str, Array]]
    """Each with its type, as the source names it."""


def pages_in(folder: Path) -> Iterator[Page]:
    """Of a page that is in both formats, the ALTO is read. Lines with no text count too."""
    for image in sorted(folder.rglob("*")):
        texts = sorted(path for path in folder.rglob("*.xml") if path.stem == image.stem)
        if image.suffix.lower() in (".jpg", ".jpeg", ".tif") and texts:
            pixels, tree = pyvips.Image.new_from_file(str(image)), etree.parse(texts[0])
            size = np.array([pixels.width, pixels.height] * 2)
            labels = {each.get("ID"): each.get("LABEL") for each in tree.iter("{*}OtherTag")}
            lines = [box for each in tree.iter("{*}TextLine") if (box := _box(each)) is not None]
            regions = [
                (str(each.get("type") or labels.get(each.get("TAGREFS"), "")), box / size)
                for each in tree.iter("{*}TextBlock", "{*}TextRegion")
                if (box := _box(each)) is not None
            ]
            yield Page(image, np.array(lines).reshape(-1, 4) / size, regions)


def matched(found: Array, true: Array, least: float = 0.5) -> int:
    """How many boxes pair off one to one, the best overlaps first."""
    if not len(found) or not len(true):
        return 0
    one, other = found[:, None], true[None]
    sides = np.minimum(one[..., 2:], other[..., 2:]) - np.maximum(one[..., :2], other[..., :2])
    shared = sides.clip(0).prod(axis=2)
    areas = [(each[..., 2:] - each[..., :2]).prod(axis=2) for each in (one, other)]
    overlaps, pairs = shared / (areas[0] + areas[1] - shared), 0
    while overlaps.max() >= least:
        row, column = np.unravel_index(overlaps.argmax(), overlaps.shape)
        overlaps[row], overlaps[:, column], pairs = 0, 0, pairs + 1
    return pairs


def _box(element: etree._Element) -> Array | None:
    shape = next(element.iterfind("{*}Shape/{*}Polygon"), element.find("{*}Coords"))
    if shape is not None:
        numbers = re.findall(r"-?[\d.]+", shape.get("POINTS") or shape.get("points") or "")
        points = np.array(numbers, float).reshape(-1, 2)
        return np.concatenate([points.min(axis=0), points.max(axis=0)])
    if element.get("HPOS") is None:
        return None
    x, y, width, height = (float(element.attrib[e]) for e in ("HPOS", "VPOS", "WIDTH", "HEIGHT"))
    return np.array([x, y, x + width, y + height])
