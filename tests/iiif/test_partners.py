"""Two sites: the borrower imports the keeper's manuscript, and the keeper follows the borrower."""

import pytest

from tests.annotating import form, make, make_line, post, put
from tests.ingesting import JSON, queue, reaching, until
from tests.libraries import canvas, manifest
from tests.running import Visitor, editing, lodserver
from tests.samples import alto, scan, write

SHARED_TEXTS = (
    "SELECT ?text { [] ms:sharedBy/rdfs:label 'Borrower' ; ms:text ?text } ORDER BY ?text"
)


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    root = tmp_path_factory.mktemp("partners")
    for name in ("p1", "p2"):
        scan(root / "book" / f"{name}.jpg")
    write(root / "book" / "p1.xml", alto("the keeper's line"))
    with (
        editing(root / "a", root / "book", fetch_private_addresses="true") as keeper,
        editing(root / "b", fetch_private_addresses="true", title="Borrower") as borrower,
    ):
        yield keeper, borrower


def bring(site, address):
    return reaching(site, site.request("POST", "ingest/address", JSON, data={"address": address}))


def partner(site, *arguments):
    return lodserver("partner", *arguments, "--data", site.data)


def test_a_partners_work_shows_on_our_page_and_follows_it(sites):
    keeper, borrower = sites
    assert bring(borrower, f"{keeper.url}iiif/manifest/book")["state"] == "done"
    assert borrower.column("SELECT ?text { [] ms:text ?text }") == ["the keeper's line"]
    line = make_line(borrower.contributor, "a borrowed line", page="book_p1", row=3)
    note = make(borrower, "a note", "book_p2")
    make(borrower, "a secret", "book_p2", visibility="private")

    assert "Borrower" in partner(keeper, "add", borrower.url).stdout
    assert keeper.column(SHARED_TEXTS) == ["a borrowed line", "a note"]
    page = Visitor(keeper).get("id/book_p1").text
    assert all(each in page for each in ("the keeper&#39;s line", "a borrowed line", "Borrower"))
    assert keeper.get("search", JSON, q="borrowed").json()["total"] == 1

    (copy,) = keeper.column("SELECT ?a { ?a ms:text 'a borrowed line' }")
    assert put(keeper, copy, "ours now").status_code == 403
    assert keeper.request("DELETE", copy).status_code == 403
    assert not post(keeper, {"label": "R", "items": [copy]}, "readings/").ok
    assert keeper.get("iiif/search/2/book", q="borrowed").json()["items"] == []
    assert "borrowed" not in keeper.get("iiif/annotations/book_p1").text
    assert "borrowed" not in keeper.get("download", of=f"{keeper.url}id/book", format="text").text

    assert put(borrower, line, "a corrected line").ok
    assert borrower.request("DELETE", note).ok
    (iri,) = keeper.column("SELECT ?p { ?p a ms:Partner }")
    assert form(keeper, "partners", iri=iri, action="ask").ok
    until(lambda: keeper.column(SHARED_TEXTS) == ["a corrected line"])

    bring(borrower, f"{keeper.url}iiif/manifest/book")
    assert queue(borrower) == {}
    assert len(borrower.stranger.column("SELECT ?text { [] ms:text ?text }")) == 2
    assert partner(keeper, "remove", "borrower").returncode == 0
    assert keeper.column("SELECT ?text { [] ms:text ?text }") == ["the keeper's line"]


def test_a_site_neither_imports_nor_follows_itself(sites, library):
    keeper, _ = sites
    refused = lodserver("ingest", f"{keeper.url}iiif/manifest/book", "--data", keeper.data)
    assert (refused.returncode, "this site's own" in refused.stderr) == (1, True)
    assert "this site&#39;s own" in form(keeper, "partners", address=keeper.url).text
    assert "answered 404" in form(keeper, "partners", address=library.url).text


def test_on_a_third_librarys_canvas_only_the_partners_own_work_is_taken(sites, library):
    keeper, borrower = sites
    page = canvas(library.url, "1r", ("the library's", "supplementing"))
    del page["annotations"][0]["items"][0]["id"]
    for name in ("whole", "excerpt"):
        library.documents[name] = manifest(library.url, page, name=name, label=name)
        bring(keeper, library.url + name)
    bring(borrower, f"{library.url}whole")
    make(borrower, "on both", "whole_1r")
    partner(keeper, "add", borrower.url)
    assert keeper.column(SHARED_TEXTS) == ["a corrected line", "on both", "on both"]
