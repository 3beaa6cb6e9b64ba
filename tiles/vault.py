"""Where originals and their pyramids are kept, named by the original's BLAKE3 checksum.

SHA-256 would add a fifth to the cost of an ingest, and far more on processors without help for it.
"""

import mmap
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fcntl import F_GETFL, F_SETFL, fcntl
from pathlib import Path

from blake3 import blake3

from tiles.files import publish, scratch_file

LOSSLESS = "-lossless"
"""Ends the identifier of a pyramid that keeps every pixel. Other pixels need another address."""

_BLOCK = 4 * 1024 * 1024


@dataclass(frozen=True)
class Vault:
    folder: Path

    def original(self, checksum: str) -> Path:
        return self.folder / "originals" / checksum[:2] / checksum

    def pyramid(self, image: str) -> Path:
        return self.folder / "pyramids" / image[:2] / f"{image}.tif"

    @property
    def scratch(self) -> Path:
        return self.folder / "scratch"

    def sweep(self) -> None:
        """Deletes what an interrupted ingest left half written."""
        shutil.rmtree(self.scratch, ignore_errors=True)

    @contextmanager
    def keeping(self, source: Path) -> Iterator[str]:
        """Copies a file in and yields its checksum. The copy is kept only if the block succeeds."""
        with scratch_file(self.scratch) as copy:
            checksum = _copy_and_hash(source, copy)
            yield checksum
            if not self.original(checksum).exists():
                copy.chmod(0o440)
                publish(copy, self.original(checksum))


def image_id(checksum: str, page: int, is_lossless: bool = False) -> str:
    """The IIIF identifier of one page of a file, counted from 0."""
    return checksum[:32] + (f"-{page + 1}" if page else "") + LOSSLESS * is_lossless


def page_of(image: str) -> int:
    """From an identifier, or an address that ends with one."""
    number = re.search(rf"[0-9a-f]{{32}}-([0-9]+)({LOSSLESS})?$", image)
    return int(number[1]) - 1 if number else 0


def checksum_of(path: Path) -> str:
    digest = blake3()
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            digest.update(block)
    return digest.hexdigest()


def _copy_and_hash(source: Path, destination: Path) -> str:
    digest = blake3()
    with (
        source.open("rb", buffering=0) as reader,
        destination.open("wb", buffering=0) as writer,
        # Direct writes need memory that starts on a page.
        mmap.mmap(-1, _BLOCK, flags=mmap.MAP_PRIVATE) as aligned,
    ):
        while size := reader.readinto(aligned):
            with memoryview(aligned)[:size] as block:
                digest.update(block)
                _write(writer.fileno(), block)
    return digest.hexdigest()


def _write(descriptor: int, block: memoryview) -> None:
    """Writes past the page cache where the system allows it.

    An original is not read again for years. Caching it would take longer than hashing it, and would
    push out the tiles that people are looking at.
    """
    written = 0
    if hasattr(os, "O_DIRECT") and len(block) == _BLOCK:
        flags = fcntl(descriptor, F_GETFL)
        with suppress(OSError):  # a real fault of the disk shows again below
            fcntl(descriptor, F_SETFL, flags | os.O_DIRECT)
            written = os.write(descriptor, block)
        fcntl(descriptor, F_SETFL, flags)
    while written < len(block):
        with block[written:] as rest:
            written += os.write(descriptor, rest)
