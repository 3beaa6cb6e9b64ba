import os
import shutil

import numpy
import pytest
import pyvips
import tifffile
from pyoxigraph import NamedNode

from ontology.terms import MS
from tests.samples import BASE, alto, alto_around, change, page_xml, scan, write

SURFACES = "SELECT ?mark { ?s a ms:Surface ; ms:shelfmark ?mark ; ms:sortKey ?key } ORDER BY ?key"
TEXT_AND_PHOTO = """SELECT ?text ?name { ?line ms:text ?text ; ms:onSurface ?surface
    OPTIONAL { ?photo ms:depicts ?surface ; ms:fileName ?name } } ORDER BY ?text ?name"""
LINES = """SELECT ?text ?line { ?line ms:text ?text ; ms:position ?place
    FILTER NOT EXISTS { ?line ms:inLayer/dcterms:isReplacedBy ?better } } ORDER BY ?place"""


def held(report):
    return {path.name: cause for path, cause in report.held.items()}


def test_folders_and_names_give_the_archive_in_natural_order(scans, ingest, select):
    for name in ("box 10/p1.jpg", "box 2/P10.TIF", "box 2/p9.png", "box 2/jpg/p9a.jpeg"):
        scan(scans / name)
    assert ingest().photos == 4
    assert select(SURFACES) == [
        "scans / box 2 / p9",
        "scans / box 2 / p9a",
        "scans / box 2 / P10",
        "scans / box 10 / p1",
    ]


def test_geneva_names_build_their_levels_whatever_their_folder(scans, ingest, select):
    scan(scans / "monday" / "ms_fr_00369_08_f002.tif")
    scan(scans / "tuesday" / "ms_fr_369_8_f10.tif")
    scan(scans / "ms_fr_369_f003_uv.tif")
    write(scans / "ms_fr_369_f003_uv.xml", alto("waits for its image"))
    scan(scans / "ms_fr_369.tif")
    causes = held(ingest())
    assert "ambiguous" in causes.pop("ms_fr_369_f003_uv.tif")
    assert "no leaf" in causes.pop("ms_fr_369.tif")
    assert causes == {"ms_fr_369_f003_uv.xml": "its image, ms_fr_369_f003_uv.tif, is held"}
    assert select(
        """SELECT ?s ?mark { VALUES ?kind { ms:Section ms:Box ms:Subdivision ms:Surface }
        ?s a ?kind ; ms:shelfmark ?mark ; ms:sortKey ?key } ORDER BY ?key"""
    ) == [
        (f"{BASE}id/ms_fr", "Ms. fr."),
        (f"{BASE}id/ms_fr_00369", "Ms. fr. 369"),
        (f"{BASE}id/ms_fr_00369_08", "Ms. fr. 369/8"),
        (f"{BASE}id/ms_fr_00369_08_f002", "Ms. fr. 369/8, f. 2"),
        (f"{BASE}id/ms_fr_369_8_f10", "Ms. fr. 369/8, f. 10"),
    ]


def test_a_scheme_can_be_forced(scans, ingest, select):
    scan(scans / "ms_fr_1.jpg")
    scan(scans / "other.jpg")
    assert "no section" in held(ingest(scheme="geneva"))["other.jpg"]
    ingest(scheme="folders")
    assert select(SURFACES) == ["scans / ms_fr_1", "scans / other"]


def test_names_that_look_alike_are_distinct_things(scans, ingest, select):
    names = ["é 1", "e-1", "E_1", "e 01", "e 1/x", "؟", "!", "x" * 200 + "1", "x" * 199 + "y1"]
    for name in names:
        scan(scans / f"{name}.jpg")
    scan(scans / os.fsdecode(b"caf\xe9\x07.jpg"))
    assert held(ingest()) == {}
    assert sorted(select(SURFACES)) == sorted(
        f"scans / {name.replace('/', ' / ')}" for name in [*names, "café"]
    )


