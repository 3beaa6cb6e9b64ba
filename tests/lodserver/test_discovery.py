import gzip
import json

import pytest
import rdflib
from lxml import etree, html
from pyoxigraph import RdfFormat, parse
from rdflib import VOID

from lodserver.app import flask_app
from lodserver.routes import discovery
from tests.samples import ARCHIVE, BASE, NOTE, change


def figures(site):
    graph = rdflib.Graph().parse(data=site.get(".well-known/void", "text/turtle").text)
    dataset = graph.resource(graph.value(None, rdflib.RDF.type, VOID.Dataset))
    classes, properties = (
        {str(part.value(key).identifier): str(part.value(size)) for part in dataset.objects(link)}
        for link, key, size in (
            (VOID.classPartition, VOID["class"], VOID.entities),
            (VOID.propertyPartition, VOID.property, VOID.triples),
        )
    )
    return dataset, classes, properties


def test_void_and_the_dump_are_live_and_of_the_public_graph_alone(editor):
    for update in (
        "CLEAR ALL",
        f"INSERT DATA {{ {ARCHIVE} GRAPH <urn:lodserver:user:editor> {{ {NOTE} }} }}",
        "DELETE WHERE { :p2 ?p ?o } ; INSERT DATA { :box rdfs:comment 1 }",
    ):
        assert editor.update(update).status_code == 204
        dataset, classes, properties = figures(editor)
        public = editor.stranger
        assert classes == dict(public.rows("SELECT ?c (COUNT(*) AS ?n) { ?s a ?c } GROUP BY ?c"))
        assert properties == dict(
            public.rows("SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p")
        )
        dump = gzip.decompress(editor.get(dataset.value(VOID.dataDump).identifier[:]).content)
        everything = public.ask("CONSTRUCT WHERE { ?s ?p ?o }").content
        assert set(parse(dump, RdfFormat.N_TRIPLES)) == set(parse(everything, RdfFormat.TURTLE))
        assert dataset.value(VOID.triples).value == len(dump.splitlines())
    assert dataset.value(VOID.entities).value == 3


def test_a_program_is_led_from_the_front_page_to_the_endpoint(site):
    graph = rdflib.Graph().parse(site.url)
    assert [str(each) for each in graph.objects(None, VOID.sparqlEndpoint)] == [f"{site.url}sparql"]


def locations(document):
    return [each.text for each in etree.fromstring(document).iterfind(".//{*}loc")]


def test_the_sitemap_has_every_collection_and_page(site):
    listed = locations(site.get(site.get("robots.txt").text.split()[-1]).content)
    places = site.column("SELECT ?s { VALUES ?kind { ms:Collection ms:Surface } ?s a ?kind }")
    assert set(listed) > {site.url, *places}
    assert all(site.get(address).ok for address in listed)


def test_a_long_sitemap_comes_in_parts(folder, monkeypatch):
    monkeypatch.setattr(discovery, "PLACES_IN_A_SITEMAP", 2)
    folder.gate.apply(change(ARCHIVE))
    client = flask_app(folder).test_client()
    parts = locations(client.get("/sitemap.xml", base_url=BASE).data)
    listed = [address for part in parts for address in locations(client.get(part).data)]
    assert len(parts) == 2
    assert [each for each in listed if "/id/" in each] == [
        f"{BASE}id/{s}" for s in ("box", "p1", "p2")
    ]
    assert client.get("/sitemap-3.xml").status_code == 404


def told(site, path):
    (script,) = html.fromstring(site.get(path, "text/html").text).xpath(
        "//script[@type='application/ld+json']"
    )
    return json.loads(script.text)


@pytest.mark.parametrize(
    ("path", "kind", "address"),
    [
        ("", "Dataset", "url"),
        ("id/ms_fr", ["Collection", "ArchiveComponent"], "image"),
        ("id/ms_fr_03951_10_f031v_032", "ArchiveComponent", "image"),
        ("id/ms_fr_03951_10_f031v_032-photo", "ImageObject", "contentUrl"),
    ],
)
def test_pages_describe_themselves_in_schema_org(site, path, kind, address):
    said = told(site, path)
    assert (said["@context"], said["@type"]) == ("https://schema.org", kind)
    assert said["name"]
    assert site.get(said[address]).ok


def test_a_name_cannot_end_the_script(editor):
    editor.update("INSERT DATA { :b a ms:Box ; rdfs:label '</script><!-- &' }")
    assert told(editor, "id/b")["name"] == "</script><!-- &"
