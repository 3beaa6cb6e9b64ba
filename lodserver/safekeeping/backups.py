"""A backup is a folder: the images, one folder of all else, and a manifest that names that one.

The manifest is written last, so a backup that is cut short leaves the one before it whole.
"""

import json
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from ingest.sources import BACKUP_MARK, DATA_FOLDER_MARK
from lodserver.errors import SiteError
from lodserver.folder import RESTORING, SOURCES, UNOPENED, explained, locked
from lodserver.safekeeping.copying import ORIGINALS, PYRAMIDS, Copier, files_in
from lodserver.safekeeping.databases import (
    IRREPLACEABLE,
    account_names,
    damage_in,
    last_change,
    time_of_change,
)
from shapes.schema import SITE_FOLDERS
from store.migrations import FORMAT_VERSION
from tiles.files import publish, scratch_file
from tiles.vault import checksum_of

MANIFEST = "backup.json"
_INVENTORY = "inventory.txt"

# What ingest remembers must be no newer than the journal, and the accounts no older.
_DATABASES = (SOURCES, *IRREPLACEABLE)


class Manifest(NamedTuple):
    format: int
    site: str
    """The time of the site's first change, which tells it from any other."""
    time: str
    position: int
    state: str
    checksums: dict[str, str]


def back_up(data: Path, folder: Path) -> tuple[Manifest, Copier]:
    _claim(data, folder)
    with explained(folder), locked(folder):
        copier, state = Copier(data, folder), folder / f"state-{secrets.token_hex(4)}"
        try:
            for name in (each for each in _DATABASES if (data / each).exists()):
                copier.copy_database(data / name, state / name)
            _check_is_worth_keeping(state, folder)
        except BaseException:
            shutil.rmtree(state, ignore_errors=True)
            raise
        own = (path for name in SITE_FOLDERS for path in files_in(data / name))
        for path in (data / DATA_FOLDER_MARK, *own):
            copier.copy(path, state / path.relative_to(data))
        copier.copy_files()  # a file is on the disk before the change that names it
        _take_stock(folder, state / _INVENTORY)
        sums = {str(path.relative_to(state)): checksum_of(path) for path in files_in(state)}
        site, position = time_of_change(state, 1), last_change(state)
        now = datetime.now(UTC).isoformat(timespec="seconds")
        manifest = Manifest(FORMAT_VERSION, site, now, position, state.name, sums)
        with scratch_file(folder / "scratch") as draft:
            draft.write_text(json.dumps(manifest._asdict(), indent=2), encoding="utf-8")
            publish(draft, folder / MANIFEST)
        _tidy(data, folder, state)
    return manifest, copier


def restore(folder: Path, data: Path) -> tuple[Manifest, Copier]:
    """What is derived is made when the data folder is next opened."""
    manifest, is_begun = _read(folder), (data / RESTORING).exists()
    with explained(data):
        if (data / UNOPENED).is_file() and (data / UNOPENED).read_text() == manifest.state:
            return manifest, Copier(folder, data)
        if not is_begun and data.exists() and any(e.name != "lost+found" for e in data.iterdir()):
            raise SiteError(f"{data} is not empty. Restore into a new folder, with --data.")
        state = folder / manifest.state
        for path in _changed(folder, manifest, _of_the_site(manifest)):
            raise SiteError(f"The backup is damaged: {path} is not as it was written.")
        data.mkdir(parents=True, exist_ok=True)
        with locked(data):
            (data / RESTORING).touch()
            (copier := Copier(folder, data)).copy_files()
            for name in SITE_FOLDERS:
                (data / name).mkdir(exist_ok=True)
            for path in (each for each in files_in(state) if each != state / _INVENTORY):
                copier.copy(path, data / path.relative_to(state))
            (data / RESTORING).write_text(manifest.state)
            (data / RESTORING).replace(data / UNOPENED)
    return manifest, copier


