"""The pixels to analyse, from the smallest level of a pyramid that has enough of them."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyvips
from numpy.typing import NDArray

WHOLE = (0.0, 0.0, 1.0, 1.0)

_LARGEST_DETAIL = 1 / 3


class Crop(NamedTuple):
    pyramid: Path
    region: tuple[float, float, float, float] = WHOLE
    """Left, top, right and bottom, as shares of the image."""

    @property
    def is_a_detail(self) -> bool:
        left, top, right, bottom = self.region
        return (right - left) * (bottom - top) < _LARGEST_DETAIL

    def pixels(self, side: int) -> NDArray[Any]:
        """RGB, within a square of this side."""
        image = pyvips.Image.tiffload(str(self.pyramid))
        left, top, right, bottom = self.region
        longer = max((right - left) * image.width, (bottom - top) * image.height)
        level = min(max(int(longer / side).bit_length() - 1, 0), image.get("n-pages") - 1)
        image = pyvips.Image.tiffload(str(self.pyramid), page=level) if level else image
        x, y = (min(int(a * b), b - 1) for a, b in ((left, image.width), (top, image.height)))
        width, height = round(right * image.width) - x, round(bottom * image.height) - y
        return pixels_of(image.crop(x, y, max(width, 1), max(height, 1)), side)


def pixels_of(image: pyvips.Image, side: int) -> NDArray[Any]:
    if (longer := max(image.width, image.height)) > side:
        across, down = (max(side / longer, 1 / each) for each in (image.width, image.height))
        image = image.resize(across, vscale=down, kernel="linear")
    image = image.colourspace("srgb")[:3]
    return np.frombuffer(image.write_to_memory(), np.uint8).reshape(image.height, image.width, 3)
