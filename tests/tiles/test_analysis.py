import io

import numpy as np
import pytest
import pyvips
from PIL import Image, ImageOps

from benchmarks.ground_truth import CORPUS, matched, pages_in
from tests.painting import Painter, plain_page, rich_page
from tests.samples import needs_shared
from tiles.analysis.classes import Example
from tiles.analysis.descriptors import COLUMNS, SIDE, describe
from tiles.analysis.layout import layout_of
from tiles.analysis.lines import find_lines
from tiles.analysis.reading import pixels_of
from tiles.analysis.sheet import Sheet
from tiles.analysis.tasks import Grey, Method, Threshold


def lines_of(image, is_right_to_left=None, method=None):
    return find_lines(Sheet.of(np.asarray(image), method), is_right_to_left)


def numbers_of(found, boxes, image=None, degrees=0):
    """For each line found, the box that has its centre on the page before it was turned."""
    numbers = []
    for corners in found:
        x, y = corners.mean(axis=0)
        if degrees:
            middle = complex(*image.size) / 2
            back = (complex(x, y) - middle) * np.exp(1j * np.radians(degrees)) + middle
            x, y = back.real, back.imag
        holding = (n for n, (a, b, c, d) in enumerate(boxes) if a < x < c and b < y < d)
        numbers.append(next(holding, None))
    return numbers


@pytest.mark.parametrize("degrees", [0, 4, -15])
def test_lines_are_found_in_order_on_a_stained_and_skewed_page(degrees):
    page = plain_page()
    found = lines_of(page.image.rotate(degrees, Image.BICUBIC, fillcolor="black"))
    assert numbers_of(found, page.boxes("text"), page.image, degrees) == [*range(12)]


@pytest.mark.parametrize("from_right", [False, True])
def test_columns_are_read_from_the_side_that_the_writing_starts_at(from_right):
    painter = Painter(2)
    painter.write("text", 100, 150, 800)
    for x in (100, 530)[:: -1 if from_right else 1]:
        painter.column(x, 220, 370, 13, from_right)
    boxes = painter.done().boxes("text")
    assert numbers_of(lines_of(painter.image), boxes) == [*range(27)]
    against = numbers_of(lines_of(painter.image, not from_right), boxes)
    assert against == [0, *range(14, 27), *range(1, 14)]


def test_a_note_in_the_margin_is_read_after_the_main_text():
    painter = Painter(3)
    painter.column(300, 200, 600, 10)
    painter.write("text", 40, 290, 150)
    assert numbers_of(lines_of(painter.image), painter.done().boxes("text")) == [*range(11)]


def test_the_two_pages_of_an_opening_may_slope_apart():
    opening = Image.new("RGB", (2060, 1400), (30, 25, 20))
    for x, degrees in ((20, 3), (1040, -3)):
        opening.paste(plain_page(x).image.rotate(degrees, Image.BICUBIC, fillcolor="black"), (x, 0))
    centres = [each.mean(axis=0) for each in lines_of(opening)]
    assert [x < 1030 for x, _ in centres] == [True] * 12 + [False] * 12
    assert all(np.diff([y for _, y in half]).min() > 15 for half in (centres[:12], centres[12:]))


@pytest.mark.parametrize("method", [*map(Method, Grey, Threshold)])
def test_each_method_finds_the_lines_of_a_negative_too(method):
    page = plain_page(lines=5)
    for image in (page.image, ImageOps.invert(page.image.convert("L")).convert("RGB")):
        assert numbers_of(lines_of(image, method=method), page.boxes("text")) == [*range(5)]


def test_colour_clusters_keep_a_pale_red_that_the_mean_loses():
    painter = Painter(1)
    for row in range(8):
        painter.write(
            "text", 200, 200 + 50 * row, 600, colour=(240, 160, 150) if row % 2 else (0, 0, 0)
        )
    ways = (Method(grey, Threshold.GLOBAL) for grey in (Grey.MEAN, Grey.CLUSTERS))
    assert [len(lines_of(painter.image, method=each)) for each in ways] == [4, 8]


