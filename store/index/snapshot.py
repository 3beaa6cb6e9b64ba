"""The index as one audience sees it at one moment. Answers are arrays with a place per resource."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from store.index.postings import Mask, Numbers, Segment, Spans
from store.index.vocabulary import Listing, Vocabulary


class Field(NamedTuple):
    vocabulary: Vocabulary
    segments: tuple[Segment, ...]


class Slots(NamedTuple):
    """What is kept of each document, beside its words."""

    parents: "array[int]"
    lengths: "array[int]"
    orders: list[str]
    texts: list[bytes]
    shown: list[bytes]


class Snapshot:
    def __init__(
        self,
        iris: list[str],
        resources: Mapping[str, int],
        slot_of: Numbers,
        slots: Slots,
        fields: dict[str, Field],
    ) -> None:
        self._iris = iris
        self.numbering = resources
        """It is shared with later snapshots, and so may name resources past `size`."""
        self._slot_of = slot_of
        self._slots = slots
        self._fields = fields
        self.size = len(slot_of)
        self.parents: Numbers = np.array(slots.parents)[slot_of]
        self.lengths: Numbers = np.array(slots.lengths)[slot_of]
        """About how many words each has in its text."""

    def iri(self, resource: int) -> str:
        return self._iris[resource]

    def named(self, iris: Iterable[str]) -> Mask:
        mask = np.zeros(self.size, dtype=bool)
        mask[[n for iri in iris if 0 < (n := self.numbering.get(iri, 0)) < self.size]] = True
        return mask

    def listing(self, field: str, is_folded: bool = False) -> Listing:
        """It also has words that are gone, or are someone else's: show none before counting it."""
        return self._field(field).vocabulary.listing(is_folded)

    def count(self, field: str, find: Callable[[Segment], Spans]) -> Numbers:
        """How many matches each resource has."""
        counts = np.zeros(self._slot_of.max() + 1, dtype=np.int64)
        for segment in self._field(field).segments:
            found = np.bincount(segment.owners[find(segment).starts])[: len(counts)]
            counts[: len(found)] += found
        return counts[self._slot_of]

    def having(self, field: str, words: Iterable[str]) -> Mask:
        vocabulary = self._field(field).vocabulary
        numbers = [vocabulary.get(word, 0) for word in words]
        wanted = np.zeros(len(vocabulary.words) + 1, dtype=bool)
        wanted[numbers], wanted[0] = True, False
        return self.count(field, lambda segment: segment.phrase([wanted])) > 0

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

    def _field(self, name: str) -> Field:
        return self._fields.get(name) or Field(Vocabulary(), ())
