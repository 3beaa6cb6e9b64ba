"""Chooses the reader for a file of page text."""

from pathlib import Path

from ingest.formats import tei
from ingest.formats.abbyy import is_abbyy, read_abbyy
from ingest.formats.alto import read_alto
from ingest.formats.hocr import is_hocr, read_hocr
from ingest.formats.mets import read_mets
from ingest.formats.page import read_page
from ingest.formats.plain_text import read_plain_text
from ingest.formats.xml import local_name, read_xml, root_name
from ingest.page_text import PageText
from ingest.volume import Volume
from ontology.making import PLAIN

BYTES_LOOKED_AT = 8192
ROOTS = ("alto", "pcgts", "tei", "teicorpus", "mets")

_READERS = {"alto": ("ALTO", read_alto), "pcgts": ("PAGE", read_page)}


def is_plain_text(path: Path) -> bool:
    return path.suffix.lower() == ".txt" and root_name(_start(path)) not in ROOTS


def read_text(path: Path) -> tuple[str, list[PageText] | Volume | None]:
    """A file's format and what it holds; for XML of another kind, its root's name and None."""
    if is_plain_text(path):
        return PLAIN, read_plain_text(path)
    if root_name(start := _start(path)) not in ROOTS and is_hocr(start):
        return "hOCR", read_hocr(path)
    root = read_xml(path)
    name = local_name(root).lower()
    if name in _READERS:
        return _READERS[name][0], _READERS[name][1](root)
    if name == "document" and is_abbyy(root):
        return "ABBYY", read_abbyy(root)
    if name == "mets" or name in tei.ROOTS:
        volume = read_mets(root) if name == "mets" else tei.read_tei(root)
        is_telling = (
            volume.leaves or volume.entries or (name == "mets" and any(volume.facts.values()))
        )
        if is_telling:
            return volume.format, volume
    has_a_record = any(local_name(each).lower() == "msdesc" for each in root.iter("*"))
    return "msdesc" if has_a_record and name != "mets" else name, None


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(BYTES_LOOKED_AT)
