import gzip
import random
from contextlib import closing

import pytest
from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, serialize

from ingest.formats.rdf import SYNTAXES
from ingest.report import Report
from lodserver.folder import DataFolder
from ontology.terms import MS, RDFS
from tests.mocks import watched_server
from tests.samples import ARCHIVE, BASE, NOTE, change, quads, scan, turtle, write

RDF_XML = """<?xml version="1.0" encoding="{}"?>{}
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
  <rdf:Description rdf:about="urn:s"><rdf:value>{}</rdf:value></rdf:Description>
</rdf:RDF>"""
LINE = '<urn:s> <http://www.w3.org/1999/02/22-rdf-syntax-ns#value> "été\\n" .\n'
WITH_BLANKS = (
    ARCHIVE + ":box dcterms:source [ rdfs:label 'a' ; rdf:value ( 1 2 ) ], [ rdfs:label 'b' ] ."
)


def rdf_xml(value="été\n", encoding="UTF-8", doctype=""):
    return RDF_XML.format(encoding, doctype, value)


def test_every_syntax_gives_the_same_graph_and_nothing_comes_twice(folder, scans, ingest, select):
    statements = quads(WITH_BLANKS)
    reports = [
        ingest(write(scans / f"records{extension}", serialize(statements, format=syntax)))
        for extension, syntax in SYNTAXES.items()
    ]
    assert [(each.statements, each.held) for each in reports] == [(len(statements), {})] + [
        (0, {})
    ] * 5
    assert select(
        "SELECT ?l { ?b a ms:Collection ; dcterms:source/rdfs:label ?l } ORDER BY ?l"
    ) == ["a", "b"]
    assert select("SELECT ?s { ?s ?p ?o FILTER(isBlank(?s) || isBlank(?o)) }") == []
    ingest(
        write(scans / "records.ttl", turtle(":box rdfs:comment [ rdf:value 3 ] . " + WITH_BLANKS))
    )
    assert len(select("SELECT ?s { ?b dcterms:source ?s }")) == 2


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.NT", LINE.replace(" .\n", " .\r\n").encode("utf-8-sig")),
        ("a.ttl", LINE.encode("utf-16")),
        ("a.nt.gz", gzip.compress(LINE.encode())),
        ("a.n3", LINE),
        ("a.rdf", "@prefix a: <urn:> .\n" + LINE),
        ("a.rdf", rdf_xml(encoding="ISO-8859-1").encode("latin-1")),
        ("a.xml", rdf_xml(encoding="UTF-16").encode("utf-16")),
        (
            "a.rdf",
            rdf_xml()
            .replace("rdf:about", 'xml:lang="fr" rdf:about')
            .replace("<rdf:value", '<rdf:value xml:lang=""'),
        ),
        ("a.owl", "\n" + rdf_xml().replace("\n", "\r\n")),
        (
            "a.rdf",
            rdf_xml("&e;t&e;\n", doctype="<!DOCTYPE r SYSTEM 'absent.dtd' [<!ENTITY e 'é'>]>"),
        ),
        (
            "a.json",
            '{"@id": "urn:s", "http://www.w3.org/1999/02/22-rdf-syntax-ns#value": "été\\n"}',
        ),
    ],
    ids=lambda value: value if len(value) < 9 else "",
)
def test_an_ordinary_file_gives_what_a_clean_one_does(scans, ingest, select, name, content):
    assert ingest(write(scans / name, content)).held == {}
    assert select("SELECT ?o { <urn:s> rdf:value ?o }") == ["été\n"]


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
BAD_FILES = {
    "broken": ("a.ttl", LINE + "<urn:s> broken", "line 2"),
    "cut short": ("a.rdf", rdf_xml()[:-10], "not well-formed"),
    "cut gzip": ("a.nt.gz", gzip.compress(LINE.encode())[:-9], "damaged gzip"),
    "another encoding": ("a.ttl", ("\n" + LINE).encode("latin-1"), "line 2 has the byte 0xE9"),
    "empty": ("a.jsonld", '{"title": "no context"}', "no statements"),
    "a bad IRI": ("a.jsonld", '[{"@id": "id/a", "a:p": 1}, {"@id": "id/b c", "a:p": 1}]', "b c>"),
    "a bad language": ("a.jsonld", '{"a:p": [1, {"@value": "x", "@language": "fr_FR"}]}', "fr_"),
    "no prefix": ("a.jsonld", '{"@type": "ms:Box"}', "Did you mean ms:Box?"),
    "invalid": ("a.ttl", turtle(":b a ms:Box ." + LINE), "rdfs:label is missing"),
    "misspelt": ("a.ttl", turtle(":b a ms:Sufrace ."), "Did you mean ms:Surface?"),
    "private": ("a.nq", "<a:s> <a:p> <a:o> <urn:lodserver:user:x> .", "private graph"),
    "entities that multiply": (
        "a.rdf",
        rdf_xml("&e12;", doctype=f'<!DOCTYPE r [<!ENTITY e0 "ha">{LAUGHS}]>'),
        "",
    ),
    "brackets without end": ("a.jsonld", '{"a:p":' * 200_000, ""),
}


