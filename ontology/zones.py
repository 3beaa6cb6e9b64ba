"""Outlines on a surface, and how Web Annotation selectors write them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, Self, TypeAlias

Point: TypeAlias = tuple[float, float]

_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
_FRAGMENT = re.compile(r"xywh=(?:pixel:)?(\d+),(\d+),(\d+),(\d+)")
_STRAIGHT_SVG = re.compile(r"""\s(?:d|points)=["']([-\d.,\sMLZz]+)["']""")


class Size(NamedTuple):
    width: int
    height: int

    def at_width(self, width: int) -> "Size":
        return Size(width, max(round(self.height * width / self.width), 1))

    def is_shaped_like(self, other: "Size") -> bool:
        """To within what rounding and a slightly different crop make."""
        return abs(other.at_width(self.width).height - self.height) <= 1 + self.height / 100


class Box(NamedTuple):
    x: int
    y: int
    width: int
    height: int


@dataclass(frozen=True)
class Outline:
    """A polygon that encloses some area, in whole pixels of its surface."""

    points: tuple[tuple[int, int], ...]

    @classmethod
    def through(cls, points: Iterable[Point], within: Size | None = None) -> Self | None:
        """The outline through these points, rounded and kept on the surface; None if it is flat.

        >>> Outline.through([(-5, 0), (9.6, 0), (10, 99), (0, 99)], within=Size(20, 20)).selector
        'xywh=0,0,10,20'
        """
        rounded = [(max(round(x), 0), max(round(y), 0)) for x, y in points]
        if within:
            rounded = [(min(x, within.width), min(y, within.height)) for x, y in rounded]
        corners = [point for point, _ in groupby(rounded)]
        if corners and corners[0] == corners[-1]:
            corners.pop()
        return None if _in_line(corners) else cls(tuple(corners))

    @classmethod
    def from_selector(cls, value: str) -> Self | None:
        """Reads a fragment, or an SVG of straight edges; None for any other selector."""
        if fragment := _FRAGMENT.fullmatch(value):
            return cls.through(corners_of(*map(int, fragment.groups())))
        if svg := _STRAIGHT_SVG.search(value):
            numbers = [float(number) for number in _NUMBER.findall(svg[1])]
            return cls.through(zip(numbers[::2], numbers[1::2], strict=False))
        return None

    @classmethod
    def around(cls, outlines: Iterable["Outline"]) -> Self | None:
        points = tuple(point for outline in outlines for point in outline.points)
        return cls.through(corners_of(*cls(points).box)) if points else None

    @property
    def box(self) -> Box:
        xs, ys = zip(*self.points, strict=True)
        return Box(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys))

    @property
    def is_rectangle(self) -> bool:
        return len(self.points) == 4 and set(self.points) == set(corners_of(*self.box))

    @property
    def path(self) -> str:
        """The `d` of an SVG path, which is the one polygon that every IIIF viewer draws."""
        return "M" + " L".join(f"{x},{y}" for x, y in self.points) + " Z"

    @property
    def selector(self) -> str:
        """The value of an oa:FragmentSelector for a rectangle, and else of an oa:SvgSelector."""
        if self.is_rectangle:
            return "xywh={},{},{},{}".format(*self.box)
        return f'<svg xmlns="http://www.w3.org/2000/svg"><path d="{self.path}"/></svg>'


def corners_of(x: float, y: float, width: float, height: float) -> list[Point]:
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def _in_line(points: list[tuple[int, int]]) -> bool:
    if len(points) < 3:
        return True
    (x0, y0), (x1, y1) = points[:2]
    return all((x1 - x0) * (y - y0) == (y1 - y0) * (x - x0) for x, y in points[2:])
