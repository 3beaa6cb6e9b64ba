"""The librarian's walk, in a real browser, through the demo."""

import re

import pyvips
from playwright.sync_api import expect


def zoom_of(page):
    """How many times wider the page is than the part of it that is on view."""
    shown = float(page.locator("svg.zones").get_attribute("viewBox").split()[2])
    return float(page.locator("#stage").get_attribute("data-width")) / shown


def screen(page, box):
    return pyvips.Image.new_from_buffer(page.screenshot(clip=box), "").copy_memory()


def test_from_the_home_page_through_a_search_to_the_line(demo, page):
    page.goto(demo.url)
    expect(page.get_by_role("heading", level=1)).to_contain_text("generated")
    expect(page.locator(".counts")).to_contain_text("9 pages")
    page.get_by_role("searchbox").fill('"une comparaison" echecs')
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_have_text("1 page found")
    with page.expect_response(re.compile("/0,0,512,512/512,512/|/512,0,512,512/512,512/")):
        page.get_by_role("link", name="Une comparaison").click()

    expect(page.get_by_role("heading", level=1)).to_have_text("Ms. fr. 9901/1, f. 1v-2")
    expect(page.locator("li.selected p")).to_have_text("Une comparaison")
    expect(page.locator(".lines mark")).to_have_text(["Une comparaison", "échecs"])
    assert zoom_of(page) > 2
    page.wait_for_load_state("networkidle")
    outline, stage = (page.locator(name).bounding_box() for name in ("path.selected", "#stage"))
    assert stage["x"] < outline["x"] < outline["x"] + outline["width"] < stage["width"]
    # The heading alone is in red ink, so the outline is on the right pixels if it holds the red.
    inside = {key: outline[key] + (9 if key in "xy" else -18) for key in outline}
    below = inside | {"y": outline["y"] + outline["height"] + 9}
    redness = [screen(page, box)[0] - screen(page, box)[1] > 80 for box in (inside, below)]
    assert (redness[0].avg() > 3, redness[1].avg()) == (True, 0)


def test_down_the_archive_to_a_page_and_between_its_text_and_image(demo, page):
    page.goto(demo.url.replace("127.0.0.1", "localhost"))
    for level in ("Ms. fr.", "Ms. fr. 9901", "Ms. fr. 9901/1"):
        page.locator(".cards").get_by_role("link", name=level, exact=True).click()
    expect(page.locator(".caption")).to_have_text(["1re de couv.", "f. 1", "f. 1v-2", "f. 10"])
    expect(page.locator(".cover img").first).not_to_have_js_property("naturalWidth", 0)
    page.get_by_role("link", name="f. 1", exact=True).click()
    expect(page.locator("svg.zones")).not_to_have_attribute("viewBox", "0 0 2200 3000")

    box = page.locator("svg.zones path").nth(3).bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.locator("li.selected")).to_contain_text("Le mot écrit")
    with page.expect_response(re.compile(r"/\d+,\d+,512,512/512,512/")):
        for _ in range(4):
            page.get_by_role("button", name="Zoom in").click()

    page.get_by_text("Il faudra donc").click()
    page.reload()
    expect(page.locator("li.selected")).to_contain_text("Il faudra donc")
    page.get_by_role("button", name="Outlines").click()
    expect(page.locator("svg.zones path:visible")).to_have_count(1)
    page.get_by_role("link", name="Next").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("f. 1v-2")


def test_a_page_without_an_image_still_shows_its_lines(demo, page):
    page.goto(f"{demo.url}id/generated_samples_letters_letter_10")
    page.locator("svg.zones path").nth(1).click()
    expect(page.locator("li.selected")).to_contain_text("Only its transcription")


def test_arabic_runs_from_right_to_left(demo, page):
    page.goto(f"{demo.url}search?q=الكتاب")
    expect(page.locator(".hits p")).to_have_css("direction", "rtl")
    page.locator(".hits h2 a").click()
    expect(page.locator("li.selected p")).to_have_css("direction", "rtl")
    expect(page.locator("li.selected mark")).to_have_text("الكِتَاب")
