"""PAGE XML, from the 2009 schema to the latest."""

import math
import re
from collections.abc import Iterable, Iterator

from ingest.formats.custom_marks import read_marks
from ingest.formats.words import confidence, styles_switched_on, with_words
from ingest.formats.xml import Element, band_along, local_name, number, points, size, words_in
from ingest.page_text import Line, PageText, Word, plain
from ingest.provenance import is_an_engine, making_of
from ontology.making import CORRECTED, Making
from ontology.markup import Mark, tidied
from ontology.zones import Point

_CUSTOM_INDEX = re.compile(r"readingOrder\s*\{[^}]*?index:\s*(\d+)")


def read_page(root: Element) -> list[PageText]:
    return [_page(page, root) for page in root.iter("{*}Page")]


def _page(page: Element, root: Element) -> PageText:
    extent = size(page.get("imageWidth"), page.get("imageHeight"))
    lines = [line for region in _regions(page) for line in _lines(region, extent) if line.text]
    image_name = plain(page.get("imageFilename", "")) or None
    return PageText(lines, image_name, extent, making=_making(root, lines))


def _making(root: Element, lines: list[Line]) -> Making:
    steps = (each.get("value", "") for each in root.iterfind("{*}Metadata/{*}MetadataItem"))
    creator = words_in(root.find("{*}Metadata/{*}Creator"))
    software = next(filter(is_an_engine, steps), creator)
    making = making_of("PAGE", software, lines, words_in(root.find("{*}Metadata/{*}Comments")))
    statuses = {each.get("status") for each in root.iterfind("{*}Metadata/{*}TranskribusMetadata")}
    return making._replace(kind=CORRECTED) if statuses & {"GT", "FINAL", "DONE"} else making


def _regions(page: Element) -> list[Element]:
    """Whatever holds lines or text, in reading order; what that order leaves out comes last."""
    named = (name for order in page.iterfind("{*}ReadingOrder") for name in _named_in(order))
    ranks = {name: rank for rank, name in enumerate(dict.fromkeys(named))}

    def rank(region: Element) -> int:
        names = (each.get("id") for each in (region, *region.iterancestors()))
        return next((ranks[name] for name in names if name in ranks), len(ranks))

    return sorted(_nested_regions(page), key=rank)


def _named_in(group: Element) -> Iterator[str]:
    if name := group.get("regionRef"):
        yield name
    for member in _by_index(group):
        yield from _named_in(member)


def _nested_regions(holder: Element) -> Iterator[Element]:
    yield holder
    inner = (child for child in holder if local_name(child).endswith(("Region", "Cell")))
    for region in _by_index(inner):
        yield from _nested_regions(region)


def _by_index(elements: Iterable[Element]) -> list[Element]:
    """In the order of their stated indexes. One without an index stays after the one before it."""
    indexed: list[tuple[float, Element]] = []
    latest = -math.inf
    for element in elements:
        custom = _CUSTOM_INDEX.search(element.get("custom", ""))
        index = number(element.get("index") or (custom[1] if custom else None))
        latest = latest if index is None else index
        indexed.append((latest, element))
    return [element for _, element in sorted(indexed, key=lambda pair: pair[0])]


def _lines(region: Element, page: tuple[float, float] | None) -> list[Line]:
    lines = [_line(line, page) for line in _by_index(region.iterfind("{*}TextLine"))]
    holds_regions = region.find("{*}TextRegion") is not None
    if holds_regions or any(line.text for line in lines):
        return lines
    # Some ground truth is transcribed by region alone.
    texts = [text for text in map(plain, _equivalent(region)[0].splitlines()) if text]
    if len(texts) == len(lines):
        return [line._replace(text=text) for text, line in zip(texts, lines, strict=True)]
    return [Line(text, _shapes(region, page)) for text in texts]


def _line(line: Element, page: tuple[float, float] | None) -> Line:
    words = {each: word for each in line.iterfind("{*}Word") if (word := _word(each)).text}
    written, sure = _equivalent(line)
    text = plain(written) or " ".join(word.text for word in words.values())
    counted = written or text  # offsets count the letters as the file has them
    marks = read_marks(line.get("custom", ""))
    marks = marks or [Mark(style, 0, len(counted)) for style in _styles(line)]
    as_marked, kept = tidied(counted, marks)
    names = tuple(filter(None, [line.get("id")]))
    kept, baseline = kept if len(as_marked) == len(text) else (), _points(line, "Baseline")
    read = Line(text, _shapes(line, page), kept, (), baseline, sure, names)
    return with_words(read, [*words.values()], [*map(_styles, words)])


def _word(word: Element) -> Word:
    text, sure = _equivalent(word)
    return Word(plain(text), _points(word, "Coords"), sure)


def _styles(element: Element) -> list[str]:
    style = element.find("{*}TextStyle")
    return [] if style is None else styles_switched_on(style.items())


def _equivalent(element: Element) -> tuple[str, float | None]:
    """The preferred reading, which is the one with the lowest index, and its confidence."""
    for reading in _by_index(element.iterfind("{*}TextEquiv")):
        for form in (*reading.iterfind("{*}Unicode"), *reading.iterfind("{*}PlainText")):
            if (text := "".join(form.itertext())).strip():
                return text, confidence(reading.get("conf"))
    return "", None


def _shapes(element: Element, page: tuple[float, float] | None) -> tuple[tuple[Point, ...], ...]:
    candidates = (_points(element, "Coords"), band_along(_points(element, "Baseline"), page))
    return tuple(shape for shape in candidates if shape)


def _points(element: Element, name: str) -> tuple[Point, ...]:
    holder = element.find("{*}" + name)
    if holder is None:
        return ()
    before_2013 = " ".join(f"{point.get('x')},{point.get('y')}" for point in holder)
    return points(holder.get("points") or before_2013)
