"""What the writers of XML share."""

from collections.abc import Iterator
from datetime import UTC, datetime

from lxml import etree

from ingest.formats.xml import Element
from ingest.lines import outline_of
from ingest.page_text import Line, Shape
from lodserver.exporting.extract import Folio
from ontology.zones import Box, Outline

XML = "{http://www.w3.org/XML/1998/namespace}"


def document(namespace: str, name: str, schema: str = "", **prefixes: str) -> Element:
    instance = "http://www.w3.org/2001/XMLSchema-instance"
    known: dict[str | None, str] = {None: namespace}
    known.update({**prefixes, "xsi": instance} if schema else prefixes)
    root = etree.Element(f"{{{namespace}}}{name}", nsmap=known)
    if schema:
        root.set(f"{{{instance}}}schemaLocation", f"{namespace} {schema}")
    return root


def add(parent: Element, name: str, text: str | None = None, /, **attributes: object) -> Element:
    """In its parent's namespace, unless it names one. An empty attribute is left out."""
    namespace = "" if name.startswith("{") else str(parent.tag).partition("}")[0] + "}"
    said = {key: str(value) for key, value in attributes.items() if value not in (None, "")}
    child = etree.SubElement(parent, namespace + name, said)
    child.text = text
    return child


def serialised(root: Element, is_indented: bool = True) -> bytes:
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=is_indented)


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def box_of(shape: Shape) -> Box | None:
    outline = Outline.through(shape)
    return outline.box if outline else None


def blocks(folio: Folio) -> Iterator[tuple[Outline | None, list[tuple[str, Line]]]]:
    """Runs of lines that stand below one another, each with the box around it."""
    runs: list[list[tuple[str, Line]]] = []
    before: Outline | None = None
    for name, line in folio.numbered_lines():
        outline = outline_of(line)
        if not runs or (before and outline and not _follows(outline.box, before.box)):
            runs.append([])
        runs[-1].append((name, line))
        before = outline or before
    for run in runs:
        yield Outline.around(filter(None, (outline_of(line) for _, line in run))), run


def _follows(line: Box, before: Box) -> bool:
    shares_a_column = line.x < before.x + before.width and before.x < line.x + line.width
    return shares_a_column and before.y < line.y < before.y + 3 * before.height
