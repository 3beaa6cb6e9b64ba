import gzip
import re
from itertools import product

import pytest
from lxml import etree, html
from pyoxigraph import NamedNode, RdfFormat, parse

from lodserver.app import flask_app
from ontology.terms import MS, RDFS, SKOS, lexical
from shapes.forms import Forms, Holds
from shapes.schema import core_schema
from tests.annotating import form, make, make_reading, put, read
from tests.cataloguing import catalogue, text_of
from tests.ingesting import JSON
from tests.running import Visitor, editing, lodserver
from tests.samples import SHARED, alto, scan, write
from tests.tei_schema import tei_schema

OWN_SHAPE = """@prefix ms: <https://w3id.org/lodserver/ontology#> .
@prefix sh: <http://www.w3.org/ns/shacl#> .
<#Boxed> sh:targetClass ms:Manuscript ;
    sh:property [ sh:path <https://example.org/box> ; sh:name "box number" ; sh:maxCount 1 ] ."""
FORMS = Forms(core_schema())


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    root = tmp_path_factory.mktemp("catalogue")
    for volume, line in (("a", "قال الشيخ الرئيس"), ("b", "قالَ الإمام الرئيس"), ("c", "zyzzyva")):
        scan(root / volume / "f1r.jpg")
        scan(root / volume / "f1v.jpg")
        write(root / volume / "f1r.xml", alto(line))
    write(root / "data" / "shapes" / "own.ttl", OWN_SHAPE)
    with editing(root / "data", *(root / each for each in "abc")) as server:
        server.root = root
        yield server


def hits(reader, query):
    return [each["shelfmark"] for each in reader.get("search", JSON, q=query).json()["hits"]]


def everything(url, kind, expected, depth=0):
    """A value for each field, and for each of the fields of its parts."""
    values = {}
    for field in FORMS.of(kind):
        number, numeric = len(expected) + 1, field.pattern or field.of
        if field.holds == Holds.PART:
            if depth < 2 and not (depth and kind == MS.CodicologicalPart):
                values[field.name] = everything(url, field.of, expected, depth + 1)
            continue
        if field.holds in (Holds.FLAG, Holds.CHOICE):
            continue  # which withhold
        values[field.name] = shown = f"text{number}x"
        if field.holds == Holds.TERM:
            concept = NamedNode(
                [t.subject for t in FORMS.vocabulary.triples if t.object == field.of][1].value
            )
            values[field.name] = shown = FORMS.vocabulary.wording(concept, SKOS.prefLabel)
        elif field.holds == Holds.AREA:
            values[field.name], shown = f"{url}id/a_f1v#xywh=1,2,30,40", "f1v"
        elif field.holds == Holds.LINK:
            values[field.name] = shown = f"https://example.org/{number}"
        elif field.holds == Holds.TEXT and numeric:
            values[field.name] = shown = str(1000 + number)
        expected.append((field, shown))
    return values


def test_every_field_is_read_back_from_the_rdf_the_page_and_tei(library, tmp_path):
    expected = []
    saved = catalogue(library, **everything(library.url, MS.Manuscript, expected))
    assert saved.status_code == 200, re.findall(r'class="error".*', saved.text)
    page, triples = (
        text_of(saved),
        [*parse(library.get(saved.url, "text/turtle").text, RdfFormat.TURTLE)],
    )
    names = {(t.subject, lexical(t.object)) for t in triples}
    used = {field.path for field, _ in expected}
    assert len(used) > 85
    for field, shown in expected:
        objects = {t.object for t in triples if t.predicate == field.path}
        said = {*map(lexical, objects), *(name for each, name in names if each in objects)}
        assert objects, field.name
        assert shown in said or field.holds == Holds.AREA, field.name
        is_only_in_the_table = field in FORMS.of(MS.Division) and field.path != RDFS.label
        assert shown in page or is_only_in_the_table, field.name

    editor = Visitor.signed_in(library)
    before = library.get(saved.url, "text/turtle").text
    assert editor.submit(f"catalogue/edit?of={saved.url}").url == saved.url
    assert library.get(saved.url, "text/turtle").text == before

    exported = library.get("catalogue/tei", of=saved.url).content
    if SHARED.is_dir():
        schema = tei_schema()
        assert schema.validate(etree.fromstring(exported)), str(schema.error_log)[:900]
    copy = exported.replace(b"sameAs=", b"n=").replace(b'"shelfmark">text1x', b'"shelfmark">Copy')
    assert (
        lodserver("ingest", write(tmp_path / "a.xml", copy), "--data", library.data).returncode == 0
    )
    again = text_of(library.get("id/copy", "text/html"))
    assert [again.count(shown) for _, shown in expected[1:]] == [
        page.count(e) for _, e in expected[1:]
    ]


