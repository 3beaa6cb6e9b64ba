"""The real Mirador, on a site of its own, with our manifest."""

import json
import re

from playwright.sync_api import expect

from tests.libraries import library_server
from tests.samples import ROOT

BUNDLE = ROOT / "tests/clients/node_modules/mirador/dist/mirador.min.js"
PAGE = """<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,"><div id="m"></div>
<script src="mirador.js"></script><script>Mirador.viewer(%s)</script>"""


def test_mirador_shows_our_images_and_transcription_and_finds_a_word(site, page, tabs):
    tabs.expected.append("future release")  # Mirador's own use of what it depends on
    (volume,) = site.column('SELECT ?v { ?v rdfs:label "Lettres <à> lire" }')
    window = {"manifestId": volume.replace("/id/", "/iiif/manifest/"), "sideBarOpen": True}
    with library_server() as elsewhere:
        elsewhere.documents["mirador.js"] = BUNDLE.read_bytes()
        elsewhere.documents[""] = (PAGE % json.dumps({"id": "m", "windows": [window]})).encode()
        with page.expect_response(re.compile("/iiif/3/.*default.jpg")) as tile:
            page.goto(elsewhere.url)
        assert tile.value.ok
        expect(page.get_by_role("heading", name="Lettres <à> lire").first).to_be_visible()
        page.get_by_role("tab", name="Annotations").click()
        expect(page.get_by_text("lettre numéro 1", exact=True)).to_be_visible()
        page.get_by_role("tab", name="Search").click()
        box = page.get_by_role("combobox", name="search terms")
        box.press_sequentially("num")
        expect(page.get_by_role("option", name="numéro")).to_be_visible()
        box.fill("numero 10")
        box.press("Enter")
        expect(page.get_by_text("3 of 3 • p10")).to_be_visible()
