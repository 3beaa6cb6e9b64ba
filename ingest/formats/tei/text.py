"""Cuts the `sourceDoc` and the `text` of a TEI file into pages and lines."""

from collections import defaultdict
from itertools import count

from ingest.formats.tei.facsimile import Facsimile, Sheet
from ingest.formats.tei.inline import (
    PARTS_OF_AN_ENTRY,
    Draft,
    Meaning,
    as_written,
    glyph,
    meanings,
    reading_of,
)
from ingest.formats.tei.paging import Paging
from ingest.formats.xml import Element, words_in
from ingest.page_text import Line, PageText, plain
from ingest.provenance import is_an_engine, making_of
from ingest.volume import Division, Leaf
from ontology.making import CORRECTED, TEI, Making
from ontology.messages import say

WITHIN_A_ZONE = "within-zone"
"""The type of an `lb` that does not end a transcription element."""
HEADWORDS = "headwords"
"""The type of a `div` that lists entries whose text has been given already."""
SOFT_HYPHEN = "\u00ad"

_DIVISIONS = {"div", *(f"div{level}" for level in range(8))}
_BLOCKS = {"p", "ab", "l", "lg", "head", "item", "row", "list", "table", "opener", "closer", "sp"}
_BLOCKS |= {"salute", "signed", "dateline", "byline", "trailer", "speaker", "addrline", "u"}
_BLOCKS |= {"titlepart", "docimprint", "docauthor", "front", "body", "back", "text", *_DIVISIONS}
_ENTRIES = {"entry", "entryfree"}
_ASIDES = {"fw", "note"}
_UNREAD = {"teiheader", "desc", "figdesc", "index", "interp", "certainty", "listtranspose"}
_UNREAD |= {"graphic", "path", "binaryobject"}
_SPANS = {"delspan": "deleted", "addspan": "added"}


