import csv
import io
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import psutil
import pytest
import rdflib
import SPARQLWrapper
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from werkzeug.test import Client

from lodserver.app import create_app
from lodserver.folder import DataFolder
from tests.running import serving

MENTIONS = """PREFIX ms: <https://w3id.org/lodserver/ontology#>
SELECT ?shelfmark { ?line ms:text ?text ; ms:onSurface/ms:shelfmark ?shelfmark
FILTER REGEX(?text, "’ÉCHECS", "i") }"""
GRAPH = 'CONSTRUCT { ?s ms:text ?t } { ?s ms:text ?t FILTER CONTAINS(?t, "échecs") }'
SHELFMARK = "Ms. fr. 3951/10, f. 31v-32"
TEN = "{ 0 1 2 3 4 5 6 7 8 9 }"
ENDLESS = " ".join(f"VALUES ?v{number} {TEN}" for number in range(12))
RUNAWAY = f"SELECT (COUNT(*) AS ?n) {{ {ENDLESS} }}"


@pytest.mark.parametrize("method", ["GET", "POST"])
@pytest.mark.parametrize("encoding", [SPARQLWrapper.URLENCODED, SPARQLWrapper.POSTDIRECTLY])
@pytest.mark.parametrize("kind", ["json", "xml", "csv", "tsv"])
def test_sparqlwrapper_selects(site, method, encoding, kind):
    client = SPARQLWrapper.SPARQLWrapper(f"{site.url}sparql", returnFormat=kind)
    client.setMethod(method)
    client.setRequestMethod(encoding)
    client.setQuery(MENTIONS)
    result = client.queryAndConvert()
    values = {
        "json": lambda: [row["shelfmark"]["value"] for row in result["results"]["bindings"]],
        "xml": lambda: [node.firstChild.data for node in result.getElementsByTagName("literal")],
        "csv": lambda: [row["shelfmark"] for row in csv.DictReader(io.StringIO(result.decode()))],
        "tsv": lambda: [line.strip('"') for line in result.decode().splitlines()[1:]],
    }
    assert values[kind]() == [SHELFMARK]


@pytest.mark.parametrize("kind", ["xml", "rdf+xml", "json-ld", "turtle", "n3"])
def test_sparqlwrapper_constructs(site, kind):
    client = SPARQLWrapper.SPARQLWrapper(f"{site.url}sparql", returnFormat=kind)
    client.setQuery(GRAPH)
    result = client.queryAndConvert()
    graph = rdflib.Graph().parse(data=result) if isinstance(result, bytes) else result
    assert [str(text) for text in graph.objects()] == ["Une partie d’échecs"]


@pytest.mark.parametrize("method", ["GET", "POST", "POST_FORM"])
def test_rdflib_uses_the_endpoint_as_a_store(site, method):
    store = SPARQLStore(f"{site.url}sparql", method=method)
    graph = rdflib.Graph(store, identifier=rdflib.graph.DATASET_DEFAULT_GRAPH_ID)
    assert [str(row.shelfmark) for row in graph.query(MENTIONS)] == [SHELFMARK]
    assert str(graph.value(rdflib.URIRef(f"{site.url}id/ms_fr"), rdflib.RDFS.label)) == "Ms. fr."


def test_rdflib_with_an_unnamed_graph_sees_the_public_one(site):
    graph = rdflib.Graph(SPARQLStore(f"{site.url}sparql"))
    assert [str(row.shelfmark) for row in graph.query(MENTIONS)] == [SHELFMARK]


@pytest.mark.parametrize(
    ("query", "accept", "expected"),
    [
        (MENTIONS, None, "application/sparql-results+json"),
        (MENTIONS, "text/turtle, text/csv;q=0.1", "text/csv"),
        (MENTIONS, "text/turtle", "application/problem+json"),
        (MENTIONS, "text/html, */*;q=0.8", "text/html"),
        ("# SELECT\nASK {}", "application/sparql-results+xml", "application/sparql-results+xml"),
        ("ASK {}", "text/html", "text/html"),
        (GRAPH, "*/*", "text/turtle"),
        (GRAPH, "text/html", "text/html"),
        (GRAPH, "application/sparql-results+json, */*;q=0.1", "text/turtle"),
        ("BASE <urn:x> describe <id/ms_fr>", "application/n-triples", "application/n-triples"),
    ],
)
def test_the_format_follows_the_form_of_the_query(site, query, accept, expected):
    assert site.ask(query, accept).headers["Content-Type"].startswith(expected)


def test_a_graph_that_rdf_xml_cannot_write_is_an_error(site):
    answer = site.ask("CONSTRUCT { <urn:s> <urn:p/1> 1 } {}", "application/rdf+xml")
    assert "ask for Turtle" in answer.json()["detail"]


def test_a_link_can_choose_its_format(site):
    answer = site.get("sparql", "text/html,*/*;q=0.8", query=MENTIONS, format="csv")
    assert answer.text.splitlines() == ["shelfmark", f'"{SHELFMARK}"']


def test_a_charset_on_a_post_is_accepted(site):
    headers = {"Content-Type": "application/sparql-query; charset=UTF-8"}
    assert SHELFMARK in site.request("POST", "sparql", None, headers, data=MENTIONS.encode()).text


def test_a_bare_get_describes_the_service(site):
    graph = rdflib.Graph().parse(f"{site.url}sparql")
    endpoint = rdflib.URIRef("http://www.w3.org/ns/sparql-service-description#endpoint")
    assert [str(each) for each in graph.objects(None, endpoint)] == [f"{site.url}sparql"]


