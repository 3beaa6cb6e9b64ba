import json
from dataclasses import replace

import pytest

from tests.ingesting import held, warned
from tests.libraries import canvas, manifest, old_manifest, remark
from tests.samples import change, write

PAGES = "SELECT ?label { ?p a ms:Surface ; rdfs:label ?label ; ms:sortKey ?key } ORDER BY ?key"
TEXTS = "SELECT ?label ?text { ?a ms:text ?text ; ms:onSurface/rdfs:label ?label } ORDER BY ?text"
OUR_NOTE = """
    :note a ms:Note ; ms:text "ours" ; ms:onSurface :book_1v ; oa:hasTarget :zone ;
        oa:hasBody :body ; dcterms:creator <https://example.org/me> ;
        dcterms:created "2020-01-01T00:00:00Z"^^xsd:dateTime .
    :body a oa:TextualBody ; rdf:value "ours" .
    :zone a ms:Zone ; oa:hasSource :book_1v ; oa:hasSelector :box .
    :box a oa:FragmentSelector ; rdf:value "xywh=10,10,50,50" ;
        dcterms:conformsTo <http://www.w3.org/TR/media-frags/> ."""


def test_canvases_become_surfaces_and_their_images_stay_where_they_are(fetch, library, select):
    first = canvas(library.url, "1r", ("In principio", "supplementing"), ("A blot", "commenting"))
    report = fetch(manifest(library.url, first, "1v"))
    assert (report.held, report.canvases, report.annotations) == ({}, 2, 2)
    assert library.asked == ["book"]
    assert select(
        """SELECT ?mark ?canvas ?file { ?p ms:shelfmark ?mark ; ms:original ?canvas ;
           ^ms:depicts/ms:imageFile ?file } ORDER BY ?mark"""
    ) == [(f"Book, {e}", f"{library.url}canvas/{e}", f"{library.url}{e}.jpg") for e in ("1r", "1v")]
    assert select(
        """SELECT ?text ?box { ?a a ms:TranscriptionElement ; ms:text ?text ;
           oa:hasTarget/oa:hasSelector/rdf:value ?box }"""
    ) == [("In principio", "xywh=10,20,100,30")]
    assert select("SELECT ?text { ?a a ms:Note ; ms:text ?text }") == ["A blot"]


def test_version_2_brings_its_description_lists_ranges_and_sequences(fetch, library, select):
    library.documents |= old_manifest(library.url)
    assert not fetch(path="old").held
    assert select(TEXTS) == [("1r", "In principio")]
    assert select(
        "SELECT ?l ?c ?r ?d { ?v rdfs:label ?l ; dc:creator ?c ; dc:rights ?r ; ms:direction ?d }"
    ) == [("Old", "John", "Held by the library", "right-to-left")]
    assert select("SELECT ?d ?p { [] rdfs:label ?d ; ms:covers/rdfs:label ?p }") == [
        ("Gospel", "1v")
    ]
    assert select(
        """SELECT ?p { [] rdfs:label "As written" ;
           ms:hasLeaf [ ms:ordinal ?n ; ms:shows/rdfs:label ?p ] } ORDER BY ?n"""
    ) == ["1v", "1r"]
    assert set(select("SELECT ?p { [] ms:serviceProfile ?p }")) == {"ImageService2 level2"}


def test_a_collection_keeps_its_order_and_survives_a_loop_and_a_dead_link(fetch, library, select):
    names = ("z", "gone", "a", "all")
    library.documents |= {e: manifest(library.url, e, name=e, label=e) for e in ("z", "a")}
    members = [{"id": library.url + name, "type": "Manifest"} for name in names]
    report = fetch(manifest(library.url, name="all", type="Collection", items=members), "all")
    assert [*report.held.values()] == ["its server answered 404"]
    assert select(PAGES) == ["z", "a"]


