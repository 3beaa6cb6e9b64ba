from hypothesis import given, settings
from hypothesis import strategies as st

from ontology.recutting import lying_on, merged, split_at, split_in_rows
from ontology.zones import Outline


def slanted(x, y, width, rise, height=20):
    corners = [(x, y), (x + width, y + rise), (x + width, y + rise + height), (x, y + height)]
    return Outline.through(corners)


def area(outline):
    pairs = zip(outline.points, outline.points[1:] + outline.points[:1], strict=True)
    return abs(sum(a[0] * b[1] - a[1] * b[0] for a, b in pairs)) / 2


@settings(max_examples=50)
@given(st.integers(100, 900), st.integers(-60, 60), st.floats(0.1, 0.9))
def test_the_parts_are_in_order_and_make_the_whole_again(width, rise, share):
    line = slanted(10, 100, width, rise, 40)
    (left, right), (upper, lower) = split_at(line, 10 + share * width), split_in_rows(line)
    assert left.box.x + left.box.width == right.box.x == round(10 + share * width)
    assert upper.box.y < lower.box.y
    assert abs(area(upper) - area(lower)) <= width
    for parts in ((left, right), (upper, lower)):
        assert merged(*parts).box == line.box
        assert abs(sum(map(area, parts)) - area(line)) <= width


def test_a_steep_line_lies_on_itself_alone_although_its_box_holds_its_neighbours():
    lines = [slanted(0, 25 * row, 600, 120) for row in range(4)]
    assert lying_on(lines, lines[1:2]) == [None, 0, None, None]
    assert lying_on(lines, []) == [None] * 4
