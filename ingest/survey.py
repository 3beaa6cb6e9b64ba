"""Tells scans from page text from RDF from everything else, by content before extension."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from pyoxigraph import RdfFormat

from ingest.errors import HeldError
from ingest.formats.concept_table import TABLE_EXTENSIONS, is_plainly_skos
from ingest.formats.rdf import syntax_of
from ingest.jobs import TextFacts, glance
from ingest.memory import Memory
from ingest.report import Report
from ingest.sources import Source, unreadable
from ingest.workers import Workers
from tiles.scans import image_format

_SCAN_EXTENSIONS = {".tif", ".tiff", ".jpg", ".jpeg", ".jpe", ".png"}
_XML_EXTENSIONS = {".xml", ".alto", ".page", ".pagexml"}
_OTHER_IMAGES = {".jp2", ".jpx", ".j2k", ".pdf", ".webp", ".gif", ".bmp", ".heic", ".avif", ".dng"}
_PAGE_TEXT = re.compile(rb"\W*(?:<[?!][^<]*)*<(?:\w+:)?(?:alto|PcGts)\b", re.IGNORECASE)
_WHAT_IS_READ = "TIFF, JPEG and PNG images are read, text in ALTO or PAGE, RDF, and concepts in CSV"


@dataclass
class Survey:
    scans: list[Source] = field(default_factory=list)
    texts: dict[Source, TextFacts] = field(default_factory=dict)
    statements: dict[Source, RdfFormat] = field(default_factory=dict)
    tables: list[Source] = field(default_factory=list)


def survey(
    sources: list[Source], named: Collection[Path], memory: Memory, workers: Workers, report: Report
) -> Survey:
    """A file of no use to us is held if the user `named` it, and else only counted."""
    found = Survey()
    xml: list[Source] = []
    other: list[Source] = []
    for source in sources:
        try:
            kind = _kind(source.path, source.path in named)
            if isinstance(kind, RdfFormat):
                found.statements[source] = kind
            else:
                {"scan": found.scans, "xml": xml, "table": found.tables, None: other}[kind].append(
                    source
                )
        except HeldError as error:
            report.hold(source.path, str(error))
    for source, facts in _glance_at(xml, memory, workers).items():
        if isinstance(facts, HeldError):
            report.hold(source.path, str(facts))
        elif facts is None:
            other.append(source)
        else:
            found.texts[source] = facts
    for source in other:
        if source.path in named:
            report.hold(source.path, f"it is of no known format: {_WHAT_IS_READ}")
        else:
            report.ignored += 1
    return found


def _glance_at(
    sources: list[Source], memory: Memory, workers: Workers
) -> dict[Source, TextFacts | HeldError | None]:
    facts: dict[Source, TextFacts | HeldError | None] = {}
    for source in sources:
        recalled = memory.recall(source.path, source.stamp).get("text")
        facts[source] = TextFacts(*recalled) if recalled else None
    unread = [source for source in sources if facts[source] is None]
    for source, read in zip(unread, workers.map(glance, unread), strict=True):
        facts[source] = read
        if isinstance(read, TextFacts):
            memory.remember(source.path, source.stamp, text=read)
    return facts


def _kind(path: Path, is_named: bool) -> str | RdfFormat | None:
    if not path.is_file():  # reading a pipe or a device might never end
        return None
    try:
        with path.open("rb") as file:
            start = file.read(1024)
    except OSError as error:
        raise HeldError(unreadable(error)) from error
    extension = path.suffix.lower()
    if extension in _OTHER_IMAGES and (extension == ".dng" or not image_format(start)):
        raise HeldError(f"{extension[1:].upper()} is not supported: {_WHAT_IS_READ}")
    if image_format(start):
        return "scan"
    if syntax := syntax_of(path.name, start, is_named and extension == ".json"):
        return syntax
    if extension in _XML_EXTENSIONS or _PAGE_TEXT.match(start.replace(b"\0", b"")):
        return "xml"
    # Among scans, a table with a column called "label" is more likely a list of the scans.
    if extension in TABLE_EXTENSIONS and (is_named or is_plainly_skos(start)):
        return "table"
    if extension in _SCAN_EXTENSIONS:
        raise HeldError("it is not a TIFF, JPEG or PNG image" if start else "the file is empty")
    return None
