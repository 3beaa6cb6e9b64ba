"""XML as it really comes: in any encoding, in any namespace, with numbers spelt loosely."""

import codecs
import math
import re
from pathlib import Path
from typing import TypeAlias

from lxml import etree

from ingest.errors import HeldError
from ingest.formats.entities import self_contained
from ingest.page_text import plain
from ontology.messages import say
from ontology.zones import Point

Element: TypeAlias = etree._Element

LARGEST_XML_MB = 128
DEEPEST_XML = 256  # libxml2's own limit

# UTF-32 comes first, since its little-endian marks begin like those of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
    b"<\0": "utf-16-le",
    b"\0<": "utf-16-be",
}
_DECLARATION = re.compile(r"<\?xml\s[^>]*>")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w.:-]+)""")
_META_CHARSET = re.compile(rb"""(?i)<meta\s[^>]*charset\s*=\s*["']?([\w.:-]+)""")
_FORBIDDEN = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#(?:x0*(?:[0-8bcefBCEF]|1[0-9a-fA-F])|0*(?:[0-8]|1[124-9]|2\d|3[01]));"
)
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_ROOT = re.compile(rb"[^\w<]*+(?:<[?!][^<]*+)*+<(?:\w+:)?(\w+)")
_BAD_ID = re.compile(r"xml:id |ID .* already defined")
_XML_ID = re.compile(r"(?<=\s)xml:id(?=\s*=)")
_FURTHEST = 1e8


def read_xml(path: Path, warnings: list[str] | None = None) -> Element:
    return parse_xml(markup_in(path), warnings)


def markup_in(path: Path) -> bytes:
    if path.stat().st_size > LARGEST_XML_MB * 1024 * 1024:
        raise HeldError(say("it is larger than %(limit)s MB", limit=LARGEST_XML_MB))
    return path.read_bytes()


def parse_xml(data: bytes, warnings: list[str] | None = None) -> Element:
    """Parses without ever loading a DTD or an external entity. A file cut short is refused.

    Given a list for warnings, it leaves out an entity from another file, and does not refuse it.
    """
    text = _FORBIDDEN.sub("", decode(data)).lstrip("\ufeff \t\r\n")
    if not text:
        raise HeldError(say("the file is empty"))
    if declaration := _DECLARATION.match(text):
        text = text[declaration.end() :]
    try:
        return _tree(self_contained(text, warnings))
    except etree.XMLSyntaxError as error:
        if "Excessive depth" in error.msg:
            cause = say("its elements are nested more than %(limit)s deep", limit=DEEPEST_XML)
        elif "amplification" in error.msg or "entity reference loop" in error.msg:
            cause = say("its entities multiply to far more than its size")
        else:
            cause = say("it is not well-formed XML: %(detail)s", detail=error.msg)
        raise HeldError(cause) from error


def _tree(text: str, forgives: bool = False) -> Element:
    parser = etree.XMLParser(
        resolve_entities="internal", remove_comments=True, remove_pis=True, recover=forgives
    )
    try:
        root = etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError as error:
        # Under another name they are not checked. With collect_ids=False, the DTD would be loaded.
        if _BAD_ID.match(error.msg) and _XML_ID.search(text):
            return _tree(_XML_ID.sub("xml-id", text))
        if forgives or any(each.domain_name != "NAMESPACE" for each in parser.error_log):
            raise
        return _tree(text, forgives=True)
    for element in root.iter("*") if forgives else ():
        element.tag = local_name(element)
    return root


def root_name(start: bytes) -> str:
    """In lower case, from the first bytes of a file; nothing if they are not XML."""
    found = _ROOT.match(start.replace(b"\0", b""))
    return found[1].decode().lower() if found else ""


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2].rpartition(":")[2]


def attributes(element: Element) -> dict[str, str]:
    """By their names in lower case, whatever their namespace."""
    return {re.split("[}:]|^xml-", name)[-1].lower(): value for name, value in element.items()}


def without_namespaces(root: Element) -> Element:
    """Its elements and attributes come to have bare names, in lower case."""
    for element in root.iter("*"):
        element.tag = local_name(element).lower()
        if not all(name.isalpha() and name.islower() for name in element.attrib):
            said = attributes(element)
            element.attrib.clear()
            element.attrib.update(said)
    return root


def words_in(element: Element | None) -> str:
    return "" if element is None else " ".join(plain("".join(element.itertext())).split())


def number(text: str | None) -> float | None:
    """
    >>> number(" 12,5 "), number("1e3"), number("NaN"), number("")
    (12.5, 1000.0, None, None)
    """
    try:
        value = float((text or "").replace(",", "."))
    except ValueError:
        return None
    return value if math.fabs(value) < _FURTHEST else None


def points(text: str | None) -> tuple[Point, ...]:
    """
    >>> points("1,2 3.5,-4") == points("1 2 3.5 -4") == points("(1, 2), (3.5, -4)")
    True
    """
    values = [min(max(float(each), -_FURTHEST), _FURTHEST) for each in _NUMBER.findall(text or "")]
    return tuple(zip(values[::2], values[1::2], strict=False))


def size(width: str | None, height: str | None) -> tuple[float, float] | None:
    across, down = number(width) or 0, number(height) or 0
    return (across, down) if across > 0 and down > 0 else None


def band_along(baseline: tuple[Point, ...], page: tuple[float, float] | None) -> tuple[Point, ...]:
    """A strip as tall as ordinary writing, for a line of which only the baseline is known."""
    if len(baseline) < 2:
        return ()
    height = page[1] / 60 if page else 40
    above = [(x, y - 0.8 * height) for x, y in baseline]
    below = [(x, y + 0.2 * height) for x, y in reversed(baseline)]
    return (*above, *below)


def marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)


def possible_encodings(data: bytes) -> list[str]:
    """What to try, in order, for XML that begins so."""
    if marked := marked_encoding(data):
        return [marked]
    stated = _DECLARED_ENCODING.match(data) or _META_CHARSET.search(data[:2000])
    declared = _as_meant(stated[1].decode() if stated else "utf-8")
    if declared.startswith(("iso2022", "utf-7", "hz")) and data.isascii():  # so, valid UTF-8 too
        return [declared]
    # Editors save in a new encoding and leave the declaration. Valid UTF-8 is never an accident.
    return ["utf-8", declared]


def decode(data: bytes) -> str:
    for encoding in possible_encodings(data):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError as error:
            line, byte = data.count(b"\n", 0, error.start) + 1, data[error.start]
    raise HeldError(
        f"line {line} has the byte 0x{byte:02X}, which is not {encoding}. Save the file "
        'as UTF-8, or name its encoding in its first line, as in encoding="windows-1252"'
    )


def _as_meant(declared: str) -> str:
    try:
        name = codecs.lookup(declared).name
        b"".decode(name)
    except LookupError:
        raise HeldError(f"it declares an unknown encoding, {declared}") from None
    if name.startswith(("utf-16", "utf-32")):  # untrue, or the declaration could not have been read
        return "utf-8"
    return "cp1252" if name == "iso8859-1" else name
