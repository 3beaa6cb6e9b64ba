"""How one ingest is to be done, and the limits that it keeps to."""

import errno
import shutil
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from ingest.errors import DiskFullError, HeldError
from ingest.fetching import FetchLimits
from ingest.schemes import SCHEMES, Scheme
from ontology.messages import say

MB = 1024 * 1024


@dataclass(frozen=True)
class Limits:
    pixels: int
    file_mb: int
    zip_mb: int
    spare_mb: int
    """Of the disk, kept free so that people can still save their work."""

    def check_size(self, size: int) -> None:
        if size > self.file_mb * MB:
            raise HeldError(
                say(
                    "it is larger than %(limit)s MB, the limit in the setting max_file_mb",
                    limit=f"{self.file_mb:,}",
                )
            )

    def check_room(self, folder: Path, needed: int = 0) -> None:
        existing = next(each for each in (folder, *folder.parents) if each.exists())
        free = shutil.disk_usage(existing).free
        if free < needed + self.spare_mb * MB:
            raise DiskFullError(
                say(
                    "The disk of the data folder is full: %(free)s MB are free, and %(needed)s MB "
                    "are needed, with the %(spare)s MB that the setting min_free_mb keeps spare. "
                    "Nothing is lost.",
                    free=f"{free // MB:,}",
                    needed=f"{-(-needed // MB) + self.spare_mb:,}",
                    spare=f"{self.spare_mb:,}",
                )
            )


@dataclass(frozen=True)
class Options:
    limits: Limits
    fetching: FetchLimits
    scheme_name: str = "auto"
    scheme: Scheme = SCHEMES["auto"]
    view_suffixes: Mapping[str, str] = field(default_factory=dict)
    is_lossless: bool = False
    replaces: bool = False
    """Whether new bytes under a known name take the place of the old."""
    cluster: str = ""
    """The address of a Dask scheduler."""


@contextmanager
def minding_the_disk() -> Iterator[None]:
    """However a library says that the disk is full, it comes out as a DiskFullError."""
    try:
        yield
    except (OSError, sqlite3.OperationalError) as error:
        is_full = getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
        is_full |= getattr(error, "sqlite_errorname", "") == "SQLITE_IOERR_SHMSIZE"
        if is_full or any(words in str(error) for words in ("disk is full", "No space left")):
            raise DiskFullError(
                say("The disk of the data folder is full. Nothing is lost.")
            ) from error
        raise
