import re

import pytest
from playwright.sync_api import expect

from tests.painting import rich_page
from tests.running import editing
from tests.workbench.hands import drag, is_saved, middle, press, ready, serious_faults, view_of


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    root = tmp_path_factory.mktemp("book")
    pages = [rich_page(number).save(root / "book" / f"p{number}.jpg") for number in (1, 2)]
    with editing(root / "data", root / "book") as server:
        server.pages = pages
        yield server


def on_screen(page, drawing, box, across=0.5):
    """Where a place in a box of the page's pixels is."""
    point = [box[0] + across * (box[2] - box[0]), (box[1] + box[3]) / 2]
    script = "(svg, at) => new DOMPoint(...at).matrixTransform(svg.getScreenCTM()).toJSON()"
    found = page.locator(drawing).evaluate(script, point)
    return found["x"], found["y"]


def test_lines_are_found_mended_and_typed_one_after_another(sit_down, archive):
    page, (first, second, *_) = (
        sit_down("id/book_p1", "contributor"),
        archive.pages[0].boxes("text"),
    )
    proposed = page.locator("li[data-layer=proposed]")
    press(page, "Find lines")
    expect(proposed.first).to_be_visible()
    count = proposed.count()
    view_of(page)
    page.mouse.click(*on_screen(page, "svg.zones", first, 0.3))
    assert serious_faults(page) == []
    press(page, "Split")
    expect(proposed).to_have_count(count + 1)
    expect(page.locator("li.selected")).to_have_count(1)
    assert page.locator("path.selected").evaluate("e => e.getBBox().width") == pytest.approx(
        0.3 * (first[2] - first[0]), abs=30
    )
    press(page, "Accept and type")
    page.keyboard.type("prima")
    press(page, "Merge with the next")
    expect(proposed).to_have_count(count)
    page.locator("#editor [contenteditable]").press("End")
    for text in (" linea", "secunda linea", ""):
        page.keyboard.type(text)
        page.keyboard.press("Enter")
    page.keyboard.press("Escape")
    is_saved(page)
    expect(page.locator("section.line-layer .wording")).to_have_text(
        ["prima linea", "secunda linea"]
    )
    expect(proposed).to_have_count(count - 2)
    for zone, box in zip(page.locator(".line-zones path").all(), (first, second), strict=True):
        x, y, width, height = zone.evaluate("e => (b = e.getBBox(), [b.x, b.y, b.width, b.height])")
        assert (x, y, x + width, y + height) == pytest.approx(box, abs=22)
    proposed.first.locator(".number").click()
    press(page, "Drop")
    expect(proposed).to_have_count(count - 3)


def test_a_class_is_taught_on_one_page_and_found_on_another(sit_down, archive):
    page = sit_down("id/book_p1", viewport={"width": 1280, "height": 1300})
    page.get_by_role("link", name="Teach the layout").click()
    page.get_by_label("Name of a new class").fill("Gloss <in> green")
    page.keyboard.press("Enter")
    taught = page.locator("label", has_text="Gloss <in> green")
    expect(taught.get_by_role("radio")).to_be_checked()
    page.mouse.click(*on_screen(page, "#training svg", archive.pages[0].boxes("gloss")[0]))
    expect(taught).to_contain_text("here: 1 · examples: 1")
    assert serious_faults(page) == []
    press(page, "Next ›")
    expect(page).to_have_url(re.compile("book_p2"))
    expect(taught).to_contain_text("here: 1 · examples: 1")
    assert archive.column("SELECT ?p { ?p ms:profileOf ?book }") == []
    press(page, "Save, and analyse every page")
    expect(page.get_by_text("Done.")).to_be_visible(timeout=60_000)
    assert serious_faults(page) == []

    page.get_by_role("searchbox").fill('has:"gloss in green" cote:p2')
    page.keyboard.press("Enter")
    page.locator(".hits h2 a").click()
    ready(page)
    layer = page.locator("section.findings", has_text="Gloss <in> green")
    layer.locator(".number").click()
    view_of(page)
    expected = on_screen(page, "svg.zones", archive.pages[1].boxes("gloss")[0])
    assert middle(page.locator("path.selected")) == pytest.approx(expected, abs=20)
    expect(layer).to_contain_text("Unreviewed")
    press(layer, "Accept")
    expect(layer).to_contain_text("Accepted by editor")
    layer.get_by_role("checkbox").uncheck()
    expect(page.locator("path.selected")).to_be_hidden()


def test_a_stranger_searches_by_a_drawn_zone_and_by_a_file(archive, page):
    page.goto(f"{archive.url}id/book_p2")
    ready(page)
    press(page, "Draw a zone to search by")
    view_of(page)
    drag(page, *(on_screen(page, "svg.zones", [x, y, x, y]) for x, y in ((20, 20), (980, 1380))))
    expect(page.locator(".cards .caption").first).to_have_text("book / p2")
    page.get_by_role("link", name="Texture").click()
    expect(page.get_by_role("searchbox")).to_have_value(re.compile(r"like:book_p2@[\d,]+/texture"))
    assert serious_faults(page) == []
    page.get_by_text("Search by image").click()
    page.get_by_label("A picture to search by").set_input_files(archive.data.parent / "book/p1.jpg")
    press(page, "Find similar")
    expect(page.locator(".example")).to_contain_text("the picture that you sent")
    expect(page.locator(".cards .caption").first).to_have_text("book / p1")
