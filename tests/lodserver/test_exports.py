"""What is written out is valid, and a new site makes the same of it."""

import csv
import hashlib
import io
import random
from contextlib import closing
from functools import cache
from unittest.mock import Mock

import pytest
from lxml import etree

from ingest.report import Report
from lodserver.commands.export import export
from lodserver.exporting.extract import Extract
from lodserver.folder import DataFolder
from queries.entries import Dictionary
from tests.samples import SHARED, alto, change, needs_shared, scan, write
from tests.tei_schema import tei_schema
from tests.volumes import READ, TRUTH, in_lines, marked, ocr, tei

SCHEMAS = SHARED / "corpus" / "schemas"
RICH = """<pb n="i"/><fw type="header">A <hi rend="sc">b</hi></fw>
<p><lb/>=1+1 <del rend="over; x">a<hi
rend="italic">b &amp;</hi></del><add>c</add> <gap reason="a hole"/>e<g ref="#slong"/>t <ex>d<g
ref="#slong"/></ex> <choice><abbr>Sr</abbr><expan>{sieur}</expan></choice> manu<lb break="no"/>scrit
<foreign xml:lang="ar">كتاب</foreign> <ref target="https://example.org/?a&amp;b">x</ref><lb
type="within-zone"/><seg xml:space="preserve">y  <unclear>z</unclear></seg><note
>n</note></p>"""
ENTRY = """<entry xml:lang="fr"><form><orth>{}</orth></form>
<gramGrp><pos>s. f.</pos></gramGrp><sense><def>Un lieu.</def>
<cit type="translation" xml:lang="en"><quote>abbey</quote></cit></sense></entry>"""


class _Offline(etree.Resolver):
    def resolve(self, address, _, context):
        if address.endswith("xlink.xsd"):
            return self.resolve_filename(str(SCHEMAS / "xlink" / "xlink.xsd"), context)
        return None


@cache
def schema(root):
    if root == "TEI":
        return [tei_schema()]
    parser = etree.XMLParser()
    parser.resolvers.add(_Offline())
    names = {"alto": "alto/*.xsd", "PcGts": "page/2019*/*.xsd", "mets": "mets/mets.xsd"}[root]
    return [etree.XMLSchema(etree.parse(path, parser)) for path in SCHEMAS.glob(names)]


def assert_valid(output):
    for path in output.rglob("*.xml"):
        tree = etree.parse(path)
        for each in schema(etree.QName(tree.getroot()).localname):
            assert each.validate(tree), (path, str(each.error_log)[:1000])


def written(folder, output, format_name, what="all", **choices):
    console = Mock()
    assert export(folder, console, what, str(output), format_name, **choices) == 0, (
        console.mock_calls
    )
    return output


def texts(folder, layer="", with_words=True):
    """All that must survive, page by page."""
    return [
        (
            tuple(folio.size),
            folio.text.making[1:3] if folio.text.lines else None,
            marked(folio.text.lines),
            [(line.shapes, line.baseline) for line in folio.text.lines],
            [
                [w[:3] for w in line.words[:99] if len(line.words) > 1]
                for line in folio.text.lines
                if with_words
            ],
        )
        for folio in Extract(folder.archive(), folder.iris.base, None, None, layer).folios()
    ]


def imported(data, *paths):
    folder, report = DataFolder(data), Report()
    folder.ingest(paths, report)
    assert report.held == {}
    folder.report = report
    return closing(folder)


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    scans = tmp_path_factory.mktemp("library") / "scans"
    scan(scans / "p2.png")
    write(scans / "p2.xml", ocr(*READ))
    write(scans / "p2.tei.xml", tei(in_lines([f"<hi rend='bold'>{TRUTH[0]}</hi>", *TRUTH[1:]])))
    write(scans / "p10.xml", ocr("un  mot", "à mot", engine="Kraken"))
    write(scans / "p11.xml", alto("a polygon", "<b>&"))
    scan(scans / "p12.jpg")
    write(scans / "z" / "book.xml", tei(RICH + "<pb/>" + ENTRY.format("Abbaye")))
    with imported(scans.parent / "data", scans) as folder:
        yield folder


@pytest.mark.parametrize("format_name", ["alto", "page", "tei", "mets"])
def test_a_new_site_has_the_same_text_markup_order_and_geometry(library, tmp_path, format_name):
    output = written(library, tmp_path / "out", format_name)
    if SCHEMAS.is_dir():
        assert_valid(output)
    with imported(tmp_path / "data", output) as again:
        assert texts(again, with_words=format_name != "tei") == texts(
            library, with_words=format_name != "tei"
        )
        if format_name == "mets":
            assert texts(again, "machine") == texts(library, "machine")
            assert [w for _, w in again.report.warnings if "no usable outline" not in w] == []
        if format_name in ("tei", "mets"):
            entries = [Dictionary(each.archive()) for each in (library, again)]
            (old,), (new,) = (
                [(d.entry(e)[2:], len(d.lines_of(e))) for e in d.within(None)] for d in entries
            )
            assert old == new


