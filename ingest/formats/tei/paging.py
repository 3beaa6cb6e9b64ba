"""Which page each `pb` of a TEI text begins."""

import re
from collections import Counter

from ingest.formats.tei.facsimile import Facsimile, Sheet, images_named_by
from ingest.formats.xml import Element
from ingest.page_text import plain
from ingest.volume import Leaf


class Paging:
    def __init__(self, root: Element, facsimile: Facsimile) -> None:
        self.sheet: Sheet | None = None
        self._facsimile = facsimile
        self._surfaces = set(facsimile.sheets)
        breaks = root.findall(".//text//pb")
        pointing = [each for each in breaks if "facs" in each.attrib]
        editions = Counter(_edition(each) for each in pointing or breaks)
        self._edition = editions.most_common(1)[0][0] if editions else ""
        self._breaks = [*filter(self.counts, breaks)]
        self.has_breaks = bool(breaks)
        self._added: dict[Sheet | None, list[Sheet]] = {}
        """Pages that have no surface, after the last one that has."""
        self._labels: dict[Sheet, list[str]] = {}
        self._last_surface: Sheet | None = None
        self._by_image = {k.address: s for s in facsimile.sheets for k in s.leaf.links}
        self._surface_of = {each: self._pointed_at(each) for each in self._breaks}
        self._is_unlinked = not any(self._surface_of.values())
        if self._is_unlinked and facsimile.sheets:
            self._surface_of = self._in_turn(facsimile.sheets)

    def counts(self, milestone: Element) -> bool:
        """A text may also mark the pages and lines of other editions."""
        return _edition(milestone) in ("", self._edition) or (
            not self._edition and milestone.tag != "pb"
        )

    def turn(self, pb: Element) -> None:
        links = [] if pb.get("facs") in self._facsimile.named else images_named_by(pb)
        sheet = self._surface_of.get(pb) or self._pointed_at(pb) or self._add()
        self._go_to(sheet)
        sheet.leaf.links = sheet.leaf.links or links
        self._by_image.update((link.address, sheet) for link in links)
        labels = self._labels.setdefault(sheet, [])
        labels += {plain(pb.get("n", ""))} - {"", *labels}
        sheet.leaf.label = "-".join(dict.fromkeys(labels[:1] + labels[-1:])) or sheet.leaf.label
        if not self._surfaces and (number := re.fullmatch(r"#\D*(\d+)", pb.get("facs", ""))):
            sheet.leaf.scan_number = number[1]
        sheet.leaf.names.update(filter(None, [pb.get("id")]))

    def current(self, of_its_zone: Sheet | None) -> Sheet:
        """The page of a line."""
        sheet = of_its_zone or self.sheet or self._first()
        self._go_to(sheet)
        return sheet

    def sheets(self) -> list[Sheet]:
        surfaces = self._facsimile.sheets
        added = [each for each in self._added.get(None, ()) if each.lines or not surfaces]
        return [*added, *(each for s in surfaces for each in (s, *self._added.get(s, ())))]

    def _go_to(self, sheet: Sheet) -> None:
        self._last_surface = sheet if sheet in self._surfaces else self._last_surface
        self.sheet = sheet

    def _pointed_at(self, pb: Element) -> Sheet | None:
        surface = self._facsimile.sheet_of(self._facsimile.target(pb))
        return surface or self._by_image.get(plain(pb.get("facs", "")))

    def _in_turn(self, surfaces: list[Sheet]) -> dict[Element, Sheet | None]:
        """By their numbers, or else in order. The first page may have no pb."""
        by_label = {each.leaf.label: each for each in surfaces if each.leaf.label}
        if all(pb.get("n") in by_label for pb in self._breaks):
            return {pb: by_label[pb.attrib["n"]] for pb in self._breaks}
        lacks_the_first = len(surfaces) == len(self._breaks) + 1
        return dict(zip(self._breaks, surfaces[lacks_the_first:], strict=False))

    def _first(self) -> Sheet:
        """Of the text before any pb: a page of its own, unless that pb says it is the first."""
        surfaces, pb = self._facsimile.sheets, next(iter(self._breaks), None)
        if surfaces and (pb is None or self._is_unlinked or self._surface_of[pb] is surfaces[0]):
            return surfaces[0]
        sheet = self._add()
        if pb is not None and not surfaces and ("facs" in pb.attrib or pb.get("n") in ("1", "1r")):
            self._surface_of[pb] = sheet
        return sheet

    def _add(self) -> Sheet:
        sheet = Sheet(Leaf())
        self._added.setdefault(self._last_surface, []).append(sheet)
        return sheet


def _edition(milestone: Element) -> str:
    return milestone.get("ed") or milestone.get("edref") or ""
