"""Lays out a class diagram that stays legible however many classes a site adds.

The classes stand in one column, each indented under its parent. The links to a class share one
lane at the right, so that no line ever crosses a box.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from pyoxigraph import NamedNode

WIDTH, HEADER, ROW = 290, 26, 19
_GAP, _INDENT, _LANE, _MARGIN = 9, 28, 22, 2


class Link(NamedTuple):
    start: NamedNode
    property: NamedNode
    end: NamedNode


class Box(NamedTuple):
    kind: NamedNode
    x: int
    y: int
    links: list[Link]

    @property
    def height(self) -> int:
        return HEADER + (ROW * len(self.links) + 4 if self.links else 0)

    def middle_of_row(self, number: int) -> int:
        return self.y + HEADER + 2 + ROW * number + ROW // 2


class Diagram(NamedTuple):
    width: int
    height: int
    boxes: list[Box]
    branches: list[str]
    """SVG paths from each class to its parent."""
    arrows: list[tuple[int, str]]
    """The lane and the SVG path of each link."""


def draw(parents: Mapping[NamedNode, NamedNode | None], links: Sequence[Link]) -> Diagram:
    boxes: dict[NamedNode, Box] = {}
    y = _MARGIN
    for kind, depth in _outline(parents):
        own = [link for link in links if link.start == kind]
        boxes[kind] = Box(kind, _MARGIN + depth * _INDENT, y, own)
        y += boxes[kind].height + _GAP
    branches = [
        f"M{box.x},{box.y + HEADER // 2} H{above.x + _INDENT // 2} V{above.y + above.height}"
        for kind, box in boxes.items()
        if (parent := parents[kind]) and (above := boxes[parent]).y < box.y
    ]
    right = max((box.x for box in boxes.values()), default=0) + WIDTH + _LANE
    ends = [kind for kind in boxes if any(link.end == kind for link in links)]
    arrows = [
        (lane, _arrow(box, row, boxes[link.end], right + _LANE * lane))
        for box in boxes.values()
        for row, link in enumerate(box.links)
        for lane in [ends.index(link.end)]
    ]
    return Diagram(right + _LANE * len(ends), y, list(boxes.values()), branches, arrows)


def _arrow(start: Box, row: int, end: Box, lane: int) -> str:
    tip = end.x + WIDTH + 1
    return (
        f"M{start.x + WIDTH},{start.middle_of_row(row)} H{lane} V{end.y + HEADER // 2} H{tip} "
        "m7,-4 l-7,4 l7,4"
    )


def _outline(parents: Mapping[NamedNode, NamedNode | None]) -> Iterator[tuple[NamedNode, int]]:
    """Each class and its depth, after its parent. Classes in a circle start from the first."""
    seen: set[NamedNode] = set()
    for top in sorted(parents, key=lambda kind: parents[kind] is not None):
        pending = [(top, 0)]
        while pending:
            kind, depth = pending.pop()
            if kind not in seen:
                seen.add(kind)
                yield kind, depth
                pending += [(each, depth + 1) for each in parents if parents[each] == kind][::-1]
