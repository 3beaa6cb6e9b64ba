"""The text layer of a PDF, as lines with boxes in the pixels of its pages' images."""

from collections.abc import Iterator
from contextlib import closing
from ctypes import c_int
from pathlib import Path

import pypdfium2
from pypdfium2 import raw

from ingest.page_text import Line, PageText, plain
from ontology.making import MACHINE, PDF, Making
from ontology.zones import Point, corners_of
from tiles.frames import Frame
from tiles.pdf import PdfScan

_HYPHENS = "\x02\ufffe"  # PDFium joins the lines of a hyphenated word with one of these


def read_pdf(path: Path) -> list[PageText]:
    with closing(PdfScan(path)) as scan:
        return [_page(scan, frame) for frame in scan.frames()]


def _page(scan: PdfScan, frame: Frame) -> PageText:
    lines = []
    with closing(scan.page(frame.number)) as page, closing(page.get_textpage()) as layer:
        for text, boxes in _lines(layer):
            if boxes and (text := " ".join(plain(text).split())):
                left, bottom, right, top = zip(*boxes, strict=True)
                ends = (min(left), min(bottom)), (max(right), max(top))
                (x, y), (x2, y2) = (_on_image(page, frame, end) for end in ends)
                lines.append(Line(text, (tuple(corners_of(x, y, x2 - x, y2 - y)),)))
    return PageText(
        lines, image_name=None, size=(frame.width, frame.height), making=Making(PDF, MACHINE)
    )


def _lines(layer: pypdfium2.PdfTextPage) -> Iterator[tuple[str, list[tuple[float, ...]]]]:
    text, boxes = "", []
    for index in range(layer.count_chars()):
        letter = chr(min(raw.FPDFText_GetUnicode(layer, index), 0x10FFFF))
        text += "-" if letter in _HYPHENS else letter
        if not letter.isspace():
            boxes.append(layer.get_charbox(index, loose=True))
        if letter == "\n" or letter in _HYPHENS:
            yield _whole(text), boxes
            text, boxes = "", []
    yield _whole(text), boxes


def _whole(text: str) -> str:
    """A letter beyond U+FFFF comes in two halves."""
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _on_image(page: pypdfium2.PdfPage, frame: Frame, point: Point) -> Point:
    x, y = c_int(), c_int()
    raw.FPDF_PageToDevice(page, 0, 0, frame.width, frame.height, 0, *point, x, y)
    return x.value, y.value
