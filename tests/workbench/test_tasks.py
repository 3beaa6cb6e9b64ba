"""An annotator's day, with a real mouse and real keys."""

import re

import pytest
import pyvips
from playwright.sync_api import expect

from tests.annotating import make
from tests.workbench.hands import (
    FIRST,
    LAST,
    SECOND,
    drag,
    draw,
    edit,
    is_saved,
    item,
    middle,
    press,
    ready,
    save,
    spot,
    stored,
    view_of,
    write,
)

BODY = "oa:hasBody/rdf:value"


def heading(page):
    return page.get_by_role("heading", level=1)


def numbers(selector):
    return [int(each) for each in re.findall(r"\d+", selector.partition("d=")[2] or selector)]


def test_find_a_page_by_shelfmark_and_annotate_a_word(sit_down, archive):
    page = sit_down(name="contributor")
    page.get_by_role("searchbox").fill("ms fr 9901/1, f. 1")
    page.keyboard.press("Enter")
    page.locator(".hits h2 a").first.click()
    ready(page)
    expect(heading(page)).to_have_text("Ms. fr. 9901/1, f. 1")
    line = page.locator(".line-zones path").nth(1).bounding_box()
    page.get_by_label("a note").check()
    press(page, "Rectangle")
    drag(page, (line["x"] + 60, line["y"] + line["height"]), (line["x"], line["y"]))
    page.keyboard.type("Un pronom")
    save(page)
    expect(page.locator("li.selected")).to_contain_text("Un pronom")
    zone = page.locator(".note-zones path.selected").bounding_box()
    assert (zone["x"], zone["width"]) == (pytest.approx(line["x"], abs=4), pytest.approx(60, abs=5))
    assert stored(archive, "Un pronom", "dcterms:creator/rdfs:label") == ["contributor"]


def test_browse_by_section_box_and_subdivision_then_change_page_by_thumbnail(sit_down):
    page = sit_down()
    for level in ("Ms. fr.", "Ms. fr. 9901", "Ms. fr. 9901/1", "f. 1"):
        page.locator(".cards").get_by_role("link", name=level, exact=True).click()
    ready(page)
    page.evaluate("window.isTheSamePage = true")
    page.locator(".strip").get_by_role("link", name="f. 1v-2").click()
    expect(heading(page)).to_have_text("Ms. fr. 9901/1, f. 1v-2")
    expect(item(page, "Une comparaison")).to_be_visible()
    expect(page.locator(".strip [aria-current]")).to_have_text("f. 1v-2")
    page.keyboard.press("PageDown")
    expect(heading(page)).to_have_text("Ms. fr. 9901/1, f. 10")
    page.go_back()
    expect(heading(page)).to_have_text("Ms. fr. 9901/1, f. 1v-2")
    assert (page.url.endswith(SECOND), page.evaluate("window.isTheSamePage")) == (True, True)


def test_tag_a_concept_then_visit_each_of_its_hits_and_come_back(sit_down):
    page = sit_down(LAST)
    page.get_by_label("a concept").check()
    press(page, "Polygon")
    for corner in ((0.4, 0.2), (0.6, 0.25), (0.5, 0.4), (0.4, 0.2)):
        page.mouse.click(*spot(page, *corner))
    page.keyboard.type("ecri")
    expect(page.locator("#names li").first).to_have_text("écriture")
    page.keyboard.press("Enter")
    expect(page.locator(".picked")).to_contain_text("écriture")
    page.keyboard.press("Enter")
    is_saved(page)
    assert len(numbers(page.locator(".tag-zones path").get_attribute("d"))) == 6

    page.get_by_role("searchbox").fill("concept:écriture")
    page.keyboard.press("Enter")
    page.locator(".hits h2 a").first.click()
    ready(page)
    expect(heading(page)).to_have_text("Ms. fr. 9901/1, f. 1")
    page.get_by_role("link", name="Next hit").click()
    expect(heading(page)).to_have_text("Ms. fr. 9901/1, f. 10")
    expect(page.locator("li.selected .wording")).to_have_text("écriture")
    page.get_by_role("link", name="Back to the results").click()
    expect(page.locator(".hits > li")).to_have_count(2)


def test_delete_a_note_from_its_zone_and_undo_that(sit_down, archive):
    page = sit_down(FIRST)
    draw(page, "a note")
    page.keyboard.type("À effacer")
    save(page)
    page.reload()
    ready(page)
    item(page, "De la lettre").click()
    press(page, "Whole page")
    view_of(page)
    page.mouse.click(*spot(page, 0.5, 0.88))
    expect(item(page, "À effacer")).to_be_in_viewport()
    press(item(page, "À effacer"), "Delete")
    expect(item(page, "À effacer")).to_have_count(0)
    assert stored(archive, "À effacer") == []
    press(page, "Undo")
    expect(item(page, "À effacer")).to_have_count(1)

    edit(page, "À effacer")
    write(page, " ")
    press(page, "Save")
    press(page.get_by_role("alert").filter(has_text="cannot be saved"), "Delete it")
    expect(item(page, "À effacer")).to_have_count(0)


