"""OCR beside the truth, downloads and dictionaries, on a running site."""

import io
import zipfile

import pytest
from playwright.sync_api import expect

from tests.annotating import make_line, make_reading, put, read
from tests.running import PASSWORD, Visitor, editing
from tests.samples import alto_around, scan, write
from tests.volumes import READ, TRUTH, in_lines, ocr, tei
from tests.workbench.hands import edit, item, middle, press, ready, save, serious_faults

MARKED = '<fw type="header">ABB</fw><p>le <gap reason="hole"/> <choice><abbr>Sr</abbr>'
MARKED += '<expan>sieur</expan></choice> e<g ref="#slong"/>t <del rend="dots">là</del> ici</p>'
HANGING = [(30, "suite de la page."), (10, "BAC, s. m. Bateau plat"), (30, "de Paris.")]
HANGING += [
    (10, "BAGUE. s. f. Anneau"),
    (30, "Saint Louis en avait."),
    (10, "Voyez Doigt."),
    (10, "BAI, adj."),
]
LAYERS = """SELECT ?kind ?text {{ ?line ms:onSurface <id/{}> ; ms:text ?text ; ms:position ?n ;
    ms:inLayer/a ?kind VALUES ?kind {{ ms:MachineLayer ms:CorrectedLayer }} }} ORDER BY ?kind ?n"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    book = tmp_path_factory.mktemp("texts") / "book"
    for name in ("both", "ocr", "chosen", "marked", "index"):
        scan(book / f"{name}.png")
    for name in ("both", "ocr", "chosen"):
        write(book / f"{name}.xml", ocr(*READ))
    entry = "<entry><form><lb/><orth>ABBAYE</orth></form>, s. f. Monastère de reli-<lb/>"
    entry += "<def>{}</def></entry>"
    write(book / "both.tei.xml", tei(entry.format(TRUTH[1]) + in_lines(TRUTH[2:])))
    write(book / "chosen.txt", "\n".join(TRUTH))
    write(book / "marked.xml", tei(MARKED))
    line = '<TextLine HPOS="{}" VPOS="{}" WIDTH="{}" HEIGHT="20"><String CONTENT="{}"/></TextLine>'
    lines = (line.format(x, 25 * n, 7 * len(text), text) for n, (x, text) in enumerate(HANGING))
    write(book / "index.xml", alto_around("".join(lines)))
    with editing(book.parent / "data", book, max_download_pages=4) as server:
        yield server


def opened(site, tab, path):
    assert tab.request.post(f"{site.url}sign-in", form={"name": "editor", "password": PASSWORD}).ok
    tab.goto(site.url + path)
    ready(tab)
    return tab


def layers(site, page):
    return [(kind.rpartition("#")[2], text) for kind, text in site.rows(LAYERS.format(page))]


def test_the_line_under_the_pointer_shows_ocr_above_the_truth(site, page):
    page.goto(f"{site.url}id/book_both")
    ready(page)
    page.mouse.move(*middle(page.locator(".line-zones path").nth(1)))
    shown = page.locator(".comparison:visible")
    expect(shown.locator("p")).to_have_text([READ[1], TRUTH[1]])
    expect(shown.locator("del, ins")).to_have_text(["c", "e"])
    expect(shown).to_contain_text("3.7% of characters wrong, 20.0% of words")
    faults = serious_faults(page)
    page.get_by_role("link", name="Machine reading").click()
    expect(page.locator(".lines .wording")).to_have_text(READ)
    page.get_by_text("Download").click()
    with page.expect_download() as saved:
        page.get_by_role("link", name="Plain text").click()
    assert saved.value.path().read_text().splitlines() == READ
    for path in ("id/book", f"error-rates?of={site.url}id/book", "headwords", "id/entry-abbaye"):
        assert page.goto(site.url + path).ok
        faults += serious_faults(page)
    expect(page.locator("img.excerpt")).to_have_count(1)
    assert faults == []


def test_correcting_keeps_the_machines_layer_and_the_lines_iri(site):
    first, second, third = site.column(
        "SELECT ?l { ?l ms:onSurface <id/book_ocr> ; ms:position ?n } ORDER BY ?n"
    )
    assert put(site, second, TRUTH[1]).ok
    assert site.request("DELETE", third).ok
    machine = [("MachineLayer", text) for text in READ]
    assert layers(site, "book_ocr") == [
        ("CorrectedLayer", READ[0]),
        ("CorrectedLayer", TRUTH[1]),
        *machine,
    ]
    listed = site.get("annotations/", "application/json", target=f"{site.url}id/book_ocr").json()
    assert [each["id"] for each in listed["first"]["items"]] == [first, second]
    (kept,) = site.column(f'SELECT ?l {{ ?l ms:onSurface <id/book_ocr> ; ms:text "{READ[1]}" }}')
    assert (put(site, kept, "x").status_code, read(site, kept).ok) == (403, True)
    counted = "SELECT ?n { <id/book_ocr> ms:characters ?n }"
    assert site.column(counted) == []
    site.request("POST", "status", data={"iri": f"{site.url}id/book_ocr", "status": "to-review"})
    assert site.column(counted) == [str(len(f"{READ[0]} {TRUTH[1]}"))]


def test_an_editor_chooses_the_main_text(site):
    (layer,) = site.column("SELECT ?l { ?l ms:layerOf <id/book_chosen> ; a ms:MachineLayer }")
    assert site.contributor.request("POST", "main-text", data={"iri": layer}).status_code == 403
    Visitor.signed_in(site).submit(f"id/book_chosen?layer={layer}", "/main-text")
    text = site.get("download", of=f"{site.url}id/book_chosen", format="text")
    assert text.text.splitlines() == READ


def test_editing_a_line_keeps_the_markup_of_tei(site, page):
    query = "SELECT ?html ?read { ?l ms:normalisedText ?read ; oa:hasBody/rdf:value ?html }"
    ((before, _),) = site.rows(query)
    opened(site, page, "id/book_marked")
    edit(page, "Sr")
    expect(page.locator(".ProseMirror")).to_be_focused()
    page.keyboard.type(" aussi")
    save(page)
    expect(item(page, "ici aussi")).to_be_visible()
    assert site.rows(query) == [
        (f"<p>{before.replace('del', 's')} aussi</p>", "le sieur eſt ici aussi")
    ]


def test_an_editor_accepts_proposed_entries(site, page):
    opened(site, page, "id/book_index").get_by_role("link", name="Propose dictionary").click()
    assert [each.input_value() for each in page.get_by_label("Headword").all()] == [
        "BAC",
        "BAGUE",
        "Voyez Doigt",
        "BAI",
    ]
    assert serious_faults(page) == []
    page.get_by_label("Headword 1").fill("Bac <b>")
    page.get_by_label("What it is 3").select_option("continues")
    page.get_by_label("What it is 4").select_option("none")
    press(page, "Accept these entries")
    page.get_by_role("link", name="BAGUE").click()
    assert site.rows(
        """SELECT ?word ?grammar (COUNT(?zone) AS ?zones) { ?e ms:foundIn <id/book_index> ;
        a ontolex:LexicalEntry ; ms:headword ?word ; ms:grammar ?grammar ;
        lexinfo:partOfSpeech lexinfo:noun . ?line ms:inEntry ?e ; oa:hasTarget ?zone }
        GROUP BY ?word ?grammar ORDER BY ?word"""
    ) == [("BAGUE", "s. f.", "3"), ("Bac <b>", "s. m.", "2")]
    press(page, "Delete this entry")
    expect(page.locator(".headwords a")).to_have_text(["ABBAYE", "Bac <b>"])


@pytest.mark.parametrize(
    ("query", "count"),
    [
        ("headword:abbaye", 1),
        ("headword:abbé", 0),
        ("headword:(word:abb)", 0),
        ("abbé in:entries within:book", 1),
    ],
)
def test_entries_are_searched_by_their_headwords(site, query, count):
    answer = site.get("search", "application/json", q=query).json()
    found = [f"{site.url}id/entry-abbaye"] * count
    assert [hit["iri"] for hit in answer["hits"]] == site.column(answer["sparql"]) == found
    assert ('href="/id/entry-abbaye"' in site.get("search", "text/html", q=query).text) == bool(
        count
    )


def test_downloads(site):
    def download(path, format_name):
        return site.stranger.get(
            "download", of=site.url + path.removeprefix(site.url), format=format_name
        )

    package = zipfile.ZipFile(io.BytesIO(download("id/book_both", "mets").content))
    names = [name.removeprefix("book_both/") for name in package.namelist()]
    assert names == [
        "images/book_both.jpg",
        "alto/book_both.xml",
        "alto-2/book_both.xml",
        "tei.xml",
        "mets.xml",
    ]
    assert download("id/book_both", "page").headers["Content-Disposition"].endswith("both.page.xml")
    lines = [make_line(site, text, row, "book_marked") for row, text in enumerate("ab")]
    reading = make_reading(site, lines[::-1])
    assert download(reading, "text").text == "b\na\n"
    refusals = [
        download(*each)
        for each in (("id/book", "tei"), (reading, "alto"), ("id/no", "tei"), ("id/book", "x"))
    ]
    assert [each.status_code for each in refusals] == [400, 400, 404, 400]
    assert "max_download_pages" in refusals[0].text
