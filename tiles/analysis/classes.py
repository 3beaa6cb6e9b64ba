"""A page's objects, and their classes by the nearest of the examples that someone has given."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Region: TypeAlias = tuple[float, float, float, float]
"""Left, top, right and bottom, as shares of the page."""
Features: TypeAlias = dict[str, float]

TEXT, NOTHING = "text", "nothing"
"""These two are never marked."""
HEADING, RED_TEXT, MARGINALIA = "heading", "red-text", "marginalia"
ILLUSTRATION, SEAL = "illustration", "seal"

# The difference in each that counts as one step.
_STEPS = {"red": 0.025, "blue": 0.025, "dark": 0.15}
_STEPS |= {"size": 0.15, "stroke": 0.12, "width": 1.0, "ink": 1.2, "fill": 0.2, "round": 0.3}
_STEPS |= {"picture": 0.25, "mark": 0.8}
_STEPS |= {"across": 0.8, "down": 0.5, "outside": 0.4, "indent": 0.5, "short": 0.7}
_STEPS |= {"off_centre": 0.6, "above": 0.9, "below": 0.9, "aside": 1.5, "misaligned": 1.2}
_TOO_FAR = 4.5  # steps, past which an example says nothing


class Thing(NamedTuple):
    region: Region
    features: Features
    guess: str


class Example(NamedTuple):
    name: str
    """Of its class."""
    features: Features


@dataclass(frozen=True)
class Layout:
    things: list[Thing]
    blocks: list[Region]
    line_distance: tuple[float, float]
    """As a share of the page's width, and of its height."""

    def classes(self, examples: Sequence[Example] = ()) -> list[str]:
        """An example claims what is nearer to it than to any of the page's own plain lines."""
        if not examples or not self.things:
            return [each.guess for each in self.things]
        own = _in_steps([each.features for each in self.things])
        given = _in_steps([each.features for each in examples])
        distances = _distances(own, given)
        reaches = _distances(own, self._plainest(own, given)).min(axis=1, initial=_TOO_FAR)
        return [
            examples[row.argmin()].name if row.min() < reach else thing.guess
            for thing, row, reach in zip(self.things, distances, reaches, strict=True)
        ]

    def zones(self, examples: Sequence[Example] = ()) -> list[tuple[str, Region]]:
        """Neighbours of one class make one zone, as the lines of a note do."""
        classes = self.classes(examples)
        return [
            (name, region)
            for name in dict.fromkeys(classes)
            if name not in (TEXT, NOTHING)
            for region in self._gathered(
                [t.region for t, c in zip(self.things, classes, strict=True) if c == name]
            )
        ]

    def _plainest(self, own: NDArray[Any], given: NDArray[Any]) -> NDArray[Any]:
        lines = own[[each.guess == TEXT for each in self.things]]
        if not len(lines):
            return lines
        from_usual = _distances(lines, np.median(lines, axis=0)[None])[:, 0]
        found: NDArray[Any] = lines[from_usual < _distances(lines, given).min(axis=1)]
        return found

    def _gathered(self, regions: list[Region]) -> Iterator[Region]:
        reach, waiting = 0.5 * np.array(self.line_distance), np.array(regions)
        while len(waiting):
            members = np.arange(len(waiting)) == 0
            gaps = np.maximum(waiting[:, None, :2], waiting[:, :2]) - np.minimum(
                waiting[:, None, 2:], waiting[:, 2:]
            )
            touching = (gaps < reach).all(axis=2)
            while (wider := touching[members].any(axis=0) | members).sum() > members.sum():
                members = wider
            left, top = waiting[members, :2].min(axis=0).tolist()
            right, bottom = waiting[members, 2:].max(axis=0).tolist()
            yield left, top, right, bottom
            waiting = waiting[~members]


def _in_steps(described: list[Features]) -> NDArray[Any]:
    return np.array(
        [[each.get(name, 0) / step for name, step in _STEPS.items()] for each in described]
    )


def _distances(these: NDArray[Any], those: NDArray[Any]) -> NDArray[Any]:
    squares = (these**2).sum(axis=1)[:, None] + (those**2).sum(axis=1) - 2 * these @ those.T
    found: NDArray[Any] = np.sqrt(squares.clip(0))
    return found
