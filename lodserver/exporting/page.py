"""PAGE XML of 2019."""

from collections.abc import Iterator

from ingest.formats.custom_marks import written_marks
from ingest.formats.xml import Element
from ingest.page_text import Line, Shape
from ingest.provenance import declaration
from ingest.stored_lines import written_points
from lodserver.exporting.elements import add, blocks, document, now, serialised
from lodserver.exporting.extract import Extract, File, Folio

_NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
_NOWHERE = "0,0 0,0"  # the schema has no place for a line without coordinates


def files(extract: Extract) -> Iterator[File]:
    for folio in extract.folios():
        yield File(f"{folio.stem}.page.xml", _written(folio), "application/vnd.prima.page+xml")


def _written(folio: Folio) -> bytes:
    root, making = document(_NAMESPACE, "PcGts", f"{_NAMESPACE}/pagecontent.xsd"), folio.text.making
    metadata = add(root, "Metadata")
    add(metadata, "Creator", making.software)
    add(metadata, "Created", now())
    add(metadata, "LastChange", now())
    add(metadata, "Comments", declaration(making.kind))
    page = add(root, "Page", imageWidth=folio.size.width, imageHeight=folio.size.height)
    page.set("imageFilename", folio.text.image_name or "")
    regions = {f"{folio.identifier}-block-{n}": each for n, each in enumerate(blocks(folio), 1)}
    if regions:
        order = add(add(page, "ReadingOrder"), "OrderedGroup", id="order")
        for index, name in enumerate(regions):
            add(order, "RegionRefIndexed", index=index, regionRef=name)
    for name, (outline, lines) in regions.items():
        region = add(page, "TextRegion", id=name)
        _coordinates(region, outline.points if outline else ())
        for index, (identifier, line) in enumerate(lines):
            _line(region, identifier, line, index)
        _equivalent(region, "\n".join(line.text for _, line in lines), None)
    return serialised(root)


def _line(region: Element, name: str, line: Line, index: int) -> None:
    custom = f"readingOrder {{index:{index};}} {written_marks(line.marks)}"
    element = add(region, "TextLine", id=name, custom=custom.strip())
    _coordinates(element, next(iter(line.shapes), ()))
    if len(line.baseline) > 1:
        add(element, "Baseline", points=_points(line.baseline))
    for number, word in enumerate(line.words, start=1):
        each = add(element, "Word", id=f"{name}-word-{number}")
        _coordinates(each, word.shape)
        _equivalent(each, word.text, word.confidence)
    _equivalent(element, line.text, line.confidence)


def _coordinates(element: Element, shape: Shape) -> None:
    add(element, "Coords", points=_points(shape) or _NOWHERE)


def _points(shape: Shape) -> str:
    return written_points(tuple((max(x, 0), max(y, 0)) for x, y in shape))


def _equivalent(element: Element, text: str, confidence: float | None) -> None:
    add(add(element, "TextEquiv", conf=confidence), "Unicode", text)
