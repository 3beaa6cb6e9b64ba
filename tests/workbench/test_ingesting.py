"""An archivist at the ingest pages, in a real browser."""

import pytest
from playwright.sync_api import expect

from tests.ingesting import ead, unit, uploaded
from tests.samples import alto, scan, write
from tests.workbench.hands import press, ready, serious_faults


def drop(page, *paths):
    """A real drag from the desktop, which alone can carry a folder."""
    devtools, box = page.context.new_cdp_session(page), page.locator(".drop-zone").bounding_box()
    data = {"items": [], "files": [*map(str, paths)], "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        where = {"x": box["x"] + 20, "y": box["y"] + 20}
        devtools.send("Input.dispatchDragEvent", {"type": step, "data": data, **where})


def test_an_ambiguous_name_is_uploaded_mended_and_then_online(sit_down, tabs, tmp_path):
    tabs.expected += ["422"]
    page = sit_down()
    page.get_by_role("link", name="Ingest").click()
    page.wait_for_load_state()
    drop(page, scan(tmp_path / "ms_fr_03963_1_f019v_ameliore.tif", 600, 900))
    expect(page.locator(".log")).to_contain_text("“ameliore” follows the leaf f019v")
    page.get_by_role("link", name="Go to the review queue").click()
    expect(page.locator(".name-parts dd")).to_have_text(
        ["ms_fr", "03963", "1", "f019v", "ameliore"]
    )
    expect(page.locator(".previews img")).to_have_js_property("naturalHeight", 640)
    page.get_by_text("Rename", exact=True).click()
    press(page, "Bring it in under this name")
    expect(page.get_by_role("alert")).to_contain_text("Nothing was done: its name is ambiguous")
    page.get_by_label("New name").fill("ms_fr_03963_1_f019v")
    press(page, "Bring it in under this name")
    with page.expect_response(lambda answer: "default.jpg" in answer.url and answer.ok):
        page.get_by_role("link", name="Ms. fr. 3963/1, f. 19v").click()
    ready(page)
    expect(page.locator("h1")).to_have_text("Ms. fr. 3963/1, f. 19v")


def test_a_dropped_folder_shows_progress_and_outlasts_a_lost_connection(sit_down, tabs, tmp_path):
    tabs.expected += ["ERR_FAILED"]
    box = tmp_path / "Boîte <7> #1"
    for number in (1, 2):
        scan(box / "jpg" / f"ورقة {number}.jpg")
    write(box / "alto" / "ورقة 1.xml", alto("a line"))
    page = sit_down("ingest")
    page.route(lambda url: "/files?" in url and url.endswith("2.jpg"), lambda r: r.abort(), times=1)
    drop(page, box)
    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    expect(page.locator(".sending")).to_contain_text("/ 3 · Boîte <7> #1/jpg/ورقة 2.jpg")
    press(page, "Go on sending")
    expect(page.get_by_role("status")).to_have_text("Done. Brought in: 3 files.")
    expect(page.locator(".log a").first).to_have_text("Boîte <7> #1 / ورقة 1")


def test_other_views_are_offered_on_their_page(sit_down, archive, tmp_path):
    sizes = {"f001": (200, 300), "f001_uv": (400, 600), "f001_detail": (500, 200)}
    uploaded(
        archive,
        {
            f"ms_fr_8_{n}.jpg": scan(tmp_path / f"{n}.jpg", *size).read_bytes()
            for n, size in sizes.items()
        },
    )
    page = sit_down()
    for suffix in ("uv", "detail"):
        page.goto(f"{archive.url}ingest/review")
        case = page.get_by_role("article", name=f"ms_fr_8_f001_{suffix}.jpg")
        case.get_by_text("Attach as another view").click()
        case.get_by_role("button", name="Attach it").click()
        expect(page.get_by_role("status")).to_contain_text("Done")
    page.get_by_role("link", name="Ms. fr. 8, f. 1").click()
    ready(page)
    page.get_by_role("link", name="Ultraviolet").click()
    expect(page.locator(".views b")).to_have_text("Ultraviolet")
    assert '"width": 400' in page.locator("#stage").get_attribute("data-images")
    page.get_by_role("link", name="Detail").click()
    expect(page.locator(".photo canvas")).to_be_visible()


def test_lossless_tiles_are_shown_as_png(sit_down, archive, tmp_path):
    uploaded(archive, {"ink.png": scan(tmp_path / "ink.png", 900, 900).read_bytes()}, lossless="on")
    page = sit_down()
    with page.expect_response(lambda answer: answer.url.endswith("default.png") and answer.ok):
        page.goto(f"{archive.url}id/uploads_ink")


@pytest.fixture(scope="module")
def paths(archive, tmp_path_factory):
    image = scan(tmp_path_factory.mktemp("axe") / "p.jpg").read_bytes()
    aid = ead("A", "Fonds", unit("A/1", "Lettres", date="1891"))
    job = uploaded(
        archive,
        {"a.jpg": image, "b.jpg": image, "ms_fr_2.jpg": image, "c.tif": "x", "aid.xml": aid},
    )
    return [
        "ingest",
        "ingest/review",
        job["id"].removeprefix(archive.url),
        "id/a",
        "id/uploads_a-photo",
    ]


@pytest.mark.parametrize(("width", "locale"), [(1280, "en"), (820, "fr")])
def test_axe_finds_nothing_serious(sit_down, archive, paths, width, locale):
    page = sit_down(viewport={"width": width, "height": 900}, locale=locale)
    for path in paths:
        page.goto(archive.url + path, wait_until="networkidle")
        page.evaluate(
            "document.querySelectorAll('details').forEach(d => { d.name = ''; d.open = true })"
        )
        assert serious_faults(page) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width, path
