import json

import pytest
import pyvips
from lxml import html

from tests.annotating import form, make, make_line, put
from tests.iiif.schemas import assert_valid_iiif
from tests.libraries import manifest as remote_manifest
from tests.libraries import old_manifest
from tests.running import Visitor, editing
from tests.samples import alto, needs_shared, page_xml, scan, write

LIBRARY = "https://library.example/"


@pytest.fixture(scope="module")
def shelf(tmp_path_factory):
    scans = tmp_path_factory.mktemp("iiif") / "scans"
    for name in ("p1", "p2", "p3", "p1_uv", "p2_detail"):
        scan(scans / "book" / f"{name}.jpg")
    write(scans / "book" / "p1.xml", alto("La langue est un système", "de <signes> & de langues"))
    write(scans / "book" / "p4.xml", page_xml("une langue sans image"))
    write(scans / "رسائل" / "ورقة.xml", page_xml("بِسْمِ اللَّهِ", "الكتاب", "langue"))
    for name, each in (old_manifest(LIBRARY) | {"new": remote_manifest(LIBRARY, "x")}).items():
        write(
            scans / f"{name}.json", json.dumps(each | ({"label": "New"} if name == "new" else {}))
        )
    licence = "https://creativecommons.org/publicdomain/zero/1.0/"
    with editing(
        scans.parent / "data", scans, license=licence, view_suffixes="uv detail"
    ) as server:
        (server.book,) = server.column('SELECT ?b { ?b rdfs:label "book" }')
        server.slug = server.book.rpartition("/")[2]
        yield server


def manifest(shelf, slug=None):
    answer = shelf.stranger.get(f"iiif/manifest/{slug or shelf.slug}")
    assert answer.headers["Access-Control-Allow-Origin"] == "*"
    return answer.json()


def labels(things):
    return [each["label"]["none"][0] for each in things]


def painted(canvas):
    return [each for page in canvas["items"] for each in page["items"]]


def annotations(shelf, canvas):
    return shelf.get(canvas["annotations"][0]["id"]).json()["items"]


def crawl(shelf, address):
    yield (document := shelf.get(address).json())
    for each in document["items"] if document["type"] != "AnnotationPage" else ():
        linked = (
            [*each.get("annotations", ()), *each.get("items", ())] if "width" in each else [each]
        )
        for part in linked:
            yield from crawl(shelf, part["id"])


def test_a_manifest_has_a_choice_of_photos_and_a_canvas_with_no_image(shelf):
    document = manifest(shelf)
    first, *_, last = document["items"]
    assert labels(document["items"]) == ["p1", "p2", "p3", "p4"]
    assert document["rights"] == "http://creativecommons.org/publicdomain/zero/1.0/"
    plain, other = painted(first)[0]["body"]["items"]
    assert (labels([other]), painted(last)) == (["Ultraviolet"], [])
    assert pyvips.Image.new_from_buffer(shelf.get(plain["id"]).content, "").width == 200
    assert shelf.get(f"{plain['service'][0]['id']}/info.json").json()["height"] == 300


def test_a_detail_is_painted_where_an_editor_places_it(shelf):
    (photo,) = shelf.column("SELECT ?p { ?p ms:view ms:Detail }")
    assert form(shelf, "arrangements/detail", iri=photo, at="9,9,9").status_code == 422
    assert form(shelf, "arrangements/detail", iri=photo, at="20,30,40,60").ok
    canvas = manifest(shelf)["items"][1]
    assert [e["target"] for e in painted(canvas)] == [
        canvas["id"],
        f"{canvas['id']}#xywh=20,30,40,60",
    ]


def test_annotations_are_the_public_ones_and_text_stays_text(shelf):
    canvas = manifest(shelf)["items"][0]
    make(shelf, "a secret", canvas["id"].rpartition("/")[2], visibility="private")
    first, second = annotations(shelf, canvas)
    assert first["body"]["value"] == "La langue est un système"
    assert first["target"]["source"] == canvas["id"]
    assert second["body"]["value"] == "de &lt;signes&gt; &amp; de langues"
    assert shelf.get(f"iiif/search/2/{shelf.slug}", q="secret").json()["items"] == []


def test_an_arabic_volume_runs_right_to_left(shelf):
    (volume,) = shelf.column('SELECT ?b { ?b rdfs:label "رسائل" }')
    assert manifest(shelf, volume.rpartition("/")[2])["viewingDirection"] == "right-to-left"


def test_our_work_on_an_imported_volume_targets_the_original(shelf):
    make_line(shelf, "erat verbum", page="old_1v")
    document = manifest(shelf, "old")
    assert f"{LIBRARY}old" in [each["id"] for each in document["seeAlso"]]
    assert document["rights"] == "http://creativecommons.org/licenses/by/4.0/"
    assert "rights" not in manifest(shelf, "new")
    assert labels(document["structures"]) == ["Gospel", "As written"]
    (line,) = annotations(shelf, document["items"][1])
    assert line["target"] == f"{LIBRARY}canvas/1v#xywh=10,10,100,20"
    (found,) = shelf.get("iiif/search/1/old", q="verbum").json()["resources"]
    assert found["on"] == line["target"]
    assert put(shelf, line["id"], "erat Verbum").ok


