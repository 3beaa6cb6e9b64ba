"""The tools for looking, and what axe-core makes of every kind of page."""

import re

import pytest
import pyvips
from playwright.sync_api import expect

from tests.annotating import history_of, make, make_line, make_reading, put
from tests.searching import place
from tests.workbench.hands import FIRST, SECOND, edit, item, press, ready, serious_faults, view_of


def test_the_view_is_adjusted_exported_and_cited(sit_down):
    page = sit_down(FIRST, permissions=["clipboard-read", "clipboard-write"])
    for _ in range(3):
        press(page, "Zoom in")
    region = [float(each) for each in view_of(page).split()]
    page.wait_for_load_state("networkidle")
    page.get_by_text("Image", exact=True).click()

    def lightness():
        with page.expect_download() as download:
            press(page, "Export this view")
        exported = pyvips.Image.new_from_file(str(download.value.path()))[0]
        on_screen = page.screenshot(clip=page.locator("#stage").bounding_box() | {"width": 200})
        assert exported.avg() == pytest.approx(
            pyvips.Image.new_from_buffer(on_screen, "")[0].avg(), abs=20
        )
        return exported.avg()

    plain = lightness()
    page.get_by_label("Brightness").fill("0.5")
    assert lightness() == pytest.approx(plain / 2, abs=3)
    press(page, "As photographed")
    page.get_by_label("Invert").check()
    assert lightness() == pytest.approx(255 - plain, abs=3)
    expect(page.locator(".navigator")).to_be_hidden()
    page.get_by_label("Mini-map").check()
    expect(page.locator(".navigator")).to_be_visible()

    press(page, "Copy a link to this view")
    link = page.evaluate("navigator.clipboard.readText()")
    assert [int(n) for n in link.partition("#xywh=")[2].split(",")] == pytest.approx(region, abs=1)
    press(page, "Full screen")
    expect(page.locator("main:fullscreen")).to_be_visible()
    page.goto("about:blank")
    page.goto(link)
    ready(page)
    assert float(view_of(page).split()[2]) == pytest.approx(region[2], rel=0.2)


def test_annotations_are_filtered_by_author_and_date(sit_down):
    page = sit_down(FIRST)
    shown = page.locator(".lines li:visible, path[data-line]:visible")
    page.get_by_text("Filter").click()
    page.get_by_label("Author").select_option("lodserver demo")
    expect(shown).to_have_count(4)
    page.get_by_label("Until").fill("2026-01-01")
    expect(shown).to_have_count(2)
    expect(page.locator(".lines li:visible .wording")).to_have_text("changement")


def test_the_strip_fetches_more_as_it_is_scrolled(editor, page):
    leaves = "".join(place(f"p{number:02}") for number in range(60))
    editor.update(f'INSERT DATA {{ :box a ms:Box ; rdfs:label "Box" . {leaves} }}')
    page.goto(f"{editor.url}id/p30")
    ready(page)
    page.locator(".strip [aria-current]").hover()
    for distance, end in ((400, "leaf p59"), (-400, "leaf p00")):
        for _ in range(60):
            page.mouse.wheel(0, distance)
            page.wait_for_timeout(50)
            if page.locator(".strip").get_by_text(end).count():
                break
    expect(page.locator(".strip bdi")).to_have_text([f"leaf p{number:02}" for number in range(60)])


@pytest.fixture(scope="module")
def paths(archive):
    page = re.sub("^id/", "", FIRST)
    line = make_line(archive, "une ligne", page=page)
    put(archive, line, "une autre ligne")
    make(archive, "une note", page, visibility="private")
    reading = make_reading(archive, [line])
    made = [line, history_of(archive, line), reading, f"{archive.url}{FIRST}?reading={reading}"]
    fixed = "search?q=langue search?q=(a concepts id/concept-langue concepts/edit concepts/import "
    fixed += "id/ms_fr_09901_1 changes readings/ moderation account admin reset sign-in nowhere "
    fixed += "ontology shapes .well-known/void sparql?example=word"
    return ["", *fixed.split(), *(each.removeprefix(archive.url) for each in made)]


# The reference pages have hundreds, all from one template.
FEWER_ENTRIES = "document.querySelectorAll('.entry').forEach((each, n) => n % 12 && each.remove())"


@pytest.mark.parametrize(("width", "locale"), [(1280, "en"), (820, "fr")])
def test_axe_finds_nothing_serious(sit_down, archive, tabs, paths, width, locale):
    tabs.expected += ["400", "404"]
    page = sit_down(name="admin", viewport={"width": width, "height": 900}, locale=locale)
    faults = []
    for path in paths:
        page.goto(archive.url + path, wait_until="networkidle")
        assert page.evaluate("document.documentElement.scrollWidth") <= width, path
        page.evaluate(FEWER_ENTRIES)
        faults += serious_faults(page)
    assert not faults, "\n".join(map(str, faults))


def test_axe_finds_nothing_serious_in_the_open_tools(sit_down):
    page = sit_down(SECOND)
    press(page, "New reading")
    item(page, "Qui entre").click()
    faults = serious_faults(page)
    press(page, "Cancel")
    edit(page, "Une comparaison")
    for name in ("Special characters", "Link", "Place"):
        press(page, name)
    page.keyboard.type("Genève")
    expect(page.get_by_role("option", name="Genève")).to_be_visible()
    page.get_by_text("Image", exact=True).click()
    faults += serious_faults(page)
    page.evaluate("document.querySelector('dialog').showModal()")
    faults += serious_faults(page)
    assert not faults, "\n".join(map(str, faults))