def test_zoom_then_write_an_underlined_note(sit_down, archive):
    page = sit_down(FIRST)
    whole = view_of(page)
    page.mouse.move(*spot(page, 0.5, 0.3))
    for _ in range(3):
        page.mouse.wheel(0, -200)
        page.wait_for_timeout(80)
    zoomed = view_of(page)
    draw(page, "a note", (0.4, 0.4), (0.6, 0.5))
    page.keyboard.type("Mot *très* ")
    press(page, "Underlined")
    page.keyboard.type("important")
    save(page)
    expect(item(page, "important").locator("u")).to_have_text("important")
    assert stored(archive, "Mot *très* important", BODY) == ["<p>Mot *très* <u>important</u></p>"]
    assert view_of(page) == zoomed != whole


def test_zoom_switch_layer_and_transcribe_without_losing_the_view(sit_down, archive):
    page = sit_down(LAST)
    press(page, "Zoom in")
    zoomed = view_of(page)
    page.get_by_label("a note").check()
    page.get_by_label("Notes").uncheck()
    expect(page.locator(".text .note-layer")).to_be_hidden()
    draw(page, "a line", (0.3, 0.9), (0.7, 0.95))
    page.keyboard.type("seconde ajoutée\n")
    drag(page, spot(page, 0.7, 0.86), spot(page, 0.3, 0.8))  # Enter has armed the next rectangle
    page.keyboard.type("première ajoutée\n")
    is_saved(page)
    expect(item(page, "ajoutée").locator(".wording")).to_have_text(
        ["première ajoutée", "seconde ajoutée"]
    )
    assert view_of(page) == zoomed
    expect(page.get_by_role("button", name="In progress")).to_have_attribute("aria-pressed", "true")


def test_search_two_words_correct_the_line_and_find_the_correction(sit_down):
    page = sit_down("search?q=village+enfant")
    page.locator(".hits h2 a").click()
    ready(page)
    press(page.locator("li.selected"), "Edit")
    for _ in "dit déjà":
        page.keyboard.press("Backspace")
    page.keyboard.type("prononce\n")
    expect(page.get_by_role("textbox", name="Text")).to_contain_text("autrement que sa grand-mère")
    expect(page.get_by_role("textbox", name="Text")).to_be_focused()
    is_saved(page)
    page.reload()
    expect(item(page, "Un enfant de ce village prononce")).to_be_visible()
    page.get_by_role("searchbox").fill('"village prononce autrement"')
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_have_text("1 hit")


def test_draw_on_a_page_turned_ninety_degrees(sit_down, archive):
    page = sit_down(FIRST)
    press(page, "Rotate right")
    view_of(page)
    # The pixels say where the page is: the table around it is dark.
    stage = page.locator("#stage").bounding_box()
    picture = pyvips.Image.new_from_buffer(page.screenshot(clip=stage), "")[0]
    left, top, width, height = (picture > 120).find_trim(background=0)
    assert width > height

    def at(x, y):
        """Turned clockwise, the page's top is on the right. It is 2200 by 3000."""
        return stage["x"] + left + width * (1 - y / 3000), stage["y"] + top + height * x / 2200

    page.get_by_label("a note").check()
    press(page, "Rectangle")
    drag(page, at(1500, 900), at(400, 300))
    page.keyboard.type("tourné")
    save(page)
    assert numbers(*stored(archive, "tourné")) == pytest.approx([400, 300, 1100, 600], abs=12)

    press(page, "Rectangle")
    drag(page, at(400, 300), (1270, at(1000, 0)[1]))  # let go over the text, far outside the image
    page.keyboard.type("débordé")
    save(page)
    assert numbers(*stored(archive, "débordé")) == pytest.approx([400, 0, 600, 300], abs=12)


