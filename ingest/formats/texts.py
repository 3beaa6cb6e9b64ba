"""Chooses the reader for a file of page text. Each is a plug-in, ours too."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from ingest.formats import tei
from ingest.formats.abbyy import is_abbyy, read_abbyy
from ingest.formats.alto import read_alto
from ingest.formats.hocr import is_hocr, read_hocr
from ingest.formats.mets import read_mets
from ingest.formats.page import read_page
from ingest.formats.plain_text import read_plain_text
from ingest.formats.xml import Element, local_name, read_xml, root_name
from ingest.page_text import PageText, plain
from ingest.plugging import plugged
from ingest.volume import Volume
from ontology.making import PLAIN

BYTES_LOOKED_AT = 8192
ROOTS = ("alto", "pcgts", "tei", "teicorpus", "mets")


@dataclass(frozen=True)
class Offered:
    path: Path

    @cached_property
    def xml(self) -> Element:
        return read_xml(self.path)

    @cached_property
    def root(self) -> str:
        """The name of its root in lower case; nothing for plain text, and `hocr` for hOCR."""
        if is_plain_text(self.path):
            return ""
        is_html = root_name(start := _start(self.path)) not in ROOTS and is_hocr(start)
        return "hocr" if is_html else local_name(self.xml).lower()


@dataclass(frozen=True)
class Reader:
    format: str
    read: Callable[[Offered], list[PageText] | Volume | None]
    """None is for a file that is not of its format."""
    suffixes: tuple[str, ...] = ()
    """It is offered the files that end so, before any other reader. With none, all that are XML."""


def _volume_in(file: Offered) -> Volume | None:
    volume = read_mets(file.xml) if file.root == "mets" else tei.read_tei(file.xml)
    has_facts = file.root == "mets" and any(volume.facts.values())
    return volume if volume.leaves or volume.entries or has_facts else None


TEXT = Reader(PLAIN, lambda file: None if file.root else read_plain_text(file.path))
HOCR = Reader("hOCR", lambda file: read_hocr(file.path) if file.root == "hocr" else None)
ALTO = Reader("ALTO", lambda file: read_alto(file.xml) if file.root == "alto" else None)
PAGE = Reader("PAGE", lambda file: read_page(file.xml) if file.root == "pcgts" else None)
ABBYY = Reader(
    "ABBYY",
    lambda file: read_abbyy(file.xml) if file.root == "document" and is_abbyy(file.xml) else None,
)
METS = Reader("METS", lambda file: _volume_in(file) if file.root == "mets" else None)
TEI = Reader("TEI", lambda file: _volume_in(file) if file.root in tei.ROOTS else None)


def is_plain_text(path: Path) -> bool:
    return path.suffix.lower() == ".txt" and root_name(_start(path)) not in ROOTS


def readers_by_suffix(path: Path) -> list[Reader]:
    return [each for each in _readers() if path.name.lower().endswith(each.suffixes)]


def read_text(path: Path) -> tuple[str, list[PageText] | Volume | None]:
    """A file's format and what it holds; for XML of another kind, its root's name and None."""
    file, own = Offered(path), readers_by_suffix(path)
    may_be_ours = not own or is_plain_text(path) or root_name(_start(path))
    for reader in (*own, *(each for each in _readers() if may_be_ours and not each.suffixes)):
        if (held := reader.read(file)) is not None:
            return (
                (held.format, held)
                if isinstance(held, Volume)
                else (reader.format, _of(reader, held))
            )
    if not may_be_ours:
        return path.suffix, None
    has_a_record = any(local_name(each).lower() == "msdesc" for each in file.xml.iter("*"))
    return "msdesc" if has_a_record and file.root != "mets" else file.root, None


def _of(reader: Reader, pages: list[PageText]) -> list[PageText]:
    """A plug-in need not name its format on each page, nor tidy its text."""
    return [
        page
        if page.making.format
        else replace(
            page,
            making=page.making._replace(format=reader.format),
            lines=[e._replace(text=plain(e.text)) for e in page.lines if plain(e.text)],
        )
        for page in pages
    ]


def _readers() -> list[Reader]:
    return [*plugged("readers", Reader).values()]


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(BYTES_LOOKED_AT)
