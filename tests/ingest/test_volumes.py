"""METS and TEI files among the files that they tie together."""

import hashlib

import pytest

from lodserver.safekeeping.checking import faults_in
from tests.ingesting import PHOTOS, held, warned, zipped
from tests.samples import BASE, alto, change, quadrants, scan, write
from tests.searching import found
from tests.volumes import READ, TRUTH, in_lines, leaf, mets, ocr, tei
from tiles.vault import checksum_of

PAGES = """SELECT ?label ?name ?text { ?s a ms:Surface ; rdfs:label ?label ; ms:sortKey ?key
    OPTIONAL { ?photo ms:depicts ?s ; ms:fileName ?name FILTER NOT EXISTS { ?photo ms:view ?v } }
    OPTIONAL { ?line ms:onSurface ?s ; ms:text ?text } } ORDER BY ?key ?text"""
ZONES = """SELECT ?text ?zone { ?line ms:text ?text ; ms:inLayer/dc:format "TEI"
    OPTIONAL { ?line oa:hasTarget/oa:hasSelector/rdf:value ?zone } } ORDER BY ?text"""
FILES = {
    "MASTER": {"a": "img/a 1.png", "b": "img\\b.png"},
    "OCR-D-BIN": {"bin": "bin/a.png"},
    "TEXT": {"ta": "file://./text/x%20y.xml", "tb": "text/z.xml"},
    "DEFAULT": {"far": "https://example.org/c.jpg"},
}
LEAVES = leaf(2, "a", "bin", "ta", label="1v") + leaf(1, "b", "tb", label="1r") + leaf(3, "far")
CONTENTS = """<structMap TYPE="LOGICAL"><div DMDID="d"><div ID="c" TYPE="chapter" LABEL="Un">
<div LABEL="Deux"><fptr><area FILEID="a"/></fptr></div></div></div></structMap>
<structLink><smLink xlink:from="c" xlink:to="p1"/></structLink>"""
MODS = """<titleInfo><nonSort>L'</nonSort><title>Essai</title></titleInfo>
<name><namePart type="given">A.
</namePart><namePart type="family">Roy</namePart></name><originInfo><dateIssued>1704</dateIssued>
</originInfo><location><shelfLocator>Z 12</shelfLocator></location>"""
BOUND = [("1r", "b.png", "of b"), ("1v", "a 1.png", "of a"), ("3", None, None)]


def files_of(book):
    for name in ("img/a 1.png", "img/b.png", "bin/a.png"):
        scan(book / name)
    write(book / "text/x y.xml", alto("of a", image="b.png"))
    write(book / "text/z.xml", alto("of b"))


def mets_of(book):
    return write(book / "mets.xml", mets(FILES, LEAVES, CONTENTS, MODS))


def test_mets_gives_order_labels_pairs_description_and_contents(scans, ingest, select, folder):
    files_of(scans)
    mets_of(scans)
    report = ingest()
    assert (held(report), warned(report), select(PAGES)) == ({}, "", BOUND)
    assert ("scans / a 1", "a.png", "Enhanced") in select(PHOTOS)
    assert select(
        """SELECT ?l ?m ?who ?day { ?c a ms:Collection ; rdfs:label ?l ; ms:shelfmark ?m ;
        dc:creator ?who ; ms:notBefore ?day }"""
    ) == [("L'Essai", "Z 12", "Roy, A.", "1704-01-01")]
    assert select(
        """SELECT ?part ?page ?above { ?d rdfs:label ?part ; ms:ordinal ?n ;
        ms:covers/rdfs:label ?page
        OPTIONAL { ?d ms:subordinateTo/rdfs:label ?above } } ORDER BY ?n ?page"""
    ) == [("Un", "1r", None), ("Un", "1v", None), ("Deux", "1v", "Un")]
    assert select("SELECT ?file ?group { ?s dcterms:hasFormat ?file . ?file dc:type ?group }") == [
        ("https://example.org/c.jpg", "DEFAULT")
    ]
    folder.gate.apply(change(':scans_b rdfs:label "i" .', ':scans_b rdfs:label "1r" .'))
    position = folder.view().position
    assert (ingest().unchanged, folder.view().position) == (6, position)


def test_a_mets_file_that_is_named_alone_brings_its_files(scans, ingest, select):
    files_of(scans)
    scan(scans / "unrelated.png")
    assert (held(ingest(mets_of(scans))), select(PAGES)) == ({}, BOUND)


def test_files_that_come_after_their_mets_find_their_pages(scans, ingest, select):
    assert "img/a 1.png, bin/a.png" in warned(ingest(mets_of(scans).parent))
    files_of(scans)
    ingest(scans / "text", scans / "img")
    assert select(PAGES) == BOUND


