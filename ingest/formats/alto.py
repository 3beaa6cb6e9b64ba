"""ALTO, versions 1 to 4."""

from collections.abc import Iterator

from ingest.formats.xml import Element, band_along, local_name, number, points, size
from ingest.page_text import Line, PageText, plain
from ontology.zones import Point, corners_of

_ASSUMED_DPI = 300
_PIXELS_PER_UNIT = {"mm10": _ASSUMED_DPI / 254, "inch1200": _ASSUMED_DPI / 1200}


def read_alto(root: Element) -> list[PageText]:
    unit = (root.findtext("{*}Description/{*}MeasurementUnit") or "").strip().lower()
    image_name = plain(root.findtext(".//{*}sourceImageInformation/{*}fileName") or "")
    pages = list(root.iter("{*}Page")) or [root]
    ranks = _reading_order(root)
    return [
        PageText(
            lines=list(_lines(page, ranks)),
            image_name=image_name or None,
            size=_size(page),
            pixels_per_unit=_PIXELS_PER_UNIT.get(unit),
        )
        for page in pages
    ]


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


def _lines(page: Element, stated_ranks: dict[str, int]) -> Iterator[Line]:
    ranks = stated_ranks or _chained(page)

    def rank(line: Element) -> int:
        named = (each.get("ID") for each in (*line, line, *line.iterancestors()))
        return next((ranks[name] for name in named if name in ranks), len(ranks))

    lines = list(page.iter("{*}TextLine"))
    for line in sorted(lines, key=rank) if ranks else lines:
        if text := _text(line):
            yield Line(text, _shapes(line, _size(page)))


def _text(line: Element) -> str:
    words: list[str] = []
    parts = list(line.iter("{*}String", "{*}HYP"))
    for part in parts:
        content = plain(part.get("CONTENT", ""))
        if local_name(part) == "String":
            words += [content] if content else []
        elif words:
            # Engines write the hyphen as a soft one, as nothing, or as its character code.
            hyphen = content if len(content) == 1 and content != "\u00ad" else "-"
            words[-1] = words[-1].removesuffix(hyphen) + hyphen
    if words and parts[-1].get("SUBS_TYPE") == "HypPart1" and words[-1][-1].isalpha():
        words[-1] += "-"  # the word is said to go on, and its hyphen was left out
    return " ".join(words)


def _shapes(line: Element, page: tuple[float, float] | None) -> tuple[tuple[Point, ...], ...]:
    polygon = line.find("{*}Shape/{*}Polygon")
    candidates = (
        points(polygon.get("POINTS")) if polygon is not None else (),
        _box_around([line]) or _box_around(line.findall("{*}String")),
        band_along(points(line.get("BASELINE")), page),
    )
    return tuple(shape for shape in candidates if shape)


def _box_around(elements: list[Element]) -> tuple[Point, ...]:
    corners: list[Point] = []
    for element in elements:
        x, y = number(element.get("HPOS")), number(element.get("VPOS"))
        extent = size(element.get("WIDTH"), element.get("HEIGHT"))
        if x is not None and y is not None and extent:
            corners += corners_of(x, y, *extent)
    if not corners:
        return ()
    xs, ys = zip(*corners, strict=True)
    return tuple(corners_of(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys)))