class Transcript:
    def __init__(self, root: Element, facsimile: Facsimile) -> None:
        self.warnings: list[str] = []
        self._root, self._facsimile = root, facsimile
        self._paging = Paging(root, facsimile)
        self._draft = Draft()
        self._open: dict[int, tuple[Meaning, int]] = {}
        """The marks that are in force, each with its index in the draft."""
        self._keys = count()
        self._keeps_spaces = False
        self._until: dict[str, list[int]] = defaultdict(list)
        self._asides: list[Element] = []
        self._around: list[Element] = []
        self._lines: dict[Sheet, list[Line]] = defaultdict(list)
        self._lines_in: dict[Element, dict[tuple[Sheet, int], None]] = defaultdict(dict)
        self._in_source: dict[Sheet, list[int | None]] = {}
        self._latest: tuple[Sheet, int] | None = None
        self._read_surfaces()
        self._is_documentary = any(sheet.lines for sheet in facsimile.sheets)
        self._read_text()
        self._numbers = {sheet: index for index, sheet in enumerate(self._paging.sheets())}
        self._lines_named = {
            name: (sheet, number)
            for sheet in self._numbers
            for number, line in enumerate(sheet.lines)
            for name in line.names
        }

    def leaves(self) -> list[Leaf]:
        if not any(sheet.lines for sheet in self._numbers) and not self._paging.has_breaks:
            return []
        named = [
            f"{words_in(each.find('label')) or each.get('ident', '')} {each.get('version', '')}"
            for each in self._root.iterfind(".//appinfo/application")
        ]
        # An edition may have begun as OCR. Lines in their zones are the OCR itself.
        engine = next(filter(is_an_engine, named), "") if self._is_documentary else ""
        has_one_label = len(self._numbers) > 2 and len({s.leaf.label for s in self._numbers}) == 1
        for sheet in self._numbers:
            sheet.leaf.label = "" if has_one_label else sheet.leaf.label
            making = making_of(TEI, sheet.software or engine, (), sheet.remarks)
            making = making if making.is_declared or engine else Making(TEI, CORRECTED)
            image = next((link.address for link in sheet.leaf.links), None)
            sheet.leaf.text = PageText(sheet.lines, image, sheet.size, making=making)
        return [sheet.leaf for sheet in self._numbers]

    def lines_of(self, element: Element) -> tuple[tuple[int, int], ...]:
        """Those that its text is on, or else those whose zones it points at."""
        places = [
            (sheet, line)
            for sheet, n in self._lines_in.get(element, ())
            if (line := self._in_source[sheet][n] if sheet in self._in_source else n) is not None
        ]
        names = f"{element.get('facs', '')} {element.get('corresp', '')}".replace("#", "").split()
        places = places or [self._lines_named[name] for name in names if name in self._lines_named]
        return tuple((self._numbers[sheet], line) for sheet, line in places)

    def divisions(self, holder: Element | None = None) -> list[Division]:
        found = []
        for child in (self._root if holder is None else holder).iterchildren("*"):
            if child.tag in (*_DIVISIONS, "text", "front", "body", "back", "group", "tei"):
                parts, head = self.divisions(child), child.find("head")
                leaves = sorted({leaf for leaf, _ in self.lines_of(child)})
                label = "" if head is None else reading_of(head, self._facsimile.named)
                is_headed = label and leaves and child.tag in _DIVISIONS
                kind = plain(child.get("type", ""))
                found += [Division(label, kind, leaves, parts)] if is_headed else parts
        return found

    def _read_surfaces(self) -> None:
        written = (
            ".//line[not(ancestor::line)] | .//zone[not(.//line or .//zone or ancestor::line)]"
        )
        for holder in self._root.xpath(".//sourcedoc | .//facsimile"):
            for element in holder.xpath(f"{written} | .//delspan | .//addspan | .//anchor"):
                sheet = self._facsimile.sheet_of(element)
                if element.tag not in ("line", "zone"):
                    if next(element.iterancestors("line"), None) is None:
                        self._note_spans(element)
                elif sheet and (holder.tag == "sourcedoc" or element.tag == "line"):
                    self._read_source_line(element, sheet)
        self._open.clear()
        for sheet, lines in self._lines.items():
            sheet.lines = lines
        self._lines, self._latest = defaultdict(list), None

    def _read_source_line(self, element: Element, sheet: Sheet) -> None:
        self._paging.sheet = sheet
        zone = self._facsimile.target(element)
        self._draft.zone = element if zone is None else zone
        self._draft.has_its_blocks_zone = element.tag == "zone"
        self._walk(element, is_one_line=element.tag == "line")
        self._end_line()

    def _read_text(self) -> None:
        self._paging.sheet = None
        has_entries = any(True for _ in self._root.iter(*_ENTRIES))
        has_layout = self._paging.has_breaks or self._root.find(".//text//lb") is not None
        if has_entries and not has_layout:  # a dictionary that has no pages
            return
        for text in self._root.xpath(".//text[not(ancestor::text or ancestor::teiheader)]"):
            self._walk(text)
        surfaces = set(self._facsimile.sheets)
        for sheet, lines in self._lines.items():
            if sheet.lines or (self._is_documentary and sheet not in surfaces):
                self._in_source[sheet] = _numbers_in(sheet, lines)
            else:
                sheet.lines = lines
        if others := sum(numbers.count(None) for numbers in self._in_source.values()):
            warning = say(
                "%(count)s lines of its text element are not in its sourceDoc, and were left out",
                count=others,
            )
            self.warnings.append(warning)

    def _walk(self, element: Element, is_one_line: bool = False) -> None:
        tag = str(element.tag)
        self._note_spans(element)
        is_apart = not is_one_line and self._stands_apart(element)
        if tag in _UNREAD or element.get("type") == HEADWORDS:
            return
        if is_apart and tag in _ASIDES and self._draft.has_letters:
            self._asides.append(element)
            return
        if is_apart:
            self._begin_block(element)
        if tag in ("pb", "lb", "cb"):
            self._break(element, is_one_line)
        self._draft.names += filter(None, [element.get("id")])
        keys = [self._begin(meaning) for meaning in meanings(element, self._facsimile.named)]
        is_followed = tag in _ENTRIES or tag in _DIVISIONS or tag in ("re", "hom")
        self._around += [element] * is_followed
        kept = self._keeps_spaces
        self._keeps_spaces |= tag == "seg" and element.get("space") == "preserve"
        self._content(element, is_one_line)
        self._keeps_spaces = kept
        del self._around[len(self._around) - is_followed :]
        for key in keys:
            self._end(key)
        if is_apart and self._draft.has_letters:
            self._end_line()

    def _stands_apart(self, element: Element) -> bool:
        if element.tag in _ENTRIES:
            return not any(each.tag in _ENTRIES for each in self._around)
        return element.tag in _BLOCKS or element.tag in _ASIDES

    def _content(self, element: Element, is_one_line: bool) -> None:
        if element.tag == "g":
            letters, name = glyph(element, self._facsimile.named)
            key = self._begin(("glyph" if letters else "gap", name))
            self._write(letters)
            self._end(key)
        elif element.tag in ("choice", "app"):
            if (chosen := as_written(element)) is not None:
                self._walk(chosen, is_one_line)
        elif element.tag != "gap":
            is_set_off = element.tag in PARTS_OF_AN_ENTRY and not self._draft.ends_with("([«‘“-")
            self._write(
                " " * (is_set_off or element.tag in ("space", "cell")) + (element.text or "")
            )
            for child in element.iterchildren("*"):
                self._walk(child, is_one_line)
                self._write(child.tail or "")

    def _write(self, text: str) -> None:
        self._draft.write(text, self._keeps_spaces)
        if text.strip() and not any(name == "forme-work" for (name, _), _ in self._open.values()):
            sheet = self._sheet()
            for element in self._around:
                self._lines_in[element][sheet, len(self._lines[sheet])] = None

    def _sheet(self) -> Sheet:
        return self._paging.current(self._facsimile.sheet_of(self._draft.zone))

    def _begin_block(self, block: Element) -> None:
        if self._draft.has_letters:
            self._end_line()
        is_free = self._draft.zone is None or self._draft.has_its_blocks_zone
        if is_free and (zone := self._facsimile.target(block)) is not None:
            self._draft.zone, self._draft.has_its_blocks_zone = zone, True

    def _break(self, element: Element, is_one_line: bool) -> None:
        if is_one_line or element.get("type") == WITHIN_A_ZONE:
            key = self._begin(("break", ""))
            self._draft.write(" ", self._keeps_spaces)
            self._end(key)
        elif self._paging.counts(element):
            if element.tag == "lb" and self._draft.has_its_blocks_zone:
                self._draft.zone = None  # it is the zone of several lines
            self._end_line(runs_on=element.get("break") == "no", is_last=element.tag != "lb")
            if element.get("break") == "no":
                self._run_on()
            if element.tag == "pb":
                self._paging.turn(element)
            elif element.tag == "lb":
                self._draft.zone = self._facsimile.target(element)

    def _run_on(self) -> None:
        """A soft hyphen has a search find the word that was broken."""
        if self._latest:
            lines, number = self._lines[self._latest[0]], self._latest[1]
            if lines[number].text[-1].isalnum():
                lines[number] = lines[number]._replace(text=lines[number].text + SOFT_HYPHEN)

    def _end_line(self, runs_on: bool = False, is_last: bool = True) -> None:
        """A note waits until a broken word is whole."""
        draft = self._draft
        for _, index in self._open.values():
            draft.close(index)
        if draft.has_letters and (line := draft.line()).text:
            sheet = self._sheet()
            if not any(mark.name in ("forme-work", "note") for mark in line.marks):
                self._latest = sheet, len(self._lines[sheet])
            self._lines[sheet].append(self._facsimile.placed(line, draft.zone))
            sheet.leaf.names.update(line.names)
        self._draft = Draft(names=[] if draft.has_letters else draft.names)
        self._open = {k: (m, self._draft.open(m)) for k, (m, _) in self._open.items()}
        runs_on |= "".join(draft.pieces).rstrip().endswith(("-", "¬", "⸗")) or not draft.has_letters
        asides, self._asides = ([], self._asides) if runs_on and not is_last else (self._asides, [])
        for aside in asides:
            self._walk(aside)

    def _begin(self, meaning: Meaning) -> int:
        key = next(self._keys)
        self._open[key] = meaning, self._draft.open(meaning)
        return key

    def _end(self, key: int) -> None:
        if key in self._open:
            self._draft.close(self._open.pop(key)[1])

    def _note_spans(self, element: Element) -> None:
        for key in self._until.pop(element.get("id", ""), ()):
            self._end(key)
        end = element.get("spanto", "").lstrip("#")
        if element.tag in _SPANS and end in self._facsimile.named:
            self._until[end].append(self._begin((_SPANS[str(element.tag)], "")))


def _numbers_in(sheet: Sheet, lines: list[Line]) -> list[int | None]:
    """Which line of the sourceDoc each line of the text repeats."""
    own = {"".join(line.text.split()): number for number, line in enumerate(sheet.lines)}
    return [own.get("".join(line.text.replace(SOFT_HYPHEN, "").split())) for line in lines]