def damaged_in(folder: Path) -> Iterator[Path]:
    """The files of a backup that are not as they were written. Pyramids can be made again."""
    manifest = _read(folder)
    yield from _changed(folder, manifest, manifest.checksums)
    yield from (path for path in files_in(folder / ORIGINALS) if checksum_of(path) != path.name)


def missing_from(folder: Path) -> Iterator[Path]:
    """The originals and pyramids that a backup had. Without a sound inventory it cannot tell."""
    manifest = _read(folder)
    if _INVENTORY not in manifest.checksums or any(_changed(folder, manifest, [_INVENTORY])):
        return
    with (folder / manifest.state / _INVENTORY).open("rb") as lines:
        for line in lines:
            if not (path := folder / os.fsdecode(line.rstrip(b"\n"))).is_file():
                yield path


def _take_stock(folder: Path, inventory: Path) -> None:
    """What the site could not put back stays on the list, or its loss would be forgotten."""
    lost = missing_from(folder) if (folder / MANIFEST).exists() else ()
    listed = chain(files_in(folder / ORIGINALS), files_in(folder / PYRAMIDS), lost)
    with scratch_file(folder / "scratch") as draft:
        with draft.open("wb") as lines:
            lines.writelines(bytes(path.relative_to(folder)) + b"\n" for path in listed)
        publish(draft, inventory)


def _changed(folder: Path, manifest: Manifest, names: Iterable[str]) -> Iterator[Path]:
    for name in names:
        path = folder / manifest.state / name
        if not path.is_file() or checksum_of(path) != manifest.checksums[name]:
            yield path


def _of_the_site(manifest: Manifest) -> list[str]:
    """The inventory is the backup's own, and a site can be made without it."""
    return [name for name in manifest.checksums if name != _INVENTORY]


def _check_is_worth_keeping(state: Path, folder: Path) -> None:
    """It is about to replace what may be the last good copy."""
    for name in IRREPLACEABLE:
        if damage := damage_in(state / name):
            raise SiteError(f"The site's {name} is damaged, so nothing was backed up: {damage}.")
    if not (folder / MANIFEST).exists():
        return
    earlier = _read(folder)
    kept, advice = folder / earlier.state, "It is left as it was. Choose another folder."
    if earlier.site not in ("", time_of_change(state, 1)):
        raise SiteError(f"{folder} is the backup of another site. Choose another folder.")
    latest = time_of_change(state, earlier.position)
    is_whole = not any(_changed(folder, earlier, _of_the_site(earlier)))
    if earlier.position > last_change(state) or (
        is_whole and latest != time_of_change(kept, earlier.position)
    ):
        raise SiteError(f"The backup in {folder} has changes that this site lacks. {advice}")
    if is_whole and account_names(kept) - account_names(state):
        raise SiteError(f"The backup in {folder} has accounts that this site lacks. {advice}")


def _claim(data: Path, folder: Path) -> None:
    if folder.resolve().is_relative_to(data.resolve()):
        raise SiteError("A backup must lie outside the data folder.")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not (folder / BACKUP_MARK).exists() and any(
        e.name != "lost+found" for e in folder.iterdir()
    ):
        raise SiteError(f"{folder} has other files in it. Choose an empty folder, or a backup.")
    (folder / BACKUP_MARK).touch()


def _read(folder: Path) -> Manifest:
    try:
        said = json.loads((folder / MANIFEST).read_bytes())
        if said["format"] > FORMAT_VERSION:
            raise SiteError(
                f"The backup is in format {said['format']}, which needs a newer lodserver."
            )
        return Manifest(**said)
    except (OSError, ValueError, KeyError, TypeError):
        raise SiteError(
            f"{folder} is no finished backup: its {MANIFEST} is missing or damaged."
        ) from None


def _tidy(data: Path, folder: Path, state: Path) -> None:
    """Images are never taken out of a backup, but uploads that have gone in are."""
    for path in (folder / "scratch", *(e for e in folder.glob("state-*") if e != state)):
        shutil.rmtree(path)
    for path in [*files_in(folder / "inbox")]:
        if not (data / path.relative_to(folder)).exists():
            path.unlink()