@pytest.mark.parametrize(
    ("text", "stated", "image"),
    [
        ("a/t.xml", "p1.jpg", "a/p1.jpg"),
        ("a/t.xml", "D:\\scans\\P1.TIF", "a/p1.jpg"),
        ("a/t.xml", "file:///scans/p%201.jpg", "a/p 1.jpg"),
        ("a/t.xml", "e\u0301.jpg", "a/é.jpg"),
        ("a/p1.xml", "", "a/p1.jpg"),
        ("a/p1.xml", "elsewhere.jpg", "a/p1.jpg"),
        ("a/p1.alto.xml", "", "a/p1.jpg"),
        ("a/p1.jpg.xml", "", "a/p1.jpg"),
        ("a/p.1.txt", "", "a/p.1.jpg"),
        ("a/alto/p1.xml", "", "a/p1.jpg"),
        ("a/corrected/t.xml", "p1.jpg", "a/p1.jpg"),
        ("a/page/p1.xml", "", "a/images/p1.jpg"),
        ("a/transcriptions/p1.xml", "", "a/photos/p1.jpg"),
        ("a/02_text/p1.xml", "", "a/01_photos/p1.jpg"),
        ("a/p1.xml", "images/p1.jpg", "a/images/p1.jpg"),
    ],
)
def test_text_finds_its_image(scans, ingest, select, text, stated, image):
    scan(scans / image)
    write(scans / text, alto("line", image=stated))
    assert held(ingest()) == {}
    assert select(TEXT_AND_PHOTO) == [("line", image.rpartition("/")[2])]
    assert len(select(SURFACES)) == 1


def test_the_stated_name_comes_before_the_stem(scans, ingest, select):
    for number, other in ((1, 2), (2, 1)):
        scan(scans / f"{number}.jpg")
        write(scans / f"{number}.xml", alto(f"for {other}", image=f"{other}.jpg"))
    ingest()
    assert select(TEXT_AND_PHOTO) == [("for 1", "1.jpg"), ("for 2", "2.jpg")]


def test_a_name_left_by_a_template_is_not_believed(scans, ingest, select):
    for number in (1, 2, 10):
        write(scans / f"p{number}.xml", alto(f"page {number}", image="p1.jpg"))
    scan(scans / "p1.jpg")
    scan(scans / "p2.jpg")
    ingest()
    assert select(TEXT_AND_PHOTO) == [("page 1", "p1.jpg"), ("page 10", None), ("page 2", "p2.jpg")]


def test_text_does_not_take_the_image_of_the_manuscript_next_to_it(scans, ingest, select):
    scan(scans / "a" / "1.jpg")
    write(scans / "a" / "1.xml", alto("of a", image="1.jpg"))
    write(scans / "b" / "1.xml", alto("of b", image="1.jpg"))
    ingest()
    assert select(TEXT_AND_PHOTO) == [("of a", "1.jpg"), ("of b", None)]


@pytest.mark.parametrize(
    ("one", "other"), [("Box A", "Box B"), ("1901", "1902"), ("ms1", "ms1bis")]
)
def test_folders_in_a_series_do_not_share(scans, ingest, select, one, other):
    scan(scans / one / "1.jpg")
    write(scans / other / "1.xml", alto("line", image="1.jpg"))
    ingest()
    assert select(TEXT_AND_PHOTO) == [("line", None)]


def test_text_moves_to_its_own_image_when_that_comes(scans, ingest, select):
    scan(scans / "diary" / "1.jpg")
    write(scans / "letters" / "1.xml", alto("line"))
    ingest()
    scan(scans / "letters" / "1.png")
    assert held(ingest()) == {}
    assert select(TEXT_AND_PHOTO) == [("line", "1.png")]
    assert select(SURFACES) == ["scans / diary / 1", "scans / letters / 1"]


def test_between_two_images_the_stated_name_decides_or_a_warning_says_that_nothing_did(
    scans, ingest, select
):
    for number, stated in ((1, "1.tif"), (2, "")):
        scan(scans / "daylight" / f"{number}.tif")
        scan(scans / "ultraviolet" / f"{number}.jpg")
        write(scans / "alto" / f"{number}.xml", alto(f"page {number}", image=stated))
    ((path, warning),) = ingest().warnings
    assert select(TEXT_AND_PHOTO) == [("page 1", "1.tif"), ("page 2", None)]
    assert (path.name, "paired with none" in warning) == ("2.xml", True)


