"""Which files the links of a METS or TEI file mean. None is taken from outside its folder."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import takewhile
from pathlib import Path
from urllib.parse import unquote, urlsplit

from ingest.page_text import plain
from ingest.places import text_folders
from ingest.register import Register
from ingest.sources import Source, is_hidden, stamp_of, stem_of
from ingest.survey import is_named_as_a_scan
from ingest.volume import Link

_REMOTE = re.compile(r"(?i)(?!file:)[a-z][a-z0-9+.-]+:(//|.*:)")
_ABSOLUTE = re.compile(r"(?i)^(file:)?(/+|/*[a-z]:/)")


def is_remote(link: Link) -> bool:
    return bool(_REMOTE.match(link.address))


class Offer:
    """The files of one ingest, by their names."""

    def __init__(self) -> None:
        self.by_key: dict[str, Source] = {}
        self.by_stem: dict[tuple[tuple[str, ...], str], list[Source]] = defaultdict(list)

    def add(self, sources: Iterable[Source]) -> None:
        for source in sources:
            self.by_key[source.key.casefold()] = source
            for depth in range(1, len(source.folders) + 1):
                self.by_stem[source.folders[:depth], source.stem.casefold()].append(source)


class Linker:
    def __init__(self, source: Source, links: list[Link], offer: Offer, register: Register) -> None:
        self._source, self._offer, self._register = source, offer, register
        self._names = Counter(_name(address) for address in {link.address for link in links})
        self.broken: dict[str, None] = {}
        self.mended: dict[str, None] = {}

    def file_of(self, link: Link) -> Source | None:
        """It has no stamp if it is not at hand. None if it is remote or out of bounds."""
        expected = (
            [] if is_remote(link) else [*filter(None, map(self._at, _spellings(link.address)))]
        )
        for candidate in expected:
            if found := self._existing(candidate):
                return found
        if found := self._of_that_name(link):
            self.mended |= {} if is_remote(link) else {link.address: None}
            return found
        self.broken |= {} if is_remote(link) else {link.address: None}
        return expected[-1] if expected else None

    def _at(self, address: str) -> Source | None:
        if _ABSOLUTE.match(address) and not re.match(r"(?i)file://[^/]", address):
            return None
        folders, path = [*self._source.folders], self._source.path.parent
        *steps, name = re.sub(r"(?i)^file:/*", "", address).split("/")
        for step in filter(lambda step: step not in ("", "."), steps):
            if step == ".." and len(folders) < 2:
                return None
            folders, path = (
                (folders[:-1], path.parent)
                if step == ".."
                else ([*folders, plain(step)], path / step)
            )
        return Source(path / name, tuple(folders), plain(name), "") if name.strip(".") else None

    def _existing(self, expected: Source) -> Source | None:
        if offered := self._offer.by_key.get(expected.key.casefold()):
            return offered
        with suppress(OSError, ValueError, RuntimeError):
            folder, path = self._source.path.parent.resolve(), expected.path
            if (
                path.resolve().is_relative_to(folder)
                and path.is_file()
                and not is_hidden(path.name)
            ):
                return Source(path, expected.folders, expected.name, stamp_of(path))
        is_in = any(self._register.find(f"file:{key}") for key in (expected.key, expected.name))
        return expected if is_in else None

    def _of_that_name(self, link: Link) -> Source | None:
        """Folders get renamed, and masters are delivered as JPEG."""
        name = _name(link.address)
        if self._names[name] > 1 or (is_remote(link) and stem_of(name) == name):
            return None
        home = text_folders(self._source.folders)
        near = self._offer.by_stem.get((home, stem_of(name).casefold()), [])
        exact = [each for each in near if each.name.casefold() == name.casefold()]
        alike = [each for each in near if link.is_image and is_named_as_a_scan(each)]
        found = exact or ([] if is_remote(link) else alike) or [*self._on_disk(name)]
        shared = {each: _folders_in_common(link, each) for each in found}
        found = [each for each in found if shared[each] == max(shared.values())]
        return found[0] if len(found) == 1 and found[0] != self._source else None

    def _on_disk(self, name: str) -> Iterator[Source]:
        for folder in self._subfolders if self._source.is_named else ():
            if (expected := self._at(f"./{folder}/{name}")) and (found := self._existing(expected)):
                yield found

    @cached_property
    def _subfolders(self) -> list[str]:
        with suppress(OSError):
            return [".", *(e.name for e in self._source.path.parent.iterdir() if Path.is_dir(e))]
        return []


def _spellings(address: str) -> list[str]:
    """As it stands, and as a URL."""
    written = address.replace("\\", "/")
    return [*dict.fromkeys([written, unquote(written.partition("#")[0])])]


def _name(address: str) -> str:
    with suppress(ValueError):
        address = urlsplit(address).path if _REMOTE.match(address) else address
    return plain(_spellings(address)[-1].rpartition("/")[2])


def _folders_in_common(link: Link, file: Source) -> int:
    """Counted from the file upwards."""
    steps = _spellings(link.address)[-1].casefold().split("/")[-2::-1]
    pairs = zip(steps, reversed(file.folders), strict=False)
    return len([*takewhile(lambda pair: pair[0] == pair[1].casefold(), pairs)])
