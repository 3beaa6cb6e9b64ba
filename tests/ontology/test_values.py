import re
import unicodedata
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ontology.folding import fold
from ontology.iris import slugify
from ontology.order import LEVEL_SEPARATOR, natural_key
from ontology.readings import WORDS, clean
from ontology.zones import Outline, Size

numbers = st.integers(0, 10**30)
points = st.lists(st.tuples(st.floats(-500, 1500), st.floats(-500, 1500)), max_size=8)


@given(numbers, numbers, st.integers(0, 5))
def test_numbers_sort_by_value_whatever_their_padding(first, second, padding):
    keys = natural_key(f"p{'0' * padding}{first}v"), natural_key(f"P {second}v")
    assert (keys[0].removeprefix("p") < keys[1].removeprefix("p")) == (first < second)


def test_natural_order_of_real_names():
    names = ["1", "2", "10", "a", "É 2", "e 10", "f1", "f1r", "f1v", "f2", "ورقة ٢", "ورقة ١٠"]
    assert all(natural_key(one) < natural_key(following) for one, following in pairwise(names))


@given(st.text())
def test_no_key_holds_anything_that_sorts_before_the_separator_of_levels(name):
    assert all(character > LEVEL_SEPARATOR for character in natural_key(name))


@given(st.text())
def test_a_slug_is_short_plain_ascii(name):
    assert re.fullmatch(r"[a-z0-9]+(_[a-z0-9]+)*", slugify(name * 20))
    assert len(slugify(name * 20)) <= 121


def test_folding_ignores_the_normal_form_from_latin_to_devanagari():
    letters = filter(str.isalpha, map(chr, [*range(0x980), *range(0x1E00, 0x2000)]))
    assert [
        each for each in letters if fold(unicodedata.normalize("NFD", each)) != fold(each)
    ] == []


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Straße", "STRASSE"),
        ("كِتَـــاب", "كتاب"),
        ("أحمد", "احمد"),
        ("שָׁלוֹם", "שלום"),
        ("Λόγος", "λογοσ"),
    ],
)
def test_spellings_that_fold_alike(one, other):
    assert WORDS.of_clean(clean(one)) == WORDS.of_clean(clean(other))


@given(points)
def test_an_outline_stays_on_its_surface_and_survives_its_selector(corners):
    if outline := Outline.through(corners, within=Size(800, 600)):
        assert all(0 <= x <= 800 and 0 <= y <= 600 for x, y in outline.points)
        assert min(outline.box.width, outline.box.height) > 0
        assert set(Outline.from_selector(outline.selector).points) == set(outline.points)


@pytest.mark.parametrize("flat", [[], [(1, 1)], [(1, 1), (5, 5)], [(0, 0), (2, 2), (9, 9), (0, 0)]])
def test_what_encloses_nothing_is_no_outline(flat):
    assert Outline.through(flat) is None
