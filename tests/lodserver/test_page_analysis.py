import io
import re
import time
from contextlib import closing

import pytest
from lxml import html
from PIL import Image

from ingest.ledger import Ledger
from lodserver.analysing.runs import Runs, Sought
from lodserver.folder import DataFolder
from tests.annotating import PROFILE, make, put, read
from tests.cataloguing import catalogue
from tests.painting import Painter, plain_page, rich_page
from tests.running import Visitor, editing, lodserver
from tests.samples import BASE, alto, write
from tests.searching import found

LISTS = "https://w3id.org/lodserver/lists#"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    root = tmp_path_factory.mktemp("analysed")
    for number in (1, 2):
        rich_page(number).save(root / "rich" / f"p{number}.jpg")
    plain_page(3).save(root / "rich" / "p3.jpg")
    write(root / "rich" / "p3.xml", alto("quercus robur", size=(1000, 1400)))
    painter = Painter(4)
    for x in (100, 530):
        painter.column(x, 220, 370, 9)
    painter.done().save(root / "plain" / "columns.jpg")
    plain_page(5, 4).save(root / "plain" / "short.jpg")
    write(root / "plain" / "bare.xml", alto("quercus alba"))
    with editing(root / "data", root / "rich", root / "plain") as server:
        server.root = root
        yield server


def hits(reader, text):
    answer = reader.get("search", "application/json", q=text)
    assert answer.ok, answer.text
    iris = [each["iri"] for each in answer.json()["hits"]]
    if answer.json()["total"] == len(iris):
        assert sorted(reader.column(answer.json()["sparql"])) == sorted(iris)
    return [iri.rpartition("/")[2] for iri in iris]


def on_lines(user, page, action, **fields):
    form = {"page": f"{user.url}id/{page}", "action": action, **fields}
    return user.request("POST", "analysis/lines", data=form)


def proposed(user, page):
    paths = html.fromstring(Visitor.signed_in(user).get(f"id/{page}").text).find_class(
        "proposed-zones"
    )[0]
    return {each.get("data-line"): each.get("d") for each in paths}


def findings(site, page, review="Unreviewed"):
    return dict(
        site.rows(
            f"SELECT ?tag ?class {{ ?tag ms:onSurface <id/{page}> ; ms:review ms:{review} ; "
            "oa:hasBody ?class ; dcterms:creator/a prov:SoftwareAgent }"
        )
    )


def test_proposed_lines_are_cut_merged_dropped_and_typed_in_their_order(site):
    assert on_lines(site.stranger, "plain_columns", "find").status_code == 401
    assert on_lines(site.contributor, "plain_columns", "find").status_code == 204
    first, second, *_ = lines = proposed(site, "plain_columns")
    assert len(lines) == 18
    for action, line, count in (("split", first, 19), ("rows", second, 20)):
        assert on_lines(site, "plain_columns", action, line=line, x=250).status_code == 204
        now = proposed(site, "plain_columns")
        assert len(now) == count
    assert max(map(int, re.findall(r"(\d+),", next(iter(now.values()))))) == 250
    assert on_lines(site, "plain_columns", "drop", line=first).status_code == 409
    assert on_lines(site, "plain_columns", "merge", line=[*now][-1]).status_code == 409
    half, _, upper, lower, *_ = now
    for action, line in (("merge", half), ("drop", upper), ("drop", lower)):
        assert on_lines(site, "plain_columns", action, line=line).ok
    paths = [*proposed(site, "plain_columns").values()]
    assert len(paths) == 17
    for number in (8, 7, 0, 16):  # the head of the second column, then the foot of the first
        selector = {"type": "SvgSelector", "value": f'<svg><path d="{paths[number]}"/></svg>'}
        target = {"source": f"{site.url}id/plain_columns", "selector": selector}
        make(site, f"line {number}", motivation="supplementing", target=target)
    typed = (
        "SELECT ?t { ?l ms:onSurface <id/plain_columns> ; ms:text ?t ; ms:position ?n } ORDER BY ?n"
    )
    assert site.column(typed) == ["line 0", "line 7", "line 8", "line 16"]
    assert len(proposed(site, "plain_columns")) == 13
    assert "proposed-" not in site.stranger.get("id/plain_columns", "text/html").text.replace(
        "proposed-lines", ""
    )


def test_of_a_line_written_from_the_right_the_right_half_comes_first(site):
    assert on_lines(site, "plain_short", "find", direction="rtl").ok
    assert on_lines(
        site, "plain_short", "split", line=next(iter(proposed(site, "plain_short"))), x=400
    ).ok
    first, *_ = proposed(site, "plain_short").values()
    assert min(map(int, re.findall(r"(\d+),", first))) == 400


