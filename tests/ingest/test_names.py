"""Sidecars, suffixes and declared schemes; and the same name or the same bytes, twice."""

import shutil
from contextlib import closing
from dataclasses import replace

import pytest
from pyoxigraph import NamedNode

from ingest.errors import UnplacedError
from ingest.formats.sidecar import read_sidecar
from ingest.patterns import Pattern
from ingest.report import Report
from ingest.shelfmarks import Parts, place_of, place_of_parts, read_name
from lodserver.errors import SiteError
from lodserver.folder import DataFolder
from lodserver.settings import read_settings
from ontology.zones import Size
from store.change import Audience, graph_of_user
from tests.ingesting import PHOTOS, SURFACES, held, sidecar, warned
from tests.running import lodserver
from tests.samples import BASE, NOTE, alto, change, scan, write
from tests.scans import by_tifffile, noise

ORIENTAL = """
[schemes.oriental]
pattern = "Or_{volume:digits}_f{leaf:folio}"
levels = ["Or.", "Or. {volume}"]
page = "Or. {volume}, f. {leaf}"
"""
SIZES = "SELECT ?w ?h {{ ?s a ms:{} ; ms:width ?w ; ms:height ?h }}"
ZONES = "SELECT ?v { ?z a ms:Zone ; oa:hasSelector/rdf:value ?v } ORDER BY ?v"


def test_a_sidecar_overrides_the_name(scans, ingest, select):
    for name, cote in {
        "a/IMG_1": sidecar(),
        "b/IMG_1": sidecar(leaf="f033"),
        "ms_fr_05133_0001": sidecar(box="05133", envelope="", leaf="Couverture"),
        "ms_fr_03951_10_f001": sidecar(rest="amélioré"),
    }.items():
        scan(scans / f"{name}.jpg")
        write(scans / f"{name}.XML", cote)
    write(scans / "a" / "alto" / "IMG_1.xml", alto("follows its image"))
    report = ingest()
    assert (held(report), report.ignored) == ({}, 0)
    assert select(PHOTOS) == [
        ("Ms. fr. 3951/10, f. 32", "IMG_1.jpg", None),
        ("Ms. fr. 3951/10, f. 32", "ms_fr_03951_10_f001.jpg", "Enhanced"),
        ("Ms. fr. 3951/10, f. 33", "IMG_1.jpg", None),
        ("Ms. fr. 5133, Couverture", "ms_fr_05133_0001.jpg", None),
    ]
    assert select("SELECT ?m { ?l ms:onSurface/ms:shelfmark ?m }") == ["Ms. fr. 3951/10, f. 32"]
    assert ingest(scans / "b" / "IMG_1.jpg").unchanged == 1


def test_a_wrong_sidecar_keeps_its_image_out(scans, ingest):
    write(scan(scans / "cut.jpg").with_suffix(".xml"), sidecar()[:-3])
    write(scan(scans / "leafless.jpg").with_suffix(".xml"), sidecar(leaf=""))
    report = ingest(scans, write(scans / "alone.xml", sidecar()))
    assert held(report).keys() == {"cut.jpg", "leafless.jpg", "alone.xml"}
    assert "cut.xml is wrong: it is not well-formed" in held(report)["cut.jpg"]
    assert "needs a section and a leaf" in held(report)["leafless.jpg"]
    assert "It goes in when one does" in held(report)["alone.xml"]


@pytest.mark.parametrize(
    "content",
    [
        sidecar("Ms. fr.", " 3951 ", "010", "f. 32"),
        sidecar().encode("utf-16"),
        sidecar().replace("Boite", "Boîte").replace("Section", "SECTION"),
        f'<Image xmlns="urn:x">{sidecar()}</Image>',
        '<Cote Section="ms_fr" Boite="3951" Enveloppe="10" Feuille="fol. 32"/>',
    ],
)
def test_a_sidecar_may_be_spelt_in_any_usual_way(tmp_path, content):
    place = place_of_parts(read_sidecar(write(tmp_path / "a.xml", content)))
    named = place_of(read_name("ms_fr_03951_10_f032"))
    assert (place.key, place.shelfmark, place.sort_key) == (
        named.key,
        named.shelfmark,
        named.sort_key,
    )


def test_forced_parts_may_name_another_section():
    place = place_of_parts(Parts("Ms. or.", "12", "", "ورقة ٣"))
    assert (place.shelfmark, place.parent.parent.label) == ("Ms. or. 12, ورقة ٣", "Ms. or.")


