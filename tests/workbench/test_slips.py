"""What a newcomer does before reading the manual."""

from playwright.sync_api import expect

from tests.workbench.hands import FIRST, draw, edit, item, press, ready, save, write

NOT_HERE = "is not on this page"


def test_a_double_click_selects_its_word_though_the_list_moves(sit_down):
    page = sit_down(FIRST)
    item(page, "De la lettre").click()
    wording = item(page, "Un enfant").locator(".wording").bounding_box()
    page.mouse.dblclick(wording["x"] + 50, wording["y"] + wording["height"] / 2)
    assert page.evaluate("getSelection().toString()") == "enfant"
    expect(page.get_by_role("button", name="On the selected text")).to_be_enabled()
    expect(page.locator("#editor")).to_be_hidden()


def test_a_concept_that_is_typed_out_need_not_be_picked(sit_down):
    page = sit_down(FIRST)
    before = item(page, "écriture").count()
    draw(page, "a concept")
    page.keyboard.type("écrit")
    press(page, "Save")
    expect(page.get_by_text("Choose a concept from the list")).to_be_visible()
    page.keyboard.type("ure")
    press(page, "Save")
    expect(item(page, "écriture")).to_have_count(before + 1)


def test_a_correction_on_a_phone_and_a_link_to_a_deleted_line(sit_down):
    page = sit_down(FIRST, viewport={"width": 390, "height": 780})
    expect(page.get_by_role("searchbox")).to_be_in_viewport(ratio=1)
    edit(page, "Il faudra")
    for each in (page.locator("#editor .wording"), page.locator("#editor .about")):
        expect(each).to_be_in_viewport(ratio=0.99)
    write(page, "Il le faudra")
    save(page)
    expect(item(page, "Il le faudra")).to_contain_text("UTC · changed")
    cited = page.url
    press(item(page, "Il le faudra"), "Delete")
    expect(item(page, "Il le faudra")).to_have_count(0)
    expect(page.get_by_text(NOT_HERE)).to_have_count(0)
    page.goto(cited)
    ready(page)
    expect(page.get_by_text(NOT_HERE)).to_be_visible()
