"""Sorts the files of an ingest into pages."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from ingest.errors import HeldError, WaitingError
from ingest.naming import Naming, Placing
from ingest.pairing import Pair, is_unmistakable, own_stem, pair
from ingest.places import Place, levels_of, text_folders
from ingest.report import Report
from ingest.shelfmarks import read_name
from ingest.sources import Source, stem_of
from ingest.survey import Survey
from ontology.making import PLAIN, TEI
from ontology.messages import say

IN_TURN = say("it names no images, so its pages went to those beside it. Check that they match")


@dataclass(eq=False)
class Page:
    placing: Placing
    scans: list[Source] = field(default_factory=list)
    """The first gives the surface its size."""
    texts: list[Source] = field(default_factory=list)
    """The fullest first, and those that may have no zones last."""
    has_layout: bool = False
    spreads: dict[Source, list["Page"]] = field(default_factory=dict)
    """Of a text whose pages have an image each. It goes in with the last of them."""

    @property
    def place(self) -> Place:
        return self.placing.place

    def key_of(self, source: Source) -> str:
        return self.placing.key_of(source)


class Plan:
    """Files whose names give no place are held."""

    def __init__(
        self, found: Survey, naming: Naming, report: Report, count_pages: Callable[[Path], int]
    ) -> None:
        self._found, self._naming, self._report = found, naming, report
        self._count_pages = count_pages
        self._pages: dict[tuple[str, str, bool], Page] = {}
        self._page_of: dict[Source, Page] = {}
        self._imageless: dict[tuple[tuple[str, ...], str], Placing] = {}

    def pages(self) -> list[Page]:
        """In the order of the archive, with a page's other views after it."""
        found = self._found
        self._place_scans()
        self._scanned = {page.place.key for page in self._pages.values()}
        linked = {text: self._naming.as_linked(text, is_scan=False) for text in found.texts}
        for text, placing in linked.items():
            if placing:
                self._page(placing).texts.append(text)
        loose = {text: facts for text, facts in found.texts.items() if not linked[text]}
        pairs = pair(loose, [*found.scans, *found.left_out], self._report)
        for text, paired in sorted(pairs.items(), key=lambda each: self._lacks_layout(each[0])):
            try:
                self._place_text(text, paired)
            except HeldError as error:
                self._report.hold(text.path, error)
        for page in list(self._pages.values()):
            self._share_out_texts(page)
        for page in self._pages.values():
            page.texts.sort(key=lambda text: (-found.texts[text].lines, len(text.name), text.key))
            page.texts.sort(key=self._lacks_layout)
            page.has_layout = not all(map(self._lacks_layout, page.texts))
            if page.placing.linked_by:  # a thumbnail must not give the page its size
                page.scans.sort(key=lambda scan: -int(scan.stamp.split()[0]))
        return [self._pages[key] for key in sorted(self._pages, key=self._order)]

    def _lacks_layout(self, text: Source) -> bool:
        return self._found.texts[text].format in (PLAIN, TEI)

    def _order(self, key: tuple[str, str, bool]) -> tuple[object, ...]:
        return self._pages[key].place.sort_key, *key

    def _page(self, placing: Placing) -> Page:
        is_linked = placing.linked_by and placing.surface
        name = str(placing.surface) if is_linked else placing.place.key
        key = name, placing.view, bool(placing.overruled_by)
        return self._pages.setdefault(key, Page(placing))

    def _place_scans(self) -> None:
        texts = {text.path for text in self._found.texts}
        for scan in sorted(self._found.scans, key=_masters_first):
            try:
                self._page_of[scan] = self._page(self._naming.of_scan(scan, texts))
            except HeldError as error:
                self._report.hold(scan.path, error)
            else:
                self._page_of[scan].scans.append(scan)
        for sidecar in self._found.sidecars:
            if sidecar.path not in self._naming.sidecars_used:
                self._leave_out(sidecar)

    def _leave_out(self, imageless: Source) -> None:
        if imageless.is_named:
            self._report.hold(imageless.path, WaitingError(None))
        else:
            self._report.pass_over(imageless.path, say("no image has its name"))

    def _place_text(self, text: Source, paired: Pair) -> None:
        if spread := self._spread(text, paired.scan):
            last = max(spread, key=lambda page: page.place.sort_key)
            last.texts.append(text)
            last.spreads[text] = spread
        elif paired.scan in self._page_of:
            self._page_of[paired.scan].texts.append(text)
        elif paired.scan and paired.scan.path in self._report.faults:
            raise WaitingError(paired.scan.path)
        elif paired.scan:
            self._report.pass_over(text.path, say("its image was discarded"))
        elif placing := self._without_image(text, paired):
            self._page(placing).texts.append(text)
        else:
            self._leave_out(text)

    def _spread(self, text: Source, first: Source | None) -> list[Page]:
        """One OCR file for a run of images: those that it names, or else those in turn."""
        facts = self._found.texts[text]
        if (
            not facts.image_names
            or facts.format == PLAIN
            or (first and self._count_pages(first.path) > 1)
        ):
            return []
        home = first.folders if first else text_folders(text.folders)
        beside = [scan for scan in self._found.scans if scan in self._page_of]
        beside = [scan for scan in beside if levels_of(scan.folders) == levels_of(home)]
        by_stem = {scan.stem.casefold(): self._page_of[scan] for scan in beside}
        stems = [
            stem_of(re.split(r"[/\\]", name or "")[-1]).casefold() for name in facts.image_names
        ]
        if len(set(stems)) == len(stems) and by_stem.keys() >= set(stems):
            return [by_stem[stem] for stem in stems]
        run = [*dict.fromkeys(self._page_of[scan] for scan in beside)]
        run = (
            run[run.index(self._page_of[first]) :][: len(stems)] if first in self._page_of else run
        )
        if len(run) != len(stems):
            return []
        self._report.warn(text.path, IN_TURN)
        return run

    def _without_image(self, text: Source, paired: Pair) -> Placing | None:
        """Any folder may have a .txt file, so that alone makes no page."""
        naming, stated = self._naming, paired.stated_stem
        if ruling := naming.review.ruling_on(text):
            return naming.as_ruled(text, ruling)
        if self._found.texts[text].format == PLAIN:
            return self._known(text, own_stem(text))
        if not stated:
            return self._by_its_own_name(text)
        if read_name(stated) and not read_name(own_stem(text)):
            placing = naming.by_name(text, stated)
        else:
            placing = self._known(text, stated) or self._by_its_own_name(text)
        # One page may come in two formats, under two names.
        return self._imageless.setdefault((levels_of(text.folders), stated), placing)

    def _by_its_own_name(self, text: Source) -> Placing:
        """One that is in already stays where it is."""
        naming, stem = self._naming, own_stem(text)
        placing = naming.by_name(text, stem)
        if naming.register.find(placing.key_of(text)):
            return placing
        placing = naming.by_name(replace(text, folders=text_folders(text.folders)), stem)
        anywhere = (text.folders[0], "")
        return (
            self._imageless.setdefault((anywhere, stem), placing)
            if is_unmistakable(stem)
            else placing
        )

    def _known(self, text: Source, stem: str) -> Placing | None:
        with suppress(HeldError):
            placing = self._naming.by_name(replace(text, folders=text_folders(text.folders)), stem)
            key = placing.place.key
            if (
                (key, "", False) in self._pages
                or key in self._scanned
                or self._naming.register.find(key)
            ):
                return placing
        return None

    def _share_out_texts(self, page: Page) -> None:
        """Gives `doc_1.xml`, `doc_2.xml` and so on each its own page of a multi-page `doc.tif`."""
        if not page.scans:
            return
        numbered = re.compile(rf"{re.escape(page.scans[0].stem)}\D+(\d{{1,6}})", re.IGNORECASE)
        matches = {text: numbered.fullmatch(own_stem(text)) for text in page.texts}
        numbers = {text: int(match[1]) for text, match in matches.items() if match}
        if numbers and self._count_pages(page.scans[0].path) > 1:
            first = min(1, *numbers.values())
            for text, number in numbers.items():
                page.texts.remove(text)
                further = page.placing._replace(place=page.place.further_page(number - first))
                self._page(further).texts.append(text)


def _masters_first(scan: Source) -> tuple[bool, bool]:
    name = scan.name.lower()
    return not name.endswith((".tif", ".tiff")), name.endswith(".pdf")
