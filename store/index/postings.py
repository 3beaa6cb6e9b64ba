"""Where each word of one field stands, in arrays that are never changed once made.

A field is all its documents' words in a row, each as its number in the vocabulary. The empty word,
number 0, stands around every text, so that no phrase runs from one text into the next.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

Numbers: TypeAlias = NDArray[np.integer]
Mask: TypeAlias = NDArray[np.bool_]

_SHARE_WORTH_A_SCAN = 0.1


class Spans(NamedTuple):
    """The first and last positions of some matches."""

    starts: Numbers
    ends: Numbers

    @classmethod
    def joined(cls, parts: Sequence["Spans"]) -> "Spans":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class Segment:
    """The words of a run of documents."""

    words: Numbers
    owners: Numbers
    """The slot of each word's document, in ascending order."""

    @classmethod
    def merged(cls, older: Self, newer: Self) -> Self:
        words, owners = (older.words, newer.words), (older.owners, newer.owners)
        return cls(np.concatenate(words), np.concatenate(owners))

    def phrase(self, wanted: Sequence[Mask]) -> Spans:
        """Where words stand in a row, each being one that its mask over the vocabulary allows."""
        offsets = self._offsets
        numbers = [np.flatnonzero(mask[: len(offsets) - 1]) for mask in wanted]
        frequencies = [int((offsets[each + 1] - offsets[each]).sum()) for each in numbers]
        rarest = frequencies.index(min(frequencies))
        starts = self._positions(wanted[rarest], frequencies[rarest]) - rarest
        for place, mask in enumerate(wanted):
            if place != rarest:
                starts = starts[mask[self.words.take(starts + place, mode="clip")]]
        return Spans(starts, starts + len(wanted) - 1)

    def followed(self, first: Spans, second: Spans, gap: int | None = None) -> Spans:
        """Each first span that a second one follows in the same text, to where that one starts.

        At most `gap` words stand between them.
        """
        onward = np.append(np.sort(second.starts), len(self.words))
        following = onward[np.searchsorted(onward, first.ends, side="right")]
        kept = following < self._breaks[np.searchsorted(self._breaks, first.ends)]
        if gap is not None:
            kept &= following - first.ends <= gap + 1
        return Spans(first.starts[kept], following[kept])

    def at_edges(self, spans: Spans, *, start: bool, end: bool) -> Spans:
        """Those that open their text, or close it, or both."""
        kept = (self.words[spans.starts - 1] == 0) | (not start)
        kept &= (self.words[spans.ends + 1] == 0) | (not end)
        return Spans(spans.starts[kept], spans.ends[kept])

    def words_of(self, slots: Numbers) -> Numbers:
        slots = slots.astype(self.owners.dtype)  # or NumPy would convert the longer array
        starts, ends = (np.searchsorted(self.owners, slots, side) for side in ("left", "right"))
        return self.words[_ranges(starts, ends)]

    def prepare(self) -> None:
        """Does now the sorting that the first search would wait for."""
        _ = self._by_word, self._offsets

    def _positions(self, wanted: Mask, frequency: int) -> Numbers:
        if frequency > _SHARE_WORTH_A_SCAN * len(self.words):
            return np.flatnonzero(wanted[self.words])
        numbers = np.flatnonzero(wanted[: len(self._offsets) - 1])
        return self._by_word[_ranges(self._offsets[numbers], self._offsets[numbers + 1])]

    @cached_property
    def _by_word(self) -> Numbers:
        # Sorting each word together with its position is several times quicker than argsort.
        pairs = self.words.astype(np.int64) << 32
        pairs |= np.arange(len(pairs), dtype=np.int32)
        pairs.sort()
        return pairs.astype(np.int32)

    @cached_property
    def _offsets(self) -> Numbers:
        return np.append(0, np.bincount(self.words).cumsum())

    @cached_property
    def _breaks(self) -> Numbers:
        return self._by_word[: self._offsets[1]].astype(np.int64)


def extended(segments: tuple[Segment, ...], new: Segment) -> tuple[Segment, ...]:
    """Each is kept several times the size of the next, so there are few and merging is rare."""
    while segments and len(segments[-1].words) < 4 * len(new.words):
        segments, new = segments[:-1], Segment.merged(segments[-1], new)
    return (*segments, new)


def _ranges(starts: Numbers, ends: Numbers) -> Numbers:
    """
    >>> _ranges(np.array([2, 7]), np.array([4, 10])).tolist()
    [2, 3, 7, 8, 9]
    """
    lengths = ends - starts
    numbers: Numbers = np.repeat(ends - lengths.cumsum(), lengths) + np.arange(lengths.sum())
    return numbers
