"""Takes the README's pictures from the demo: python -m tests.screenshots"""

import re

import pyvips
from playwright.sync_api import sync_playwright

from tests.programs import chromium
from tests.running import AFRESH, serving
from tests.samples import ROOT
from tests.workbench.hands import FIRST, edit, press, ready, view_of


def keep(page, name):
    page.wait_for_load_state("networkidle")
    picture = pyvips.Image.new_from_buffer(page.screenshot(), "")
    picture.webpsave(str(ROOT / "docs" / "images" / f"{name}.webp"), Q=85)


def main():
    with serving(verb="demo", command=AFRESH) as demo, sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=chromium(), args=quiet)
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.goto(f"{demo.url}search?q=langue+OR+lettre")
        keep(page, "search")
        page.goto(f"{demo.url}sparql?example=context")
        page.wait_for_selector(".yasr tbody tr")
        keep(page, "sparql")
        password = re.search(r"password (\w+)", demo.said)[1]
        page.request.post(f"{demo.url}sign-in", form={"name": "editor", "password": password})
        page.goto(demo.url + FIRST)
        ready(page)
        edit(page, "tandis que")
        press(page, "Whole page")
        press(page, "Zoom in")
        view_of(page)
        keep(page, "workbench")


if __name__ == "__main__":
    main()
