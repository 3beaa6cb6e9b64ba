"""Writing files so that a crash leaves each one either whole or absent."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def scratch_file(folder: Path) -> Iterator[Path]:
    """A name to write under. Whatever still has that name at the end is deleted."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / secrets.token_hex(8)
    try:
        yield path
    finally:
        path.unlink(missing_ok=True)


def publish(written: Path, destination: Path) -> None:
    """Gives a finished file its real name, and returns when both are on the disk."""
    _sync(written)
    if not destination.parent.is_dir():
        destination.parent.mkdir(parents=True, exist_ok=True)
        _sync(destination.parent.parent)
    written.replace(destination)
    _sync(destination.parent)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
