import re
from contextlib import closing
from unicodedata import normalize

import pytest
from lxml import etree

from ingest.report import Report
from lodserver.exporting.msdesc import RecordWriter, manuscripts_in
from lodserver.folder import DataFolder
from ontology.terms import DCTERMS, MS, RDFS
from queries.authorities import names_of
from queries.search.compiler import Asked
from tests.cataloguing import plainly
from tests.ingesting import held, warned
from tests.samples import SHARED, change, needs_shared, scan, write
from tests.tei_schema import tei_schema


def tei(shelfmark="Or. 1", inside="", date=""):
    history = f"<history><origin>{date}</origin></history>" * bool(date)
    return f"""<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><fileDesc><sourceDesc><msDesc>
        <msIdentifier><idno>{shelfmark}</idno></msIdentifier>{inside}{history}
        </msDesc></sourceDesc></fileDesc></teiHeader></TEI>"""


def found(folder, query):
    """The index and the search's own SPARQL must agree."""
    answer = folder.searcher().search(Asked(query))
    by_sparql = {row["hit"].value for row in folder.view().select(answer.search.sparql)}
    assert set(answer.iris()) == by_sparql
    return sorted(each.rpartition("/")[2] for each in by_sparql)


@pytest.mark.parametrize(
    "date",
    [
        "<origDate>1086 A.H.</origDate>",
        '<origDate calendar="Hijiri">1086</origDate>',
        '<origDate calendar="#Hijri-shamsi">1086 AH</origDate>',
        '<origDate calendar="#Hijri-qamari" when="1675">the year of the flood</origDate>',
        '<origDate calendar="Hijri" when="1086">1086</origDate>',
    ],
)
def test_a_hijri_date_is_found_by_its_gregorian_years(folder, ingest, scans, date):
    write(scans / "a.xml", tei(date=date))
    ingest()
    for query in ("date:1675..1676", "date:1080..1090AH", "date:1600..", "date:1675"):
        assert found(folder, query) == ["or_1"]
    assert found(folder, "date:1000..1100") == []


def test_every_field_of_the_search_finds_its_record_and_no_other(folder, ingest, scans):
    inside = """<msContents><msItem><author><persName>Ibn Sīnā</persName>
        <persName>ابن سينا</persName>
        </author><title>Kitāb al-Qānūn</title>
        <incipit>قال الشيخ</incipit><colophon>تم الكتاب</colophon>
        <textLang mainLang="ar"/><msItem n="toc"><title>Bab 1</title></msItem></msItem></msContents>
        <physDesc><objectDesc><supportDesc material="chart"/></objectDesc><handDesc>
        <handNote script="Andalusi"><persName>Masʿūd al-Kātib</persName></handNote></handDesc>
        <decoDesc><decoNote type="miniature"/></decoDesc><sealDesc><seal><p>Oval, of
        <persName role="fmo">Ḥaddād</persName></p></seal></sealDesc></physDesc>"""
    write(
        scans / "a.xml",
        tei(inside=inside, date="<origPlace><settlement>Fās</settlement></origPlace>"),
    )
    write(scans / "b.xml", tei("Or. 2", "<head>Sina, Haddad and Fas</head>"))
    ingest()
    for query in (
        *("title:qanun", 'author:"b. Sina"', "author:سينا", "copyist:Mas'ud", "Masud Katib"),
        *("owner:haddad", "place:fas", "script:maghribi", "language:arabe", "support:paper"),
        *("incipit:الشيخ", "colophon:الكتاب", "has:seal", "has:miniature", "has:contents", "oval"),
        "has:colophon -has:watermark",
    ):
        assert found(folder, query) == ["or_1"], query
    assert found(folder, "copyist:haddad") == found(folder, "title:الشيخ") == []


def test_what_cannot_be_used_is_reported_and_the_source_is_kept(folder, ingest, scans, select):
    odd = "<physDesc><musicNotation>Neumes</musicNotation></physDesc>"
    path = write(scans / "a.xml", tei(inside=odd, date="<origDate>1086</origDate>"))
    write(scans / "b.xml", tei(""))
    report = ingest()
    assert all(each in warned(report) for each in ("musicnotation", "“1086” cannot be told"))
    assert "no shelfmark" in held(report)["b.xml"]
    (checksum,) = select("SELECT ?c { [] ms:sourceFile ?c }")
    assert folder.vault.original(checksum).read_bytes() == path.read_bytes()