def test_parallel_folders_are_matched_by_their_names(scans, ingest, select):
    for volume, extension in ((1, "jpg"), (2, "png")):
        scan(scans / f"vol{volume}_images" / f"1.{extension}")
        write(scans / f"vol{volume}_alto" / "1.xml", alto(f"volume {volume}"))
    ingest()
    assert select(TEXT_AND_PHOTO) == [("volume 1", "1.jpg"), ("volume 2", "1.png")]


@pytest.mark.parametrize("photographed", [True, False])
@pytest.mark.parametrize("together", [True, False])
def test_a_page_in_both_formats_gets_its_lines_once(scans, ingest, select, photographed, together):
    if photographed:
        scan(scans / "p1.jpg")
    write(scans / "page" / "p1.xml", page_xml("one", "two", image="p1.jpg"))
    if not together:
        ingest()
    write(scans / "alto" / "p1.xml", alto("one", "two", image="p1.jpg"))
    report = ingest()
    assert [text for text, _ in select(LINES)] == ["one", "two"]
    assert (select(SURFACES), report.held, report.warnings) == (["scans / p1"], {}, [])


def test_of_two_texts_that_differ_the_fuller_is_the_main_one_and_the_other_named(
    scans, ingest, select
):
    write(scans / "alto" / "p1.xml", alto("one"))
    write(scans / "page" / "p1.xml", page_xml("one", "two"))
    ((path, warning),) = ingest().warnings
    assert (path.parent.name, len(select(LINES))) == ("alto", 2)
    assert "differ" in warning


def test_two_formats_of_one_scan_are_photos_of_one_surface(scans, ingest, select):
    scan(scans / "jpg" / "p1.jpg", 100, 150)
    scan(scans / "tif" / "p1.tif", 400, 600)
    ingest()
    assert select("SELECT ?w (COUNT(*) AS ?n) { ?p ms:depicts/ms:width ?w } GROUP BY ?w") == [
        ("400", "2")
    ]


def test_running_again_changes_nothing_however_the_files_are_offered(
    scans, ingest, folder, tmp_path
):
    files = [scan(scans / "a" / "p1.jpg"), write(scans / "a" / "alto" / "p1.xml", alto("line"))]
    files += [scan(scans / "ms_fr_1_f1.tif"), write(scans / "b" / "p2.xml", page_xml("alone"))]
    before = {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}
    ingest()
    position = folder.view().position
    assert {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files} == before
    copy = shutil.copytree(scans, tmp_path / ".backup" / "scans")
    for paths in ([scans], [scans / "a"], [scans / "a" / "alto"], files, [copy], [tmp_path]):
        report = ingest(*paths)
        assert (folder.view().position, report.held, report.warnings) == (position, {}, []), paths
    assert ingest().unchanged == 4


def test_folders_of_one_name_with_other_pages_are_kept_apart(tmp_path, ingest, select):
    for year in ("2019", "2020"):
        scan(tmp_path / year / "delivery" / "1.jpg")
        assert held(ingest(tmp_path / year / "delivery")) == {}
    assert select(SURFACES) == ["delivery / 1", "delivery (2020) / 1"]


def test_a_folder_named_for_its_format_goes_by_the_one_above(scans, ingest, select):
    ingest(write(scans / "alto" / "p1.xml", alto("line")).parent)
    ingest(scan(scans / "images" / "p1.jpg"))
    assert (select(SURFACES), select(TEXT_AND_PHOTO)) == (["scans / p1"], [("line", "p1.jpg")])


