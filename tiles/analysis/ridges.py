"""The middles of lines: the crests of the ink, once it is smeared along the writing."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tiles.analysis.arrays import Array, Blobs, blurred, grown, runs
from tiles.analysis.sheet import PITCH

_WIDEST_SPACE = 2.5 * PITCH
_ECHO = int(0.55 * PITCH)


@dataclass(frozen=True)
class Ridge:
    start: int
    heights: Array
    """Its row in each column from the start."""

    def __len__(self) -> int:
        return len(self.heights)

    @property
    def stop(self) -> int:
        return self.start + len(self)

    @property
    def columns(self) -> Array:
        return np.arange(self.start, self.stop)

    @property
    def middle(self) -> float:
        return float(self.heights.mean())

    def part(self, start: int, stop: int) -> "Ridge":
        return Ridge(self.start + start, self.heights[start:stop])

    def band(self, picture: Array, above: int = 0, below: int = 0) -> tuple[Array, Array]:
        """An index of the pixels that it runs through, which gives them made straight."""
        rows = self.heights.round().astype(int) + np.arange(-above, below + 1)[:, None]
        return rows.clip(0, len(picture) - 1), self.columns

    def along(self, picture: Array, above: int = 0, below: int = 0) -> Array:
        band: Array = picture[self.band(picture, above, below)]
        return band

    def has_ink(self, ink: Array) -> Array:
        found: Array = self.along(ink, 4, 4).mean(axis=0) > 0.1
        return found

    def mass(self, ink: Array) -> float:
        return float(self.along(ink, 5, 5).mean(axis=0).sum())


def numbered(ridges: list[Ridge], ink: Array) -> Array:
    """A picture of them, each drawn with its number, from 1, where it runs through ink."""
    picture = np.zeros(ink.shape, np.int32)
    for number, ridge in enumerate(ridges, start=1):
        picture[ridge.band(ink)] = number * ridge.has_ink(ink)
    return picture


def crests(ink: Array) -> Iterator[Ridge]:
    smear = blurred(ink, 1.3 * PITCH, 0.18 * PITCH)
    relief = smear - blurred(smear, 0.1, 0.4 * PITCH)
    is_crest = (relief >= grown(relief, 1, 0.4 * PITCH)) & (relief > 1e-3)
    if not is_crest.any():
        return
    blobs = Blobs.of(is_crest & (relief > 0.15 * np.percentile(relief[is_crest], 80)))
    for number in (np.flatnonzero(blobs.width[1:] >= 0.4 * PITCH) + 1).tolist():
        rows, columns = blobs.window(number)
        own = (blobs.labels[rows, columns] == number) * relief[rows, columns]
        yield Ridge(columns.start, rows.start + own.argmax(axis=0))


def inked(
    ridges: Iterable[Ridge], ink: Array, is_a_wall: Callable[[Ridge], bool] = lambda _: False
) -> Iterator[Ridge]:
    """Their stretches that run through ink, with the spaces between words."""
    for ridge in ridges:
        words = runs(ridge.has_ink(ink))
        start = words[0][0] if words else 0
        for (_, end), (following, _) in pairwise(words):
            if following - end > _WIDEST_SPACE or is_a_wall(ridge.part(end, following)):
                yield ridge.part(start, end)
                start = following
        if words:
            yield ridge.part(start, words[-1][1])


def without_echoes(ridges: Iterable[Ridge], ink: Array) -> list[Ridge]:
    """Ascenders and underlining make crests of their own, close beside a stronger one."""
    taken, kept = np.zeros(ink.shape, bool), []
    for ridge in sorted(ridges, key=lambda each: -each.mass(ink)):
        start, stop = max(runs(~ridge.along(taken)[0]), key=lambda r: r[1] - r[0], default=(0, 0))
        if 2 * (stop - start) > len(ridge):
            kept.append(ridge.part(start, stop))
            taken[kept[-1].band(ink, _ECHO, _ECHO)] = True
    return kept


def linked(ridges: list[Ridge]) -> list[Ridge]:
    """Joins each to the one that best goes on from its end."""
    following: dict[int, int] = {}
    reached = set()
    for _, left, right in sorted(_links(ridges)):
        if left not in following and right not in reached:
            following[left] = right
            reached.add(right)
    chains = [[number] for number in range(len(ridges)) if number not in reached]
    for chain in chains:
        while chain[-1] in following:
            chain.append(following[chain[-1]])
    return [_as_one([ridges[number] for number in chain]) for chain in chains]


def _links(ridges: list[Ridge]) -> Iterator[tuple[float, int, int]]:
    """Each with its cost."""
    starts, stops = np.array([each.start for each in ridges]), np.array([e.stop for e in ridges])
    first = np.array([np.median(each.heights[: 2 * PITCH]) for each in ridges])
    for left, ridge in enumerate(ridges):
        gap, step = starts - ridge.stop, np.abs(first - np.median(ridge.heights[-2 * PITCH :]))
        goes_on = (starts > ridge.start) & (stops > ridge.stop) & (step < 0.35 * PITCH)
        for right in np.flatnonzero(goes_on & (gap > -PITCH) & (gap < _WIDEST_SPACE)).tolist():
            yield gap[right] + 5 * step[right], left, right


def _as_one(chain: list[Ridge]) -> Ridge:
    columns = np.concatenate([each.columns for each in chain])
    order = np.argsort(columns, kind="stable")
    heights = np.concatenate([each.heights for each in chain])[order]
    through = np.interp(np.arange(chain[0].start, chain[-1].stop), columns[order], heights)
    return Ridge(chain[0].start, blurred(through[None], PITCH, 0.1)[0])