def test_a_revised_file_keeps_what_an_editor_added(folder, ingest, scans, select):
    write(scans / "a.xml", tei(inside="<head>Old</head>"))
    ingest()
    folder.gate.apply(change(":or_1 ms:folios 12 ."))
    write(scans / "a.xml", tei(inside="<head>Newer</head>"))
    ingest()
    assert select("SELECT ?t ?n { [] dcterms:title ?t ; ms:folios ?n }") == [("Newer", "12")]


@pytest.mark.parametrize("order", [("record", "scans"), ("scans", "record"), ("both",)])
def test_scans_and_their_record_meet_in_any_order(ingest, scans, select, order):
    for step in order:
        if step != "record":
            scan(scans / "Or. 1" / "f1r.jpg")
        if step != "scans":
            write(scans / "a.xml", tei())
        assert not ingest().held
    query = "SELECT ?mark { [] a ms:Surface ; dcterms:isPartOf/ms:shelfmark ?mark }"
    assert select(query) == ["Or. 1"]


def words(element):
    return re.sub(r"[\W_]", "", normalize("NFC", "".join(element.itertext())))


@needs_shared
def test_the_corpus_goes_in_whole_and_comes_back_the_same(folder, ingest, tmp_path):
    corpus = SHARED / "corpus" / "tei-msdesc"
    assert ingest(corpus).held == {}
    archive, keeper = folder.archive(), folder.keeper()
    records = {each: keeper.read(each) for each in manuscripts_in(archive, None)}
    assert len(records) == 100
    by_source = {
        folder.vault.original(r.text(MS.sourceFile)).read_bytes(): r for r in records.values()
    }
    for path in corpus.rglob("*.xml"):
        assert_agrees(archive, by_source[path.read_bytes()], etree.parse(path).find(".//{*}msDesc"))
    schema = tei_schema()
    for iri in records:
        file = RecordWriter(archive, folder.forms).file(iri)
        assert schema.validate(etree.fromstring(file.content)), (iri, str(schema.error_log)[:600])
        write(tmp_path / "out" / file.name, file.content.replace(b":8000/", b":9/"))
    with closing(DataFolder(tmp_path / "second")) as second:
        second.ingest([tmp_path / "out"], Report())
        other = second.archive()
        again = [plainly(other, second.keeper().read(e)) for e in manuscripts_in(other, None)]
    for record in records.values():
        namesakes = [
            e for e in again if e[MS.shelfmark.value] == [str(record.all(MS.shelfmark)[0])]
        ]
        assert plainly(archive, record) in namesakes[1:] or plainly(archive, record) == namesakes[0]


def assert_agrees(archive, record, source):
    """With a plain reading of the file."""
    assert record.text(MS.shelfmark) == source.findtext("{*}msIdentifier/{*}idno").strip()
    titles = [e.text(DCTERMS.title) for e in record.every(MS.Title)]
    titles += [e.text(RDFS.label) for e in record.every(MS.Division)]
    ours = {re.sub(r"[\W_]", "", each) for each in titles}
    assert {words(e) for e in source.iterfind(".//{*}msItem/{*}title") if not len(e)} - {""} <= ours
    for role, path in (
        (MS.author, "{*}msItem/{*}author"),
        (MS.owner, "{*}persName[@role='fmo']"),
        (MS.copyist, "{*}persName[@role='scr']"),
    ):
        people = (person for node in record.walk() for person in node.links(role))
        names = {re.sub(r"[\W_]", "", n) for e in people for n in names_of(archive.view, e)}
        whole = (
            e
            for each in source.iterfind(f".//{path}")
            for e in each.findall("{*}persName") or [each]
        )
        assert {words(each) for each in whole if not len(each)} - {""} <= names
    dates = [each for each in source.iter("{*}origDate") if words(each)]
    origins = [each for each in record.every(MS.Origin) if each.text(DCTERMS.date)]
    for written, origin in zip(dates, origins, strict=True):
        assert origin.text(DCTERMS.date) == normalize(
            "NFC", " ".join("".join(written.itertext()).split())
        )
        stated = written.get("notBefore") or written.get("when") or written.get("from") or ""
        year = int(origin.text(MS.notBefore)[:4])
        hijri = re.findall(r"\d{3,4}", written.text or "")[:1]
        if "hij" in written.get("calendar", "").lower() and hijri and stated in ("", *hijri):
            assert abs(year - (0.970224 * int(hijri[0]) + 621.5774)) < 1.5
        elif stated:
            assert year == int(stated[:4])
