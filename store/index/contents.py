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

_SPARE_SLOTS = 10_000
_Row: TypeAlias = tuple[int, int, int, int]
"""What a resource has in each of a snapshot's columns."""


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
        self._pending: dict[str, tuple[array[int], array[int]]] = {}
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
            name, (words, owners) = self._pending.popitem()
            new = Segment(np.asarray(words), np.asarray(owners))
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
            words, owners = self._pending.get(name) or self._pending.setdefault(
                name, (array("i"), array("i"))
            )
            words.extend(map(self._vocabularies[name].__getitem__, text.split(" ")))
            owners.extend(array("i", [slot]) * (len(words) - len(owners)))
        kinds = {self._vocabularies[KIND][each] for each in document.fields.get(KIND, "").split()}
        length = document.fields.get(TEXT, "").count(" ")
        return slot, self._resource(document.parent), length, sum(1 << each for each in kinds)
