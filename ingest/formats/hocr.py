"""hOCR, in XHTML or in HTML that is not XML."""

import re
from itertools import pairwise
from pathlib import Path

from lxml import etree

from ingest.errors import HeldError
from ingest.formats.words import box_around, box_between, confidence, with_words
from ingest.formats.xml import Element, decode, markup_in, number
from ingest.page_text import Line, PageText, Shape, Word, plain
from ingest.provenance import making_of
from ontology.making import MACHINE
from ontology.messages import say

_SIGN = re.compile(rb"""(?i)class\s*=\s*["']?\s*ocrx?_|name\s*=\s*["']?ocr-(system|capab)""")
_LINES = {"ocr_line", "ocrx_line", "ocr_header", "ocr_footer", "ocr_caption", "ocr_textfloat"}
_LINES |= {"ocr_pageno"}
_WORDS = {"ocrx_word", "ocr_word"}
_STYLES = {"b": "bold", "strong": "bold", "i": "italic", "em": "italic", "u": "underline"}
_STYLES |= {"sup": "superscript", "sub": "subscript"}
_PROPERTY = re.compile(r"""(\w+)\s+("[^"]*"|'[^']*'|[^;]*)""")


def is_hocr(start: bytes) -> bool:
    return bool(_SIGN.search(start.replace(b"\0", b"")))


def read_hocr(path: Path) -> list[PageText]:
    text = re.sub(r"^\s*<\?xml[^>]*>", "", decode(markup_in(path)))
    # An HTML parser takes half a file for a whole one.
    if not re.search(r"(?i)</(html|body|div)\s*>\s*(<!--.*-->\s*)?$", text[-1000:]) or (
        re.search(r"(?i)<body", text) and not re.search(r"(?i)</body", text[-1000:])
    ):
        raise HeldError(say("it is cut short"))
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, huge_tree=True)
    root = etree.fromstring(text.encode(), parser)
    system = root.find(".//meta[@name='ocr-system']")
    software = "" if system is None else system.get("content", "")
    return [_page(page, software) for page in _of_class(root, {"ocr_page"}) or [root]]


def _page(page: Element, software: str) -> PageText:
    said, box = _properties(page), _box(page)
    holders = _of_class(page, _LINES) or _of_class(page, {"ocr_par"})
    lines = [_line(each) for each in holders if not _of_class(each, _LINES)]
    lines = [line for line in lines if line.text]
    tops = [line.shapes[0][0][1] for line in lines if line.shapes]
    rises = 2 * sum(below < above for above, below in pairwise(tops)) > len(tops)
    return PageText(
        lines,
        image_name=plain(said.get("image") or said.get("file", "")) or None,
        size=box[2] if box and min(box[2]) > 0 else None,
        making=making_of("hOCR", software, ())._replace(kind=MACHINE),
        counts_upwards=rises and "ocrop" in software.lower(),  # as early OCRopus did
    )


def _line(line: Element) -> Line:
    elements = [each for each in _of_class(line, _WORDS) if _text(each)]
    words = [
        Word(_text(each), _box(each), confidence(_properties(each).get("x_wconf"), 100))
        for each in elements
    ]
    styles = [
        [_STYLES[t] for e in each.iter() if (t := str(e.tag)) in _STYLES] for each in elements
    ]
    text, joined = _text(line), " ".join(word.text for word in words)
    text = joined if joined.replace(" ", "") == text.replace(" ", "") else text
    box = _box(line) or box_around(word.shape for word in words)
    names = tuple(filter(None, [line.get("id")]))
    read = Line(text, (box,) if box else (), baseline=_baseline(line, box), names=names)
    return with_words(read, words, styles)


def _baseline(line: Element, box: Shape) -> Shape:
    """It is given as a slope and an offset from the lower left corner."""
    given = [*map(number, _properties(line).get("baseline", "").split())]
    if not box or len(given) != 2 or given[0] is None or given[1] is None:
        return ()
    (left, _), _, (right, bottom), _ = box
    return (left, bottom + given[1]), (right, bottom + given[1] + given[0] * (right - left))


def _text(element: Element) -> str:
    characters = _of_class(element, {"ocrx_cinfo"}) if _is_of(element, _WORDS) else []
    # Tesseract sets each character on a line of its own, and lists others that it thought of.
    if chosen := [each.text or "" for each in characters if "x_bboxes" in _properties(each)]:
        return plain("".join(chosen))
    return " ".join(plain(_visible(element)).split())


def _visible(element: Element) -> str:
    """Of alternative readings, the one in `ins`."""
    if element.tag == "del" or element.get("id", "").startswith(("lstm_choices", "timestep")):
        return ""
    return (element.text or "") + "".join(_visible(each) + (each.tail or "") for each in element)


def _of_class(holder: Element, names: set[str]) -> list[Element]:
    return [each for each in holder.iterdescendants("*") if _is_of(each, names)]


def _is_of(element: Element, names: set[str]) -> bool:
    return not names.isdisjoint(element.get("class", "").split())


def _properties(element: Element) -> dict[str, str]:
    found = _PROPERTY.findall(element.get("title", ""))
    return {name: value.strip().strip("\"'") for name, value in found}


def _box(element: Element) -> Shape:
    return box_between(*_properties(element).get("bbox", "").split()[:4])
