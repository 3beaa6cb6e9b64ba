"""The W3C's SPARQL 1.1 Protocol and Graph Store Protocol manifests, against a running server."""

import re
from http import HTTPStatus
from pathlib import Path
from urllib.parse import quote, urlsplit
from urllib.request import url2pathname

import pytest
import rdflib
import requests
from rdflib import RDFS, BNode, Namespace, URIRef
from rdflib.compare import isomorphic

from tests.samples import SHARED, needs_shared

pytestmark = needs_shared

SUITES = SHARED / "corpus" / "sparql-protocol" / "w3c-rdf-tests"
MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
HT = Namespace("http://www.w3.org/2011/http#")
CNT = Namespace("http://www.w3.org/2011/content#")
UT = Namespace("http://www.w3.org/2009/sparql/tests/test-update#")
RESULTS = ("application/sparql-results+json", "application/sparql-results+xml")
FORMATS = {
    "boolean": RESULTS,
    "tabular": (*RESULTS, "text/csv", "text/tab-separated-values"),
    "RDF": ("application/rdf+xml", "text/turtle", "application/n-triples"),
}


def cases():
    for path in (*SUITES.glob("protocol/manifest.ttl"), *SUITES.glob("graph-store-*/manifest*")):
        manifest = rdflib.Graph().parse(path)
        # By type, since one case is left out of its manifest's list of entries.
        for kind in (MF.ProtocolTest, MF.GraphStoreProtocolTest):
            for case in sorted(manifest.subjects(rdflib.RDF.type, kind)):
                yield pytest.param(manifest.resource(case), id=case.fragment)


CASES = list(cases())


def listed(holder, predicate):
    head = holder.value(predicate)
    return list(head.items()) if head else []


def headers_of(message):
    return {
        str(header.value(HT.fieldName)).lower(): str(header.value(HT.fieldValue))
        for header in listed(message, HT.headers)
    }


def is_status(code, expected):
    name = expected.identifier.fragment
    if name.startswith("StatusCode"):
        return str(code)[0] == name[-3]
    return HTTPStatus(code).phrase.replace(" ", "") == name


def with_blank_nodes(graph, site):
    """Ours are given IRIs, which RDF 1.1 lets a store do and a reader undo."""

    def undone(term):
        return BNode(term) if term.startswith(f"{site.url}id/node-") else term

    blank = rdflib.Graph()
    for triple in graph:
        blank.add(tuple(map(undone, triple)))
    return blank


def check(answer, expected, site):
    assert any(is_status(answer.status_code, each) for each in expected.objects(MF.expectedStatus))
    for name, value in headers_of(expected).items():
        assert answer.headers[name] == value
    if kind := expected.value(MF.expectedFormat):
        assert answer.headers["Content-Type"].startswith(FORMATS[str(kind)])
    if (boolean := expected.value(MF.expectedBoolean)) is not None:
        assert answer.json()["boolean"] is boolean.value
    if body := expected.value(HT.body):
        got = with_blank_nodes(rdflib.Graph().parse(data=answer.text), site)
        assert isomorphic(got, rdflib.Graph().parse(data=body.value(CNT.chars)))


def test_every_case_is_found():
    assert len(CASES) == 48


@pytest.mark.parametrize("case", CASES)
def test_case(editor, case):
    for data in case.objects(UT.graphData):
        file = Path(url2pathname(urlsplit(data.value(UT.graph).identifier).path))
        address = f"store?graph={quote(data.value(RDFS.label))}"
        assert editor.send("PUT", address, file.read_bytes(), "application/n-triples").ok
    location = ""
    steps = listed(case.value(MF.action), HT.requests)
    assert steps
    for step in steps:
        path = re.sub("^/gsp", "/store", str(step.value(HT.absolutePath)))
        body = step.value(HT.body)
        request = requests.Request(
            str(step.value(HT.methodName)),
            editor.url,
            headers=headers_of(step) | {"Authorization": f"Bearer {editor.token}"},
            data=body and body.value(CNT.chars).encode(body.value(CNT.characterEncoding)),
        ).prepare()
        request.url += path[1:].replace("$LOCATION$", quote(location))
        with requests.Session() as session:
            answer = session.send(request, timeout=60)
        check(answer, step.value(HT.resp), editor)
        if step.value(HT.resp).value(MF.expectedLocation):
            location = answer.headers["Location"]


def test_the_three_service_description_cases(editor):
    """Their manifest has only names: RDF is returned, has the endpoint, and keeps to the schema."""
    editor.update("INSERT DATA { GRAPH <urn:g> { <urn:s> rdfs:label 1 } }")
    sd, graph = Namespace("http://www.w3.org/ns/sparql-service-description#"), rdflib.Graph()
    graph.parse(f"{editor.url}sparql")
    service = graph.resource(graph.value(None, sd.endpoint, URIRef(f"{editor.url}sparql")))
    dataset = service.value(sd.defaultDataset)
    named = dataset.value(sd.namedGraph)
    kinds = [each.value(rdflib.RDF.type) for each in (service, dataset, named)]
    assert [kind.identifier for kind in kinds] == [sd.Service, sd.Dataset, sd.NamedGraph]
    assert dataset.value(sd.defaultGraph).value(rdflib.RDF.type).identifier == sd.Graph
    assert named.value(sd.name).identifier == URIRef("urn:g")
