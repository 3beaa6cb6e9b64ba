"""Files as studios and archivists hand them over: ZIP, PDF, plain text, and any name."""

import stat
import zipfile

import imagecodecs
import numpy
import pytest
import pyvips
from pyoxigraph import NamedNode

from ingest.formats.encodings import decoded
from ingest.formats.pdf import read_pdf
from ontology.zones import Outline
from tests.ingesting import PHOTOS, SURFACES, held, warned, zipped
from tests.running import lodserver
from tests.samples import BASE, alto, quadrants, scan, write
from tests.scans import by_tifffile, jp2, noise, pdf

LINES = """SELECT ?mark ?text
    { ?line ms:text ?text ; ms:position ?n ; ms:onSurface/ms:shelfmark ?mark
    FILTER NOT EXISTS { ?line ms:inLayer/dcterms:isReplacedBy ?better } } ORDER BY ?mark ?n"""


def test_content_decides_the_format_and_any_name_will_do(scans, ingest, select):
    files = {
        "Lettre à Élise 1.JP2": jp2(),
        "ورقة ٢.WebP": quadrants().webpsave_buffer(),
        "really a pdf.tif": pdf(),
        "really a jp2.jpeg": jp2(12),
        "no extension": quadrants().pngsave_buffer(),
    }
    for name, content in files.items():
        write(scans / name, content)
    write(scans / "fake.pdf", "<html>Not found</html>")
    write(scans / "locked.pdf", pdf(encrypt="secret"))
    causes = held(ingest())
    assert {name for _, name, _ in select(PHOTOS)} == files.keys()
    assert ("not a TIFF" in causes["fake.pdf"], "password" in causes["locked.pdf"]) == (True, True)


def test_each_page_of_a_pdf_comes_with_its_text_until_a_better_one_does(scans, ingest, select):
    write(scans / "doc.pdf", pdf(["Une partie d'é-", "checs à Genève"], [], ["Fin"]))
    assert ingest().photos == 3
    first, last = (
        [("scans / doc", "Une partie d'é-"), ("scans / doc", "checs à Genève")],
        "scans / doc (3)",
    )
    assert select(LINES) == [*first, (last, "Fin")]
    write(scans / "doc_3.xml", alto("Finis", image="doc.pdf"))
    assert warned(ingest()) == ""
    (scans / "doc.pdf").touch()
    ingest()
    assert select(LINES) == [*first, (last, "Finis")]


@pytest.mark.parametrize(("rotation", "corner"), [(0, (10, 26)), (90, (256, 10))])
def test_the_text_of_a_pdf_lies_where_it_is_drawn(tmp_path, rotation, corner):
    (page,) = read_pdf(write(tmp_path / "a.pdf", pdf(["Genève"], rotation=rotation)))
    assert Outline.through(page.lines[0].shapes[0]).box[:2] == pytest.approx(corner, abs=3)


def test_plain_text_beside_an_image_is_its_transcription(folder, scans, ingest, select):
    for name in ("p1", "p2", "p3"):
        scan(scans / f"{name}.jpg")
    write(scans / "p1.TXT", "Première ligne\r\n\r\n <b>l’autre</b> \r\n".encode("utf-16"))
    write(scans / "txt" / "p2.gt.txt", "été\n\f".encode("cp1252"))
    write(scans / "README.txt", "No image has this name.")
    write(scans / "log.txt", b"\0\1\2\xff" * 9)
    report = ingest()
    assert (held(report), report.ignored) == ({}, 2)
    assert warned(report) == "it is not UTF-8, and was read as Windows-1252. Check its accents"
    assert ingest(write(scans / "p3.txt", "came later")).lines == 1
    assert [text for _, text in select(LINES)] == [
        "Première ligne",
        "<b>l’autre</b>",
        "été",
        "came later",
    ]
    write(scans / "p3.xml", alto("with a zone"))
    write(scans / "p1.TXT", "")
    assert held(ingest()) == {"p1.TXT": "it is now empty, so the lines that it gave were kept"}
    assert [line.text for line in folder.archive().lines(NamedNode(f"{BASE}id/scans_p3"))] == [
        "with a zone"
    ]


