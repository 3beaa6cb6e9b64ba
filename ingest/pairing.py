"""Finds the image that each text file transcribes."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from ingest.jobs import TextFacts
from ingest.places import hints_at_format, is_format_folder
from ingest.sources import Source, stem_of

_FORMAT_SUFFIX = re.compile(r"(?<=.)[._-](alto|page)(xml)?$", re.IGNORECASE)


class Pair(NamedTuple):
    scan: Source | None
    stated_stem: str | None
    """The stem of the image that the text names, if that name can be believed."""


def own_stem(text: Source) -> str:
    """A text file's stem without the format that `p1.alto.xml` or `p1_page.xml` adds to it."""
    return _FORMAT_SUFFIX.sub("", text.stem)


def pair(texts: dict[Source, TextFacts], scans: list[Source]) -> dict[Source, Pair]:
    """Pairs by the name that a text states, else by stem: in its folder, above it or beside it."""
    shelf = _Shelf(scans)
    stated = _credible_names(texts)
    found = {text: shelf.find(text, stated.get(text)) for text in texts}
    taken_at_home = {
        (scan, texts[text].format) for text, scan in found.items() if scan and _is_near(text, scan)
    }
    for text, scan in found.items():
        # Two manuscripts both have a page 1: a text is not for its neighbour's image.
        has_rival = (scan, texts[text].format) in taken_at_home or shelf.has_scans(text.path.parent)
        if scan and has_rival and not _is_near(text, scan):
            found[text] = None
    return {
        text: Pair(scan, stem_of(stated[text]) if text in stated else None)
        for text, scan in found.items()
    }


class _Shelf:
    def __init__(self, scans: list[Source]) -> None:
        self._folders = {scan.path.parent for scan in scans}
        self._in: dict[tuple[Path, str], list[Source]] = defaultdict(list)
        self._below: dict[tuple[Path, str], list[Source]] = defaultdict(list)
        for scan in scans:
            self._in[scan.path.parent, scan.stem.casefold()].append(scan)
            self._below[scan.path.parent.parent, scan.stem.casefold()].append(scan)

    def has_scans(self, folder: Path) -> bool:
        return folder in self._folders

    def find(self, text: Source, stated: str | None) -> Source | None:
        names = [stated, unquote(stated)] if stated else []
        for name in (*names, text.name, f"{own_stem(text)}.xml", text.stem):
            for candidates in self._around(text.path.parent, stem_of(name).casefold()):
                if scan := _likeliest(candidates, text, name):
                    return scan
        return None

    def _around(self, folder: Path, stem: str) -> Iterator[list[Source]]:
        yield self._in.get((folder, stem), [])
        yield [s for s in self._below.get((folder, stem), []) if hints_at_format(s.folders[-1])]
        beside = self._below.get((folder.parent, stem), [])
        yield self._in.get((folder.parent, stem), [])
        yield [scan for scan in beside if is_format_folder(scan.folders[-1])] or beside


def _likeliest(candidates: list[Source], text: Source, name: str) -> Source | None:
    """The one with that very name, in the folder named most like the text's; None for a tie."""

    def likeness(scan: Source) -> int:
        return len(_words(text.path.parent) & _words(scan.path.parent))

    best = max(map(likeness, candidates), default=None)
    closest = [scan for scan in candidates if likeness(scan) == best]
    if len({scan.path.parent for scan in closest if not is_format_folder(scan.folders[-1])}) > 1:
        return None
    return max(closest, key=lambda s: (s.name == name, s.stem == stem_of(name)), default=None)


def _words(folder: Path) -> set[str]:
    return set(re.findall(r"[^\W\d_]+|\d+", folder.name.casefold()))


def _is_near(text: Source, scan: Source) -> bool:
    """Whether the folders alone show that the two belong to one set of pages."""
    folders = (text.path.parent, scan.path.parent)
    return folders[0] == folders[1] or any(hints_at_format(folder.name) for folder in folders)


def _credible_names(texts: dict[Source, TextFacts]) -> dict[Source, str]:
    """The image name that each text states, unless a template gave the same name to many."""
    stated = {
        text: re.split(r"[/\\]", facts.image_name)[-1]
        for text, facts in texts.items()
        if facts.image_name
    }
    claims = Counter((text.path.parent, texts[text].format, name) for text, name in stated.items())
    return {
        text: name
        for text, name in stated.items()
        if name
        and (
            claims[text.path.parent, texts[text].format, name] == 1
            or re.match(rf"{re.escape(stem_of(name))}(?!\d)", text.stem, re.IGNORECASE)
        )
    }