def test_pages_that_came_before_their_mets_keep_their_iris(scans, ingest, select):
    files_of(scans)
    ingest(scans / "img")
    before = select("SELECT ?s { ?s a ms:Surface }")
    mets_of(scans)
    ingest()
    assert (select(PAGES), set(before) < set(select("SELECT ?s { ?s a ms:Surface }"))) == (
        BOUND,
        True,
    )


def test_a_revised_mets_reorders_the_same_pages(scans, ingest, select):
    files_of(scans)
    ingest(mets_of(scans).parent)
    write(
        scans / "mets.xml",
        mets(FILES, leaf(1, "a", "bin", "ta", label="i") + leaf(2, "b", "tb", label="ii")),
    )
    ingest()
    assert select(PAGES)[:2] == [("i", "a 1.png", "of a"), ("ii", "b.png", "of b")]
    assert select("SELECT ?d { ?d a ms:Division }") == []


@pytest.mark.parametrize(
    "address", ["../out/p.png", "{}/p.png", "file://{}/p.png", "link/p.png", "%2e%2e/out/p.png"]
)
def test_no_link_leads_out_of_its_folder(tmp_path, scans, ingest, select, address):
    outside = scan(tmp_path / "out" / "p.png").parent
    (scans / "link").symlink_to(outside)
    address = address.format(outside)
    report = ingest(write(scans / "mets.xml", mets({"IMG": {"a": address}}, leaf(1, "a"))))
    assert (select(PHOTOS), warned(report)) == (
        [],
        f"these links lead to no file in its folder: {address}",
    )


def test_broken_links_and_wrong_checksums_are_named(scans, ingest, select):
    scan(scans / "moved" / "a.jpg")
    digest = hashlib.md5(scan(scans / "b.png").read_bytes()).hexdigest()
    scan(scans / "c.png")
    file = mets(
        {"IMG": {"a": "old/a.tif", "b": "b.png", "c": "c.png"}},
        leaf(1, "a", "gone") + leaf(2, "b") + leaf(3, "c"),
    )
    for name in "bc":
        file = file.replace(f'ID="{name}"', f'ID="{name}" CHECKSUMTYPE="MD5" CHECKSUM="{digest}"')
    write(scans / "mets.xml", file)
    assert [warning.rpartition(": ")[2] for _, warning in ingest().warnings] == [
        "gone",
        "old/a.tif",
        "c.png",
    ]
    assert [name for _, name, _ in select(PAGES)] == ["a.jpg", "b.png", "c.png"]


def test_a_package_in_a_zip(tmp_path, ingest, select):
    members = {
        "mets.xml": mets({"IMG": {"a": "i/a.png"}}, leaf(1, "a", label="x")),
        "i/a.png": quadrants().pngsave_buffer(),
    }
    report = ingest(write(tmp_path / "book.zip", zipped(members)))
    assert (warned(report), select(PAGES)) == ("", [("x", "a.png", None)])


def test_areas_tie_a_tei_line_to_the_image_and_to_alto_whatever_its_words(scans, ingest, select):
    def area(file, name):
        return f'<area FILEID="{file}" BETYPE="IDREF" BEGIN="{name}"/>'

    scan(scans / "a.png")
    write(scans / "ocr.xml", ocr("zzzz", "wwww"))
    write(
        scans / "book.xml",
        tei('<pb/>title<pb xml:id="two"/><lb xml:id="x"/>one<lb xml:id="y"/>two'),
    )
    ties = [
        area("t", "x") + area("o", "l1"),
        area("t", "y") + '<area FILEID="a" SHAPE="RECT" COORDS="5,6,15,26"/>',
    ]
    inner = f"<fptr>{area('t', 'two')}</fptr>" + "".join(
        f"<div><fptr><par>{t}</par></fptr></div>" for t in ties
    )
    write(
        scans / "mets.xml",
        mets(
            {"ALL": {"a": "a.png", "o": "ocr.xml", "t": "book.xml"}}, leaf(1, "a", "o", inner=inner)
        ),
    )
    assert held(ingest()) == {}
    assert select(ZONES) == [
        ("one", "xywh=10,35,180,20"),
        ("title", None),
        ("two", "xywh=5,6,10,20"),
    ]


