"""The index in memory. Documents are only ever added: a newer one takes a new slot."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np

from store.change import Audience
from store.index.documents import KIND, TEXT, Document, Entry
from store.index.postings import Segment, extended
from store.index.snapshot import Columns, Field, Slots, Snapshot
from store.index.vocabulary import Vocabulary

_SPARE_SLOTS, _TEXTS_AT_ONCE = 10_000, 500
_Row: TypeAlias = tuple[int, int, int, int]
"""What a resource has in each of a snapshot's columns."""


class _Pending:
    """One field's texts since its last segment. Their words are numbered many texts at a time."""

    def __init__(self) -> None:
        self._texts: list[str] = []
        self._slots, self._lengths, self._words = array("i"), array("i"), array("i")

    def add(self, slot: int, text: str, vocabulary: Vocabulary) -> None:
        self._slots.append(slot)
        self._texts.append(text)
        if len(self._texts) == _TEXTS_AT_ONCE:
            self._number(vocabulary)

    def segment(self, vocabulary: Vocabulary) -> Segment:
        self._number(vocabulary)
        return Segment(np.array(self._words), np.repeat(self._slots, self._lengths))

    def _number(self, vocabulary: Vocabulary) -> None:
        words = " ".join(self._texts).split(" ") if self._texts else []
        self._words.fromlist([*map(vocabulary.__getitem__, words)])
        self._lengths.fromlist([text.count(" ") + 1 for text in self._texts])
        self._texts.clear()


class Contents:
    """For one thread at a time. Resource 0 and slot 0 stand for nothing."""

    def __init__(self) -> None:
        self._iris = [""]
        self._resources = {"": 0}
        self._public = [array(code, [0]) for code in "iiiH"]  # the columns
        self._slots = Slots(array("i", [0]), [""], [b""], [b""])
        self._touched_by: dict[str, set[int]] = defaultdict(set)
        self._private: dict[int, dict[Audience, _Row]] = {}
        self._vocabularies: dict[str, Vocabulary] = defaultdict(Vocabulary)
        self._segments: dict[str, tuple[Segment, ...]] = {}
        self._pending: dict[str, _Pending] = defaultdict(_Pending)
        self._bits: dict[str, int] = {}  # for each way of filling the field of kinds
        self._replaced = 0

    @property
    def is_worn(self) -> bool:
        """Whether so much of it is out of date that it should be loaded again."""
        return self._replaced > _SPARE_SLOTS + len(self._iris) // 2

    def enter(self, entries: Iterable[Entry]) -> None:
        for iri, public, graphs in entries:
            is_known, resource = iri in self._resources, self._resource(iri)
            self._replaced += bool(self._public[0][resource]) + len(self._private.pop(resource, ()))
            for column, value in zip(self._public, self._add(resource, public), strict=True):
                column[resource] = value
            for touched in self._touched_by.values() if is_known else ():
                touched.discard(resource)
            for graph in graphs:
                self._touched_by[graph].add(resource)

    def snapshot(self, audience: Audience, read: Callable[[str], Document | None]) -> Snapshot:
        """What its own graphs touch is read as the audience sees it, and kept until it changes."""
        own = {}
        for graph in audience.own_graphs:
            for resource in self._touched_by.get(graph.value, ()):
                seen = self._private.setdefault(resource, {})
                if audience not in seen:
                    seen[audience] = self._add(resource, read(self._iris[resource]))
                own[resource] = seen[audience]
        columns = Columns(*map(np.array, self._public))
        for column, values in zip(columns, zip(*own.values(), strict=True), strict=False):
            column[list(own)] = values
        self.seal()
        fields = {name: Field(self._vocabularies[name], s) for name, s in self._segments.items()}
        return Snapshot(self._iris, self._resources, columns, self._slots, fields)

    def seal(self) -> None:
        """Makes what was entered searchable."""
        while self._pending:
            name, pending = self._pending.popitem()
            new = pending.segment(self._vocabularies[name])
            self._segments[name] = extended(self._segments.get(name, ()), new)
            if name == TEXT:  # most other fields are never searched, only counted
                self._segments[name][-1].prepare()

    def _resource(self, iri: str) -> int:
        if iri not in self._resources:
            self._resources[iri] = len(self._iris)
            self._iris.append(iri)
            for column in self._public:
                column.append(0)
        return self._resources[iri]

    def _add(self, resource: int, document: Document | None) -> _Row:
        if document is None:
            return 0, 0, 0, 0
        slot = len(self._slots.orders)
        self._slots.resources.append(resource)
        self._slots.orders.append(document.order)
        self._slots.texts.append("".join(f"{text}\0" for text in document.texts).encode())
        self._slots.shown.append(document.shown)
        for name, text in document.fields.items():
            self._pending[name].add(slot, text, self._vocabularies[name])
        if (kinds := document.fields.get(KIND, "")) not in self._bits:
            self._bits[kinds] = sum({1 << self._vocabularies[KIND][e] for e in kinds.split()})
        length = document.fields.get(TEXT, "").count(" ")
        return slot, self._resource(document.parent), length, self._bits[kinds]
