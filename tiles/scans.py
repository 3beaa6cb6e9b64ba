"""Image files as they are delivered: what format they really are, and which pages they hold."""

import logging
import struct
from pathlib import Path

import pyvips

_SIGNATURES = {
    b"II*\0": "tiff",
    b"MM\0*": "tiff",
    b"II+\0": "tiff",
    b"MM\0+": "tiff",
    b"\xff\xd8\xff": "jpeg",
    b"\x89PNG\r\n\x1a\n": "png",
}
_THUMBNAIL_SIDE = 512

# Faults reach the user as errors that name the file. These logs would repeat them without it.
logging.getLogger("pyvips").setLevel(logging.CRITICAL)
logging.getLogger("tifffile").setLevel(logging.CRITICAL)


class BadImageError(Exception):
    """An image cannot be decoded whole."""


def image_format(first_bytes: bytes) -> str | None:
    """tiff, jpeg or png, by a file's content and whatever its extension; None for any other."""
    return next((name for mark, name in _SIGNATURES.items() if first_bytes.startswith(mark)), None)


def open_scan(path: Path, directory: int = 0, *, fail_on: str, access: str) -> pyvips.Image:
    """Opens a scan with the loader for its format, so that no other decoder ever sees it."""
    name = _format_of(path)
    options = {"page": directory} if name == "tiff" else {}
    # By descriptor, since libvips cannot name a file whose name is not UTF-8.
    with path.open("rb") as file:
        source = pyvips.Source.new_from_descriptor(file.fileno())
    load = getattr(pyvips.Image, f"{name}load_source")
    return load(source, access=access, fail_on=fail_on, **options)


def page_directories(path: Path) -> list[int]:
    """Which of a file's images are pages, and not thumbnails, masks or levels of a pyramid."""
    if _format_of(path) != "tiff":
        return [0]
    count = open_scan(path, fail_on="error", access="sequential").get("n-pages")
    return [0] if count == 1 else _tiff_pages(path)


def count_pages(path: Path) -> int:
    """0 for a file that cannot be read."""
    try:
        return len(page_directories(path))
    except (BadImageError, OSError, pyvips.Error):
        return 0


def _tiff_pages(path: Path) -> list[int]:
    import tifffile  # slow to import, and few files need it

    try:
        with tifffile.TiffFile(path) as tiff:
            images = [
                (page.imagewidth, page.imagelength, page.is_reduced or page.is_mask)
                for page in (frame.aspage() for frame in tiff.pages)
            ]
    except (ValueError, IndexError, struct.error) as error:
        raise BadImageError(f"its list of pages is damaged ({error})") from error
    pages: list[int] = []
    for index, (width, height, says_it_is_no_page) in enumerate(images):
        if not says_it_is_no_page and not (
            pages and _is_reduction((width, height), images[index - 1][:2], images[pages[-1]][:2])
        ):
            pages.append(index)
    return pages or [0]


def _is_reduction(size: tuple[int, int], previous: tuple[int, int], page: tuple[int, int]) -> bool:
    """Whether an unmarked image is half the one before it, or a miniature of its page."""
    is_half = all(abs(side - before / 2) <= 1 for side, before in zip(size, previous, strict=True))
    same_shape = abs(size[1] - size[0] * page[1] / page[0]) <= 2
    is_tiny = max(size) <= min(_THUMBNAIL_SIDE, max(page) / 2)
    return is_half or (same_shape and is_tiny)


def _format_of(path: Path) -> str:
    with path.open("rb") as file:
        name = image_format(file.read(8))
    if name is None:
        raise BadImageError("it is not a TIFF, JPEG or PNG image")
    return name