def test_compose_a_reading_over_two_pages(sit_down):
    page = sit_down(FIRST, name="contributor")
    press(page, "New reading")
    page.keyboard.type("Leçon")
    item(page, "Il faudra donc").click()
    page.get_by_role("link", name="Next ›").click()
    item(page, "Une comparaison").click()
    page.reload()
    ready(page)
    item(page, "Ainsi de la langue").click()
    steps = page.locator(".steps li")
    x, y = middle(steps.nth(0).locator("bdi"))
    drag(page, middle(steps.nth(1).locator("bdi")), (x, y - 8))
    expect(steps.first).to_contain_text("Une comparaison")
    press(page, "Save the reading")
    expect(page.locator(".running span")).to_contain_text(["comparaison", "Il faudra", "Ainsi de"])
    page.locator(".running").get_by_text("Il faudra").click()
    expect(heading(page)).to_have_text("Ms. fr. 9901/1, f. 1")
    expect(page.locator(".choices [aria-current]")).to_have_text("Leçon")
    press(page, "Edit this reading")
    press(steps.last, "Remove")
    press(page, "Save the reading")
    expect(page.locator(".running span")).to_have_count(2)


def test_a_note_on_a_stretch_of_text_names_a_person(sit_down, archive):
    page = sit_down(SECOND)
    start, end = (
        item(page, words).locator("p").bounding_box() for words in ("Une comp", "Qui entre")
    )
    drag(page, (start["x"] + 1, start["y"] + 9), (end["x"] + 30, end["y"] + 9))
    press(page, "On the selected text")
    page.keyboard.type("Selon ")
    press(page, "Person")
    page.keyboard.type("Pāṇini")
    page.get_by_role("option", name="Add it as new").click()
    expect(page.locator("#editor a")).to_have_text("Pāṇini")
    press(page, "Special characters")
    press(page, "†")
    save(page)
    expect(page.locator("[data-quoted]")).to_have_text(["Une comparaison", "Qui"])
    assert stored(archive, "Selon Pāṇini†", "dcterms:references/rdfs:label") == ["Pāṇini"]
    item(page, "Ainsi de la langue").click()
    page.locator("[data-quoted]").first.click()
    expect(page.locator("li.selected")).to_contain_text("Selon")


def test_every_mark_a_link_and_a_direction_survive_saving_and_editing(sit_down, archive):
    page = sit_down(LAST)
    page.get_by_label("a note").check()
    press(page, "On the whole page")
    for name in ("Bold", "Italic", "Struck out", "Inserted", "Superscript", "Unclear"):
        press(page, name)
        page.keyboard.type(name[0])
        press(page, name)
    press(page, "Right to left")
    press(page, "Link")
    page.keyboard.type("https://example.org/\n")
    save(page)
    edit(page, "BISISU")
    page.keyboard.press("Backspace")
    save(page)
    wording = item(page, "BISISU").locator(".wording")
    expect(wording).to_have_text("BISISUhttps://example.org")
    expect(wording).to_have_attribute("dir", "rtl")
    tags = re.findall(r"<(\w+)", wording.inner_html())
    assert tags == ["p", "strong", "em", "s", "ins", "sup", "span", "a"]


def test_a_zone_is_drawn_and_reshaped_by_keys_and_by_its_corner(sit_down, archive):
    page = sit_down(LAST)
    for key in ("2", "r", "Enter", "ArrowDown", "Shift+ArrowRight", "Enter"):
        page.keyboard.press(key)
    page.keyboard.type("Au clavier")
    page.keyboard.press("Control+Enter")
    is_saved(page)
    x, y, width, height = numbers(*stored(archive, "Au clavier"))
    edit(page, "Au clavier")
    view_of(page)
    corner = middle(page.locator(".corner").nth(2))
    drag(page, corner, (corner[0] - 30, corner[1] + 30))
    save(page)
    after = numbers(*stored(archive, "Au clavier"))
    assert (after[:2], after[2] < width, after[3] > height) == ([x, y], True, True)


def test_a_finger_draws_on_a_tablet(sit_down, archive):
    page = sit_down(LAST, viewport={"width": 820, "height": 1180}, has_touch=True, is_mobile=True)
    page.get_by_label("a note").tap()
    page.get_by_role("button", name="Rectangle").tap()
    touch = page.context.new_cdp_session(page)
    for kind, place in (("Start", 0.4), ("Move", 0.5), ("Move", 0.6), ("End", None)):
        points = [dict(zip("xy", spot(page, place, place), strict=True))] if place else []
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    page.keyboard.type("Au doigt")
    page.get_by_role("button", name="Save").tap()
    is_saved(page)
    assert len(stored(archive, "Au doigt")) == 1


def test_enter_edits_what_was_clicked_and_its_language_is_kept(sit_down, archive):
    body = {"type": "TextualBody", "format": "text/html", "value": '<i lang="la">et cetera</i>'}
    make(archive, on=LAST.removeprefix("id/"), body=body)
    page = sit_down(LAST)
    item(page, "et cetera").locator("i").click()
    page.keyboard.press("Enter")
    page.keyboard.type("!")
    save(page)
    expect(item(page, "et cetera!").locator("[lang=la]")).to_have_text("et cetera!")
