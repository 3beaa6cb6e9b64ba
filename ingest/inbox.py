"""The part of the data folder where uploaded and unpacked files lie until they are in."""

import os
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from ingest.page_text import plain

UPLOADED, UNPACKED = "inbox/uploaded", "inbox/unpacked"

_LONGEST_NAME = 240  # bytes
_DEEPEST = 12


def confined(name: str) -> tuple[str, ...]:
    """The steps of a path that someone else wrote, without any that could leave a folder.

    >>> confined("C:\\\\scans\\\\..\\\\../box/./p1.tif"), confined("/etc/x")
    (('scans', 'box', 'p1.tif'), ('etc', 'x'))
    """
    steps = (plain(step) for step in re.split(r"[/\\]", re.sub(r"^[A-Za-z]:(?=[/\\])", "", name)))
    return tuple(_short(step) for step in steps if step.strip("."))[-_DEEPEST:]


def leads_outside(name: str) -> bool:
    return bool(re.search(r"^([A-Za-z]:)?[/\\]|(^|[/\\])\.\.([/\\]|$)", name))


def tidy(folder: Path, held: Collection[Path]) -> None:
    """Deletes all but the held files and their sidecars."""
    kept = {(path.parent, name.casefold()) for path in held for name in (path.stem, path.name)}
    for below, _, names in os.walk(folder, topdown=False):
        for path in (Path(below, name) for name in names):
            is_sidecar = (
                path.suffix.lower() == ".xml" and (path.parent, path.stem.casefold()) in kept
            )
            if path not in held and not is_sidecar:
                path.unlink(missing_ok=True)
        with suppress(OSError):  # it is not empty
            Path(below).rmdir()


def _short(step: str) -> str:
    """Windows counts a name's letters, and Linux its bytes. The end is what tells pages apart."""
    written = step.encode(errors="replace")
    return written[-_LONGEST_NAME:].decode(errors="ignore")
