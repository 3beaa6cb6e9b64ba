"""ALTO, versions 1 to 4."""

from collections.abc import Iterator
from dataclasses import dataclass

from ingest.formats.custom_marks import read_marks
from ingest.formats.words import box_around, confidence, styles_named, with_words
from ingest.formats.xml import Element, band_along, local_name, number, points, size, words_in
from ingest.page_text import Line, PageText, Shape, Word, plain
from ingest.provenance import is_an_engine, making_of
from ontology.markup import tidied
from ontology.zones import corners_of

MARKUP = "markup"
"""The type of the tags in which we write what a String's style cannot say."""

_ASSUMED_DPI = 300
_PIXELS_PER_UNIT = {"mm10": _ASSUMED_DPI / 254, "inch1200": _ASSUMED_DPI / 1200}


def read_alto(root: Element) -> list[PageText]:
    unit = (root.findtext("{*}Description/{*}MeasurementUnit") or "").strip().lower()
    image_name = plain(root.findtext(".//{*}sourceImageInformation/{*}fileName") or "")
    ranks, software = _reading_order(root), _software(root)
    remarks = " ".join(map(words_in, root.iterfind("{*}Description//{*}processingStepDescription")))
    tags = root.iterfind(f"{{*}}Tags/{{*}}OtherTag[@TYPE='{MARKUP}']")
    reader = _LineReader(
        {each.get("ID"): each.get("FONTSTYLE", "") for each in root.iterfind("{*}Styles/*")},
        {each.get("ID"): each.get("DESCRIPTION", "") for each in tags},
    )
    return [
        PageText(
            lines := [line for line in reader.lines(page, ranks) if line.text],
            image_name=image_name or None,
            size=_size(page),
            pixels_per_unit=_PIXELS_PER_UNIT.get(unit),
            making=making_of("ALTO", software, lines, remarks),
        )
        for page in list(root.iter("{*}Page")) or [root]
    ]


def _software(root: Element) -> str:
    named = [
        " ".join(words_in(each.find("{*}software" + part)) for part in ("Name", "Version"))
        for each in root.iterfind("{*}Description//{*}processingSoftware")
    ]
    return max(named, key=is_an_engine, default="")


def _size(page: Element) -> tuple[float, float] | None:
    return size(page.get("WIDTH"), page.get("HEIGHT"))


def _reading_order(root: Element) -> dict[str, int]:
    """The rank of each ID that the ReadingOrder of ALTO 4.3 names."""
    ranks: dict[str, int] = {}
    for entry in root.iterfind("{*}ReadingOrder//*[@REF]"):
        for identifier in entry.attrib["REF"].split():
            ranks.setdefault(identifier, len(ranks))
    return ranks


def _chained(page: Element) -> dict[str, int]:
    """The rank of each block, where IDNEXT says that one follows another."""
    blocks = page.iter("{*}TextBlock", "{*}ComposedBlock")
    following = {block.get("ID", ""): block.get("IDNEXT") for block in blocks}
    followers = set(following.values())
    ranks: dict[str, int] = {}
    for first in following if any(followers) else ():
        block = None if first in followers else first
        while block and block not in ranks:
            ranks[block] = len(ranks)
            block = following.get(block)
    return ranks


@dataclass
class _LineReader:
    styles: dict[str | None, str]
    markup: dict[str | None, str]

    def lines(self, page: Element, stated_ranks: dict[str, int]) -> Iterator[Line]:
        ranks = stated_ranks or _chained(page)

        def rank(line: Element) -> int:
            named = (each.get("ID") for each in (*line, line, *line.iterancestors()))
            return next((ranks[name] for name in named if name in ranks), len(ranks))

        lines = list(page.iter("{*}TextLine"))
        for line in sorted(lines, key=rank) if ranks else lines:
            yield self._line(line, _size(page))

    def _line(self, line: Element, page: tuple[float, float] | None) -> Line:
        words = _words(line)
        text = " ".join(word.text for word in words.values())
        custom = " ".join(self.markup.get(name, "") for name in line.get("TAGREFS", "").split())
        baseline = _baseline(line)
        shapes = (
            _polygon(line),
            box_around([_box(line)]) or box_around(map(_box, line.iterfind("{*}String"))),
            band_along(points(line.get("BASELINE")), page),
        )
        names = tuple(filter(None, (each.get("ID") for each in (line, *words))))
        marks = tidied(text, read_marks(custom))[1]
        read = Line(text, tuple(filter(None, shapes)), marks, baseline=baseline, names=names)
        return with_words(read, [*words.values()], [*map(self._styles_of, words)])

    def _styles_of(self, string: Element) -> list[str]:
        """Its own, and those of the nearest element around it that names any."""
        holders = (string, *string.iterancestors())
        named = (
            [*filter(self.styles.__contains__, e.get("STYLEREFS", "").split())] for e in holders
        )
        inherited = (self.styles[name] for name in next(filter(None, named), []))
        return styles_named(" ".join([string.get("STYLE", ""), *inherited]).split())


def _words(line: Element) -> dict[Element, Word]:
    words: dict[Element, Word] = {}
    parts = list(line.iter("{*}String", "{*}HYP"))
    for part in parts:
        content = plain(part.get("CONTENT", ""))
        if local_name(part) == "String" and content:
            is_broken = part.get("SUBS_TYPE", "").startswith("HypPart")
            whole = plain(part.get("SUBS_CONTENT", "")) if is_broken else ""
            words[part] = Word(content, _box(part), confidence(part.get("WC")), whole)
        elif local_name(part) == "HYP" and words:
            # Engines write the hyphen as a soft one, as nothing, or as its character code.
            _hyphenate(words, content if len(content) == 1 and content != "\u00ad" else "-")
    if (
        words
        and parts[-1].get("SUBS_TYPE") == "HypPart1"
        and [*words.values()][-1].text[-1].isalpha()
    ):
        _hyphenate(words, "-")  # the word is said to go on, and its hyphen was left out
    return words


def _hyphenate(words: dict[Element, Word], hyphen: str) -> None:
    last = next(reversed(words))
    words[last] = words[last]._replace(text=words[last].text.removesuffix(hyphen) + hyphen)


def _baseline(line: Element) -> Shape:
    """Before ALTO 4.2 it was only a height."""
    given, box = line.get("BASELINE"), _box(line)
    if len(along := points(given)) > 1:
        return along
    height = number(given)
    return ((box[0][0], height), (box[1][0], height)) if box and height else ()


def _polygon(element: Element) -> Shape:
    polygon = element.find("{*}Shape/{*}Polygon")
    return () if polygon is None else points(polygon.get("POINTS"))


def _box(element: Element) -> Shape:
    x, y = number(element.get("HPOS")), number(element.get("VPOS"))
    extent = size(element.get("WIDTH"), element.get("HEIGHT"))
    return tuple(corners_of(x, y, *extent)) if x is not None and y is not None and extent else ()