def test_a_sites_own_field_is_in_the_form_and_what_is_not_there_stays(library):
    iri = catalogue(library, shelfmark="Own 1").url
    unseen = f"<{iri}> <https://example.org/unseen> 1 ; dcterms:title <https://example.org/t>"
    assert library.update(f"INSERT DATA {{ {unseen} }}").ok
    typed = {".https://example.org/box": "B 7", ".dcterms:title": "Titled"}
    assert "box number B 7" in text_of(
        Visitor.signed_in(library).submit(f"catalogue/edit?of={iri}", **typed)
    )
    assert library.ask(f"ASK {{ {unseen}, 'Titled' }}").json()["boolean"]


@pytest.mark.parametrize(
    ("values", "field", "why"),
    [
        ({"shelfmark": ""}, "shelfmark", "cannot be left empty"),
        ({"shelfmark": "A"}, "shelfmark", "has this shelfmark already"),
        ({"folios": "many"}, "folios", "one whole number"),
        ({"support": "papper"}, "support", "The list has no “papper”"),
        ({"hasOrigin": {"earliest": "1500", "latest": "1400"}}, "latest", "earliest before"),
        ({"hasHand": {"zone": "nowhere"}}, "zone", "Open the page"),
    ],
)
def test_a_fault_stands_beside_its_field_and_nothing_is_saved(library, values, field, why):
    refused = catalogue(library, **{"shelfmark": "Bad 1", "author": "Nobody Yet"} | values)
    (error,) = html.fromstring(refused.text).xpath("//p[@class='error']")
    assert (refused.status_code, error.get("id").rpartition(":")[2]) == (422, field)
    assert why in error.text
    assert (
        library.column("SELECT ?s { ?s rdfs:label ?l FILTER(?l IN ('Bad 1', 'Nobody Yet')) }") == []
    )


def test_a_folder_of_that_name_is_catalogued_from_its_own_page(library):
    folder = ':deep a ms:Collection ; rdfs:label "Zola 3" ; ms:shelfmark "scans / Zola 3"'
    assert library.update(f"INSERT DATA {{ {folder} }}").ok
    assert "has this shelfmark already" in catalogue(library, shelfmark="zola-3").text
    own_form = f"catalogue/edit?of={library.url}id/deep"
    assert Visitor.signed_in(library).submit(own_form, **{".ms:shelfmark": "Zola 3"}).ok
    assert library.column("SELECT ?m { <id/deep> a ms:Manuscript ; ms:shelfmark ?m }") == ["Zola 3"]


def test_a_stale_save_shows_the_other_change_and_a_version_can_be_restored(library):
    editor, iri = Visitor.signed_in(library), catalogue(library, shelfmark="Twice", folios="10").url
    opened = editor.get(f"catalogue/edit?of={iri}")
    assert editor.submit(opened, **{".ms:watermark": "Crescents"}).ok
    late = editor.submit(opened, **{".ms:folios": "١٢"})
    assert (late.status_code, "Crescents" in text_of(late)) == (409, True)
    assert "number of folios 12" in text_of(editor.submit(late))
    first = html.fromstring(editor.get(f"catalogue/history?of={iri}").text).xpath(
        "//input[@name='to']/@value"
    )[-1]
    assert "number of folios 10" in text_of(
        library.request("POST", f"catalogue/history?of={iri}", "text/html", data={"to": first})
    )
    assert library.contributor.get("catalogue/history", of=iri).status_code == 403


