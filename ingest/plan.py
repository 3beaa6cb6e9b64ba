"""Sorts the files of an ingest into pages."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ingest.errors import HeldError
from ingest.pairing import Pair, own_stem, pair
from ingest.places import Place, levels_of
from ingest.report import Report
from ingest.schemes import Scheme
from ingest.shelfmarks import read_name
from ingest.sources import Source
from ingest.survey import Survey
from tiles.scans import count_pages


@dataclass
class Page:
    place: Place
    scans: list[Source] = field(default_factory=list)
    """The first gives the surface its size."""
    texts: list[Source] = field(default_factory=list)
    """The fullest first."""

    def key_of(self, source: Source) -> str:
        """What a file is known again by. A name that holds a shelfmark needs no folders."""
        by_folders = self.place.key.startswith("folders:")
        return f"file:{source.key if by_folders else source.name}"


def plan(
    found: Survey, scheme: Scheme, is_known: Callable[[Place], bool], report: Report
) -> list[Page]:
    """The pages in the order of the archive. Files whose names give no place are held."""
    pages: dict[str, Page] = {}
    page_of: dict[Path, Page] = {}
    for scan in sorted(found.scans, key=_masters_first):
        try:
            place = scheme(scan.folders, scan.stem)
        except HeldError as error:
            report.hold(scan.path, str(error))
        else:
            page_of[scan.path] = pages.setdefault(place.key, Page(place))
            page_of[scan.path].scans.append(scan)

    imageless: dict[tuple[tuple[str, ...], str], Place] = {}
    for text, paired in pair(found.texts, found.scans, report).items():
        if paired.scan and paired.scan.path in page_of:
            page_of[paired.scan.path].texts.append(text)
            continue
        try:
            place = _place_without_image(text, paired, scheme, is_known)
        except HeldError as error:
            report.hold(text.path, str(error))
            continue
        if paired.stated_stem:  # one page in two formats, under two names
            place = imageless.setdefault((levels_of(text.folders), paired.stated_stem), place)
        pages.setdefault(place.key, Page(place)).texts.append(text)

    for page in list(pages.values()):
        _share_out_texts(page, pages)
    for page in pages.values():
        page.texts.sort(key=lambda text: (-found.texts[text].lines, len(text.name), text.key))
    return sorted(pages.values(), key=lambda page: (page.place.sort_key, page.place.key))


def _share_out_texts(page: Page, pages: dict[str, Page]) -> None:
    """Gives `doc_1.xml`, `doc_2.xml` and so on each its own page of a multi-page `doc.tif`."""
    if not page.scans:
        return
    numbered = re.compile(rf"{re.escape(page.scans[0].stem)}\D+(\d{{1,6}})", re.IGNORECASE)
    matches = {text: numbered.fullmatch(own_stem(text)) for text in page.texts}
    numbers = {text: int(match[1]) for text, match in matches.items() if match}
    if numbers and count_pages(page.scans[0].path) > 1:
        first = min(1, *numbers.values())
        for text, number in numbers.items():
            place = page.place.further_page(number - first)
            page.texts.remove(text)
            pages.setdefault(place.key, Page(place)).texts.append(text)


def _masters_first(scan: Source) -> bool:
    return not scan.name.lower().endswith((".tif", ".tiff"))


def _place_without_image(
    text: Source, paired: Pair, scheme: Scheme, is_known: Callable[[Place], bool]
) -> Place:
    if paired.scan:
        raise HeldError(f"its image, {paired.scan.name}, is held")
    if paired.stated_stem:
        if read_name(paired.stated_stem) and not read_name(own_stem(text)):
            return scheme(text.folders, paired.stated_stem)
        with suppress(HeldError):
            if is_known(place := scheme(text.folders, paired.stated_stem)):
                return place
    return scheme(text.folders, own_stem(text))
