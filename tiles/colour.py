"""Any scan's pixels as browsers show them: 8-bit sRGB or grey, with no transparency."""

from functools import lru_cache
from typing import Any

import pyvips

PROFILE = "icc-profile-data"
_WHITE_OF = {"ushort": 2**16 - 1, "short": 2**15 - 1, "uint": 2**32 - 1, "int": 2**31 - 1}
_UNSEEN_DIFFERENCE = 2


def for_display(image: pyvips.Image) -> pyvips.Image:
    image = _in_whole_numbers(image)
    if image.get_typeof(PROFILE) and _changes_colours(image.get(PROFILE), image.interpretation):
        image = image.icc_transform("srgb", embedded=True, intent="relative", depth=8)
    is_grey = image.interpretation in ("b-w", "grey16")
    image = image.colourspace("b-w" if is_grey else "srgb")
    colours = 1 if is_grey else 3
    if image.bands > colours:
        image = image[: colours + 1].flatten(background=255)
    return image


def from_samples(samples: Any, bits: int, is_cmyk: bool) -> pyvips.Image:
    """An array of rows, as another decoder gives it. Depths such as 12 bits are widened to 16."""
    image = pyvips.Image.new_from_array(samples)
    if samples.dtype.kind == "i" or (samples.dtype.kind == "u" and bits not in (8, 16)):
        black = -(2 ** (bits - 1)) if samples.dtype.kind == "i" else 0
        image = ((image - black) * (_WHITE_OF["ushort"] / (2**bits - 1))).cast("ushort")
    spaces = ("grey16", "rgb16") if image.format == "ushort" else ("b-w", "srgb")
    return image.copy(interpretation="cmyk" if is_cmyk else spaces[image.bands > 2])


def is_floating(image: pyvips.Image) -> bool:
    return image.format in ("float", "double")


def _in_whole_numbers(image: pyvips.Image) -> pyvips.Image:
    """Brings the sample types that libvips would clip to black or white into 8 or 16 bits."""
    space = image.interpretation
    if space in ("lab", "labs", "labq", "cmyk"):
        return image
    is_grey = image.bands < 3
    if is_floating(image):
        # No file says what its white is, but only three conventions are in use.
        brightest = image.max()
        white = 1 if brightest <= 8 else 255 if brightest <= 2 * 255 else 2**16 - 1
        if white == 1 and space == "scrgb" and not image.get_typeof(PROFILE):
            return image  # linear light, which libvips encodes itself
    elif image.format == "uchar":
        return image.copy(interpretation="b-w" if is_grey else "srgb")
    else:
        white = _WHITE_OF.get(image.format, 2**7 - 1)
    if image.format != "ushort":
        image = (image * (_WHITE_OF["ushort"] / white)).cast("ushort")
    return image.copy(interpretation="grey16" if is_grey else "rgb16")


@lru_cache(maxsize=16)
def _changes_colours(profile: bytes, interpretation: str) -> bool:
    """Tries a profile on a chart. Most are sRGB by another name, and applying one is slow."""
    bands = {"b-w": 1, "grey16": 1, "srgb": 3, "rgb16": 3}.get(interpretation)
    if bands is None:
        return interpretation == "cmyk"
    steps = range(0, 256, 51)
    samples = [(r, g, b)[:bands] for r in steps for g in steps for b in steps]
    chart = pyvips.Image.new_from_memory(bytes(sum(samples, ())), len(samples), 1, bands, "uchar")
    chart = chart.copy(interpretation="b-w" if bands == 1 else "srgb")
    chart.set_type(pyvips.GValue.blob_type, PROFILE, profile)
    try:
        shown = chart.icc_transform("srgb", embedded=True, intent="relative")
    except pyvips.Error:  # a damaged profile is no reason to lose the page
        return False
    return bool((shown - chart).abs().max() > _UNSEEN_DIFFERENCE)