def test_a_duplicate_is_suggested_and_merging_leaves_a_redirect(library):
    catalogue(library, shelfmark="M 1", copyist="Yūsuf al-Dimashqī", script="+Sudani")
    catalogue(library, shelfmark="M 2", hasEvent={"listener": "Yusuf ibn Ahmad Dimashqi"})
    kept, gone = (
        f"{library.url}id/person-yusuf_{e}" for e in ("al_dimashqi", "ibn_ahmad_dimashqi")
    )
    assert "Yusuf ibn Ahmad Dimashqi" in text_of(Visitor.signed_in(library).get(kept))
    assert form(library, f"catalogue/merge?of={kept}", other="Yusuf ibn Ahmad Dimashqi").ok
    assert library.update(f"INSERT DATA {{ <{kept}> foaf:nick 'Scribbler' }}").ok
    page = library.get(gone, "text/html")
    assert (page.history[0].status_code, page.url) == (301, kept)
    assert "Copied M 1 Heard M 2 foaf:nickScribbler" in text_of(page)
    assert hits(library, 'copyist:"ibn Ahmad"') == ["M 1"]


def test_copies_are_compared_and_divisions_open_their_pages(library):
    for volume, incipit in (
        ("a", "بسم الله الرحمن الرحيم أما بعد فهذا مختصر في الطب"),
        ("b", "اما بعد فهذا مختصر فى علم الطب"),
    ):
        colophon = {
            "colophon": f"end of {volume}",
            "zone": f"{library.url}id/{volume}_f1v#xywh=0,200,200,80",
        }
        events = [
            {"dcterms:type": "seal", "dcterms:date": "1200 AH"},
            {"dcterms:type": "sama", "dcterms:date": "700 AH"},
        ]
        divisions = [{"rdfs:label": "Bab 2", "locus": "fol. 1b"}]
        item = {"hasOpening": {"incipit": incipit}, "hasColophon": colophon}
        page = catalogue(
            library,
            f"{library.url}id/{volume}",
            hasItem=item,
            hasEvent=events,
            hasDivision=divisions,
        )
    assert "Timeline 1300–1301 audition 700 AH 1785–1786 seal" in text_of(page)
    (chapter,) = library.get("iiif/manifest/b").json()["structures"]
    assert (chapter["label"], chapter["items"][0]["id"]) == (
        {"none": ["Bab 2"]},
        f"{library.url}id/b_f1v",
    )
    table = html.fromstring(library.get("copies", of=["a", "b"]).text)
    assert [library.get(each[1:]).ok for each in table.xpath("//img/@src")] == [True, True]
    collation = html.fromstring(library.get("collation", of=["a", "b"]).text)
    assert collation.xpath("//mark/text()") == ["الشيخ", "الإمام"]
    alike = html.fromstring(library.get("incipits", like="بسم الله أما بعد فهذا مختصر").text)
    assert sorted(alike.xpath("//h2/a/@href")) == ["/id/a", "/id/b"]


def public_words(library, folder, *paths):
    """All that a stranger can get: every route that takes no name, and these."""
    plain = [
        e.rule[1:]
        for e in flask_app(folder).url_map.iter_rules()
        if "GET" in e.methods and not e.arguments
    ]
    everything = "SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }"
    asked = {
        "q": "in:catalogue OR in:transcriptions",
        "query": everything,
        "of": f"{library.url}id/c",
        "format": "tei",
        "on": f"{library.url}id/c_f1r",
    }
    said = [library.stranger.get("oai", verb="ListRecords", metadataPrefix="oai_dc").text]
    for path in (
        *plain,
        *paths,
        "catalogue?of=person&",
        "names?kind=person&q=zyzz&",
        "iiif/manifest/c",
        "store?graph=urn:lodserver:withheld&",
    ):
        for reader, accept in (
            (library.stranger, "text/html"),
            (library.contributor, "text/turtle, */*;q=0.1"),
        ):
            answer = reader.get(path, accept, **asked)
            assert answer.status_code < 500, path
            said.append(
                gzip.decompress(answer.content).decode() if path.endswith(".gz") else answer.text
            )
    return " ".join(said).lower()