@pytest.mark.parametrize("size", [(1, 1), (3, 900), (900, 2), (300, 400)])
@pytest.mark.parametrize("grey", [Grey.PRINCIPAL, Grey.CLUSTERS])
def test_a_page_with_nothing_on_it_gives_nothing(size, grey):
    for colours in (np.asarray(Painter(1, size).image), np.zeros((*size, 3), np.uint8)):
        sheet = Sheet.of(colours, Method(grey, Threshold.CLUSTERS))
        assert (find_lines(sheet), layout_of(sheet).zones()) == ([], [])
        assert describe(
            pixels_of(pyvips.Image.new_from_array(colours, interpretation="srgb"), SIDE)
        ).any()


@needs_shared
def test_a_letter_from_the_corpus():
    page = next(pages_in(CORPUS / "pages" / "cremma-mss-20"))
    image = Image.open(page.image).convert("RGB")
    found = [[*each.min(axis=0), *each.max(axis=0)] for each in lines_of(image)]
    assert matched(np.array(found) / (image.size * 2), page.lines) >= len(page.lines) - 1
    assert len(found) <= len(page.lines) + 1


@pytest.fixture(scope="module")
def layouts():
    pages = map(rich_page, (1, 2))
    return [(page, layout_of(Sheet.of(np.asarray(page.image)))) for page in pages]


def classes_at(page, layout, name, examples=()):
    """What is made of the objects that were painted as this class."""
    centres = (np.reshape(t.region, (2, 2)) * page.image.size for t in layout.things)
    holders = numbers_of(centres, page.boxes(name))
    found = zip(layout.things, layout.classes(examples), holders, strict=True)
    return [(thing, given) for thing, given, holder in found if holder is not None]


@pytest.mark.parametrize(
    "name", ["text", "heading", "red-text", "marginalia", "illustration", "seal"]
)
def test_the_defaults_need_no_training(layouts, name):
    for page, layout in layouts:
        found = [given for _, given in classes_at(page, layout, name)]
        # A drawing of loose strokes may leave a bit of itself out.
        assert set(found[:1] if name == "illustration" else found) == {name}
        assert len(layout.blocks) == 1


def test_the_lines_of_a_note_make_one_zone(layouts):
    page, layout = layouts[1]
    assert (
        len(page.boxes("marginalia"))
        > 2
        == [name for name, _ in layout.zones()].count("marginalia")
    )


def test_one_example_teaches_a_class_for_another_page_and_leaves_the_rest(layouts):
    ((thing, untaught),) = classes_at(*layouts[0], "gloss")
    examples, (page, layout) = [Example("gloss", thing.features)], layouts[1]
    assert untaught == "text"
    assert [given for _, given in classes_at(page, layout, "gloss", examples)] == ["gloss"]
    changed = [a != b for a, b in zip(layout.classes(examples), layout.classes(), strict=True)]
    assert sum(changed) == 1


def described(image):
    return describe(
        pixels_of(pyvips.Image.new_from_array(np.asarray(image), interpretation="srgb"), SIDE)
    ).astype(int)


def test_a_spoilt_copy_is_nearest_to_its_original():
    pages = [rich_page(seed).image for seed in range(6)]
    originals = np.array([*map(described, pages)])
    for number, page in enumerate(pages):
        page.rotate(2, Image.BICUBIC).resize((400, 560)).save(
            file := io.BytesIO(), "jpeg", quality=30
        )
        assert np.linalg.norm(originals - described(Image.open(file)), axis=1).argmin() == number


def test_each_measure_heeds_its_own_quality():
    page = plain_page().image
    recoloured = Image.merge("RGB", page.split()[::-1])
    others = [
        recoloured,
        ImageOps.flip(page),
        plain_page(lines=24).image.rotate(90).resize(page.size),
    ]
    tone, shape, texture = (
        [np.linalg.norm((described(other) - described(page))[part]) for other in others]
        for part in COLUMNS.values()
    )
    assert tone[0] > 10 * tone[1]
    assert shape[1] > 10 * shape[0]
    assert texture[2] > 3 * max(texture[:2])
