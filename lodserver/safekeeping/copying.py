"""Copies files so that each is whole or absent, and only those that the other side lacks."""

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

from tiles.files import publish, scratch_file
from tiles.vault import checksum_of

ORIGINALS, PYRAMIDS = "originals", "pyramids"
FILE_FOLDERS = (ORIGINALS, PYRAMIDS, "inbox")


@dataclass
class Copier:
    source: Path
    destination: Path
    copied: int = 0
    damaged: list[Path] = field(default_factory=list)
    """Originals that no longer have their checksum. They are copied all the same."""

    def copy_files(self) -> None:
        for name in FILE_FOLDERS:
            for path in files_in(self.source / name):
                with suppress(FileNotFoundError):  # an upload has been cleared away meanwhile
                    self._copy_if_new(path, is_an_original=name == ORIGINALS)

    def copy(self, path: Path, destination: Path) -> None:
        with scratch_file(self.destination / "scratch") as draft:
            shutil.copy2(path, draft)
            publish(draft, destination)

    def copy_database(self, path: Path, destination: Path) -> None:
        """As it is at one moment, while its writer goes on."""
        with scratch_file(self.destination / "scratch") as draft:
            draft.touch(mode=0o600)
            with closing(sqlite3.connect(path)) as live, closing(sqlite3.connect(draft)) as copy:
                live.backup(copy)
                copy.execute("PRAGMA journal_mode = DELETE")
            publish(draft, destination)

    def _copy_if_new(self, path: Path, is_an_original: bool) -> None:
        twin = self.destination / path.relative_to(self.source)
        if twin.exists() and _stamp(twin) == _stamp(path):
            return
        if is_an_original and checksum_of(path) != path.name:
            self.damaged.append(path)
            if twin.exists():  # which may be the last good copy
                return
        self.copy(path, twin)
        self.copied += 1


def files_in(folder: Path) -> Iterator[Path]:
    return (path for path in folder.rglob("*") if path.is_file())


def _stamp(path: Path) -> tuple[int, int]:
    """Some file systems keep times only to two seconds."""
    return (status := path.stat()).st_size, int(status.st_mtime) // 2
