"""ALTO 4, in what versions 4.2 to 4.4 have in common."""

import re
from collections.abc import Iterator

from ingest.formats.alto import MARKUP
from ingest.formats.custom_marks import written_marks
from ingest.formats.words import STYLES, box_around
from ingest.formats.xml import Element
from ingest.lines import outline_of
from ingest.page_text import Line, Shape, Word
from ingest.provenance import declaration
from ingest.stored_lines import written_points
from lodserver.exporting.elements import add, blocks, box_of, document, serialised
from lodserver.exporting.extract import Extract, File, Folio

MEDIA_TYPE = "application/alto+xml"

_NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"
_SCHEMA = "https://www.loc.gov/standards/alto/v4/alto-4-2.xsd"
_BETWEEN_SINGLE_SPACES = re.compile(r"\S(?:\S|\s{2,}|[^\S ])*")


def files(extract: Extract) -> Iterator[File]:
    for folio in extract.folios():
        yield File(f"{folio.stem}.alto.xml", written(folio), MEDIA_TYPE)


def written(folio: Folio) -> bytes:
    root = document(_NAMESPACE, "alto", _SCHEMA)
    _describe(add(root, "Description"), folio)
    marked = {name: line.marks for name, line in folio.numbered_lines() if line.marks}
    if marked:
        tags = add(root, "Tags")
        for name, marks in marked.items():
            said = {"TYPE": MARKUP, "LABEL": MARKUP, "DESCRIPTION": written_marks(marks)}
            add(tags, "OtherTag", ID=f"{name}-{MARKUP}", **said)
    size = {"WIDTH": folio.size.width, "HEIGHT": folio.size.height}
    numbers = {"PHYSICAL_IMG_NR": folio.number, "PRINTED_IMG_NR": folio.label}
    page = add(add(root, "Layout"), "Page", ID=folio.identifier, **numbers, **size)
    space = add(page, "PrintSpace", HPOS=0, VPOS=0, **size)
    for number, (outline, lines) in enumerate(blocks(folio), start=1):
        position = _position(outline.points if outline else ())
        block = add(space, "TextBlock", ID=f"{folio.identifier}-block-{number}", **position)
        for name, line in lines:
            _line(block, name, line)
    return serialised(root)


def _describe(description: Element, folio: Folio) -> None:
    add(description, "MeasurementUnit", "pixel")
    if folio.text.image_name:
        add(add(description, "sourceImageInformation"), "fileName", folio.text.image_name)
    step = add(description, "Processing", ID="making")
    add(step, "processingStepDescription", declaration(folio.text.making.kind))
    if software := folio.text.making.software:
        add(add(step, "processingSoftware"), "softwareName", software)


def _line(block: Element, name: str, line: Line) -> None:
    outline = outline_of(line)
    element = add(
        block,
        "TextLine",
        ID=name,
        TAGREFS=f"{name}-{MARKUP}" if line.marks else None,
        BASELINE=written_points(line.baseline),
        **_position(outline.points if outline else ()),
    )
    if outline and not outline.is_rectangle:
        add(add(element, "Shape"), "Polygon", POINTS=written_points(outline.points))
    strings = [*_strings(line)]
    for number, (word, start, end) in enumerate(strings):
        if number:
            add(element, "SP")
        is_broken = bool(word.whole) and number == len(strings) - 1 and word.text[:-1].strip() != ""
        is_broken &= word.text.endswith("-") and not word.text[:-1].endswith(("-", " "))
        styles = (
            m.name for m in line.marks if m.name in STYLES and m.start <= start and end <= m.end
        )
        add(
            element,
            "String",
            CONTENT=word.text[:-1] if is_broken else word.text,
            WC=word.confidence,
            STYLE=" ".join(dict.fromkeys(STYLES[style] for style in styles)),
            SUBS_TYPE=word.whole and ("HypPart1" if is_broken else "HypPart2"),
            SUBS_CONTENT=word.whole,
            **_position(word.shape),
        )
        if is_broken:
            add(element, "HYP", CONTENT="-")


def _strings(line: Line) -> Iterator[tuple[Word, int, int]]:
    """Readers put a space between strings, so a line is cut only where it has just one."""
    placed = [*line.placed_words()]
    if not placed and not any(mark.name in STYLES for mark in line.marks):
        yield Word(line.text, next(iter(line.shapes), ()), line.confidence), 0, len(line.text)
        return
    for string in _BETWEEN_SINGLE_SPACES.finditer(line.text):
        start, end = string.span()
        words = [word for word, first, last in placed if first < end and start < last]
        sure = [word.confidence for word in words if word.confidence is not None]
        shape, whole = box_around(w.shape for w in words), next((w.whole for w in words), "")
        yield Word(string[0], shape, min(sure, default=line.confidence), whole), start, end


def _position(shape: Shape) -> dict[str, int]:
    box = box_of(shape)
    return dict(zip(("HPOS", "VPOS", "WIDTH", "HEIGHT"), box, strict=True)) if box else {}
