"""Chooses the reader for a file of page text."""

from pathlib import Path

from ingest.formats.alto import read_alto
from ingest.formats.page import read_page
from ingest.formats.plain_text import read_plain_text
from ingest.formats.xml import local_name, read_xml, root_name
from ingest.page_text import PageText

PLAIN = "plain text"

_READERS = {"alto": ("ALTO", read_alto), "pcgts": ("PAGE", read_page)}


def is_plain_text(path: Path) -> bool:
    if path.suffix.lower() != ".txt":
        return False
    with path.open("rb") as file:
        return root_name(file.read(1024)) not in _READERS


def read_text(path: Path) -> tuple[str, list[PageText] | None]:
    """A file's format and its pages; for XML of another kind, its root's name and None."""
    if is_plain_text(path):
        return PLAIN, read_plain_text(path)
    root = read_xml(path)
    name = local_name(root).lower()
    return (_READERS[name][0], _READERS[name][1](root)) if name in _READERS else (name, None)
