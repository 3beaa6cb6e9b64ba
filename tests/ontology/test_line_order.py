from hypothesis import given
from hypothesis import strategies as st

from ontology.line_order import place_among
from ontology.zones import Box


def drawn_in(order, is_right_to_left=False):
    lines = []
    for box in order:
        lines.insert(place_among(lines, box, is_right_to_left), box)
    return lines


COLUMN = [Box(5 * (row % 3), 18 * row, 200 - 7 * row, 24) for row in range(8)]
WORDS = [Box(50 * place, 2 * (place % 2), 40, 20) for place in range(5)]


@given(st.permutations(COLUMN))
def test_overlapping_lines_read_from_the_top_in_whatever_order_they_are_drawn(order):
    assert drawn_in(order) == COLUMN


@given(st.permutations(WORDS), st.booleans())
def test_words_of_one_row_read_in_the_direction_of_their_script(order, is_right_to_left):
    assert drawn_in(order, is_right_to_left) == WORDS[:: -1 if is_right_to_left else 1]


@given(st.permutations(COLUMN[:4]), st.permutations(COLUMN[:4]))
def test_a_second_column_is_read_after_the_first(left, right):
    def beside(boxes):
        return [box._replace(x=box.x + 300) for box in boxes]

    assert drawn_in(left + beside(right)) == COLUMN[:4] + beside(COLUMN[:4])
