"""The index as one audience sees it at one moment.

Only masks have a place for every resource. All other work is in proportion to the matches.
"""

from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from store.index.documents import KIND
from store.index.postings import Mask, Numbers, Segment, Spans
from store.index.vocabulary import Listing, Vocabulary


class Field(NamedTuple):
    vocabulary: Vocabulary
    segments: tuple[Segment, ...]


_NO_FIELD = Field(Vocabulary(), ())


class Slots(NamedTuple):
    """What is kept of each document, beside its words."""

    resources: "array[int]"
    orders: list[str]
    texts: list[bytes]
    shown: list[bytes]


class Columns(NamedTuple):
    """Of each resource, as one audience sees it."""

    slots: Numbers
    parents: Numbers
    lengths: Numbers
    kinds: Numbers
    """A bit for each word of that field."""


class Counts(NamedTuple):
    """Some resources in ascending order, and how many matches each has."""

    resources: Numbers
    times: Numbers


class Snapshot:
    def __init__(
        self,
        iris: list[str],
        resources: Mapping[str, int],
        columns: Columns,
        slots: Slots,
        fields: dict[str, Field],
    ) -> None:
        self._iris = iris
        self.numbering = resources
        """It is shared with later snapshots, and so may name resources past `size`."""
        self._slot_of, self._kinds = columns.slots, columns.kinds
        self._resource_of = np.array(slots.resources)
        self._slots = slots
        self._fields = fields
        self.size = len(columns.slots)
        self.parents = columns.parents
        self.lengths = columns.lengths
        """About how many words each has in its text."""

    def iri(self, resource: int) -> str:
        return self._iris[resource]

    def named(self, iris: Iterable[str]) -> Mask:
        return self.mask([n for iri in iris if 0 < (n := self.numbering.get(iri, 0)) < self.size])

    def mask(self, resources: Numbers | list[int]) -> Mask:
        mask = np.zeros(self.size, dtype=bool)
        mask[resources] = True
        return mask

    def listing(self, field: str, is_folded: bool = False) -> Listing:
        """It also has words that are gone, or are someone else's: show none before counting it."""
        return self._field(field).vocabulary.listing(is_folded)

    def count(self, field: str, find: Callable[[Segment], Spans]) -> Counts:
        return Counts(*np.unique(self._matches(field, find), return_counts=True))

    def matching(self, field: str, find: Callable[[Segment], Spans]) -> Mask:
        return self.mask(self._matches(field, find))

    def having(self, field: str, words: Iterable[str]) -> Mask:
        vocabulary = self._field(field).vocabulary
        numbers = {vocabulary.get(word, 0) for word in words} - {0}
        if field == KIND:
            return self._kinds & sum(1 << each for each in numbers) > 0
        wanted = np.zeros(len(vocabulary.words) + 1, dtype=bool)
        wanted[[*numbers]] = True
        return self.matching(field, lambda segment: segment.phrase([wanted]))

    def tally(self, field: str, resources: Numbers) -> dict[str, int]:
        """How often each word of a field stands in these resources."""
        vocabulary, segments = self._field(field)
        slots = np.sort(self._slot_of[resources])
        found = [np.array([0]), *(segment.words_of(slots) for segment in segments)]
        counts = np.bincount(np.concatenate(found))
        return {vocabulary.words[n]: int(counts[n]) for n in np.flatnonzero(counts) if n}

    def texts(self, resources: Numbers) -> Iterator[list[str]]:
        for slot in self._slot_of[resources].tolist():
            yield self._slots.texts[slot].decode().split("\0")[:-1]

    def shown(self, resource: int) -> bytes:
        return self._slots.shown[int(self._slot_of[resource])]

    def in_order(self, resources: Numbers) -> Numbers:
        """In the order of the archive."""
        keys = [*map(self._slots.orders.__getitem__, self._slot_of[resources].tolist())]
        return resources[sorted(range(len(keys)), key=keys.__getitem__)]

    def _matches(self, field: str, find: Callable[[Segment], Spans]) -> Numbers:
        """The resource of each, less those in documents that are outdated or someone else's."""
        found = (segment.owners[find(segment).starts] for segment in self._field(field).segments)
        slots = np.concatenate([self._slot_of[:0], *found])
        resources = self._resource_of[slots]
        current: Numbers = resources[self._slot_of[resources] == slots]
        return current

    def _field(self, name: str) -> Field:
        return self._fields.get(name) or _NO_FIELD
