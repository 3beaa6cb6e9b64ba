"""What an annotator's hands and eyes do."""

from playwright.sync_api import expect

from tests.samples import ROOT

FIRST, SECOND, LAST = (f"id/ms_fr_09901_1_{leaf}" for leaf in ("f001", "f001v_002", "f010"))


def ready(page):
    page.wait_for_selector("#stage[data-ready]")


def view_of(page):
    """Once it has stopped moving."""
    seen = None
    while seen != (seen := page.locator("svg.zones").get_attribute("viewBox")):
        page.wait_for_timeout(200)
    return seen


def spot(page, across, down):
    stage = page.locator("#stage").bounding_box()
    return stage["x"] + across * stage["width"], stage["y"] + down * stage["height"]


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=8)
    page.mouse.up()


def draw(page, layer, start=(0.4, 0.86), end=(0.6, 0.9)):
    page.get_by_label(layer, exact=True).check()
    page.get_by_role("button", name="Rectangle").click()
    drag(page, spot(page, *start), spot(page, *end))


def item(page, words):
    return page.locator(".lines li", has_text=words)


def press(within, name):
    within.get_by_role("button", name=name, exact=True).click()


def edit(page, words):
    item(page, words).locator(".number").click()
    press(item(page, words), "Edit")


def write(page, text):
    page.keyboard.press("Control+a")
    page.keyboard.type(text)


def is_saved(page):
    expect(page.locator("#save-state")).to_have_text("All saved")
    expect(page.locator(".pending")).to_have_count(0)


def save(page):
    press(page, "Save")
    is_saved(page)


def stored(archive, text, path="oa:hasTarget/oa:hasSelector/rdf:value"):
    return archive.column(f'SELECT ?value {{ ?annotation ms:text "{text}" ; {path} ?value }}')


def serious_faults(page):
    """As axe-core judges the page."""
    page.evaluate((ROOT / "tests/clients/node_modules/axe-core/axe.min.js").read_text())
    found = page.evaluate("axe.run({resultTypes: ['violations']}).then((all) => all.violations)")
    return [
        (page.url, each["id"], node["html"][:120], node["failureSummary"])
        for each in found
        if each["impact"] in ("serious", "critical")
        for node in each["nodes"][:2]
    ]
