"""Makes the tiled pyramidal TIFF from which every view of a scan is served."""

import errno
import os
import re
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import pyvips

from tiles.colour import for_display
from tiles.files import publish, scratch_file
from tiles.frames import Frame, Scan
from tiles.scans import frames_within, open_scan
from tiles.vault import Vault, image_id

TILE_SIDE = 512
# From 90 up libvips stores RGB in place of YCbCr, and tiles no longer stand alone as JPEG files.
QUALITY = 85
SAVE_OPTIONS = {
    "tile": True,
    "pyramid": True,
    "tile_width": TILE_SIDE,
    "tile_height": TILE_SIDE,
    "compression": "jpeg",
    "Q": QUALITY,
    "keep": "none",
}
MOST_PIXELS = 1_000_000_000

_LOSSLESS = {"compression": "deflate", "predictor": "horizontal", "level": 3, "bigtiff": True}
# What libjpeg warns of in files whose pixels are all there.
_HARMLESS = re.compile("extraneous bytes|Invalid SOS|unknown JFIF|Unknown Adobe|ICC|exif", re.I)
_UNWRITTEN = re.compile("space left|quota|write error|error writing|write failed", re.I)


@dataclass(frozen=True)
class Recipe:
    is_lossless: bool = False
    most_pixels: int = MOST_PIXELS


@dataclass(frozen=True)
class Picture:
    """One page of a scan, upright."""

    image: str
    width: int
    height: int
    orientation: int
    """The EXIF orientation, 1 to 8, of the pixels as they were delivered."""


def develop(path: Path, checksum: str, vault: Vault, recipe: Recipe) -> list[Picture]:
    """Makes the pyramid of each page that lacks one. A file that does not decode whole fails."""
    pictures, written = [], {}
    with open_scan(path) as scan, ExitStack() as scratch:
        for page, frame in enumerate(frames_within(scan, recipe.most_pixels)):
            image = image_id(checksum, page, recipe.is_lossless)
            if not vault.pyramid(image).exists():
                written[image] = scratch.enter_context(scratch_file(vault.scratch))
                _write(scan, frame, written[image], recipe)
            pictures.append(Picture(image, *frame.upright_size, frame.orientation))
        for image, file in written.items():
            publish(file, vault.pyramid(image))
    return pictures


def preview(path: Path, side: int, most_pixels: int) -> bytes:
    """A small JPEG of the first page, with whatever a damaged file still gives."""
    with open_scan(path) as scan:
        image = for_display(scan.pixels(frames_within(scan, most_pixels)[0], fail_on="none"))
        small = image.resize(min(side / max(image.width, image.height), 1))
        return bytes(small.jpegsave_buffer(Q=QUALITY, keep="none"))


def _write(scan: Scan, frame: Frame, path: Path, recipe: Recipe, fail_on: str = "warning") -> None:
    options = SAVE_OPTIONS | (_LOSSLESS if recipe.is_lossless else {})
    if max(frame.upright_size) <= TILE_SIDE // 4:  # libvips would not read so large a tile of it
        options |= {"tile_width": TILE_SIDE // 2, "tile_height": TILE_SIDE // 2}
    try:
        for_display(scan.pixels(frame, fail_on)).tiffsave(str(path), **options)
        _read_back(path)
    except pyvips.Error as error:
        if _UNWRITTEN.search(error.detail):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from error
        if fail_on != "warning" or not _HARMLESS.search(error.detail):
            raise
        _write(scan, frame, path, recipe, "error")


def _read_back(path: Path) -> None:
    """The smallest level is written last, so a pyramid that gives it is whole."""
    levels = pyvips.Image.tiffload(str(path), revalidate=True).get("n-pages")
    pyvips.Image.tiffload(str(path), page=levels - 1, fail_on="error", revalidate=True).avg()
