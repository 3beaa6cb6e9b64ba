"""Facing pages, page orders, another library's pages, and the comparison desk."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.ingesting import uploaded
from tests.libraries import canvas, library_server, manifest
from tests.workbench.hands import (
    FIRST,
    drag,
    draw,
    middle,
    press,
    ready,
    save,
    serious_faults,
    stored,
    write,
)


@pytest.fixture(scope="module")
def library(archive):
    with library_server() as running:
        first = canvas(running.url, "1r", ("In principio", "supplementing"))
        lost = canvas(running.url, "3r", image="lost")
        running.documents["lost.jpg"] = None
        book = manifest(running.url, first, "1v", "2r", "2v", lost)
        assert uploaded(archive, {"book.json": json.dumps(book)})["state"] == "done"
        yield running


def views(page):
    seen = None
    while seen != (seen := [e.get_attribute("viewBox") for e in page.locator("svg.zones").all()]):
        page.wait_for_timeout(250)
    return [[*map(float, each.split())] for each in seen]


def middles(page):
    """And widths. A stranger's panes are taller, below a shorter menu."""
    return [[x + width / 2, y + height / 2, width] for x, y, width, height in views(page)]


def choose(page, name):
    page.locator(".pages-menu summary").click()
    page.locator(".pages-menu").get_by_role("link", name=name).click()


def test_a_remote_page_comes_from_its_library_and_is_transcribed_here(
    library, sit_down, archive, tabs
):
    page = sit_down("id/book_2v")
    assert "2v.jpg" in library.asked
    draw(page, "Transcription", (0.45, 0.5), (0.55, 0.6))
    write(page, "erat verbum")
    save(page)
    assert stored(archive, "erat verbum", "ms:onSurface/ms:original") == [f"{library.url}canvas/2v"]
    tabs.expected += "404", "lost.jpg"
    page.locator("[rel=next][data-turn]").click()
    expect(page.get_by_text("The image cannot be had")).to_be_visible()


def test_facing_pages_turn_two_at_a_time(library, sit_down):
    page = sit_down("id/book_1v")
    choose(page, "Facing pages")
    expect(page).to_have_url(re.compile("facing=1"))
    ready(page)
    ((x, _, width, _),) = views(page)
    assert x + width / 2 == pytest.approx(200, abs=10)
    expect(page.locator("[rel=next][data-turn]")).to_have_attribute("title", "2v")


def test_an_editor_drags_pages_into_an_order_that_readers_follow(library, sit_down, tabs):
    tabs.expected.append("404")
    page = sit_down("id/book")
    page.get_by_role("link", name="Foliations and page orders").click()
    page.get_by_role("link", name="New page order").click()
    page.get_by_label("Name").fill("As written")
    assert serious_faults(page) == []
    handles = page.locator(".handle")
    x, y = middle(handles.nth(0))
    drag(page, middle(handles.nth(2)), (x - 15, y - 15))
    expect(page.get_by_label("Place of 2r")).to_have_value("1")
    press(page, "Save")
    page.goto(page.url.partition("arrangements")[0] + "id/book_2r")
    choose(page, "As written")
    expect(page.locator("[rel=next][data-turn]")).to_have_attribute("title", "1r")


def test_the_desk_links_its_zoom_on_request_and_its_address_keeps_the_view(library, sit_down, tabs):
    page = sit_down(FIRST)
    choose(page, "Compare with other pages")
    page.get_by_label("A page to add").fill(f"{library.url}canvas/1r")
    press(page, "Add")
    expect(page.locator(".pane").nth(1)).to_contain_text("In principio")
    page.wait_for_selector("body[data-ready]")
    assert serious_faults(page) == []

    def zoomed():
        before = views(page)
        page.mouse.move(*middle(page.locator(".stage").first))
        page.mouse.wheel(0, -200)
        page.wait_for_timeout(300)
        return [now[2] / then[2] for now, then in zip(views(page), before, strict=True)]

    first, second = zoomed()
    assert first < 0.95 < second
    page.get_by_label("Link the zoom").check()
    before = page.url
    first, second = zoomed()
    expect(page).not_to_have_url(before)
    assert second == pytest.approx(first, abs=0.02)
    other = tabs()
    other.goto(page.url)
    other.wait_for_selector("body[data-ready]")
    assert middles(other) == [pytest.approx(each, rel=0.05, abs=3) for each in middles(page)]


@pytest.mark.parametrize(
    ("pages", "why"), [(["nothing"], "No one page"), ([FIRST[3:]] * 5, "holds four")]
)
def test_the_desk_says_what_it_cannot_show(archive, pages, why):
    answer = archive.get("compare", "text/html", page=pages)
    assert (answer.status_code, why in answer.text) == (422, True)
