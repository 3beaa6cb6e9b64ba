"""TIFF: which of its images are pages, whether all are there, and what libvips cannot decode."""

import logging
import struct
from pathlib import Path
from typing import BinaryIO

import pyvips
import tifffile
from tifffile import COMPRESSION, PHOTOMETRIC, TiffPage

from tiles.colour import PROFILE, from_samples
from tiles.errors import DamagedError
from tiles.frames import Frame
from tiles.libvips_scan import LibvipsScan

_THUMBNAIL_SIDE = 512
_MOST_BANDS = 32
_LARGEST_TILE = 8192**2
_UNKNOWN_TO_LIBVIPS = {
    COMPRESSION[name] for name in ("JPEG2000", "JPEG_2000_LOSSY", "JPEGXL", "LZMA", "PNG", "ZSTD")
}
_FAULTS = (ValueError, LookupError, TypeError, OverflowError, RuntimeError, struct.error)

# Faults reach the user as errors that name the file. This log would repeat them without it.
logging.getLogger("tifffile").setLevel(logging.CRITICAL)


class TiffScan(LibvipsScan):
    def __init__(self, path: Path) -> None:
        super().__init__(path, "tiff")
        try:
            with path.open("rb") as file:
                _check_list_of_pages(file)
            with tifffile.TiffFile(path) as tiff:
                self._pages = _pages(tiff)
        except _FAULTS as error:
            raise DamagedError("its list of pages breaks off") from error

    def frames(self) -> list[Frame]:
        return [
            Frame(number, page.imagewidth, page.imagelength, _orientation(page))
            for number, page in self._pages.items()
        ]

    def pixels(self, frame: Frame, fail_on: str) -> pyvips.Image:
        page = self._pages[frame.number]
        if page.samplesperpixel > _MOST_BANDS or page.tilewidth * page.tilelength > _LARGEST_TILE:
            raise DamagedError("it claims more bands, or larger tiles, than any scan has")
        ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=False))
        if fail_on != "none" and page.is_tiled and max(ends, default=0) > self.path.stat().st_size:
            raise DamagedError("its last tiles are missing")
        return self._by_tifffile(frame) if _is_rare(page) else super().pixels(frame, fail_on)

    def options(self, number: int) -> dict[str, int]:
        """A master in one strip is past the 50 MB that libvips allows, so the limits are ours."""
        return {"page": number, "unlimited": True}

    def warns_only_of_damage(self, frame: Frame) -> bool:
        """libvips only warns of a bad tile, and leaves it black. It warns of odd tags too."""
        try:
            self.load(frame.number, "warning")
        except pyvips.Error:
            return False
        return self._pages[frame.number].is_tiled

    def _by_tifffile(self, frame: Frame) -> pyvips.Image:
        try:
            with tifffile.TiffFile(self.path) as tiff:
                page = tiff.pages[frame.number].aspage()
                samples, profile = page.asarray(), page.iccprofile
        except _FAULTS as error:
            raise DamagedError(str(error)) from error
        if page.axes.startswith("S"):
            samples = samples.transpose(1, 2, 0)
        is_cmyk = page.photometric == PHOTOMETRIC.SEPARATED
        image = from_samples(samples, page.bitspersample, is_cmyk)
        image = (image.invert() if page.photometric == PHOTOMETRIC.MINISWHITE else image).copy()
        image.set_type(pyvips.GValue.gint_type, "orientation", frame.orientation)
        if profile:
            image.set_type(pyvips.GValue.blob_type, PROFILE, profile)
        return image.autorot()


def _orientation(page: TiffPage) -> int:
    stated = page.tags.valueof("Orientation")
    return int(stated) if stated in range(1, 9) else 1


def _is_rare(page: TiffPage) -> bool:
    """Such a page is held whole in memory."""
    return page.photometric != PHOTOMETRIC.PALETTE and (
        page.compression in _UNKNOWN_TO_LIBVIPS
        or page.bitspersample in (10, 12, 14)
        or (page.is_tiled and page.axes.startswith("S"))
    )


def _check_list_of_pages(file: BinaryIO) -> None:
    """libtiff and tifffile both take a list that was cut short for a shorter one."""
    start = file.read(4)
    order, is_big = "<" if start[:2] == b"II" else ">", b"+" in start
    count, pointer, entry = ("Q", "Q", 20) if is_big else ("H", "I", 12)
    end = file.seek(0, 2)

    def number_at(position: int, code: str) -> int:
        file.seek(min(position, end))
        return int(struct.unpack(order + code, file.read(struct.calcsize(code)))[0])

    seen: set[int] = set()
    directory = number_at(8 if is_big else 4, pointer)
    while directory and directory not in seen:
        seen.add(directory)
        length = struct.calcsize(count) + number_at(directory, count) * entry
        directory = number_at(directory + length, pointer)


def _pages(tiff: tifffile.TiffFile) -> dict[int, TiffPage]:
    """Without thumbnails, masks, and the levels of a pyramid."""
    images = [frame.aspage() for frame in tiff.pages]
    sizes = [(image.imagewidth, image.imagelength) for image in images]
    pages: list[int] = []
    for index, image in enumerate(images):
        if not (image.is_reduced or image.is_mask) and not (
            pages and _is_reduction(sizes[index], sizes[index - 1], sizes[pages[-1]])
        ):
            pages.append(index)
    return {index: images[index] for index in pages or [0]}


def _is_reduction(size: tuple[int, int], previous: tuple[int, int], page: tuple[int, int]) -> bool:
    """Whether an unmarked image is half the one before it, or a miniature of its page."""
    is_half = all(abs(side - before / 2) <= 1 for side, before in zip(size, previous, strict=True))
    same_shape = abs(size[1] - size[0] * page[1] / page[0]) <= 2
    is_tiny = max(size) <= min(_THUMBNAIL_SIDE, max(page) / 2)
    return is_half or (same_shape and is_tiny)
