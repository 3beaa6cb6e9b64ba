"""Finds the image that each text file transcribes."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from ingest.jobs import TextFacts
from ingest.places import hints_at_format, is_format_folder
from ingest.provenance import LAYER_WORDS
from ingest.report import Report
from ingest.sources import Source, stem_of

_FORMAT_SUFFIX = re.compile(rf"(?i)(?<=.)([._-]((alto|page)(xml)?|tei|mets|{LAYER_WORDS}))+$")
_WORD = re.compile(r"[^\W\d_]+|\d+")
_SERIAL = re.compile(r"\d+|\w|[ivxl]+|bis|ter")


class Pair(NamedTuple):
    scan: Source | None
    stated_stem: str | None
    """The stem of the image that the text names, if that name can be believed."""


def own_stem(text: Source) -> str:
    """A text file's stem without the format that `p1.alto.xml` or `p1_page.xml` adds to it."""
    return _FORMAT_SUFFIX.sub("", text.stem)


def is_unmistakable(stem: str) -> bool:
    """Whether it holds a number that no other volume would give to a page.

    >>> [*map(is_unmistakable, ["433934212_0017", "00000017", "20240115_1"])]
    [True, False, False]
    """
    return bool(re.search(r"(?<!\d)(?!(19|20)\d{6}(?!\d))[1-9]\d{7}", stem))


def pair(texts: dict[Source, TextFacts], scans: list[Source], report: Report) -> dict[Source, Pair]:
    """Pairs by the name that a text states, else by stem: in its folder, above it or beside it."""
    shelf = _Shelf(scans)
    stated = _credible_names(texts)
    found: dict[Source, Source] = {}
    for text in texts:
        candidates = shelf.find(text, stated.get(text))
        if len({scan.path.parent for scan in candidates if not _in_format_folder(scan)}) > 1:
            choices = " or ".join(scan.key for scan in candidates[:3])
            report.warn(text.path, f"its image could be {choices}, so it was paired with none")
        elif candidates:
            found[text] = candidates[0]

    # Two manuscripts both have a page 1: a text is not for its neighbour's image.
    taken = {(scan, texts[text].format) for text, scan in found.items() if _is_near(text, scan)}
    for text, scan in list(found.items()):
        has_rival = (scan, texts[text].format) in taken or shelf.has_scans(text.path.parent)
        if has_rival and not _is_near(text, scan):
            del found[text]
    return {
        text: Pair(found.get(text), stem_of(stated[text]) if text in stated else None)
        for text in texts
    }


class _Shelf:
    def __init__(self, scans: list[Source]) -> None:
        self._folders = {scan.path.parent for scan in scans}
        self._in: dict[tuple[Path, str], list[Source]] = defaultdict(list)
        self._below: dict[tuple[Path, str], list[Source]] = defaultdict(list)
        self._anywhere: dict[tuple[str, str], list[Source]] = defaultdict(list)
        for scan in scans:
            self._anywhere[scan.folders[0], scan.stem.casefold()].append(scan)
            self._in[scan.path.parent, scan.stem.casefold()].append(scan)
            self._below[scan.path.parent.parent, scan.stem.casefold()].append(scan)

    def has_scans(self, folder: Path) -> bool:
        return folder in self._folders

    def find(self, text: Source, stated: str | None) -> list[Source]:
        """The scans that suit a text best, and equally well."""
        names = [stated, unquote(stated)] if stated else []
        for name in (*names, text.name, f"{own_stem(text)}.xml", text.stem):
            for candidates in self._around(text.path.parent, stem_of(name).casefold()):
                if candidates:
                    return _likeliest(candidates, text, name)
        for stem in filter(is_unmistakable, (*map(stem_of, names), own_stem(text))):
            if len(candidates := self._anywhere.get((text.folders[0], stem.casefold()), [])) == 1:
                return candidates
        return []

    def _around(self, folder: Path, stem: str) -> Iterator[list[Source]]:
        yield self._in.get((folder, stem), [])
        yield [s for s in self._below.get((folder, stem), []) if hints_at_format(s.folders[-1])]
        yield self._in.get((folder.parent, stem), [])
        beside = self._below.get((folder.parent, stem), [])
        beside = [scan for scan in beside if not _are_in_series(folder, scan.path.parent)]
        yield [scan for scan in beside if _in_format_folder(scan)] or beside


def _likeliest(candidates: list[Source], text: Source, name: str) -> list[Source]:
    """Those in the folder named most like the text's, and of those the ones with that very name."""

    def likeness(scan: Source) -> tuple[int, bool, bool]:
        shared = set(_words(text.path.parent)) & set(_words(scan.path.parent))
        return len(shared), scan.name == name, scan.stem == stem_of(name)

    best = max(map(likeness, candidates))
    return [scan for scan in candidates if likeness(scan) == best]


def _words(folder: Path) -> list[str]:
    return _WORD.findall(folder.name.casefold())


def _are_in_series(one: Path, other: Path) -> bool:
    """Whether two folders are alike and numbered apart, as `Box A` and `Box B` are."""
    both = _words(one), _words(other)
    serials = [[word for word in words if _SERIAL.fullmatch(word)] for words in both]
    names = [[word for word in words if not _SERIAL.fullmatch(word)] for words in both]
    return all(serials) and serials[0] != serials[1] and names[0][:1] == names[1][:1]


def _in_format_folder(scan: Source) -> bool:
    return is_format_folder(scan.folders[-1])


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