@pytest.mark.parametrize(
    ("first", "second", "others"),
    [
        ('facs="p7.png"', 'facs="p8.jpg"', ["p6"]),
        ("", "", []),
        ('n="7"', 'n="8"', ["p6"]),
        ('n="6" facs="#f0007"', 'n="7" facs="#f0008"', ["p6"]),
    ],
    ids=["by name", "in turn", "by number", "by the scan's number"],
)
def test_the_pages_of_a_tei_book_find_their_images_and_their_ocr(
    scans, ingest, select, first, second, others
):
    for name in (*others, "p7", "p8"):
        scan(scans / f"{name}.png")
    write(scans / "p8.xml", ocr(*READ))
    write(
        scans / "tei" / "edition.xml",
        tei(f"<pb {first}/><p>Titre</p><pb {second}/>{in_lines(TRUTH[:1])}"),
    )
    assert held(ingest()) == {}
    assert select(ZONES) == [(TRUTH[0], "xywh=10,10,180,20"), ("Titre", None)]
    assert [name for _, name, text in select(PAGES) if text == "Titre"] == ["p7.png"]
    assert len(select("SELECT ?s { ?s a ms:Surface }")) == 2 + len(others)


def test_tei_alone_makes_a_collection_that_can_be_searched_as_edited(scans, ingest, select, folder):
    body = '<pb n="1r"/><div><head>Titre</head>manu<lb break="no"/>scrit</div><pb n="1v"/>'
    write(
        scans / "livre.xml",
        tei(body + "<p>le <choice><abbr>Sr</abbr><expan>sieur</expan></choice> Roy</p>"),
    )
    ingest()
    assert select("SELECT ?c { ?c dcterms:title 'Un livre' }") == [f"{BASE}id/scans_livre"]
    assert select("SELECT ?l { ?d ms:covers/rdfs:label '1r' ; rdfs:label ?l }") == ["Titre"]
    assert found(folder, "manuscrit") == ["scans_livre_1r"]
    assert found(folder, '"le sieur roy" word:sr') == ["scans_livre_1v"]


@pytest.mark.parametrize("names", [("p2.png", "p1.png"), ("p1.png", ""), ("", "")])
def test_one_ocr_file_for_a_run_of_images(scans, ingest, select, names):
    page = """<div class='ocr_page' title='image "{}"'><span class='ocr_line'>{}</span></div>"""
    pages = "".join(
        page.format(name, f"of {name or f'p{n}.png'}") for n, name in enumerate(names, 1)
    )
    write(scans / "book.hocr", f"<html><body>{pages}</body></html>")
    for number in (1, 2):
        scan(scans / f"p{number}.png")
    assert ("Check that they match" in warned(ingest())) == ("" in names)
    assert select(PAGES) == [("p1", "p1.png", "of p1.png"), ("p2", "p2.png", "of p2.png")]
    assert ingest().unchanged == 3


def test_masters_and_ocr_that_mets_does_not_name_join_their_pages(scans, ingest, select):
    for folder in ("master_b_media", "b_media"):
        scan(scans / "images" / folder / "001.png")
    write(scans / "ocr" / "b_alto" / "001.xml", alto("line"))
    write(
        scans / "meta.xml",
        mets({"LOCAL": {"a": "file:///opt/7/images/b_media/001.png"}}, leaf(1, "a")),
    )
    ingest()
    assert select(PAGES) == [("001", "001.png", "line")] * 2


def test_a_map_of_files_makes_pages_by_their_groups(scans, ingest, select):
    files = {"a": "objects/a.png", "b": "objects/a-copy.jpg"}
    items = "".join(f'<div TYPE="Item"><fptr FILEID="{name}"/></div>' for name in files)
    for address in files.values():
        scan(scans / address)
    write(scans / "METS.1.xml", mets({"ALL": files}, items).replace("<file ", '<file GROUPID="g" '))
    ingest()
    assert [label for label, _, _ in select(PAGES)] == ["a", "a"]


def test_a_revised_tei_keeps_each_page_and_homograph_at_its_iri(scans, ingest, select):
    def book(*pages):
        entry = '<pb n="{}"/><entry><orth>AIR</orth> <def>{}</def></entry>'
        write(scans / "livre.xml", tei("".join(entry.format(*page) for page in pages)))
        assert held(ingest()) == {}
        return set(
            select("SELECT ?e ?page ?d { ?e ms:foundIn ?page ; ontolex:sense/skos:definition ?d }")
        )

    before = book((1, "Un élément"), (2, "Une chanson"), (3, "Une aire"))
    after = book(("i", "La manière"), (1, "Un élément"), (2, "Une chanson"))
    assert [text for _, _, text in before - after] == ["Une aire"]
    assert [label for label, _, _ in select(PAGES)] == ["i", "1", "2"]


def test_a_lost_mets_original_is_found_missing_until_it_is_ingested_again(scans, ingest, folder):
    files_of(scans)
    kept = folder.vault.original(checksum_of(mets_of(scans)))
    ingest()
    kept.unlink()
    (fault,) = faults_in(folder, repairs=False)
    assert "of scans/mets.xml, is missing" in fault.text
    ingest()
    assert [*faults_in(folder, repairs=False)] == []
