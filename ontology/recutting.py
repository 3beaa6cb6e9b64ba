"""Cutting the outline of a line in two, joining two, and telling which lie on the same line."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ontology.zones import Outline, Point

_ALONG = (0.2, 0.5, 0.8)


def split_at(outline: Outline, x: float) -> list[Outline]:
    """Its left part and its right part.

    >>> [each.selector for each in split_at(Outline.from_selector("xywh=0,0,10,4"), 3)]
    ['xywh=0,0,3,4', 'xywh=3,0,7,4']
    """
    return _halves(outline, (x, 0), (x, -1))


def split_in_rows(outline: Outline) -> list[Outline]:
    """Its upper half and its lower half, along its slope."""
    first, *_, last = _middles(outline)
    return _halves(outline, first, last)


def merged(one: Outline, other: Outline) -> Outline:
    """The convex hull of the two."""
    points = sorted({*one.points, *other.points})
    return Outline((*_chain(points)[:-1], *_chain(points[::-1])[:-1]))


def lying_on(outlines: Sequence[Outline], others: Sequence[Outline]) -> list[int | None]:
    """For each, the number of the first of the others that most of its middle runs through."""
    boxes = [each.box for each in others]

    def holder(points: list[Point]) -> int | None:
        height = points[1][1]
        for number, box in enumerate(boxes):
            is_level = box.y <= height <= box.y + box.height
            if is_level and 2 * sum(_holds(others[number], each) for each in points) > len(points):
                return number
        return None

    return [holder(_middles(each)) if others else None for each in outlines]


def _middles(outline: Outline) -> list[Point]:
    x, y, width, height = outline.box
    columns = ((at := x + share * width, [*_crossings(outline, at)]) for share in _ALONG)
    return [(at, (min(ys) + max(ys)) / 2 if ys else y + height / 2) for at, ys in columns]


def _holds(outline: Outline, point: Point) -> bool:
    return sum(y < point[1] for y in _crossings(outline, point[0])) % 2 == 1


def _crossings(outline: Outline, x: float) -> Iterator[float]:
    for (x1, y1), (x2, y2) in _edges(outline):
        if (x1 <= x) != (x2 <= x):
            yield y1 + (y2 - y1) * (x - x1) / (x2 - x1)


def _halves(outline: Outline, start: Point, end: Point) -> list[Outline]:
    sides: tuple[list[Point], list[Point]] = [], []
    for one, other in _edges(outline):
        here, there = _turn(start, end, one), _turn(start, end, other)
        sides[here > 0].append(one)
        if (here > 0) != (there > 0):
            share = here / (here - there)
            for side in sides:
                side.append(
                    (one[0] + share * (other[0] - one[0]), one[1] + share * (other[1] - one[1]))
                )
    return [*filter(None, map(Outline.through, sides))]


def _chain(points: list[tuple[int, int]]) -> list[tuple[int, int]]:
    chain: list[tuple[int, int]] = []
    for point in points:
        while len(chain) > 1 and _turn(chain[-2], chain[-1], point) <= 0:
            chain.pop()
        chain.append(point)
    return chain


def _edges(outline: Outline) -> Iterator[tuple[Point, Point]]:
    return pairwise((*outline.points, outline.points[0]))


def _turn(start: Point, end: Point, point: Point) -> float:
    return (end[0] - start[0]) * (point[1] - start[1]) - (end[1] - start[1]) * (point[0] - start[0])
