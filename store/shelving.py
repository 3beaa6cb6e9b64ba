"""The order of the archive, kept beside the journal.

Oxigraph would read and sort all of a collection to show one page of it, or to find the next leaf:
1.7 seconds for 10,000 members. An index in SQLite does either in about a millisecond.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from pyoxigraph import NamedNode, Quad

from ontology.order import natural_key
from ontology.terms import DCTERMS, MS, RDF, RDFS, Fact, lexical

_KINDS = {(RDF.type, MS.Collection), (RDF.type, MS.Surface)}
_DECIDING = {DCTERMS.isPartOf, MS.sortKey, MS.shelfmark, RDFS.label}
_AFTER_ALL_KEYS = "\U0010ffff"
_TOP = ""
_IN_COLLECTION = "FROM shelving WHERE parent = ? AND graph IN (SELECT value FROM json_each(?))"


class Shelving(NamedTuple):
    """A row of the index. A parent of None takes the member out of it."""

    member: str
    graph: str
    parent: str | None
    key: str


def reshelved(
    removed: Iterable[Quad], added: Iterable[Quad], held: Callable[..., Iterable[Quad]]
) -> Iterator[Shelving]:
    """The rows that a change alters, given a way to look up the quads that are held before it."""
    toggled: dict[tuple[Any, Any], set[Fact]] = defaultdict(set)
    for quad in (*removed, *added):
        if quad.predicate in _DECIDING or (quad.predicate, quad.object) in _KINDS:
            toggled[quad.subject, quad.graph_name].add((quad.predicate, quad.object))
    for (subject, graph), facts in toggled.items():
        before = {(quad.predicate, quad.object) for quad in held(subject, None, None, graph)}
        after = before ^ facts
        said = {predicate: lexical(value) for predicate, value in sorted(after, key=str)}
        name = said.get(MS.shelfmark) or said.get(RDFS.label, "")
        key = said.get(MS.sortKey) or _AFTER_ALL_KEYS + natural_key(name)
        parent = said.get(DCTERMS.isPartOf, _TOP) if after & _KINDS else None
        yield Shelving(subject.value, str(graph), parent, key)


def everything_shelved(
    read: Callable[..., list[Any]], graphs: Iterable[str], part: slice
) -> list[tuple[str, str]]:
    """Collections and surfaces in a steady order, each with the time of its last change."""
    return read(
        "SELECT member, (SELECT time FROM versions v JOIN entries USING (position) "
        "  WHERE resource = member AND v.graph = s.graph ORDER BY position DESC LIMIT 1) "
        "FROM (SELECT * FROM shelving WHERE graph IN (SELECT value FROM json_each(?)) "
        "  ORDER BY member LIMIT ? OFFSET ?) s",
        json.dumps([*graphs]),
        part.stop - part.start,
        part.start,
    )


class Members:
    """What one collection holds directly, in order; for None, the top of the archive."""

    def __init__(
        self, read: Callable[..., list[Any]], collection: NamedNode | None, graphs: Iterable[str]
    ) -> None:
        self._read = read
        self._where = (collection.value if collection else _TOP, json.dumps([*graphs]))

    def __len__(self) -> int:
        return int(self._read(f"SELECT count(*) {_IN_COLLECTION}", *self._where)[0][0])

    def __getitem__(self, part: slice) -> list[NamedNode]:
        start = max(part.start or 0, 0)
        most = -1 if part.stop is None else max(part.stop - start, 0)
        query = f"SELECT member {_IN_COLLECTION} ORDER BY key, member LIMIT ? OFFSET ?"
        rows = self._read(query, *self._where, most, start)
        return [NamedNode(member) for (member,) in rows]

    def index(self, member: NamedNode) -> int:
        own_place = "SELECT key, member FROM shelving WHERE member = ?"
        query = f"SELECT count(*) {_IN_COLLECTION} AND (key, member) < ({own_place})"
        return int(self._read(query, *self._where, member.value)[0][0])
