"""Finds the files under the paths that a user gives, and the folders that each counts as in."""

import filecmp
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ingest.memory import Memory, Root
from ingest.page_text import plain
from ingest.places import is_format_folder
from ingest.report import Report
from ontology.messages import say
from ontology.order import natural_key

_SYSTEM_NAMES = {"thumbs.db", "desktop.ini", "__macosx", "@eadir", "$recycle.bin", "lost+found"}
_SYSTEM_NAMES |= {"system volume information", "#recycle"}
_TWINS_COMPARED = 20
DATA_FOLDER_MARK, BACKUP_MARK = "lodserver.toml", "lodserver-backup"


@dataclass(frozen=True)
class Source:
    path: Path
    folders: tuple[str, ...]
    """From the top of the archive down to the file."""
    name: str
    stamp: str
    """Changes whenever the file does."""
    is_named: bool = field(default=False, compare=False)
    """Whether it was asked for by itself, and did not merely lie in a folder."""

    @property
    def stem(self) -> str:
        return stem_of(self.name)

    @property
    def key(self) -> str:
        return "/".join((*self.folders, self.name))


def stem_of(name: str) -> str:
    """
    >>> stem_of("f.12.TIF"), stem_of("f.12")
    ('f.12', 'f.12')
    """
    stem, _, extension = name.rpartition(".")
    return stem if stem and extension[:1].isalpha() and len(extension) <= 7 else name


def stamp_of(path: Path) -> str:
    status = path.stat()
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def find_sources(paths: Iterable[Path], memory: Memory, report: Report) -> list[Source]:
    """Every file once, in natural order.

    A folder keeps the place that it was first given, so that offering a part of it again, or the
    folder above it, never brings its pages in a second time.
    """
    sources: dict[Path, Source] = {}
    given = set(map(_absolute, paths))
    for path in sorted(given, key=lambda path: (len(path.parts), path)):
        if _is_our_own(path):
            report.warn(path, say("it is a site's data folder or backup, so nothing in it is read"))
        files = list(walk(path, report)) if path.is_dir() else [path]
        _ensure_root(path, files, memory, report)
        folders = {folder: _folders(folder, memory) for folder in {file.parent for file in files}}
        for file in files:
            try:
                stamp = stamp_of(file)
            except OSError as error:
                report.hold(file, unreadable(error))
            else:
                above, is_named = folders[file.parent], file in given
                is_in_a_collection = memory.roots[
                    _root_above(file.parent, memory) or path
                ].with_subfolders
                if file.suffix.lower() == ".zip" and not is_in_a_collection:
                    above = ()  # as a folder that was given would be, it is at the top
                sources[file] = Source(file, above, _as_text(file.name), stamp, is_named)
    return sorted(sources.values(), key=lambda source: (natural_key(source.key), source.key))


def unreadable(error: OSError) -> str:
    return say("it cannot be read or copied: %(why)s", why=str(error.strerror or error))


def is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in _SYSTEM_NAMES


def _is_our_own(folder: Path) -> bool:
    return any(os.path.lexists(folder / mark) for mark in (DATA_FOLDER_MARK, BACKUP_MARK))


def _absolute(path: Path) -> Path:
    # A linked file goes by the link's name, which may be its shelfmark.
    return path.resolve() if path.is_dir() else path.parent.resolve() / path.name


def walk(folder: Path, report: Report, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        report.hold(folder, unreadable(error))
        return
    if folder.resolve() in above or _is_our_own(folder):
        return
    for entry in entries:
        if is_hidden(entry.name):
            continue
        if os.path.isdir(entry):  # noqa: PTH112 - Path.is_dir raises where it may not look
            yield from walk(entry, report, above | {folder.resolve()})
        else:
            yield entry


def _as_text(name: str) -> str:
    """Old shares and archives name files in Windows-1252."""
    written = os.fsencode(name)
    try:
        name = written.decode()
    except UnicodeDecodeError:
        name = written.decode("cp1252", errors="replace")
    return plain(name) or "untitled"


def _root_above(folder: Path, memory: Memory) -> Path | None:
    direct = True
    for candidate in (folder, *folder.parents):
        root = memory.roots.get(candidate)
        if root and (direct or root.with_subfolders):
            return candidate
        direct = direct and is_format_folder(candidate.name)
    return None


def _folders(folder: Path, memory: Memory) -> tuple[str, ...]:
    top = _root_above(folder, memory) or folder
    return (memory.roots[top].name, *map(_as_text, folder.relative_to(top).parts))


def _ensure_root(path: Path, files: list[Path], memory: Memory, report: Report) -> None:
    folder, with_subfolders = (path, True) if path.is_dir() else (path.parent, False)
    if all(_root_above(each, memory) for each in {file.parent for file in files}):
        return
    # In letters/jpg it is "letters" that names the pages.
    while is_format_folder(folder.name) and folder.parent not in (Path.home(), Path(folder.anchor)):
        folder, with_subfolders = folder.parent, any(file.parent != path for file in files)
    for inner in memory.roots if with_subfolders else ():
        if folder in inner.parents:
            report.warn(
                inner, "it came in on its own before, so it stays at the top of the archive"
            )
    known = memory.roots.get(folder)
    name = known.name if known else _free_name(folder, files, memory)
    memory.remember_root(folder, Root(name, with_subfolders and path.is_dir()))


def _free_name(folder: Path, files: list[Path], memory: Memory) -> str:
    """The folder's name, unless a namesake holds other pages under the same file names."""
    own = name = _as_text(folder.name)
    for above in folder.parents:
        namesakes = [other for other, root in memory.roots.items() if root.name == name]
        if not any(_is_another_archive(other, folder, files) for other in namesakes):
            break
        name = f"{own} ({_as_text('/'.join(folder.parent.parts[len(above.parts) - 1 :]))})"
    return name


def _is_another_archive(other: Path, folder: Path, files: list[Path]) -> bool:
    twins = [(file, other / file.relative_to(folder)) for file in files]
    twins = [
        pair for pair in twins if all(each.is_file() and os.access(each, os.R_OK) for each in pair)
    ]
    same = sum(filecmp.cmp(*pair, shallow=False) for pair in twins[:_TWINS_COMPARED])
    return 2 * same < len(twins[:_TWINS_COMPARED])
