"""What the readers of METS and TEI return: a run of pages, and what is said of the whole."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ingest.description import Facts
from ingest.page_text import PageText, Shape
from ontology.lexicon import Entry


class Link(NamedTuple):
    address: str
    is_image: bool
    group: str = ""
    media_type: str = ""
    start: str = ""
    """The identifier at which the page begins, in a file that has several."""
    checksum: tuple[str, str] = ("", "")
    """The name of an algorithm, and a digest."""


class Tie(NamedTuple):
    """One line, as it is called in each of several files and as it lies on the image."""

    names: tuple[tuple[str, str], ...]
    """A file's address and an identifier."""
    shape: Shape


@dataclass(eq=False)
class Leaf:
    label: str = ""
    links: list[Link] = field(default_factory=list)
    text: PageText | None = None
    names: set[str] = field(default_factory=set)
    """The identifiers that point at it, or at something on it."""
    scan_number: str = ""
    """Where that is all that the file says of its image."""
    ties: list[Tie] = field(default_factory=list)


@dataclass
class Division:
    label: str
    kind: str
    leaves: list[int]
    parts: list["Division"] = field(default_factory=list)


@dataclass
class Volume:
    format: str
    shelfmark: str = ""
    facts: Facts = field(default_factory=dict)
    leaves: list[Leaf] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    """Files that are of no single page."""
    divisions: list[Division] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
