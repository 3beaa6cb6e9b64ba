"""Image files as they are delivered: what format they really are, and how each is opened."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import pyvips

from tiles.errors import BadImageError, DamagedError, NoImageError, TooManyPixelsError
from tiles.frames import Frame, Scan
from tiles.libvips_scan import LibvipsScan

_SIGNATURES = {
    "tiff": re.compile(rb"II[*+]\0|MM\0[*+]"),
    "jpeg": re.compile(rb"\xff\xd8\xff"),
    "png": re.compile(rb"\x89PNG\r\n\x1a\n"),
    "webp": re.compile(rb"RIFF....WEBP", re.DOTALL),
    "jpeg2000": re.compile(rb"\0\0\0\x0cjP  \r\n\x87\n|\xff\x4f\xff\x51"),
    "pdf": re.compile(rb"\W*%PDF-"),
}


def image_format(first_bytes: bytes) -> str | None:
    """By a file's content, whatever its extension."""
    return next((name for name, mark in _SIGNATURES.items() if mark.match(first_bytes)), None)


def format_of(path: Path) -> str | None:
    with path.open("rb") as file:
        return image_format(file.read(32))


@contextmanager
def open_scan(path: Path) -> Iterator[Scan]:
    """With the reader for its format, so that no other decoder ever sees it."""
    try:
        with closing(_reader(path)) as scan:
            yield scan
    except pyvips.Error as error:
        lines = [line.rpartition(": ")[2].strip() for line in error.detail.splitlines()]
        detail = "; ".join(list(dict.fromkeys(filter(None, lines)))[:2])
        raise DamagedError(detail or error.message) from error


def frames_within(scan: Scan, most_pixels: int) -> list[Frame]:
    frames = scan.frames()
    for frame in frames:
        if frame.width * frame.height > most_pixels:
            raise TooManyPixelsError(frame.width, frame.height, most_pixels)
    return frames


def count_pages(path: Path) -> int:
    """0 for a file that cannot be read."""
    try:
        with open_scan(path) as scan:
            return len(scan.frames())
    except (BadImageError, OSError):
        return 0


def orientation_of(path: Path) -> int:
    if format_of(path) in ("pdf", "jpeg2000"):
        return 1
    with open_scan(path) as scan:
        return scan.frames()[0].orientation


def _reader(path: Path) -> Scan:
    """Each library is slow to import, and an ingest seldom needs them all."""
    match format_of(path):
        case None:
            raise NoImageError
        case "pdf":
            from tiles.pdf import PdfScan

            return PdfScan(path)
        case "jpeg2000":
            from tiles.jpeg2000 import Jpeg2000Scan

            return Jpeg2000Scan(path)
        case "tiff":
            from tiles.tiff import TiffScan

            return TiffScan(path)
        case name:
            return LibvipsScan(path, name)