def test_an_image_that_comes_after_its_text_brings_the_zones_to_its_size(scans, ingest, select):
    write(scans / "text.xml", alto("line", image="p1.jpg"))
    ingest()
    scan(scans / "p1.jpg", 400, 600)
    ingest()
    ((width, outline),) = select(
        "SELECT ?w ?v { ?photo ms:depicts/ms:width ?w . ?zone oa:hasSelector/rdf:value ?v }"
    )
    assert (width, len(select(SURFACES))) == ("400", 1)
    assert 'd="M20,20 L380,24 L380,64 L20,60 Z"' in outline


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("text_first", [False, True])
def test_zones_turn_with_their_image(scans, ingest, folder, orientation, text_first):
    line = '<TextLine HPOS="20" VPOS="40" WIDTH="60" HEIGHT="30"><String CONTENT="x"/></TextLine>'
    write(scans / "p.xml", alto_around(line))
    if text_first:
        ingest()
    inked = pyvips.Image.black(200, 300).insert(pyvips.Image.black(60, 30) + 255, 20, 40)
    inked = inked.cast("uchar").copy()
    inked.set_type(pyvips.GValue.gint_type, "orientation", orientation)
    write(scans / "p.tif", inked.tiffsave_buffer())
    assert ingest().warnings == []
    (found,) = folder.archive().lines(NamedNode(f"{BASE}id/scans_p"))
    upright = pyvips.Image.new_from_file(str(next(folder.path.glob("pyramids/*/*"))))
    assert upright.crop(*found.outline.box).min() > 200
    assert found.outline.box.width * found.outline.box.height == 60 * 30


def test_zones_drawn_on_the_upright_image_are_not_turned_again(scans, ingest, folder):
    image = pyvips.Image.black(300, 200).copy()
    image.set_type(pyvips.GValue.gint_type, "orientation", 6)
    write(scans / "p.jpg", image.jpegsave_buffer())
    write(scans / "p.xml", alto("x", size=(200, 300)))
    ingest()
    (line,) = folder.archive().lines(NamedNode(f"{BASE}id/scans_p"))
    assert line.outline.box == (10, 10, 180, 22)


def test_a_corrected_file_updates_its_lines_and_they_keep_their_iris(scans, ingest, select, folder):
    write(scans / "p.xml", alto("frist", "second", "stray"))
    ingest()
    (_, first), (_, second), (_, stray) = select(LINES)
    write(scans / "p.xml", alto("first", "second"))
    ingest()
    assert select(LINES) == [("first", first), ("second", second)]
    assert select("SELECT ?line { ?line dcterms:modified ?when }") == [first]
    assert folder.view().count(MS.Zone) == 2
    assert folder.view().version(NamedNode(stray)) == 2


def test_a_changed_file_never_overwrites_an_editors_work(scans, ingest, select, folder):
    write(scans / "p.xml", alto("machine"))
    ingest()
    ((_, line),) = select(LINES)
    folder.gate.apply(change(f'<{line}> ms:text "scholar" .', f'<{line}> ms:text "machine" .'))
    assert held(ingest()) == {}
    write(scans / "p.xml", alto("machine again"))
    assert "edited here" in held(ingest())["p.xml"]
    assert select(LINES) == [("scholar", line)]


def test_new_bytes_under_a_known_name_are_held(scans, ingest, folder):
    original = scan(scans / "p.jpg").read_bytes()
    ingest()
    scan(scans / "p.jpg", 100, 100)
    assert "came in under this name before" in held(ingest())["p.jpg"]
    assert [path.read_bytes() for path in folder.path.glob("originals/*/*")] == [original]


def test_the_text_of_a_held_image_does_not_land_on_the_old_one(scans, ingest, select):
    for width, text in ((200, "old"), (100, "new")):
        scan(scans / "p.jpg", width)
        write(scans / "p.xml", alto(text))
        report = ingest()
    assert held(report)["p.xml"] == "its image, p.jpg, is held"
    assert select(TEXT_AND_PHOTO) == [("old", "p.jpg")]


@pytest.mark.parametrize(("is_moved", "expected"), [(True, "the"), (False, "teh")])
def test_a_text_in_a_new_place_replaces_only_one_that_is_gone(
    scans, ingest, select, is_moved, expected
):
    earlier = write(scans / "p.xml", alto("teh"))
    ingest()
    ((_, line),) = select(LINES)
    if is_moved:
        earlier.unlink()
    assert len(ingest(write(scans / "alto" / "p.xml", alto("the"))).warnings) == 1
    assert select(LINES) == [(expected, line)]