@pytest.mark.parametrize(("name", "content", "cause"), BAD_FILES.values(), ids=BAD_FILES)
def test_a_bad_file_is_held_whole_and_the_others_go_in(scans, ingest, select, name, content, cause):
    write(scans / "good.nt", '<urn:good> <urn:p> "fine" .')
    bad = write(scans / name, content)
    held = ingest().held
    assert (list(held), cause in held[bad]) == ([bad], True)
    assert select("SELECT ?o { ?s ?p ?o }") == ["fine"]


def test_nothing_that_a_document_names_is_opened(scans, ingest, select, tmp_path):
    secret = write(tmp_path / "secret.json", '{"@context": {"@vocab": "urn:secret:"}}').as_uri()
    with watched_server() as (address, asked):
        for number, place in enumerate((address, secret)):
            write(scans / f"{number}a.jsonld", f'{{"@context": "{place}", "a": 1}}')
            write(scans / f"{number}b.jsonld", f'{{"@context": {{"@import": "{place}"}}, "a": 1}}')
            write(
                scans / f"{number}c.rdf",
                rdf_xml("&e;", doctype=f'<!DOCTYPE r [<!ENTITY e SYSTEM "{place}">]>'),
            )
            write(
                scans / f"{number}d.rdf", rdf_xml("&e;", doctype=f'<!DOCTYPE r SYSTEM "{place}">')
            )
        causes = list(ingest().held.values())
    assert ["nothing is fetched" in cause for cause in causes] == [True] * 8
    assert (asked, select("SELECT * { ?s ?p ?o }")) == ([], [])


def test_files_may_rely_on_each_other_and_on_the_scans_in_any_order(scans, ingest, select):
    scan(scans / "z.jpg")
    write(scans / "1.ttl", turtle(NOTE + ":note rdfs:seeAlso :scans_z ."))
    write(scans / "2.ttl", turtle(ARCHIVE + ":box rdfs:seeAlso :note ."))
    assert ingest().held == {}
    write(scans / "3.ttl", turtle(":a rdfs:seeAlso :b ."))
    write(scans / "4.ttl", turtle(":b rdfs:label 'b' ."))
    bad = write(scans / "5.ttl", turtle(":c rdfs:seeAlso :nowhere ."))
    assert list(ingest().held) == [bad]
    assert len(select("SELECT ?s { ?s rdfs:seeAlso ?o }")) == 3


def test_a_large_file_goes_in_by_parts_with_the_same_outcome(tmp_path, scans, monkeypatch):
    statements = quads(WITH_BLANKS + NOTE + ":box a ms:Collection ." + ARCHIVE)
    random.Random(2).shuffle(statements)
    good = write(scans / "good.nq", serialize(statements, format=RdfFormat.N_QUADS))
    bad = write(scans / "bad.nq", good.read_text() + f"<{BASE}id/p1> {MS.width} {Literal(1)} .")
    monkeypatch.setattr("store.audit._STATEMENTS_AT_ONCE", 3)
    outcomes = []
    for most in (1000, 5):
        monkeypatch.setattr("ingest.statement_files.MOST_IN_MEMORY", most)
        with closing(DataFolder(tmp_path / str(most))) as folder:
            view, report = folder.view(), Report()
            folder.ingest([bad], report)
            assert "too many values" in report.held[bad]
            assert (folder.journal.position, set(view.triples())) == (0, set())
            folder.ingest([good], report)
            assert (view.position > 1) == (most == 5)
            folder.gate.apply(change(remove=":box a ms:Box ."))
            members = view.members(NamedNode(f"{BASE}id/box"))[:9]
            outcomes.append((set(view.triples()), view.tallies.properties(), members))
    assert outcomes[0] == outcomes[1]


def test_keys_that_json_ld_leaves_out_are_named(scans, ingest):
    write(
        scans / "a.jsonld", '{"@context": {"x": null}, "@graph": [{"a:p": 1, "x": 2, "title": 3}]}'
    )
    report = ingest()
    assert (report.statements, report.warnings[0][1].endswith("left out: title")) == (1, True)


def test_a_blank_node_of_which_nothing_is_said_is_no_dangling_link(scans, ingest):
    assert ingest(write(scans / "a.ttl", "<urn:s> <urn:p> [] .")).statements == 1


def test_named_graphs_are_merged_into_the_public_one_with_a_warning(scans, ingest, select):
    statement = Quad(NamedNode("urn:s"), RDFS.seeAlso, NamedNode("urn:o"), NamedNode("urn:g"))
    write(scans / "a.trig", serialize([statement], format=RdfFormat.TRIG))
    assert "merged" in ingest().warnings[0][1]
    assert select("SELECT ?o { ?s ?p ?o }") == ["urn:o"]


def test_what_was_deleted_comes_back_only_if_its_file_is_named(folder, scans, ingest, select):
    file = write(scans / "a.nt", LINE)
    write(scans / "manifest.json", '{"@context": "http://iiif.io/api/presentation/3/context.json"}')
    assert ingest().ignored == 1
    folder.gate.apply(change(remove=LINE))
    assert (ingest().unchanged, select("SELECT ?o { ?s ?p ?o }")) == (1, [])
    assert ingest(file).statements == 1
