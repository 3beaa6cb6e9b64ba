"""When each collection and page last changed in public, for harvesters. It follows the journal."""

import sqlite3
import threading
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from pyoxigraph import NamedNode, Quad

from ontology.error_rates import COUNTS, RATES
from ontology.iris import document_of
from ontology.records import DESCRIBING
from ontology.terms import DCTERMS, MS, OA, RDF, RDFS, Term
from store.change import PUBLIC_GRAPH
from store.entries import Delta
from store.journal import Journal
from store.view import View

COLLECTIONS, PAGES = "collections", "pages"

_SCHEMA = (Path(__file__).parent / "feed.sql").read_text(encoding="utf-8")
_KINDS: dict[Term, str] = {MS.Collection: COLLECTIONS, MS.Surface: PAGES}
_OF_A_RECORD = {RDF.type, RDFS.label, MS.shelfmark, DCTERMS.isPartOf, DCTERMS.license, *DESCRIBING}
_UNPUBLISHED = {*COUNTS, *RATES, MS.status, MS.inEntry}
_UPWARDS = (MS.onSurface, OA.hasSource, MS.depicts, MS.layerOf, MS.arranges, MS.divisionOf)
_BELOW = (
    "WITH RECURSIVE below(iri) AS (SELECT :level UNION SELECT items.iri FROM items JOIN below "
    f"ON items.parent = below.iri AND kind = '{COLLECTIONS}') "
)


class Item(NamedTuple):
    iri: str
    kind: str
    parent: str
    time: str
    is_deleted: bool


class Activity(NamedTuple):
    volume: str
    kind: str
    time: str


class Selection(NamedTuple):
    since: str = ""
    until: str = "9"
    kind: str = ""
    level: str = ""