def test_a_package_has_checksums_and_ties_each_line_across_its_three_files(library, tmp_path):
    output = written(library, tmp_path, "mets", "scans_p2")
    package, files = etree.parse(output / "mets.xml"), {}
    for file in package.iterfind(".//{*}file"):
        path = files[file.get("ID")] = output / file[0].get("{http://www.w3.org/1999/xlink}href")
        assert hashlib.sha256(path.read_bytes()).hexdigest() == file.get("CHECKSUM")
    image, in_alto, in_tei = package.findall(".//{*}div[@TYPE='line']")[1].iterfind(".//{*}area")
    assert (files[image.get("FILEID")].suffix, image.get("COORDS")) == (".png", "10,35,190,55")
    (line,), (start,) = (
        etree.parse(files[area.get("FILEID")]).xpath(
            "//*[@ID=$n or @xml:id=$n]", n=area.get("BEGIN")
        )
        for area in (in_alto, in_tei)
    )
    assert line[0].get("CONTENT") == start.tail.strip() == TRUTH[1]


def test_text_and_csv(library, tmp_path):
    (text,) = written(library, tmp_path / "a", "text", layer="tesseract").iterdir()
    assert text.read_text().split("\f")[:2] == ["\n".join(READ) + "\n", ""]
    (table,) = written(library, tmp_path / "b", "csv").iterdir()
    rows = [*csv.DictReader(io.StringIO(table.read_bytes().decode("utf-8-sig")))]
    assert [rows[1][name] for name in ("shelfmark", "line", "text", "y")] == [
        "scans / p2",
        "2",
        TRUTH[1],
        "35",
    ]
    assert [row["text"][:5] for row in rows if "1+1" in row["text"]] == ["'=1+1"]


def test_tei_credits_people_and_gives_the_language(scans, ingest, folder, select, tmp_path):
    write(scans / "a.xml", alto("un", "deux"))
    ingest()
    ((line, page),) = select('SELECT ?l ?p { ?l ms:text "un" ; ms:onSurface ?p }')
    said = f"<{line}> dcterms:contributor :she . :she rdfs:label 'An editor' ."
    folder.gate.apply(change(said + ":scans dc:language 'fre' ; dcterms:provenance 'A library' ."))
    output = written(folder, tmp_path / "out", "tei", page)
    if SCHEMAS.is_dir():
        assert_valid(output)
    tree = etree.parse(next(output.iterdir()))
    assert [each.text for each in tree.find(".//{*}respStmt")] == ["transcription", "An editor"]
    assert tree.xpath("//@xml:lang | //@ident") == ["fr", "fr"]
    assert (tree.findtext(".//{*}repository"), tree.find(".//{*}bibl")) == ("A library", None)


def test_tei_follows_a_reading_back_and_forth(scans, ingest, folder, select, tmp_path):
    for name in "ab":
        write(scans / f"{name}.xml", alto(f"{name}1", f"{name}2", f"{name}3"))
    ingest()
    order, lines = ["b2", "a1", "b1"], dict(select("SELECT ?text ?line { ?line ms:text ?text }"))
    steps = "".join(
        f":r ms:hasStep :s{n} . :s{n} a ms:Step ; ms:rank {n} ; ms:reads <{lines[text]}> ."
        for n, text in enumerate(order, 1)
    )
    folder.gate.apply(change(':r a ms:Transcription ; rdfs:label "As meant" .' + steps))
    output = written(folder, tmp_path / "out", "tei", "scans", reading="as meant")
    if SCHEMAS.is_dir():
        assert_valid(output)
    (file,) = output.iterdir()
    assert [lb.tail.strip() for lb in etree.parse(file).iterfind(".//{*}lb")] == order
    for wrong in ({"reading": "none"}, {"layer": "none"}, {"reading": "r", "format_name": "alto"}):
        assert (
            export(folder, Mock(), "all", str(tmp_path / "no"), **{"format_name": "tei"} | wrong)
            == 1
        )
    assert not (tmp_path / "no").exists()


@needs_shared
def test_real_files_survive_each_format(tmp_path):
    corpus = SHARED / "corpus"
    sources = [corpus / "tei-dictionary", corpus / "tei-facsimile" / "openarabicpe-haqaiq"]
    sources += [
        *(corpus / "print-ocr").rglob("417576986_001*"),
        *(corpus / "pages" / "rasam").rglob("*.xml"),
    ][:5]
    tree = etree.parse(next((corpus / "tei-facsimile" / "shelley-godwin").glob("*.xml")))
    for surface in random.Random(1).sample(tree.findall(".//{*}surface"), 128):
        surface.getparent().remove(surface)
    tree.write(tmp_path / "draft.xml")
    with imported(tmp_path / "data", *sources, tmp_path / "draft.xml") as library:
        for name in ("page", "mets"):
            assert_valid(output := written(library, tmp_path / f"out-{name}", name))
        for number, path in enumerate([output / "tei.xml", output / "alto", tmp_path / "out-page"]):
            with imported(tmp_path / f"data-{number}", path) as again:
                assert texts(again, with_words=number) == texts(library, with_words=number)
