"""The librarian's walk, in a real browser, through the demo."""

import re

import pyvips
from playwright.sync_api import expect

from tests.running import PASSWORD

TRANSPARENT = "rgba(0, 0, 0, 0)"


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
    expect(page.get_by_role("status")).to_have_text("1 hit")
    with page.expect_response(re.compile("/0,0,512,512/512,512/|/512,0,512,512/512,512/")):
        page.get_by_role("link", name="Une comparaison").click()

    expect(page.get_by_role("heading", level=1)).to_have_text("Ms. fr. 9901/1, f. 1v-2")
    expect(page.locator("li.selected p")).to_have_text("Une comparaison")
    expect(page.locator(".lines mark")).to_have_text(["Une comparaison", "échecs"])
    assert zoom_of(page) > 2
    page.wait_for_load_state("networkidle")
    outline, stage = (page.locator(name).bounding_box() for name in ("path.selected", "#stage"))
    assert stage["x"] < outline["x"] < outline["x"] + outline["width"] < stage["x"] + stage["width"]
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
    expect(page.locator("path[data-line]:visible")).to_have_count(1)
    page.get_by_role("link", name="Next ›").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("f. 1v-2")


def test_a_page_without_an_image_still_shows_its_lines(demo, page):
    page.goto(f"{demo.url}id/generated_samples_letters_letter_10")
    page.wait_for_selector("#stage[data-ready]")
    page.locator("svg.zones path").nth(1).click(force=True)
    expect(page.locator("li.selected")).to_contain_text("Only its transcription")


def test_arabic_runs_from_right_to_left(demo, page):
    page.goto(f"{demo.url}search?q=الكتاب")
    expect(page.locator(".hits .match p")).to_have_css("direction", "rtl")
    page.locator(".hits h2 a").click()
    expect(page.locator("li.selected p")).to_have_css("direction", "rtl")
    expect(page.locator("li.selected mark")).to_have_text("الكِتَاب")


def test_a_click_turns_one_terms_colour_off(demo, page):
    page.goto(f"{demo.url}search?q=langue+ecrit")
    marks = [page.locator(f".hits mark.term-{number}").first for number in (0, 1)]
    colours = [mark.evaluate("mark => getComputedStyle(mark).backgroundColor") for mark in marks]
    assert len({*colours, TRANSPARENT}) == 3
    page.locator(".legend").get_by_text("langue").click()
    expect(marks[0]).to_have_css("background-color", TRANSPARENT)
    expect(marks[1]).to_have_css("background-color", colours[1])
    expect(page.locator(".hits .crop").first).not_to_have_js_property("naturalWidth", 0)


def test_from_hit_to_hit_and_back_to_the_narrowed_list(demo, page):
    page.goto(f"{demo.url}search")
    page.get_by_role("searchbox").fill("langue échecs")
    page.get_by_label("Find").select_option("any")
    page.get_by_role("button", name="Search").click()
    page.locator(".facets").get_by_role("link", name="Transcriptions").click()
    page.get_by_role("link", name="Archive order").click()
    shelfmarks = page.locator(".hits h2 a").all_text_contents()
    page.locator(".hits h2 a").first.click()
    expect(page.locator("li.selected mark")).to_have_text(re.compile("langue|echecs"))
    for link, number in (("Next hit", 2), ("Previous hit", 1)):
        page.get_by_role("link", name=link).click()
        expect(page.locator(".trail")).to_contain_text(f"Hit {number} of {len(shelfmarks)}")
        expect(page.get_by_role("heading", level=1)).to_have_text(shelfmarks[number - 1])
    page.get_by_role("link", name="Back to the results").click()
    expect(page.locator(".hits h2 a")).to_have_text(shelfmarks)


def test_a_concepts_crops_lead_to_their_zones(demo, page):
    page.goto(f"{demo.url}concepts")
    page.get_by_role("link", name="Linguistique").click()
    page.get_by_role("link", name="langue").click()
    crops = page.locator(".zones-of-a-concept .crop")
    expect(crops).to_have_count(2)
    expect(crops.first).not_to_have_js_property("naturalWidth", 0)
    crops.first.click()
    expect(page.locator("li.selected")).to_contain_text("changement")
    expect(page.locator(".tag-zones path.selected")).to_be_visible()


def test_an_editor_signs_in_and_makes_a_concept(editor, page):
    page.goto(f"{editor.url}concepts")
    page.get_by_role("link", name="make a concept").click()
    page.get_by_label("Name").fill("editor")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.get_by_label("Label 1", exact=True).fill("كتابة")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("كتابة")
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("link", name="Sign in")).to_be_visible()