def test_listed_suffixes_attach_by_themselves_whichever_comes_first(folder, scans, ingest, select):
    views = (("uv", "ultraviolet"), ("charte_regle", "colour-chart"))
    folder.settings = replace(folder.settings, view_suffixes=views)
    scan(scans / "ms_fr_1_f001_Charte_Regle.jpg", 500, 300)
    scan(scans / "p1-UV.jpg", 400, 600)
    scan(scans / "ms_fr_1_f001_other.jpg")
    assert held(ingest()).keys() == {"ms_fr_1_f001_other.jpg"}
    scan(scans / "ms_fr_1_f001.jpg")
    scan(scans / "p1.jpg")
    ingest()
    assert select(PHOTOS) == [
        ("Ms. fr. 1, f. 1", "ms_fr_1_f001.jpg", None),
        ("Ms. fr. 1, f. 1", "ms_fr_1_f001_Charte_Regle.jpg", "WithColourChart"),
        ("scans / p1", "p1-UV.jpg", "Ultraviolet"),
        ("scans / p1", "p1.jpg", None),
    ]
    assert select(SIZES.format("Surface")) == [("200", "300")] * 2
    assert folder.archive().photos(NamedNode(f"{BASE}id/scans_p1"))[0].name == "p1.jpg"


def test_a_declared_scheme_is_tried_first_and_moves_nothing_that_is_in(tmp_path, scans):
    def shelfmarks():
        with closing(DataFolder(tmp_path / "data")) as folder:
            folder.ingest([scans], Report())
            return [row[0].value for row in folder.view().select(SURFACES)]

    scan(scans / "Or_007_f1r.jpg")
    assert shelfmarks() == ["scans / Or_007_f1r"]
    with (tmp_path / "data" / "lodserver.toml").open("a") as settings:
        settings.write(ORIENTAL)
    for name in ("or_7_f010r", "Or_0007_F2v", "notes"):
        scan(scans / f"{name}.jpg")
    assert shelfmarks() == ["Or. 7, f. 2v", "Or. 7, f. 10r", "scans / notes", "scans / Or_007_f1r"]


def test_a_pattern_may_take_in_folders_and_a_regex_may_leave_a_level_out():
    table = {"pattern": "MS {n}/{p:digits}.tif", "levels": ["MS {n}"], "page": "MS {n}, p. {p}"}
    place = Pattern.declared("ours", table)(("disk", "MS 04", "tif"), "0012")
    assert (place.shelfmark, place.label) == ("MS 4, p. 12", "p. 12")
    table = {
        "regex": r"(?P<box>\d+)(-(?P<file>[a-z]))?_(?P<p>\d+)",
        "levels": ["Box {box}", "Box {box}{file}"],
        "page": "Box {box}{file}, {p}",
    }
    pattern = Pattern.declared("ours", table)
    assert pattern(("x",), "3-b_1").parent.parent.label == "Box 3"
    assert pattern(("x",), "3_1").parent.parent is None
    with pytest.raises(UnplacedError, match="does not fit the scheme ours"):
        pattern(("x",), "3")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ORIENTAL.replace("f. {leaf}", "f. {folio}"), "has the part {folio}"),
        (ORIENTAL.replace(":digits", ":numbers"), "and not numbers"),
        (ORIENTAL.replace("pattern", "patern"), "nothing else"),
        (ORIENTAL.replace("oriental", "geneva"), "none called"),
        (ORIENTAL.replace('pattern = "', 'regex = "('), "can be read"),
        (ORIENTAL.replace("levels", "# levels"), "a list of levels"),
        ('view_suffixes = { uv = "violet" }', "one of enhanced"),
    ],
)
def test_a_faulty_declaration_says_what_it_must_be(tmp_path, text, cause):
    with pytest.raises(SiteError, match=cause):
        read_settings(write(tmp_path / "lodserver.toml", text), {})