class Feed:
    def __init__(self, path: Path, journal: Journal, public: View) -> None:
        self._journal, self._view = journal, public
        self._lock = threading.RLock()
        try:
            self._open(path)
        except sqlite3.DatabaseError:  # it holds nothing that the journal does not
            self._sql.close()
            for each in path.parent.glob(f"{path.name}*"):
                each.unlink()
            self._open(path)

    def _open(self, path: Path) -> None:
        self._sql = sqlite3.connect(path, check_same_thread=False)
        self._sql.executescript(_SCHEMA)
        self._position, seal = self._read("SELECT position, seal FROM state")[0]
        if seal != self._journal.seal(self._position):
            self._sql.executescript("DELETE FROM items; DELETE FROM activities;")
            self._position = 0
        self._catch_up(is_history=not self._position)

    def close(self) -> None:
        self._sql.close()

    def follow(self, delta: Delta) -> None:
        with self._lock, self._sql:
            if self._journal.position == self._position + 1:
                self._note(self._position + 1, delta, _now())
            self._catch_up()

    def item(self, iri: str) -> Item | None:
        self._catch_up()
        return next(
            (Item(*row) for row in self._read("SELECT * FROM items WHERE iri = ?", [iri])), None
        )

    def items(self, selection: Selection, after: str, most: int) -> tuple[list[Item], int]:
        """In the order of their IRIs; and how many there are in all."""
        self._catch_up()
        chosen = "FROM items WHERE time BETWEEN :since AND :until AND :kind IN ('', kind)"
        chosen += " AND (iri IN below OR parent IN below)" * bool(selection.level)
        values = selection._asdict() | {"after": after, "most": most}
        rows = self._read(
            f"{_BELOW} SELECT * {chosen} AND iri > :after ORDER BY iri LIMIT :most", values
        )
        return [Item(*row) for row in rows], self._read(
            f"{_BELOW} SELECT count(*) {chosen}", values
        )[0][0]

    @property
    def earliest(self) -> str:
        return str(self._read("SELECT coalesce(min(time), ?) FROM items", [_now()])[0][0])

    def activities(self, part: slice) -> tuple[list[Activity], int]:
        """The oldest first; and how many there are in all."""
        self._catch_up()
        query = "SELECT volume, kind, time FROM activities ORDER BY number LIMIT ? OFFSET ?"
        rows = self._read(query, [part.stop - part.start, part.start])
        return [Activity(*row) for row in rows], self._read("SELECT count(*) FROM activities")[0][0]

    def _read(self, query: str, values: Any = ()) -> list[Any]:
        with self._lock:
            return self._sql.execute(query, values).fetchall()

    def _catch_up(self, is_history: bool = False) -> None:
        """A change is dated by when it shows here, or a harvest in between would miss it."""
        with self._lock, self._sql:
            for position, delta in self._journal.since(self._position):
                if position > self._view.position:
                    return
                then = self._journal.signature(position).time[:19] + "Z"
                self._note(position, delta, then if is_history else _now())

    def _note(self, position: int, delta: Delta, time: str) -> None:
        removed, added = (
            [q for q in quads if q.graph_name == PUBLIC_GRAPH and q.predicate not in _UNPUBLISHED]
            for quads in (delta.removed, delta.added)
        )
        left = [*self._note_records(removed, added, time)]
        for volume in sorted({*left, *self._volumes_in([*removed, *added])} - {""}):
            self._note_activity(NamedNode(volume), time)
        self._position = position
        self._sql.execute(
            "UPDATE state SET position = ?, seal = ?", (position, self._journal.seal(position))
        )

    def _note_records(self, removed: list[Quad], added: list[Quad], time: str) -> Iterator[str]:
        """Gives the collections that pages have joined or left."""
        run = self._sql.execute
        for quad in added:
            if quad.predicate == RDF.type and quad.object in _KINDS:
                row = _name(quad.subject), _KINDS[quad.object], time
                run("REPLACE INTO items VALUES (?, ?, '', ?, 0)", row)
        for subject in {q.subject for q in (*removed, *added) if q.predicate in _OF_A_RECORD}:
            run("UPDATE items SET time = ? WHERE iri = ?", (time, _name(subject)))
        gone = {q.subject for q in removed if q.predicate == RDF.type and q.object in _KINDS}
        self._sql.executemany(
            "UPDATE items SET deleted = 1 WHERE iri = ?", ([_name(e)] for e in gone)
        )
        for quads, is_added in ((removed, False), (added, True)):
            for subject, predicate, level, _ in quads:
                if predicate == DCTERMS.isPartOf and subject not in gone:
                    parent = _name(level) if is_added else ""
                    run("UPDATE items SET parent = ? WHERE iri = ?", (parent, _name(subject)))
                if predicate == DCTERMS.isPartOf and isinstance(level, NamedNode):
                    yield level.value

    def _volumes_in(self, quads: list[Quad]) -> Iterator[str]:
        owners = {quad.subject: quad.object for quad in quads if quad.predicate in _UPWARDS}
        things = {document_of(q.subject) for q in quads if isinstance(q.subject, NamedNode)}
        for place in {owners.get(thing) or self._owner(thing) or thing for thing in things}:
            for kind, parent in self._read(
                "SELECT kind, parent FROM items WHERE iri = ?", [_name(place)]
            ):
                yield _name(place) if kind == COLLECTIONS else parent
                leaves = self._view.subjects(MS.shows, place)
                yield from (document_of(leaf).value for leaf in leaves)

    def _owner(self, thing: NamedNode) -> Term | None:
        return next((t.object for t in self._view.triples(thing) if t.predicate in _UPWARDS), None)

    def _note_activity(self, volume: NamedNode, time: str) -> None:
        """A volume is a collection that has pages of its own. Only its latest update is kept."""
        name, run = volume.value, self._sql.execute
        has_pages = (
            f"SELECT 1 FROM items WHERE parent = ? AND kind = '{PAGES}' AND NOT deleted LIMIT 1"
        )
        is_virtual = any(self._view.triples(volume, RDF.type, MS.VirtualManuscript))
        exists = is_virtual or bool(self._read(has_pages, [name]))
        last = self._read(
            "SELECT kind FROM activities WHERE volume = ? ORDER BY number DESC", [name]
        )
        existed = bool(last) and last[0][0] != "Delete"
        if exists or existed:
            run("DELETE FROM activities WHERE volume = ? AND kind = 'Update'", [name])
            kind = "Delete" if not exists else "Update" if existed else "Create"
            run("INSERT INTO activities (volume, kind, time) VALUES (?, ?, ?)", (name, kind, time))


def _name(term: Term) -> str:
    return str(getattr(term, "value", ""))


def _now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
