"""Carries coordinates from the frame of a text file onto the upright image."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ingest.page_text import Line, PageText, Shape
from ontology.making import TEI
from ontology.zones import Outline, Point, Size

# For each EXIF orientation: whether x and y swap, and then whether each runs backwards.
_ORIENTATIONS = {
    2: (False, True, False),
    3: (False, True, True),
    4: (False, False, True),
    5: (True, False, False),
    6: (True, True, False),
    7: (True, True, True),
    8: (True, False, True),
}
_AS_IT_IS = (False, False, False)
_SIZE_OF_A_BLANK_PAGE = Size(2480, 3508)  # A4 at 300 dpi
_TOLERANCE = 2  # pixels


@dataclass(frozen=True)
class Fitting:
    frame: tuple[float, float]
    surface: Size
    turn: tuple[bool, bool, bool]
    counts_upwards: bool = False

    @classmethod
    def between(
        cls, frame: tuple[float, float] | None, surface: Size, orientation: int = 1
    ) -> "Fitting":
        """OCR programs read pixels as stored, and editing tools may show them upright.

        Where the stated size tells which it was, we go by it; otherwise it is the stored pixels.
        """
        turn = _ORIENTATIONS.get(orientation, _AS_IT_IS)
        if frame is None:
            frame = (surface.height, surface.width) if turn[0] else surface
        elif turn[0] and (frame[0] - frame[1]) * (surface.width - surface.height) > 0:
            turn = _AS_IT_IS
        return cls(frame, surface, turn)

    @property
    def rescales(self) -> bool:
        frame = self.frame[::-1] if self.turn[0] else self.frame
        return any(abs(a - b) > _TOLERANCE for a, b in zip(frame, self.surface, strict=True))

    def outline(self, points: Iterable[Point]) -> Outline | None:
        return Outline.through(map(self._point, points), within=self.surface)

    def detail(self, line: Line) -> Line:
        """Its words and its baseline."""
        words = (word._replace(shape=self._within(word.shape)) for word in line.words)
        return line._replace(words=tuple(words), baseline=self._within(line.baseline))

    def _within(self, shape: Shape) -> Shape:
        width, height = self.surface
        moved = map(self._point, shape)
        return tuple((min(max(x, 0), width), min(max(y, 0), height)) for x, y in moved)

    def overflows(self, points: Iterable[Point]) -> bool:
        width, height = self.surface
        return not all(
            -_TOLERANCE <= x <= width + _TOLERANCE and -_TOLERANCE <= y <= height + _TOLERANCE
            for x, y in map(self._point, points)
        )

    def _point(self, point: Point) -> Point:
        swaps, flips_x, flips_y = self.turn
        x, y = point[0] / self.frame[0], point[1] / self.frame[1]
        y = 1 - y if self.counts_upwards else y
        x, y = (y, x) if swaps else (x, y)
        x, y = 1 - x if flips_x else x, 1 - y if flips_y else y
        # Rounding here keeps a half from tipping either way by the error of the division.
        return round(x * self.surface.width, 6), round(y * self.surface.height, 6)


def size_without_image(page: PageText) -> Size:
    """The size of the surface for a text that has no image: as stated, or as far as lines go."""
    points = [point for line in page.lines for shape in line.shapes[:1] for point in shape]
    if not page.size and not points:
        return _SIZE_OF_A_BLANK_PAGE
    extent = page.size or (max(x for x, _ in points), max(y for _, y in points))
    return Size(*(max(round(side * (page.pixels_per_unit or 1)), 1) for side in extent))


def fit(page: PageText, surface: Size, orientation: int) -> tuple[list[Line], list[str]]:
    """The lines, each with one outline or none, and warnings of what had to be adjusted."""
    frame = page.size
    if frame is None and page.pixels_per_unit:
        frame = (surface.width / page.pixels_per_unit, surface.height / page.pixels_per_unit)
    fitting = Fitting.between(frame, surface, orientation)
    fitting = replace(fitting, counts_upwards=page.counts_upwards)
    outlines = [next(filter(None, map(fitting.outline, line.shapes)), None) for line in page.lines]
    outside = sum(fitting.overflows(shape) for line in page.lines for shape in line.shapes[:1])
    flat = sum(
        outline is not None and not fitting.outline(line.shapes[0])
        for line, outline in zip(page.lines, outlines, strict=True)
    )
    warnings = [*page.warnings]
    has_shapes = any(line.shapes for line in page.lines)
    has_layout = page.making.format != TEI and (page.size or has_shapes)
    if page.size and has_shapes and not page.pixels_per_unit and fitting.rescales:
        warnings.append(
            f"it describes a page of {page.size[0]:g} by {page.size[1]:g}, and the image is "
            f"{surface.width} by {surface.height}; its lines were scaled to the image"
        )
    for count, fault in (
        (outside, "reached outside the page, cut at its edge"),
        (flat, "had a polygon with no area, outlined by box or baseline"),
        (
            outlines.count(None) if has_layout else 0,
            "had no usable outline, kept as text on the whole page",
        ),
    ):
        if count:
            warnings.append(f"{count} of {len(outlines)} lines {fault}")
    placed = zip(map(fitting.detail, page.lines), outlines, strict=True)
    return [line._replace(shapes=(o.points,) if o else ()) for line, o in placed], warnings
