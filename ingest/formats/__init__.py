"""One reader for each format of page text."""

from pathlib import Path

from ingest.formats.alto import read_alto
from ingest.formats.page import read_page
from ingest.formats.xml import local_name, parse_xml
from ingest.page_text import PageText

_READERS = {"alto": ("ALTO", read_alto), "pcgts": ("PAGE", read_page)}


def read_text(path: Path) -> tuple[str, list[PageText]] | None:
    """A file's format and its pages, or None for XML of some other kind."""
    root = parse_xml(path.read_bytes())
    if (known := _READERS.get(local_name(root).lower())) is None:
        return None
    name, reader = known
    return name, reader(root)
