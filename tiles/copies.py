"""Preservation copies of originals."""

import shutil
from pathlib import Path

from tiles.files import publish, scratch_file
from tiles.scans import open_scan


def write_lossless_copy(original: Path, page: int, destination: Path) -> None:
    """One page as JPEG 2000, upright. An original that is that already is copied as it is."""
    from tiles.jpeg2000 import is_jp2, lossless_jp2

    with scratch_file(destination.parent) as written:
        if is_jp2(original):
            shutil.copyfile(original, written)
        else:
            with open_scan(original) as scan:
                written.write_bytes(lossless_jp2(scan.pixels(scan.frames()[page], "error")))
        publish(written, destination)
