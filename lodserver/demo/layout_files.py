"""The ALTO and PAGE files that a transcription tool would have left beside the demo's scans."""

from lxml import etree
from lxml.builder import ElementMaker

from lodserver.demo.sheets import Sheet
from ontology.zones import Point

_ALTO = "http://www.loc.gov/standards/alto/ns-v4#"
_PAGE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"


def alto(image_name: str, sheet: Sheet) -> bytes:
    e = ElementMaker(namespace=_ALTO)
    lines = (
        e.TextLine(e.Shape(e.Polygon(POINTS=_points(corners))), e.String(CONTENT=text))
        for text, corners in sheet.lines
    )
    size = {"WIDTH": str(sheet.image.width), "HEIGHT": str(sheet.image.height)}
    return etree.tostring(
        e.alto(
            e.Description(e.sourceImageInformation(e.fileName(image_name))),
            e.Layout(e.Page(e.PrintSpace(e.TextBlock(*lines)), size)),
        )
    )


def page_xml(image_name: str, sheet: Sheet) -> bytes:
    e = ElementMaker(namespace=_PAGE)
    lines = (
        e.TextLine(e.Coords(points=_points(corners)), e.TextEquiv(e.Unicode(text)))
        for text, corners in sheet.lines
    )
    size = {"imageWidth": str(sheet.image.width), "imageHeight": str(sheet.image.height)}
    return etree.tostring(e.PcGts(e.Page(e.TextRegion(*lines), size, imageFilename=image_name)))


def _points(corners: list[Point]) -> str:
    return " ".join(f"{x},{y}" for x, y in corners)