def test_a_dry_run_shows_how_each_name_is_read_and_changes_nothing(tmp_path, scans):
    for name in ("Or_12_f3r", "Or_12_f3r_uv", "ms_fr_1_f001_x", "Box/p1"):
        scan(scans / f"{name}.jpg")
    write(scans / "Box" / "p1.xml", alto("a"))
    data = write(tmp_path / "data" / "lodserver.toml", ORIENTAL).parent
    tried = lodserver("ingest", scans, "--dry-run", "--data", data, view_suffixes="uv, ir")
    rows = [line.removeprefix(f"{scans}/").split("\t") for line in tried.stdout.splitlines()]
    assert [row[:3] for row in rows] == [
        ["Or_12_f3r.jpg", "image", "Or. 12, f. 3r"],
        ["Or_12_f3r_uv.jpg", "ultraviolet view", "Or. 12, f. 3r"],
        ["Box/p1.jpg", "image", "scans / Box / p1"],
        ["Box/p1.xml", "text", "scans / Box / p1"],
        ["ms_fr_1_f001_x.jpg", "held", ""],
    ]
    assert (rows[0][3], tried.returncode) == ("Or. > Or. 12 > f. 3r", 1)
    with closing(DataFolder(data)) as folder:
        assert (folder.journal.position, folder.review.count(), folder.jobs.count()) == (0, 0, 0)
    assert not (data / "sources.sqlite").exists()
    wrong = lodserver("ingest", scans, "--dry-run", "--scheme", "x", "--data", tmp_path / "none")
    assert (wrong.returncode, (tmp_path / "none").exists()) == (2, False)


def test_the_same_bytes_under_a_new_name_go_in_and_are_flagged(folder, scans, ingest, select):
    shutil.copy(scan(scans / "p1.jpg"), scans / "p2.jpg")
    assert "same bytes as p1.jpg, which is at scans / p1" in warned(ingest())
    assert warned(ingest()) == ""
    assert [(e.source.name, e.fault) for e in folder.review.entries()] == [("p2.jpg", "duplicate")]
    assert len(select(SURFACES)) == 2


def test_a_replaced_photo_keeps_its_iri_and_every_zone_keeps_its_place(
    folder, scans, ingest, select
):
    scan(scans / "p1.jpg")
    write(scans / "p1.xml", alto("a line"))
    ingest()
    zones, photos = select(ZONES), select("SELECT ?p { ?p a ms:Photo }")
    scan(scans / "p1.jpg", 600, 900)
    assert "Replace that one" in held(ingest())["p1.jpg"]
    report = ingest(replace=True)
    assert (report.photos, warned(report), folder.review.count()) == (1, "", 0)
    assert (select(ZONES), select("SELECT ?p { ?p a ms:Photo }")) == (zones, photos)
    assert select(SIZES.format("Surface")) == [("200", "300")]
    assert select(SIZES.format("Photo")) == [("600", "900")]
    scan(scans / "p1.jpg", 400, 700)
    assert "Check the zones" in warned(ingest(replace=True))
    assert select(SIZES.format("Surface")) == [("200", "350")]


def test_a_shorter_replacement_takes_pages_out_and_the_old_file_does_not_return(
    scans, ingest, select
):
    old = by_tifffile(*(noise(side).numpy() for side in (60, 61, 62)))
    write(scans / "doc.tif", old)
    ingest()
    write(scans / "doc.tif", by_tifffile(*(noise(side).numpy() for side in (70, 71))))
    assert "fewer pages" in warned(ingest(replace=True))
    write(scans / "doc.tif", old)
    assert (held(report := ingest()), report.ignored) == ({}, 1)
    assert sorted(select(SIZES.format("Surface"))) == [("70", "70"), ("71", "71")]


def test_a_page_takes_a_new_frame_only_if_nobody_has_a_private_zone_on_it(folder, scans, ingest):
    write(scans / "p1.xml", alto("came before its image"))
    scan(scans / "p2.jpg")
    ingest()
    graph = graph_of_user("reader")
    zone = """:zone a ms:Zone ; oa:hasSource :scans_p1 ; oa:hasSelector :selector .
        :selector a oa:FragmentSelector ; rdf:value "xywh=1,1,5,5" ."""
    private = f"{graph} {{ {zone} {NOTE.replace(':p1', ':scans_p1')} }}"
    folder.gate.apply(change(private), Audience((graph,)))
    scan(scans / "p1.jpg", 400, 600)
    scan(scans / "p2.jpg", 400, 600)
    ingest(replace=True)
    sizes = [folder.archive().size(NamedNode(f"{BASE}id/scans_p{n}")) for n in (1, 2)]
    assert sizes == [Size(200, 300), Size(400, 600)]
