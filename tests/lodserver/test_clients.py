"""Other people's SPARQL clients, unmodified, reading and writing."""

import json
import subprocess
import sys
from pathlib import Path
from urllib.error import HTTPError

import pytest
import rdflib
import SPARQLWrapper
from rdflib import RDF, RDFS, Literal, URIRef
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore
from SPARQLWrapper.SPARQLExceptions import Unauthorized

from ontology.terms import PREFIXES
from tests.samples import ROOT

MS = rdflib.Namespace(PREFIXES["ms"])
LABELS = f"SELECT ?label {{ ?box a <{MS.Collection}> ; <{RDFS.label}> ?label }}"


def new_box(site, label='"Boîte ١"'):
    return f"INSERT DATA {{ <{site.url}id/box> a <{MS.Box}> ; <{RDFS.label}> {label} }}"


@pytest.mark.parametrize("encoding", [SPARQLWrapper.URLENCODED, SPARQLWrapper.POSTDIRECTLY])
@pytest.mark.parametrize("scheme", ["Bearer", "Basic"])
def test_sparqlwrapper_updates(editor, encoding, scheme):
    client = SPARQLWrapper.SPARQLWrapper(f"{editor.url}sparql", returnFormat="json")
    client.setMethod("POST")
    client.setRequestMethod(encoding)
    client.setQuery(new_box(editor))
    with pytest.raises(Unauthorized):
        client.query()
    if scheme == "Bearer":
        client.addCustomHttpHeader("Authorization", f"Bearer {editor.token}")
    else:
        client.setCredentials("editor", editor.token)
    client.query()
    client.setQuery(LABELS)
    (row,) = client.queryAndConvert()["results"]["bindings"]
    assert row["label"]["value"] == "Boîte ١"


def rdflib_store(site, **options):
    endpoint = f"{site.url}sparql"
    return SPARQLUpdateStore(endpoint, endpoint, auth=("editor", site.token), **options)


@pytest.mark.parametrize("name", [DATASET_DEFAULT_GRAPH_ID, URIRef("https://example.org/graph")])
def test_rdflib_adds_sets_updates_and_removes(editor, name):
    graph, box = rdflib.Graph(rdflib_store(editor), name), URIRef(f"{editor.url}id/box")
    graph.add((box, RDFS.label, Literal('A "box"\n}', lang="en")))
    graph.add((box, RDF.type, MS.Box))
    assert (box, RDF.type, MS.Collection) in graph
    assert graph.value(box, RDFS.label) == Literal('A "box"\n}', lang="en")
    graph.update(
        "DELETE { ?b rdfs:label ?l } INSERT { ?b rdfs:label 'B' } WHERE { ?b rdfs:label ?l }"
    )
    assert [str(row.label) for row in graph.query(LABELS)] == ["B"]
    with pytest.raises(HTTPError, match="422"):
        graph.remove((box, RDFS.label, None))
    graph.rollback()
    graph.remove((box, None, None))
    assert len(graph) == 0


def test_an_rdflib_transaction_is_judged_as_a_whole(editor):
    graph = rdflib.Graph(rdflib_store(editor, autocommit=False), DATASET_DEFAULT_GRAPH_ID)
    box = URIRef(f"{editor.url}id/box")
    graph.add((box, RDF.type, MS.Box))
    graph.add((box, RDFS.label, Literal("first")))
    graph.set((box, RDFS.label, Literal("second")))
    graph.update("INSERT { ?b rdfs:comment ?l } WHERE { ?b rdfs:label ?l }")
    graph.commit()
    assert editor.rows("SELECT ?l ?c { ?b rdfs:label ?l ; rdfs:comment ?c }") == [("second",) * 2]


def comunica(*arguments):
    node, folder = Path(sys.executable).with_name("node"), ROOT / "tests" / "clients"
    assert (folder / "node_modules").is_dir(), "`make test` installs Comunica."
    done = subprocess.run(
        [node, "comunica.mjs", *arguments], cwd=folder, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_comunica_updates_queries_and_follows_links(editor):
    endpoint = f"{editor.url}sparql"
    comunica(endpoint, new_box(editor), f"editor:{editor.token}")
    for source in (endpoint, f"{editor.url}id/box", f"{editor.url}store?default"):
        (row,) = json.loads(comunica(source, LABELS))["results"]["bindings"]
        assert row["label"]["value"] == "Boîte ١"
    assert "Boîte ١" in comunica(endpoint, "CONSTRUCT WHERE { ?s ?p ?o }")