@pytest.mark.parametrize(
    ("page", "fields", "status"),
    [("plain_bare", {}, 422), ("plain", {}, 404), ("plain_short", {"direction": "up"}, 400)],
)
def test_lines_cannot_be_sought_just_anywhere(site, page, fields, status):
    assert on_lines(site, page, "find", **fields).status_code == status


def run_to_its_end(editor, collection, base=None):
    for _ in range(600):
        page = editor.get(f"analysis?of={base or editor.url}id/{collection}")
        if "data-busy" not in page.text:
            return " ".join(html.fromstring(page.text).text_content().split())
        time.sleep(0.1)
    raise TimeoutError


def test_a_job_marks_the_layout_and_what_people_decide_outlasts_the_next(site):
    editor, address = Visitor.signed_in(site), f"analysis?of={site.url}id/rich"
    assert Visitor.signed_in(site, "contributor").get(address).status_code == 403
    assert hits(site, "has:marginalia") == []
    assert site.request(
        "POST", "analysis", data={"of": f"{site.url}id/rich", "action": "layout"}
    ).ok
    assert "Done. Pages: 3 of 3." in run_to_its_end(editor, "rich")
    for text in (
        "has:marginalia",
        'has:"marginal notes"',
        "has:illustration",
        "has:seal",
        "has:sceau",
    ):
        assert hits(site.stranger, text) == ["rich_p1", "rich_p2"]
    shown = html.fromstring(site.stranger.get("search", "text/html", q="has:seal").text)
    assert len(shown.xpath("//*[@class='glimpses']//img")) == 2
    assert len(shown.xpath("//*[.='Unreviewed']")) == 2
    assert hits(site, "within:rich -has:red-text in:transcriptions") == ["rich_p3"]

    before = findings(site, "rich_p1")
    by_class = {name.removeprefix(f"{LISTS}layout-"): tag for tag, name in before.items()}
    assert by_class.keys() == {"heading", "red-text", "marginalia", "illustration", "seal"}
    sent = read(site.stranger, by_class["seal"]).json()
    assert (sent["unreviewed"], sent["creator"]["type"]) == (True, "Software")
    for name, decision, status in (
        ("seal", "accept", 204),
        ("seal", "reject", 409),
        ("heading", "reject", 204),
    ):
        form = {"iri": by_class[name], "decision": decision}
        assert (
            site.contributor.request("POST", "analysis/findings", data=form).status_code == status
        )
    assert put(
        site, by_class["illustration"], target=f"{site.url}id/rich_p1#xywh=250,400,300,300"
    ).ok
    assert "unreviewed" not in read(site, by_class["seal"]).json()
    assert site.column("SELECT ?name { ?tag ms:reviewedBy/rdfs:label ?name }") == ["contributor"]

    again = lodserver("analyse", "rich", "--data", site.data)
    assert (again.returncode, again.stdout.count("on 2 of 3 pages.")) == (0, 2)
    assert findings(site, "rich_p1").keys() == before.keys() - {
        by_class["seal"],
        by_class["heading"],
    }
    assert [*findings(site, "rich_p1", "Accepted")] == [by_class["seal"]]
    assert "250,400" in site.get(by_class["illustration"], PROFILE).text
    assert hits(site, f"like:{by_class['seal'].rpartition('/')[2]}")[0] in {
        tag.rpartition("/")[2]
        for tag, name in findings(site, "rich_p2").items()
        if name.endswith("seal")
    }
    left, top, right, bottom = rich_page(2).boxes("heading")[0]
    around = left - 40, top - 25, right - left + 100, bottom - top + 35
    loosely = "like:rich_p2@{:.0f},{:.0f},{:.0f},{:.0f}".format(*around)
    assert findings(site, "rich_p2")[f"{site.url}annotations/{hits(site, loosely)[0]}"].endswith(
        "heading"
    )
    assert lodserver("validate", "--data", site.data).returncode == 0


def by_picture(reader, image, **fields):
    image.save(file := io.BytesIO(), "png")
    files = {"picture": ("copy.png", file.getvalue())}
    answer = reader.request("POST", "search/by-image", "application/json", files=files, data=fields)
    return [each["iri"].rpartition("/")[2] for each in answer.json()["hits"]]