def test_a_folder_that_came_in_alone_is_said_to_stay_at_the_top(scans, ingest, select):
    ingest(scan(scans / "Box 1" / "p.jpg"))
    scan(scans / "Box 2" / "p.jpg")
    ((path, warning),) = ingest().warnings
    assert (path.name, "stays at the top" in warning) == ("Box 1", True)
    assert select(SURFACES) == ["Box 1 / p", "scans / Box 2 / p"]


@pytest.mark.parametrize("first", [0, 1])
def test_a_text_for_each_page_of_one_tiff(scans, ingest, select, first):
    with tifffile.TiffWriter(scans / "doc.tif") as tiff:
        for _ in range(3):
            tiff.write(numpy.zeros((300, 200), "uint8"), metadata=None)
    for page in range(3):
        write(scans / f"doc_{first + page:03}.xml", alto(f"page {page + 1}", image="doc.tif"))
    assert ingest().warnings == []
    assert select("SELECT ?m { ?l ms:text ?t ; ms:onSurface/ms:shelfmark ?m } ORDER BY ?t") == [
        *("scans / doc", "scans / doc (2)", "scans / doc (3)")
    ]
    assert ingest().unchanged == 4


def test_a_lost_pyramid_is_made_again(scans, ingest, folder):
    scan(scans / "p.jpg")
    ingest()
    (pyramid,) = folder.path.glob("pyramids/*/*")
    pyramid.unlink()
    ingest()
    assert pyramid.exists()


def test_bad_files_are_named_with_their_causes_and_the_rest_go_in(scans, ingest, select):
    whole = scan(scans / "good.jpg").read_bytes()
    write(scans / "mislabelled.TIF", scan(scans / ".hidden.jpg").read_bytes())
    write(scans / "cut.jpg", whole[:-300])
    write(scans / "cut.xml", alto("outlives its image"))
    write(scans / "fake.png", "not an image")
    write(scans / "empty.tif", "")
    write(scans / "broken.xml", "<alto><Layout>")
    write(scans / "master.jp2", b"\0\0\0\x0cjP  \r\n\x87\n")
    (scans / "gone.jpg").symlink_to("nowhere")
    (scans / "circle").symlink_to(scans)
    os.mkfifo(scans / "pipe.jpg")
    for name in ("README.md", "mets.xml", "Thumbs.db", "__MACOSX/._good.jpg"):
        write(scans / name, "<mets/>")
    report = ingest()
    expected = {
        "cut.jpg": "truncated",
        "fake.png": "not a TIFF, JPEG, PNG",
        "empty.tif": "empty",
        "broken.xml": "not well-formed",
        "master.jp2": "truncated or damaged",
        "gone.jpg": "No such file",
    }
    assert held(report).keys() == expected.keys()
    assert all(cause in held(report)[name] for name, cause in expected.items())
    assert select(SURFACES) == ["scans / cut", "scans / good", "scans / mislabelled"]
    assert report.ignored == 3
    assert "no known format" in held(ingest(scans / "README.md"))["README.md"]


def test_every_page_of_a_file_gets_a_surface(scans, ingest, select):
    tifffile.imwrite(scans / "book.tif", numpy.zeros((2, 300, 200), "uint8"), metadata=None)
    two_pages = '<TextLine><String CONTENT="first"/></TextLine></PrintSpace></Page>'
    two_pages += '<Page><PrintSpace><TextLine><String CONTENT="second"/></TextLine>'
    write(scans / "book.xml", alto_around(two_pages))
    assert ingest().photos == 2
    assert select("SELECT ?t ?m { ?l ms:text ?t ; ms:onSurface/ms:shelfmark ?m } ORDER BY ?t") == [
        ("first", "scans / book"),
        ("second", "scans / book (2)"),
    ]
    assert ingest().unchanged == 2


def test_a_deleted_things_slug_is_not_used_again(scans, ingest, folder, select):
    folder.gate.apply(change(':scans rdfs:label "Gone" .'))
    folder.gate.apply(change(remove=':scans rdfs:label "Gone" .'))
    scan(scans / "p.jpg")
    ingest()
    assert select("SELECT ?c { ?c a ms:Collection }")[0].startswith(f"{BASE}id/scans_")