def test_what_is_withheld_is_on_no_public_route_and_comes_back(library, folder):
    iri, ours = f"{library.url}id/c", "https://w3id.org/lodserver/lists#withheld-"
    (service,) = library.column("SELECT ?s { [] ms:imageService ?s ; ms:depicts <id/c_f1r> }")
    image = service.rpartition("/")[2]
    tiles = [
        f"{service}/full/max/0/default.jpg",
        f"iiif/2/{image}/info.json",
        f"deepzoom/{image}_files/0/0_0.jpg",
    ]
    paths = "id/c", "id/c_f1r", "iiif/annotations/c_f1r"
    remark = make(library, "Secretremark", "c_f1r")
    make_reading(library, library.column("SELECT ?l { ?l ms:text 'zyzzyva' }"), "Of zyzzyva")
    note = make(library.contributor, "mine", "c_f1r", visibility="private")
    event = {
        "owner": "Secretowner",
        "rdfs:comment": "Bought by Secretbuyer",
        "dcterms:type": "acquisition",
    }
    hidden = {"reader": "Secretreader", "isWithheld": "true"}
    assert catalogue(
        library, iri, heldInCity="Secretcity", owner="Secretheir", hasEvent=[event, hidden]
    ).ok
    secrets = ["secretowner", "secretbuyer", "secretheir", "secretcity", image, "zyzzyva"]
    leaf = "<id/gathered#leaf-1>"
    assert library.update(
        f'INSERT DATA {{ :gathered a ms:VirtualManuscript ; rdfs:label "G" ; ms:hasLeaf {leaf} . '
        f"{leaf} a ms:Leaf ; ms:ordinal 1 ; ms:shows :c_f1r }}"
    ).ok
    counting = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o FILTER(?p != dcterms:modified) }"
    before = library.stranger.column(counting)

    def shown():
        words = public_words(library, folder, *paths)
        return [each for each in (*secrets, "secretreader") if each in words]

    assert shown() == secrets
    assert catalogue(
        library, iri, withholds=[ours + e for e in ("owners", "location", "images")]
    ).ok
    assert shown() == ["zyzzyva"]
    assert [library.stranger.get(each).status_code for each in tiles] == [404] * 3
    assert {library.get(each).headers["Cache-Control"] for each in tiles} <= {
        "private, no-store",
        "no-store, private",
    }
    assert (hits(library, "owner:secretowner"), hits(library.stranger, "owner:secretowner")) == (
        ["c"],
        [],
    )

    aside = f"<urn:x:aside> dcterms:references <{library.url}id/person-secretowner>"
    assert library.update(f"INSERT DATA {{ GRAPH <urn:lodserver:user:editor> {{ {aside} }} }}").ok
    scan(library.root / "c" / "f2r.jpg")
    assert "is withheld" in lodserver("ingest", library.root / "c", "--data", library.data).stderr
    assert catalogue(library, iri, withholds=ours + "record").ok
    assert shown() == []
    assert library.stranger.get(iri).status_code == 404
    assert read(library, remark).json()["visibility"] == "public"
    assert put(library, remark, "Secretremark again").ok
    later = make(library, "Secretremark the second", "c_f1r")
    assert "secretremark" not in public_words(library, folder)
    assert library.request("DELETE", later).ok
    seen = Visitor.signed_in(library).get("id/c_f1r").text
    assert "zyzzyva" in seen
    assert "This page is withheld" in seen
    assert "c_f1r" in library.get("id/gathered", "text/html").text
    for path, accept in product(
        ("id/gathered", "iiif/manifest/gathered"), ("*/*", "text/html,*/*")
    ):
        assert (answer := library.stranger.get(path, accept)).ok
        assert "c_f1r" not in answer.text
    assert all(
        library.contributor.get(each, "text/html").ok for each in (note, "changes", "annotations/")
    )
    assert lodserver("validate", "--data", library.data).returncode == 0

    assert catalogue(library, iri, withholds="").ok
    assert read(library.stranger, remark).json()["body"]["value"] == "Secretremark again"
    assert library.stranger.column(counting) == before
    assert all(library.stranger.get(each).ok for each in tiles)
