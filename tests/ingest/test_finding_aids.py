import re
from xml.etree import ElementTree

import pytest

from ingest.errors import HeldError
from ingest.formats.ead import read_ead
from ontology.terms import DC, DCTERMS, MS
from tests.ingesting import SURFACES, ead, held, unit
from tests.samples import SHARED, needs_shared, scan, write

FILES = unit("Dossier 1", "Procès", date="1836-1856"), unit("Dossier 2", "Famille")
VITET = ead(
    "572AP/1-572AP/3",
    "Fonds Vitet",
    unit("", "Ludovic", unit("572AP/3", "Discours"), unit("572AP/1", "Papiers", *FILES)),
    unit("572AP/2", "Lettres", unit("Dossier 1", "À sa femme")),
)
SAUSSURE = ead(
    "CH BGE Ms. fr. 3951-3974",
    "Papiers Saussure",
    unit("", "Linguistique", unit("Ms. fr. 3951", "Notes", unit("Ms. fr. 3951/10", "Whitney"))),
).replace(">aid<", ">another<")
SCANS = (
    "572AP_001/Dossier 2/p1",
    "572AP_001/cover",
    "batch/572AP_3_0002",
    "batch/572AP_3_0001",
    "572 AP 2/extra/p1",
    "ms_fr_03951_10_f001",
    "ms_fr_03951_11_f001",
    "ms_fr_01_f001",
)
TREE = """Fonds Vitet
  Ludovic
    Discours
      572AP_3_0001
      572AP_3_0002
    Papiers
      cover
      Procès
      Famille
        p1
  Lettres
    extra
      p1
    À sa femme
Ms. fr.
  Ms. fr. 1
    f. 1
  Papiers Saussure
    Linguistique
      Notes
        Ms. fr. 3951/11
          f. 1
        Whitney
          f. 1"""


def tree(archive, level=None, indent=""):
    for member in archive.view.members(level)[:999]:
        yield indent + archive.label(member)
        yield from tree(archive, member, indent + "  ")


def said(found, term):
    return [each.value for each in found.facts[term]]


@pytest.mark.parametrize("order", ["aids first", "scans first", "together"])
def test_aids_and_scans_meet_in_either_order(folder, tmp_path, scans, ingest, select, order):
    aids = write(tmp_path / "vitet.xml", VITET), write(tmp_path / "saussure.xml", SAUSSURE)
    for name in SCANS:
        scan(scans / f"{name}.jpg")
    steps = {
        "aids first": [aids, [scans]],
        "scans first": [[scans], aids],
        "together": [[scans, *aids]],
    }
    for paths in steps[order]:
        assert held(ingest(*paths)) == {}
    lines = [*tree(folder.archive())]
    assert "\n".join(lines) == TREE
    in_order = select("SELECT ?label { ?s ms:sortKey ?key ; rdfs:label ?label } ORDER BY ?key")
    assert in_order == [line.strip() for line in lines]
    assert select("""SELECT ?mark ?date ?from ?to { ?s rdfs:label "Procès" ; ms:shelfmark ?mark ;
        dcterms:date ?date ; ms:notBefore ?from ; ms:notAfter ?to }""") == [
        ("572AP/1, Dossier 1", "1836-1856", "1836-01-01", "1856-12-31")
    ]
    assert select("SELECT ?label { ?s a ms:Subdivision ; dcterms:title ?label }") == ["Whitney"]
    position = folder.journal.position
    ingest(scans, *aids)
    assert folder.journal.position == position


def test_a_revised_aid_renames_moves_and_drops_units_but_loses_no_scan(
    folder, scans, ingest, select
):
    scan(scans / "A_1" / "p1.jpg")
    scan(scans / "A_2" / "p1.jpg")
    write(
        scans / "aid.xml",
        ead("A", "Fonds", unit("A/1", "One"), unit("A/2", "Two"), unit("", "Typo")),
    )
    ingest()
    iris = select('SELECT ?s { ?s ms:shelfmark "A/1" }')
    write(scans / "aid.xml", ead("A", "Fonds", unit("", "Series", unit("A/1", "First"))))
    ingest()
    assert [*tree(folder.archive())] == [
        "Fonds",
        "  Series",
        "    First",
        "      p1",
        "  A/2",
        "    p1",
    ]
    assert (select('SELECT ?s { ?s ms:shelfmark "A/1" }'), len(select(SURFACES))) == (iris, 2)


