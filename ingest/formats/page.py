"""PAGE XML, from the 2009 schema to the latest."""

import math
import re
from collections.abc import Iterable, Iterator

from ingest.formats.xml import Element, band_along, local_name, number, points, size
from ingest.page_text import Line, PageText, plain
from ontology.zones import Point

_CUSTOM_INDEX = re.compile(r"readingOrder\s*\{[^}]*?index:\s*(\d+)")


def read_page(root: Element) -> list[PageText]:
    return [_page(page) for page in root.iter("{*}Page")]


def _page(page: Element) -> PageText:
    extent = size(page.get("imageWidth"), page.get("imageHeight"))
    return PageText(
        lines=[line for region in _regions(page) for line in _lines(region, extent) if line.text],
        image_name=plain(page.get("imageFilename", "")) or None,
        size=extent,
    )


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
    lines = [
        Line(_line_text(line), _shapes(line, page))
        for line in _by_index(region.iterfind("{*}TextLine"))
    ]
    holds_regions = region.find("{*}TextRegion") is not None
    if holds_regions or any(line.text for line in lines):
        return lines
    # Some ground truth is transcribed by region alone.
    texts = [text for text in map(plain, _equivalent(region).splitlines()) if text]
    if len(texts) == len(lines):
        return [Line(text, line.shapes) for text, line in zip(texts, lines, strict=True)]
    return [Line(text, _shapes(region, page)) for text in texts]


def _line_text(line: Element) -> str:
    words = (plain(_equivalent(word)) for word in line.iterfind("{*}Word"))
    return plain(_equivalent(line)) or " ".join(filter(None, words))


def _equivalent(element: Element) -> str:
    """The preferred reading, which is the one with the lowest index."""
    for reading in _by_index(element.iterfind("{*}TextEquiv")):
        for form in (*reading.iterfind("{*}Unicode"), *reading.iterfind("{*}PlainText")):
            if text := "".join(form.itertext()).strip():
                return text
    return ""


def _shapes(element: Element, page: tuple[float, float] | None) -> tuple[tuple[Point, ...], ...]:
    candidates = (_points(element, "Coords"), band_along(_points(element, "Baseline"), page))
    return tuple(shape for shape in candidates if shape)


def _points(element: Element, name: str) -> tuple[Point, ...]:
    holder = element.find("{*}" + name)
    if holder is None:
        return ()
    before_2013 = " ".join(f"{point.get('x')},{point.get('y')}" for point in holder)
    return points(holder.get("points") or before_2013)