def test_plain_text_makes_no_page_and_overwrites_no_other_pages_text(scans, ingest, select):
    write(scans / "doc.tif", by_tifffile(noise(60).numpy(), noise(61).numpy()))
    write(scans / "doc.txt", "Date\tCote\nlundi\fdeux\ftrois")
    write(scans / "cut.jpg", noise(60).jpegsave_buffer()[:-200])
    write(scans / "cut.txt", "waits")
    assert held(ingest())["cut.txt"] == "its image, cut.jpg, is held"
    assert [text for mark, text in select(LINES) if "(2)" in mark] == ["deux", "trois"]
    assert "quite unlike" in held(ingest(write(scans / "doc.txt", "Un autre jour")))["doc.txt"]
    ingest(write(scans / "doc.txt", "Date Cote\nLundi"))
    assert select(LINES) == [("scans / doc", "Date Cote"), ("scans / doc", "Lundi")]


def test_a_text_that_is_named_before_its_image_waits_for_it(folder, scans, ingest, select):
    assert "no image has its name" in held(ingest(write(scans / "p1.txt", "early")))["p1.txt"]
    ingest(scan(scans / "p1.jpg"))
    assert (select(LINES), folder.review.count()) == ([("scans / p1", "early")], 0)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(
            (f"Cote;Intitulé\n1;{title}", encoding)
            for encoding in ("cp1252", "mac_roman", "cp850")
            for title in ("Lettre à Genève", "Élèves, Noël, garçon", "Zürich")
        ),
        ("Cote;Titre\n1;« Cœur » d’été – n° 3", "cp1252"),
        ("Cote;Titre\n1;« Cœur » d’été – n° 3", "mac_roman"),
        ("Cote,Title\n1,رسالة في علم الفلك والنجوم\n2,كتاب الشفاء لابن سينا", "cp1256"),
        ("Cote,Title\n1,Письма к брату из Женевы\n2,Записные книжки", "cp1251"),
        ("بسم الله\nالرحمن", "utf-16"),
        ("Cote,Titre", "utf-16-be"),
    ],
)
def test_the_usual_encodings_are_told_apart(text, encoding):
    assert decoded(text.encode(encoding))[0] == text


def test_a_zip_is_a_folder_and_leaves_only_its_held_files(folder, tmp_path, ingest, select):
    image = [scan(tmp_path / f"{number}.jpg").read_bytes() for number in range(4)]
    loose = {
        "p2.jpg": image[0],
        "alto\\p2.xml": alto("a"),
        "__MACOSX/._p2.jpg": "",
        "cut.jpg": image[1][:-99],
    }
    in_a_folder = {"Caf\xe9/": "", "Caf\xe9/p1.jpg": image[2], "Caf\xe9/more.zip": zipped({})}
    zips = (
        write(tmp_path / "Box 1.ZIP", zipped(loose)),
        write(tmp_path / "b.zip", zipped(in_a_folder)),
    )
    report = ingest(*zips)
    assert select(SURFACES) == ["Box 1 / p2", "Café / p1"]
    assert {*map(report.name_of, report.held)} == {f"{zips[0]}/cut.jpg", f"{zips[1]}/Café/more.zip"}
    assert ingest(*zips).unchanged == 3
    kept = {path.name for path in (folder.path / "inbox").rglob("*") if path.is_file()}
    assert (kept, folder.review.count()) == ({"cut.jpg", "more.zip"}, 2)


@pytest.mark.parametrize("encoding", ["utf-8", "cp850"])
def test_names_in_a_zip_that_does_not_say_its_encoding(tmp_path, ingest, select, encoding):
    name = "scans/Été à Noël.png".encode(encoding)
    archive = zipped({"x" * len(name): quadrants().pngsave_buffer()}).replace(
        b"x" * len(name), name
    )
    ingest(write(tmp_path / "a.zip", archive))
    assert select(SURFACES) == ["a / scans / Été à Noël"]


