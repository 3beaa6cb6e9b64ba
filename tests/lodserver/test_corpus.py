"""The main job on real public data, counted without any of our readers."""

import os
import random
import unicodedata
from collections import Counter
from xml.etree import ElementTree

from playwright.sync_api import expect

from tests.crawling import crawl, minted_iris
from tests.running import lodserver
from tests.samples import SHARED, needs_shared

pytestmark = needs_shared
PAGES = SHARED / "corpus" / "pages"


def lines_in(path):
    for line in ElementTree.parse(path).iterfind(".//{*}TextLine"):
        words = [word.get("CONTENT") for word in line.iterfind("{*}String")]
        if text := (" ".join(words) or line.findtext("{*}TextEquiv/{*}Unicode") or "").strip():
            yield unicodedata.normalize("NFC", text)


def test_every_image_and_every_line_is_in(corpus_site):
    images = [path.name for path in PAGES.rglob("*") if path.suffix in (".jpg", ".jpeg", ".tif")]
    one_file_a_page = {path.stem: path for path in PAGES.rglob("*.xml")}
    lines = [line for path in one_file_a_page.values() for line in lines_in(path)]
    assert sorted(corpus_site.column("SELECT ?name { ?photo ms:fileName ?name }")) == sorted(images)
    assert Counter(corpus_site.column("SELECT ?text { ?line ms:text ?text }")) == Counter(lines)
    assert len(corpus_site.column("SELECT ?s { ?s a ms:Surface }")) == len(one_file_a_page)
    assert lodserver("validate", "--data", corpus_site.data).returncode == 0


def test_its_iris_answer_in_five_formats(corpus_site):
    """Lines and zones are thousands and all alike, so only CRAWL_ALL=1 looks up each of them."""
    iris = sorted(minted_iris(corpus_site))
    numerous = [iri for iri in iris if "/annotations/" in iri or "-zone-" in iri]
    chosen = set(iris) - set(numerous) | set(random.Random(1).sample(numerous, 60))
    assert len(crawl(corpus_site, iris if os.environ.get("CRAWL_ALL") else chosen)) > 10_000


def test_a_search_leads_to_the_zoomed_line(corpus_site, page):
    page.goto(corpus_site.url)
    page.get_by_role("searchbox").fill('"armee de terre"')
    page.keyboard.press("Enter")
    with page.expect_response(lambda response: "/0,0,512,512/512,512/" in response.url):
        page.locator(".hits h2 a").click()
    expect(page.locator("li.selected p")).to_have_text("de l'Armée de Terre")
    (source,) = PAGES.rglob("img186.xml")
    polygon = ElementTree.parse(source).findall(".//{*}TextLine//{*}Polygon")[1].get("POINTS")
    drawn = page.locator("path.selected").get_attribute("d")
    assert drawn.translate(str.maketrans("MLZ,", "    ")).split() == polygon.split()
    assert page.locator("path.selected").bounding_box()["width"] > 400