@pytest.mark.parametrize(
    ("content_type", "body", "status", "reason"),
    [
        (
            "application/sparql-query",
            "SELECT * {\n ?s ?p }",
            400,
            "syntax error at or before line 2",
        ),
        ("application/sparql-query", "", 400, "syntax error"),
        ("application/sparql-query", "INSERT DATA { <a:a> <a:a> 1 }", 400, "SPARQL Update"),
        ("application/sparql-query", "ASK { FILTER(<urn:f>(1)) }", 400, "urn:f"),
        ("application/sparql-query", b"ASK { ?s ?p '\xe9' }", 400, "UTF-8"),
        ("application/sparql-query", "ASK {}" + " " * 300_000, 413, "sparql_max_query_kb"),
        ("application/sparql-query", "ASK {}" + " " * 900_000, 413, "sparql_max_query_kb"),
        ("application/sparql-query", "ASK { SERVICE <urn:x> {} }", 403, "sparql_services"),
        ("application/sparql-update", "CLEAR ALL", 401, "token"),
        ("application/x-www-form-urlencoded", "query=ASK{}&query=ASK{}", 400, "exactly one"),
        ("application/x-www-form-urlencoded", "", 400, "exactly one"),
        ("text/plain", "ASK {}", 415, "Content-Type"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_request_is_told_what_is_wrong(site, content_type, body, status, reason):
    answer = site.request("POST", "sparql", None, {"Content-Type": content_type}, data=body)
    assert (answer.status_code, answer.headers["Content-Type"]) == (
        status,
        "application/problem+json",
    )
    assert reason in answer.json()["detail"]


@pytest.mark.parametrize(
    "query",
    [
        "ASK { FILTER(" + "(" * 20_000 + "1" + ")" * 20_000 + ") }",
        "ASK " + "{" * 20_000 + "}" * 20_000,
        # These two hide their depth from the count of brackets, and do crash a worker.
        "ASK { FILTER(" + "!" * 100_000 + "true) }",
        "ASK { FILTER(1<" + "(" * 20_000 + "1" + ")" * 20_000 + "&&1>0) }",
    ],
    ids=["parentheses", "groups", "operators", "like an IRI"],
)
def test_a_query_nested_too_deeply_ends_in_an_error_and_nothing_else_does(site, query):
    answer = site.ask(query)
    assert answer.status_code == 400
    assert "nested too deeply" in answer.json()["detail"]
    assert site.column(MENTIONS) == [SHELFMARK]


def workers_of(server):
    return psutil.Process(server.process.pid).children()


def test_runaway_queries_are_stopped_while_pages_are_served(tmp_path):
    with (
        serving("--data", tmp_path, sparql_timeout=3, sparql_workers=2, sparql_queue=1) as site,
        ThreadPoolExecutor(4) as threads,
    ):
        answers = [threads.submit(site.ask, RUNAWAY) for _ in range(4)]
        while len(workers_of(site)) < 2:
            time.sleep(0.02)
        assert [site.get("").status_code for _ in range(5)] == [200] * 5
        assert not all(answer.done() for answer in answers)
        busy, *stopped = sorted((each.result() for each in answers), key=lambda a: a.status_code)
        assert (busy.status_code, busy.headers["Retry-After"]) == (503, "5")
        assert [answer.status_code for answer in stopped] == [504] * 3
        assert "time limit of 3 seconds" in stopped[0].json()["detail"]
        assert workers_of(site) == []
        assert site.ask("ASK {}").json()["boolean"] is True


def test_a_workers_start_is_not_counted_against_a_query(tmp_path, monkeypatch):
    """Else a busy machine would kill each new worker before it had answered anything."""
    slow = tmp_path / "slow-python"
    slow.write_text(f'#!/bin/sh\nsleep 1.1\nexec "{sys.executable}" "$@"\n')
    slow.chmod(0o700)
    monkeypatch.setattr(sys, "executable", str(slow))
    monkeypatch.setenv("LODSERVER_SPARQL_TIMEOUT", "1")
    with closing(DataFolder(tmp_path / "data")) as folder:
        client = Client(create_app(folder))
        with client.get("sparql", query_string={"query": "ASK {}"}) as answer:
            assert (answer.status_code, answer.json.get("boolean")) == (200, True)


def test_memory_and_result_size_are_limited_and_no_part_of_a_result_is_sent(tmp_path):
    with serving("--data", tmp_path, sparql_memory_mb=150, sparql_max_result_mb=1) as site:
        for query, setting in (
            (f"SELECT * {{ {ENDLESS} }} ORDER BY RAND()", "sparql_memory_mb"),
            (f"SELECT * {{ {ENDLESS} }}", "sparql_max_result_mb"),
        ):
            answer = site.ask(query)
            assert answer.status_code == 400
            assert setting in answer.json()["detail"]
        assert len(site.rows(f"SELECT ?v0 {{ {ENDLESS} }} LIMIT 9000")) == 9000


def test_only_a_listed_endpoint_is_ever_called(tmp_path):
    called = []

    class Endpoint(BaseHTTPRequestHandler):
        def do_POST(self):
            called.append(self.path)
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_response(200)
            self.send_header("Content-Type", "text/tab-separated-values")
            self.send_header("Content-Length", "8")
            self.end_headers()
            self.wfile.write(b'?x\n"hi"\n')

    with HTTPServer(("127.0.0.1", 0), Endpoint) as partner:
        threading.Thread(target=partner.serve_forever, daemon=True).start()
        there = f"http://127.0.0.1:{partner.server_port}"
        with serving("--data", tmp_path, sparql_services=f"{there}/listed") as site:
            assert site.ask(f"ASK {{ SERVICE SILENT <{there}/other> {{}} }}").status_code == 403
            assert site.column(f"SELECT ?x {{ SERVICE <{there}/listed> {{ ?x ?p ?o }} }}") == ["hi"]
        partner.shutdown()
    assert called == ["/listed"]