def test_a_revised_aid_takes_back_what_it_said_and_not_what_others_did(scans, ingest, select):
    write(scans / "aid.xml", ead("A", "Fonds", more="<scopecontent>Withdrawn</scopecontent>"))
    write(scans / "list.csv", "Cote,Sujet,Titre\nA,Kept,Better")
    ingest()
    ingest(write(scans / "aid.xml", ead("A", "Fonds")))
    assert select("SELECT ?text { ?s dc:subject|dcterms:description ?text }") == ["Kept"]
    assert select("SELECT ?title { ?s dcterms:title ?title }") == ["Better"]


def test_ead3_with_numbered_components_containers_and_structured_dates(tmp_path):
    aid = read_ead(
        write(
            tmp_path / "a.xml",
            """<ead xmlns="http://ead3.archivists.org/schema/">
      <archdesc><did><unitid localtype="barcode">9</unitid><unitid>MC 42</unitid>
        <unitid localtype="former">Old 7</unitid><unittitle>The <emph>1</emph>st
          papers</unittitle>
        <origination><persname><part>Ibn</part><part>Sīnā</part></persname></origination>
        <unitdatestructured><daterange><fromdate standarddate="1945-05">May 1945</fromdate>
          <todate>1991</todate></daterange></unitdatestructured></did>
        <scopecontent><head>Scope</head><p>One.</p>
          <p audience="internal">Secret</p><p>Two.</p></scopecontent>
        <dsc><c01><did><unittitle>Series</unittitle></did>
          <c02><did><container localtype="box">1</container>
          <container localtype="folder">2</container></did></c02></c01>
          <c01 audience="internal"><did><unittitle>Secret</unittitle></did></c01>
        </dsc></archdesc></ead>""",
        )
    )
    assert [each.shelfmark for each in aid.top.all()] == ["MC 42", "", "MC 42, box 1, folder 2"]
    terms = (
        DCTERMS.title,
        DC.creator,
        DCTERMS.date,
        MS.notBefore,
        MS.formerShelfmark,
        DCTERMS.description,
    )
    assert [text for term in terms for text in said(aid.top, term)] == [
        *("The 1st papers", "Ibn Sīnā", "May 1945-1991", "1945-05-01", "Old 7", "One.\nTwo.")
    ]
    assert "internal audience was left out" in aid.warnings[0]


def test_a_file_that_names_a_dtd_and_entities_is_read_and_they_are_not(tmp_path):
    secret = write(tmp_path / "secret.txt", "SECRET").as_uri()
    dtd = write(tmp_path / "ead.dtd", '<!ENTITY fromdtd "SECRET">').as_uri()
    doctype = f"""<!DOCTYPE ead SYSTEM "{dtd}" [<!ENTITY % set SYSTEM "{dtd}"> %set;
        <!ENTITY file SYSTEM "{secret}"> <!ENTITY own "Vitet">]>"""
    title = "&own; &eacute;t&eacute;&file;&fromdtd; <![CDATA[&file;]]>"
    aid = read_ead(write(tmp_path / "a.xml", doctype + ead("A", title)))
    assert said(aid.top, DCTERMS.title) == ["Vitet été &file;"]
    assert aid.warnings == ["it takes text from another file (file, fromdtd), which is not read"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("<ead/>", "without an archdesc"),
        (VITET.replace("<ead>", '<ead audience="internal">'), "internal"),
    ],
)
def test_an_aid_with_nothing_to_publish_is_held(tmp_path, content, cause):
    with pytest.raises(HeldError, match=cause):
        read_ead(write(tmp_path / "a.xml", content))


@needs_shared
def test_all_the_finding_aids_of_the_corpus_go_in(folder, ingest, select):
    corpus = SHARED / "corpus" / "ead"
    report = ingest(corpus)
    roots = [ElementTree.parse(path).getroot() for path in corpus.rglob("*.xml")]
    units = [
        e
        for root in roots
        for e in root.iter()
        if re.fullmatch(r"(.*})?(c(\d\d)?|archdesc)", e.tag)
    ]
    assert (held(report), len(folder.view().members(None))) == ({}, len(roots))
    assert report.descriptions == folder.view().count(MS.Collection) == len(units)
    titles = {
        " ".join("".join(e.itertext()).split())
        for u in units
        for e in u.iterfind("{*}did/{*}unittitle")
    }
    stored = {"".join(title.split()) for title in select("SELECT ?t { ?s dcterms:title ?t }")}
    assert {title.replace(" ", "") for title in titles if title} - stored == set()
