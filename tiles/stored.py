"""A pyramid on disk, whose tiles can be sent as they are stored."""

import os
import weakref
from array import array
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import tifffile

from tiles.iiif import Region, Size

_MARKER = 2  # bytes in the marker that starts or ends a JPEG stream


class Level(NamedTuple):
    size: Size
    jpeg_header: bytes
    offsets: Sequence[int]
    lengths: Sequence[int]


class Tile(NamedTuple):
    level: int
    number: int
    used: Size
    """How much of it is image. Tiles at the right and bottom edges are padded."""


class StoredPyramid:
    """Level 0 is the whole image, and each next one is half of it, rounded down."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with tifffile.TiffFile(path) as tiff:
            pages = [frame.aspage() for frame in tiff.pages]
            self.tile_side: int = pages[0].tilewidth
            self.is_lossless = pages[0].compression != tifffile.COMPRESSION.JPEG
            self.levels = [
                Level(
                    Size(page.imagewidth, page.imagelength),
                    (page.jpegtables or b"")[:-_MARKER],
                    array("Q", page.dataoffsets),
                    array("Q", page.databytecounts),
                )
                for page in pages
            ]
        self.size = self.levels[0].size
        self._descriptor = os.open(path, os.O_RDONLY)
        # Closed only when the last request that holds this pyramid is done with it.
        weakref.finalize(self, os.close, self._descriptor)

    def tile_for(self, region: Region, size: Size) -> Tile | None:
        """The stored tile that a request lines up with, however the viewer rounds its edges."""
        side = self.tile_side
        for index, level in enumerate(self.levels):
            span = side << index
            if region.x % span or region.y % span:
                return None
            if region.width != min(span, self.size.width - region.x):
                continue
            if region.height != min(span, self.size.height - region.y):
                continue
            column, row = region.x // span, region.y // span
            width = min(side, level.size.width - column * side)
            height = min(side, level.size.height - row * side)
            rounding = {size.width - width, size.height - height}
            if width and height and rounding <= {0, 1} and max(size) <= side:
                columns = -(-level.size.width // side)
                return Tile(index, row * columns + column, Size(width, height))
        return None

    def jpeg(self, tile: Tile) -> bytes:
        """A tile as a JPEG file, padding included: the level's tables, then the tile's own data."""
        level = self.levels[tile.level]
        offset, length = level.offsets[tile.number], level.lengths[tile.number]
        return level.jpeg_header + os.pread(self._descriptor, length - _MARKER, offset + _MARKER)
