"""The selectors that other programs send, read as outlines on a surface."""

import math
import re
from urllib.parse import unquote

from lxml import etree
from svg.path import Arc, CubicBezier, Move, QuadraticBezier, parse_path

from ontology.messages import say
from ontology.zones import Outline, Point, Size, corners_of

MOST_POINTS = 2000

_NUMBER = r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?"
_FRAGMENT = re.compile(rf"xywh=(pixel:|percent:)?({_NUMBER}(?:,{_NUMBER}){{3}})")
_SHAPES = ("path", "polygon", "polyline", "rect", "circle", "ellipse")
_STEPS_OF_A_CURVE, _STEPS_OF_AN_ELLIPSE = 6, 24


class SelectorError(ValueError):
    """It does not mark out a part of the page."""


def from_fragment(value: str, size: Size) -> Outline:
    """
    >>> from_fragment("xywh=percent:50,50,-25,80", Size(200, 100)).selector
    'xywh=50,50,50,50'
    """
    parts = (_FRAGMENT.fullmatch(part) for part in unquote(value).replace(" ", "").split("&"))
    if not (fragment := next(filter(None, parts), None)):
        raise SelectorError(say("A fragment of a page is written xywh=x,y,width,height."))
    corners = corners_of(*map(float, fragment[2].split(",")))
    if fragment[1] == "percent:":
        corners = [(x * size.width / 100, y * size.height / 100) for x, y in corners]
    return _on_the_page(corners, size)


def from_svg(value: str, size: Size) -> Outline:
    """One shape. Its curves become straight edges.

    >>> from_svg('<svg><path d="m1 1h9v9h-9z"/></svg>', Size(20, 20)).selector
    'xywh=1,1,9,9'
    """
    # Selectors often use the prefix svg: without declaring it.
    parser = etree.XMLParser(recover=True, resolve_entities=False, encoding="utf-8")
    root = etree.fromstring(value.encode(), parser) if value.lstrip().startswith("<") else None
    elements = [] if root is None else list(root.iter(etree.Element))
    shapes = [each for each in elements if _name(each) in _SHAPES]
    if len(shapes) != 1 or any(each.get("transform") for each in elements):
        raise SelectorError(
            say("An SVG selector has one path, polygon, rectangle or ellipse, and no transform.")
        )
    try:
        points = _points(shapes[0])
    except (ValueError, IndexError, ArithmeticError, AssertionError):
        raise SelectorError(say("The shape in the SVG selector cannot be read.")) from None
    return _on_the_page(points, size)


def _name(element: etree._Element) -> str:
    return re.split("[:}]", str(element.tag))[-1]


def _points(shape: etree._Element) -> list[Point]:
    def numbers(*names: str) -> list[float]:
        return [float(shape.get(name, "0").removesuffix("px")) for name in names]

    if _name(shape) == "path":
        return _along(shape.get("d", ""))
    if _name(shape) == "rect":
        return corners_of(*numbers("x", "y", "width", "height"))
    if _name(shape) in ("polygon", "polyline"):
        flat = [float(each) for each in re.findall(_NUMBER, shape.get("points", ""))]
        return list(zip(flat[::2], flat[1::2], strict=True))
    radii = ("r", "r") if _name(shape) == "circle" else ("rx", "ry")
    x, y, across, down = numbers("cx", "cy", *radii)
    angles = (math.tau * step / _STEPS_OF_AN_ELLIPSE for step in range(_STEPS_OF_AN_ELLIPSE))
    return [(x + across * math.cos(angle), y + down * math.sin(angle)) for angle in angles]


def _along(path: str) -> list[Point]:
    segments = parse_path(path)
    if any(isinstance(segment, Move) for segment in list(segments)[1:]):
        raise ValueError("a path in several pieces")
    points = []
    for segment in segments:
        is_curved = isinstance(segment, Arc | CubicBezier | QuadraticBezier)
        steps = _STEPS_OF_A_CURVE if is_curved else 1
        points += [segment.point(step / steps) for step in range(1, steps + 1)]
    return [(point.real, point.imag) for point in points]


def _on_the_page(points: list[Point], size: Size) -> Outline:
    if len(points) > MOST_POINTS:
        raise SelectorError(say("A zone has at most %(most)s corners.", most=MOST_POINTS))
    is_finite = all(math.isfinite(number) for point in points for number in point)
    if not (outline := Outline.through(points, within=size) if is_finite else None):
        raise SelectorError(
            say(
                "The zone covers nothing of the page, which is %(width)s by %(height)s pixels.",
                width=size.width,
                height=size.height,
            )
        )
    return outline