def test_no_path_in_a_zip_leaves_its_folder(folder, tmp_path, ingest):
    link = zipfile.ZipInfo("link.jpg")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    names = (
        "../../../../up.jpg",
        f"{tmp_path}/absolute.jpg",
        "..\\..\\..\\..\\back.jpg",
        "C:\\drive.jpg",
    )
    archive = zipped({link: str(scan(tmp_path / "secret.jpg")), **dict.fromkeys(names, "bad")})
    report = ingest(write(tmp_path / "a.zip", archive))
    assert (warned(report).count("leads outside"), report.photos) == (4, 0)
    written = [path for path in tmp_path.rglob("*.jpg") if path.name != "secret.jpg"]
    assert [path.is_relative_to(folder.path / "inbox" / "unpacked") for path in written] == [
        True
    ] * 4


def test_a_mets_file_brings_in_nothing_from_outside_its_folder(tmp_path, scans, ingest, select):
    outside = scan(tmp_path / "outside.jpg")
    links = ("../outside.jpg", outside, outside.as_uri(), scan(scans / "inside.jpg").name)
    files = "".join(f'<file><FLocat LOCTYPE="URL" xlink:href="{each}"/></file>' for each in links)
    spaces = 'xmlns="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink"'
    write(
        scans / "mets.xml", f"<mets {spaces}><fileSec><fileGrp>{files}</fileGrp></fileSec></mets>"
    )
    ingest()
    assert [name for _, name, _ in select(PHOTOS)] == ["inside.jpg"]


def test_a_faulty_zip_is_held_with_its_cause(scans, ingest, select):
    members = {"p1.png": quadrants().pngsave_buffer(), "p2.png": b"spoil me" * 9}
    whole = zipped(members, zipfile.ZIP_STORED)
    write(scans / "spoilt.zip", whole.replace(b"spoil me", b"spoiled!", 1))
    write(scans / "cut.zip", whole[:-30])
    write(scans / "bzip2.zip", zipped(members, zipfile.ZIP_BZIP2))
    causes = held(ingest())
    assert causes["spoilt.zip"] == "its file p2.png stayed out, since it is damaged"
    assert ("truncated" in causes["cut.zip"], "Deflate" in causes["bzip2.zip"]) == (True, True)
    assert select(SURFACES) == ["scans / spoilt / p1"]


def test_lossless_tiles_can_be_asked_for_later_and_then_stay(scans, ingest, select):
    scan(scans / "p1.png")
    services = []
    for lossless in (False, True, False):
        ingest(lossless=lossless)
        services += select("SELECT ?s { ?p ms:imageService ?s }")
    assert services[1] == services[2] == f"{services[0]}-lossless"


def test_lossless_copies_are_exported(tmp_path, scans):
    deep = (noise(80) * 250).cast("ushort").numpy()
    write(scans / "Box 1" / "deep.tif", by_tifffile(deep, deep[::-1]))
    turned = noise(80).crop(0, 0, 80, 50).copy()
    turned.set_type(pyvips.GValue.gint_type, "orientation", 6)
    write(scans / "Box 1" / "turned.tif", turned.tiffsave_buffer())
    write(scans / "Box 1" / "same.jp2", jp2(12))
    scan(scans / "Box 2" / "other.jpg")
    data, out = ("--data", tmp_path / "data"), tmp_path / "out"
    lodserver("ingest", scans, *data)
    done = lodserver("export", "Box 1", "--format", "jp2", "--output", out, *data)
    assert (done.returncode, done.stdout) == (0, f"Wrote 4 files to {out}\n")
    for name, samples in (
        ("deep", deep),
        ("deep_2", deep[::-1]),
        ("turned", turned.autorot().numpy()),
    ):
        copy = (out / f"scans_box_1_{name}.jp2").read_bytes()
        assert numpy.array_equal(imagecodecs.jpeg2k_decode(copy), samples)
    assert (out / "scans_box_1_same.jp2").read_bytes() == jp2(12)
    assert (
        "nothing is called Box 9" in lodserver("export", "Box 9", "--format", "jp2", *data).stderr
    )