def test_a_file_in_a_folder_fetches_nothing_and_a_named_one_does(
    folder, ingest, scans, library, select
):
    folder.settings = replace(folder.settings, fetch_private_addresses=True)
    library.documents |= old_manifest(library.url)
    path = write(scans / "old.json", json.dumps(library.documents["old"]))
    assert f"{library.url}list" in warned(ingest())
    assert library.asked == []
    ingest(path)
    assert select(TEXTS) == [("1r", "In principio")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_parts_are_found_among_the_files_beside_it(ingest, scans, select, encoding):
    for name, document in old_manifest("https://library.example/").items():
        write(scans / f"{name}.JSON", json.dumps(document).encode(encoding))
    report = ingest()
    assert (report.held, report.warnings) == ({}, [])
    assert select(TEXTS) == [("1r", "In principio")]


def test_what_has_no_pages_is_held_with_its_cause(ingest, scans):
    base = "https://library.example/"
    sound = {"id": f"{base}c", "type": "Canvas", "duration": 9}
    loose = manifest(base, name="p", type="AnnotationPage", items=[remark(f"{base}x", "Lost")])
    for name, each in {
        "a": manifest(base),
        "b": manifest(base, sound, name="b"),
        "c": loose,
    }.items():
        write(scans / name, json.dumps(each))
    assert held(ingest()) == {
        "a": "it has no canvases",
        "b": "it has only sound or film, and no pages",
        "c": "its annotations are on no page that is here. Bring in their manifest first",
    }


def test_a_librarys_markup_and_links_cannot_run_here(fetch, library, select):
    page = canvas(library.url, "1r", ("", "commenting"))
    body = {"value": '<p onclick="x()">Hi<script>x()</script></p>', "format": "text/html"}
    page["annotations"][0]["items"][0]["body"] |= body
    page["items"][0]["items"][0]["body"]["id"] = "javascript:x()"
    assert not fetch(manifest(library.url, page, rights="javascript:x()")).held
    assert select(TEXTS) == [("1r", "Hi")]
    assert select('SELECT ?o { ?s ?p ?o FILTER CONTAINS(STR(?o), "x()") }') == []


def test_a_refresh_that_finds_nothing_new_writes_nothing(fetch, library, folder):
    library.documents |= old_manifest(library.url)
    linked = {"resource": {"@id": "https://example.org/John"}, "on": f"{library.url}canvas/1r"}
    library.documents["list"]["resources"] += linked, remark(linked["on"], "A blot")
    assert fetch(path="old").annotations == 3
    position = folder.journal.position
    again = fetch(path="old")
    assert (again.held, again.unchanged, folder.journal.position) == ({}, 1, position)


def test_a_refresh_follows_the_library(fetch, library, select):
    first = canvas(library.url, "1r", ("one", "supplementing"), ("two", "commenting"))
    fetch(manifest(library.url, first, "1v", "2r"))
    first = canvas(library.url, "1r", ("uno", "supplementing"))
    assert not fetch(manifest(library.url, "cover", "2r", first, label="Libro")).held
    assert (select(PAGES), select(TEXTS)) == (["cover", "2r", "1r"], [("1r", "uno")])
    assert select("SELECT ?label { [] a ms:Collection ; rdfs:label ?label }") == ["Libro"]


def test_a_dropped_page_stays_for_the_work_on_it_and_can_come_back(fetch, library, select, folder):
    fetch(manifest(library.url, "1r", "1v", "2r"))
    folder.gate.apply(change(OUR_NOTE))
    assert "kept for the work on them: Book, 1v" in warned(fetch(manifest(library.url, "2r")))
    assert (select(PAGES), select(TEXTS)) == (["2r", "1v"], [("1v", "ours")])
    fetch(manifest(library.url, "1v", "2r"))
    assert select(PAGES) == ["1v", "2r"]
    assert select("SELECT ?p { ?p prov:invalidatedAtTime ?t }") == []


def test_work_stays_on_a_canvas_that_is_renamed_and_resized(fetch, library, select, folder):
    fetch(manifest(library.url, "1v"))
    folder.gate.apply(change(OUR_NOTE))
    fetch(manifest(library.url, canvas(library.url, "new", size=(400, 600), image="1v")))
    assert select(TEXTS) == [("new", "ours")]
    assert select("SELECT ?w ?o { [] ms:width ?w ; ms:originalWidth ?o }") == [("200", "400")]


def test_an_editors_change_outlives_a_refresh(fetch, library, select, folder):
    fetch(manifest(library.url, "1r"))
    folder.gate.apply(change(':book_1r rdfs:label "f. 1" .', ':book_1r rdfs:label "1r" .'))
    fetch(manifest(library.url, "1r", "1v"))
    assert select(PAGES) == ["f. 1", "1v"]


def test_annotations_that_cannot_be_had_are_not_taken_for_deleted(fetch, library, select):
    library.documents |= old_manifest(library.url)
    fetch(path="old")
    del library.documents["list"]
    assert "its server answered 404" in warned(fetch(path="old"))
    assert select(TEXTS) == [("1r", "In principio")]


def test_work_follows_its_image_when_canvases_are_renumbered(fetch, library, select, folder):
    def numbered(*names):
        pages = (canvas(library.url, f"c{n}", image=e) | {"label": e} for n, e in enumerate(names))
        return manifest(library.url, *pages)

    fetch(numbered("1v", "2r"))
    folder.gate.apply(change(OUR_NOTE))
    fetch(numbered("cover", "1v", "2r"))
    assert (select(PAGES), select(TEXTS)) == (["cover", "1v", "2r"], [("1v", "ours")])


def test_a_copied_id_makes_another_volume_and_a_changed_one_does_not(fetch, library, select):
    fetch(manifest(library.url, "a"))
    for _ in range(2):
        fetch(manifest(library.url, "b", label="Copy"), "copy")
    fetch(manifest(library.url, "a", "c", name="renamed"))
    assert select(PAGES) == ["a", "c", "b"]


def test_files_with_one_id_are_each_taken_once(ingest, scans, select):
    paths = [write(scans / e, json.dumps(manifest("https://a.example/", e, label=e))) for e in "ab"]
    ingest()
    ingest(*paths)
    assert select(PAGES) == ["a", "b"]


@pytest.mark.parametrize("identifier", [None, "canvas-0", "https://a.example/same"])
def test_canvases_need_no_ids_of_their_own(fetch, library, select, identifier):
    pages = [canvas(library.url, e, (e, "commenting")) for e in ("1r", "1v")]
    for each in pages:
        each["id"] = each["annotations"][0]["items"][0]["target"] = identifier or ""
    assert not fetch(manifest(library.url, *pages)).held
    assert select(TEXTS) == [("1r", "1r"), ("1v", "1v")]


def test_the_librarys_shelfmark_names_the_pages(fetch, library, select):
    fetch(manifest(library.url, "2r", metadata=[{"label": "Cote", "value": "Lat. 77"}]))
    assert select("SELECT ?m { [] ms:shelfmark ?m } ORDER BY ?m") == ["Lat. 77", "Lat. 77, 2r"]
