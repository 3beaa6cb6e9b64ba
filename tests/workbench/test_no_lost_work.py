import pytest
from playwright.sync_api import expect

from tests.running import PASSWORD
from tests.workbench.hands import (
    FIRST,
    SECOND,
    draw,
    edit,
    is_saved,
    item,
    press,
    ready,
    save,
    stored,
    write,
)


def state(page):
    return page.locator("#save-state")


def test_a_draft_survives_a_reload_and_a_change_of_page(sit_down, archive):
    page = sit_down(FIRST)
    draw(page, "a note")
    page.keyboard.type("Pas fini")
    expect(state(page)).to_have_text("Draft kept on this device")
    page.reload()
    expect(page.get_by_role("textbox", name="Text")).to_have_text("Pas fini")
    page.get_by_role("link", name="Next ›").click()
    expect(page.locator("#drafts")).to_contain_text("Pas fini")
    press(page, "Resume")
    expect(page.get_by_role("textbox", name="Text")).to_be_focused()
    save(page)
    assert stored(archive, "Pas fini", "ms:onSurface") == [archive.url + FIRST]
    assert stored(archive, "Pas fini")[0].startswith("xywh=")


def test_lines_saved_without_a_connection_arrive_when_it_is_back(sit_down, archive, tabs):
    tabs.expected += ["ERR_INTERNET_DISCONNECTED", "Tile"]
    page = sit_down(FIRST)
    edit(page, "tandis que le son")
    page.context.set_offline(True)
    for text in ("hors ligne un\n", "hors ligne deux\n"):
        write(page, text)
    expect(state(page)).to_contain_text("No connection")
    expect(item(page, "hors ligne")).to_have_count(2)
    page.context.set_offline(False)
    is_saved(page)
    assert [len(stored(archive, f"hors ligne {n}")) for n in ("un", "deux")] == [1, 1]


def test_a_save_whose_answer_is_lost_is_made_once(sit_down, archive, tabs):
    tabs.expected += ["ERR_FAILED", "409", "412"]
    page = sit_down(FIRST)

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    draw(page, "a note")
    for text in ("Une fois", "Une seule fois"):
        write(page, text)
        page.route("**/annotations/**", lose_the_answer, times=1)
        save(page)
        assert len(stored(archive, text)) == 1
        edit(page, text)


def test_work_waits_through_an_expired_sign_in(sit_down, archive, tabs):
    tabs.expected += ["401", "403"]
    page = sit_down(FIRST, name="contributor")
    draw(page, "a note")
    page.keyboard.type("Après minuit")
    page.context.clear_cookies()
    press(page, "Save")
    expect(state(page)).to_contain_text("Your sign-in has ended")
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Sign in again").click()
    opened.value.get_by_label("Name").fill("contributor")
    opened.value.get_by_label("Password").fill(PASSWORD)
    opened.value.keyboard.press("Enter")
    is_saved(page)
    assert stored(archive, "Après minuit", "dcterms:creator/rdfs:label") == ["contributor"]


@pytest.mark.parametrize(
    ("line", "choice", "kept"), [("Une comparaison", "mine", 1), ("Qui entre", "theirs", 0)]
)
def test_the_second_of_two_editors_sees_both_texts_and_chooses(sit_down, tabs, line, choice, kept):
    tabs.expected += ["412"]
    first, second = sit_down(SECOND), sit_down(SECOND, name="admin")
    texts = [f"première pour {choice}", f"seconde pour {choice}"]
    for page, text in zip((first, second), texts, strict=True):
        edit(page, line)
        write(page, text)
    save(first)
    press(second, "Save")
    expect(second.get_by_role("dialog").locator(".wording")).to_have_text(texts)
    press(second, f"Keep {choice}")
    is_saved(second)
    first.reload()
    for page in (first, second):
        expect(item(page, f"pour {choice}").locator(".wording")).to_have_text(texts[kept])


def test_an_edit_of_something_deleted_meanwhile_can_be_kept(sit_down, archive, tabs):
    tabs.expected += ["410"]
    page = sit_down(SECOND)
    edit(page, "Ainsi de la langue")
    write(page, "Sauvée")
    archive.request("DELETE", item(page, "Ainsi de la langue").get_attribute("data-iri"))
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_contain_text("It has been deleted.")
    press(page, "Keep mine")
    is_saved(page)
    page.reload()
    ready(page)
    assert len(stored(archive, "Sauvée")) == 1


def test_two_tabs_do_not_undo_each_others_draft(sit_down, archive, tabs):
    tabs.expected += ["409"]
    first = sit_down(FIRST)
    draw(first, "a note")
    first.keyboard.type("Un onglet")
    second = first.context.new_page()
    second.goto(first.url)
    press(second, "Cancel")
    second.wait_for_function("() => localStorage.length === 1")
    second.reload()
    ready(second)
    second.keyboard.type(", puis deux")
    save(first)
    expect(state(second)).to_have_text("Draft kept on this device")
    press(second, "Save")
    expect(second.locator("dialog .wording")).to_have_text(["Un onglet", "Un onglet, puis deux"])