def test_a_search_by_example_is_narrowed_by_words_and_heeds_withholding(site):
    pages = "-in:concepts -in:notes"
    assert hits(site.stranger, f"like:rich_p1 {pages}")[0] == "rich_p2"
    assert "rich_p1" not in hits(site, 'like:"rich / p1"/texture'.replace('"/texture', '/texture"'))
    assert hits(site, "quercus like:rich_p1/tone") == ["rich_p3"]
    assert hits(site, "within:plain like:rich_p3") in (
        ["plain_short", "plain_columns"],
        ["plain_columns", "plain_short"],
    )
    note = make(site, "a corner", "rich_p2#xywh=200,150,400,300").rpartition("/")[2]
    private = make(site, "another", "rich_p2#xywh=200,150,400,300", visibility="private")
    assert hits(site.stranger, "like:rich_p2@204,150,400,300")[0] == note
    assert hits(site, f"like:{private.rpartition('/')[2]}")[0] == note
    assert site.stranger.get("search", q=f"like:{private.rpartition('/')[2]}").status_code == 400

    copy = Image.open(site.root / "plain" / "short.jpg").rotate(2).resize((500, 700))
    assert by_picture(site.stranger, copy)[0] == "plain_short"
    assert by_picture(site.stranger, copy, q="quercus") == ["rich_p3"]
    assert catalogue(
        site, f"{site.url}id/plain", shelfmark="plain", withholds=f"{LISTS}withheld-images"
    ).ok
    assert not {"plain_short", "plain_columns"} & {*hits(site.stranger, "like:rich_p3")}
    assert site.stranger.get("search", q="like:plain_short").status_code == 400
    assert catalogue(site, f"{site.url}id/plain", withholds="").ok
    assert "plain_short" in hits(site.stranger, f"like:rich_p3 {pages}")


def test_the_two_scores_are_added(site):
    words = {
        "rich_p1": "ulmus " + "et " * 60,
        "rich_p2": "ulmus " + "et " * 60,
        "rich_p3": "ulmus ulmus",
    }
    notes = {
        page: make(site, text, f"{page}#xywh=0,0,1000,1400")[-36:] for page, text in words.items()
    }
    by_words, by_picture = hits(site, "ulmus"), hits(site, "in:notes (ulmus OR et)^0 like:rich_p1")
    assert (by_words[0], by_picture[0], by_picture[-1]) == (
        notes["rich_p3"],
        notes["rich_p1"],
        notes["rich_p3"],
    )
    assert hits(site, "ulmus like:rich_p1") == [
        notes[page] for page in ("rich_p1", "rich_p3", "rich_p2")
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("like:nowhere", "No one page"),
        ("like:rich", "No one page"),
        ("like:plain_bare", "no image"),
        ("like:rich_p1@5000,0,10,10", "must lie on its page"),
        ("like:rich_p1@1,2", "A zone is written"),
        ("like:rich_p1/colour", "tone, shape, texture"),
        ("like:upload-0123", "no longer kept"),
    ],
)
def test_an_example_that_cannot_be_used(site, text, cause):
    answer = site.get("search", "application/json", q=text)
    assert (answer.status_code, cause in answer.json()["detail"]) == (400, True)


@pytest.mark.parametrize(("body", "status"), [(b"", 422), (b"\xff\xd8\xffbroken", 422)])
def test_what_is_no_picture_is_refused(site, body, status):
    assert site.stranger.send("POST", "search/by-image", body, "image/jpeg").status_code == status
    again = site.stranger.send("POST", "search/by-image", body, "image/jpeg", "text/html")
    assert (again.status_code, 'type="file"' in again.text) == (status, True)


def test_a_job_goes_on_from_where_a_restart_cut_it_and_names_a_page_that_it_cannot_read(tmp_path):
    for number in range(3):
        plain_page(number, 3).save(tmp_path / "book" / f"p{number}.jpg")
    assert lodserver("ingest", tmp_path / "book", "--data", tmp_path / "data").returncode == 0
    with closing(Ledger(tmp_path / "data" / "ingest.sqlite")) as ledger:
        (runs := Runs(ledger)).add("id/book", Sought.LINES, "", "editor")
        runs.advance(runs.next().id, 1, 3, 3, [])
    with closing(DataFolder(tmp_path / "data")) as folder:
        folder.pictures(folder.archive()).of(folder.iris.thing("book_p1")).pyramid.write_bytes(b"")
    with editing(tmp_path / "data") as site:
        said = run_to_its_end(Visitor.signed_in(site), "book", BASE)
        assert "Pages: 3 of 3. Found: 6." in said
        assert "book / p1 could not be analysed: its image is missing or damaged" in said
        assert site.column("SELECT ?page { [] ms:proposedFor ?page }")[0].endswith("id/book_p2")


def test_descriptors_are_made_again_from_nothing(folder, ingest, scans):
    for number in (1, 2):
        plain_page(number, 3 * number).save(scans / f"p{number}.jpg")
    ingest()
    (folder.path / "likeness.sqlite").write_bytes(b"damaged" * 1000)
    assert found(folder, "like:scans_p1") == ["scans_p2"]