def test_content_search_finds_each_word_within_its_volume(shelf):
    first, *_, last = (each["id"] for each in manifest(shelf)["items"])
    old, new = (shelf.get(f"iiif/search/{n}/{shelf.slug}", q="SYSTEME").json() for n in (1, 2))
    assert [(e["before"], e["match"]) for e in old["hits"]] == [("La langue est un ", "système")]
    assert old["resources"][0]["on"] == new["items"][0]["target"]
    found = shelf.get(f"iiif/search/2/{shelf.slug}", q="langue").json()["items"]
    assert {each["target"].partition("#xywh=")[0] for each in found} == {first, last}


@pytest.mark.parametrize(
    ("words", "count"), [('("système', 1), ("", 0), ("/(/", 0), ("AND", 0)], ids=range(4)
)
def test_what_is_no_query_is_taken_for_words(shelf, words, count):
    assert len(shelf.get(f"iiif/search/2/{shelf.slug}", q=words).json()["items"]) == count


def test_autocomplete_counts_the_volumes_own_words(shelf):
    old, new = (shelf.get(f"iiif/autocomplete/{n}/{shelf.slug}", q="Lan").json() for n in (1, 2))
    assert [(e["match"], e["count"]) for e in old["terms"]] == [("langue", 2), ("langues", 1)]
    assert [each["value"] for each in new["items"]] == ["langue", "langues"]
    assert shelf.get(old["terms"][1]["url"]).json()["hits"][0]["match"] == "langues"


def test_foliations_and_orders_reach_the_manifest_and_the_viewer(shelf):
    editor, new = Visitor.signed_in(shelf), f"arrangements/edit?of={shelf.book}&kind="
    assert editor.submit(f"{new}foliation", name="Pencil", **{"label-2": "7r"}).ok
    assert editor.submit(f"{new}order", name="Written", **{"place-3": "1", "out-4": "on"}).ok
    (foliation,), (order,) = (
        shelf.column(f'SELECT ?s {{ ?s rdfs:label "{name}" }}') for name in ("Pencil", "Written")
    )
    assert editor.submit(f"arrangements?of={shelf.book}", foliation=foliation, layout="paged").ok
    document = manifest(shelf)
    pages, (written,) = [each["id"] for each in document["items"]], document["structures"]
    assert (labels(document["items"]), document["behavior"]) == (
        ["p1", "7r", "7v", "8r"],
        ["paged"],
    )
    assert (written["behavior"], [e["id"] for e in written["items"]]) == (
        ["sequence"],
        [pages[2], *pages[:2]],
    )
    viewer = html.fromstring(editor.get(f"{pages[2]}?order={order}").text)
    assert viewer.xpath("//a[@rel='next']/@title") == ["p1"]
    assert editor.post(f"arrangements/edit?iri={foliation}", {"delete": "1"}).status_code == 403
    assert form(shelf, f"arrangements/edit?iri={foliation}", delete="1").ok
    assert labels(manifest(shelf)["items"])[1] == "p2"


def test_a_virtual_manuscript_has_leaves_of_several_libraries_and_lost_ones(shelf):
    editor, ours = Visitor.signed_in(shelf), manifest(shelf)["items"][0]["id"]
    wrong = editor.submit("arrangements/edit", name="Rejoined", more="No such leaf")
    assert (wrong.status_code, "No such leaf" in wrong.text) == (422, True)
    assert editor.submit(wrong, more=f"Old, 1v\n- 2r\n{ours}").url.endswith("id/rejoined")
    assert form(
        shelf, "arrangements/add", iri=f"{shelf.url}id/rejoined", page=f"{shelf.url}id/new_x"
    ).ok
    theirs, lost, own, added = manifest(shelf, "rejoined")["items"]
    assert (theirs["id"], own["id"], added["id"]) == (
        f"{LIBRARY}canvas/1v",
        ours,
        f"{LIBRARY}canvas/x",
    )
    assert (labels([lost]), lost["items"]) == (["2r"], [])
    assert theirs["requiredStatement"]["value"] == {"none": ["Held by the library"]}
    facing = editor.get(f"id/old_1v?facing=1&order={shelf.url}id/rejoined").text
    assert "leadsTo" not in facing, "A lost leaf lies between it and the next page."
    assert len(shelf.get("iiif/search/2/rejoined", q="langue").json()["items"]) == 2


def test_a_save_over_someone_elses_is_refused_and_keeps_what_was_typed(shelf):
    editor = Visitor.signed_in(shelf)
    assert editor.submit("arrangements/edit", name="Twice", more="Old, 1r").ok
    opened = editor.get(f"arrangements/edit?iri={shelf.url}id/twice")
    assert editor.submit(opened, name="First").ok
    late = editor.submit(opened, name="Second", more="Old, 1v")
    assert (late.status_code, "Second" in late.text, "Old, 1v" in late.text) == (409, True, True)


@pytest.mark.parametrize(
    "path",
    [
        "arrangements",
        "arrangements/edit",
        "arrangements/add",
        "arrangements/detail",
        "ingest/address",
        "partners",
    ],
)
def test_only_editors_arrange_or_make_the_site_fetch(shelf, path):
    statuses = [
        form(e, path, address=shelf.url).status_code for e in (shelf.stranger, shelf.contributor)
    ]
    assert statuses == [401, 403]


@needs_shared
def test_every_document_validates(shelf):
    documents = [*crawl(shelf, "iiif/collection/")]
    assert {each["type"] for each in documents} == {"Collection", "Manifest", "AnnotationPage"}
    for each in documents:
        assert_valid_iiif(each)
