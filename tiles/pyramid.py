"""Makes the tiled pyramidal TIFF from which every view of a scan is served."""

import re
from dataclasses import dataclass
from pathlib import Path

import pyvips

from tiles.colour import for_display, is_floating
from tiles.files import publish, scratch_file
from tiles.scans import BadImageError, open_scan, page_directories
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

# What libjpeg warns of in files whose pixels are all there.
_HARMLESS = re.compile("extraneous bytes|Invalid SOS|unknown JFIF|Unknown Adobe|ICC|exif", re.I)


@dataclass(frozen=True)
class Picture:
    """One page of a scan, upright."""

    image: str
    width: int
    height: int
    orientation: int
    """The EXIF orientation, 1 to 8, of the pixels as they were delivered."""


def develop(scan: Path, checksum: str, vault: Vault) -> list[Picture]:
    """Makes the pyramid of each page that lacks one. A file that does not decode whole fails."""
    try:
        return [
            _develop_page(scan, directory, image_id(checksum, page), vault)
            for page, directory in enumerate(page_directories(scan))
        ]
    except pyvips.Error as error:
        raise BadImageError(_cause(error)) from error


def orientation_of(scan: Path) -> int:
    return _orientation(open_scan(scan, fail_on="none", access="sequential"))


def _orientation(header: pyvips.Image) -> int:
    return int(header.get("orientation")) if header.get_typeof("orientation") else 1


def _develop_page(scan: Path, directory: int, image: str, vault: Vault) -> Picture:
    header = open_scan(scan, directory, fail_on="error", access="sequential")
    orientation = _orientation(header)
    if not vault.pyramid(image).exists():
        # Reading from top to bottom keeps memory flat, but cannot turn a page or read it twice.
        access = "random" if orientation > 1 or is_floating(header) else "sequential"
        # libjpeg only warns of the damage that leaves half a page grey.
        strictest = "warning" if header.get("vips-loader").startswith("jpeg") else "error"
        try:
            _save(open_scan(scan, directory, fail_on=strictest, access=access), image, vault)
        except pyvips.Error as error:
            if not _HARMLESS.search(error.detail):
                raise
            _save(open_scan(scan, directory, fail_on="error", access=access), image, vault)
    upright = header.autorot()
    return Picture(image, upright.width, upright.height, orientation)


def _save(pixels: pyvips.Image, image: str, vault: Vault) -> None:
    with scratch_file(vault.scratch) as written:
        for_display(pixels.autorot()).tiffsave(str(written), **SAVE_OPTIONS)
        publish(written, vault.pyramid(image))


def _cause(error: pyvips.Error) -> str:
    lines = [line.rpartition(": ")[2].strip() for line in error.detail.splitlines()]
    detail = "; ".join(list(dict.fromkeys(filter(None, lines)))[:2]) or error.message
    if re.search("space left|write error|error writing", error.detail, re.I):
        return f"its pyramid could not be written; is the disk full? ({detail})"
    return f"the image is truncated or damaged ({detail})"
