"""What the index knows of each resource, and the file that keeps it from one start to the next."""

import json
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple, Protocol, TypeAlias

from pyoxigraph import NamedNode, Quad

from ontology.terms import Term

TEXT = "text"
"""The field of the words that are searched when no field is named."""
KIND = "kind"
"""A field that every search asks about, and that has at most 15 distinct words."""

Lookup: TypeAlias = Callable[[NamedNode | None, NamedNode | None, Term | None], Iterable[Quad]]


class Document(NamedTuple):
    iri: str
    parent: str
    """The IRI of what it is in, or on; empty at the top."""
    order: str
    fields: dict[str, str]
    """The words of each text, with one space between them and one at either end of the text."""
    texts: list[str]
    """With their punctuation, for what words alone cannot decide."""
    shown: bytes = b""
    """What a list of hits needs, so that it does not have to read the graph line by line."""


class Extractor(Protocol):
    @property
    def version(self) -> str:
        """Changes whenever the same graph would give other documents."""

    def everything(self, lookup: Lookup) -> Iterable[NamedNode]: ...

    def affected(self, changed: Iterable[Quad], lookup: Lookup) -> Iterable[NamedNode]: ...

    def document(self, resource: NamedNode, lookup: Lookup) -> Document | None: ...


class Entry(NamedTuple):
    iri: str
    public: Document | None
    graphs: frozenset[str]
    """The named graphs whose readers may see something else."""


class Bookmark(NamedTuple):
    position: int
    seal: str
    """Tells whether the file was made from this journal, and in today's way."""


_SCHEMA = """
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    CREATE TABLE IF NOT EXISTS entries (iri TEXT PRIMARY KEY, entry TEXT NOT NULL, shown BLOB);
    CREATE TABLE IF NOT EXISTS bookmark (position INTEGER NOT NULL, seal TEXT NOT NULL);
"""


class DocumentFile:
    """For one thread at a time. It holds public words only."""

    def __init__(self, path: Path) -> None:
        self._sql = sqlite3.connect(path, check_same_thread=False)
        try:
            self._sql.executescript(_SCHEMA)
            rows = self._sql.execute("SELECT * FROM bookmark").fetchall()
        except BaseException:
            self._sql.close()
            raise
        self.bookmark = Bookmark(*rows[0]) if rows else Bookmark(0, "")

    def close(self) -> None:
        self._sql.close()

    def iris(self) -> list[str]:
        return [iri for (iri,) in self._sql.execute("SELECT iri FROM entries")]

    def entry(self, iri: str) -> Entry:
        return next(self._where("iri = ?", iri), Entry(iri, None, frozenset()))

    def entries(self) -> Iterator[Entry]:
        return self._where("1")

    def _where(self, condition: str, *values: str) -> Iterator[Entry]:
        query = f"SELECT iri, entry, shown FROM entries WHERE {condition}"
        for iri, written, shown in self._sql.execute(query, values):
            document, graphs = json.loads(written)
            yield Entry(iri, document and Document._make([*document, shown]), frozenset(graphs))

    def write(self, entries: Iterable[Entry], bookmark: Bookmark) -> None:
        with self._sql as sql:
            for iri, public, graphs in entries:
                if public or graphs:
                    written = json.dumps([public and public[:-1], [*graphs]], ensure_ascii=False)
                    row = (iri, written, public and public.shown)
                    sql.execute("REPLACE INTO entries VALUES (?, ?, ?)", row)
                else:
                    sql.execute("DELETE FROM entries WHERE iri = ?", [iri])
            sql.execute("DELETE FROM bookmark")
            sql.execute("INSERT INTO bookmark VALUES (?, ?)", bookmark)
        self.bookmark = bookmark
