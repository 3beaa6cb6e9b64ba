"""The public graph, mirrored in a real Oxigraph and a real Virtuoso."""

import shutil
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import replace

import pytest
import requests
from SPARQLWrapper import SPARQLWrapper

from benchmarks.processes import OXIGRAPH, free_port
from lodserver.mirror import Mirror
from tests.running import Server, editing, lodserver, serving
from tests.samples import alto, change, scan, write

EVERYTHING = "SELECT ?s ?p ?o { ?s ?p ?o }"
MIRRORED = "SELECT ?s ?p ?o { GRAPH <urn:lodserver:mirror> { ?s ?p ?o } }"
AWKWARD = r'"a \"b\" \\ # } .\n\tسلام 𝔄"@ar'
TOO_MANY_FOR_VIRTUOSO = ", ".join(f'"{number}"' for number in range(7000))


def until(is_so):
    deadline = time.monotonic() + 60
    while True:
        with suppress(requests.ConnectionError):
            if is_so():
                return
        assert time.monotonic() < deadline
        time.sleep(0.1)


@contextmanager
def started(command, folder, url):
    folder.mkdir(exist_ok=True)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=folder, **quiet) as process:
        try:
            store = Server(process, url)
            until(lambda: store.get("sparql", query="ASK {}").ok)
            yield store
        finally:
            process.terminate()


def oxigraph(folder, port):
    command = OXIGRAPH, "serve", "--location", ".", "--bind", f"127.0.0.1:{port}"
    return started(command, folder, f"http://127.0.0.1:{port}/")


@contextmanager
def virtuoso(folder, port):
    sql = f"127.0.0.1:{free_port()}"
    settings = f"[Parameters]\nServerPort={sql}\nDisableUnixSocket=1\n"
    settings += f"[HTTPServer]\nServerPort=127.0.0.1:{port}\nServerThreads=4\n"
    write(folder / "virtuoso.ini", settings)
    with started(["virtuoso-t", "+foreground"], folder, f"http://127.0.0.1:{port}/") as store:
        grant = 'EXEC=GRANT SPARQL_UPDATE TO "SPARQL"'
        subprocess.run(["isql-vt", sql, "dba", "dba", grant], check=True, capture_output=True)
        yield store


def statements(server, query):
    """Each store spells times and truths in its own way."""
    answer = server.ask(query, "application/sparql-results+json")
    rows = answer.json()["results"]["bindings"]
    typed = ("#dateTime", "#boolean")
    return {
        (s["value"], p["value"], o.get("datatype", "").endswith(typed) or o["value"])
        for s, p, o in ((row["s"], row["p"], row["o"]) for row in rows)
    }


def has_caught_up(site):
    return "lodserver_mirror_lag 0.0\n" in site.get("metrics").text


needs_virtuoso = pytest.mark.skipif(not shutil.which("virtuoso-t"), reason="Virtuoso is missing")


@pytest.mark.parametrize("store", [oxigraph, pytest.param(virtuoso, marks=needs_virtuoso)])
def test_after_an_outage_both_hold_the_same_public_graph(store, tmp_path):
    port = free_port()
    scan(tmp_path / "c" / "f1r.jpg")
    write(tmp_path / "c" / "f1r.xml", alto(*(f"ligne {n} d'été" for n in range(9))))
    settings = {"mirror_query": f"http://127.0.0.1:{port}/sparql", "mirror_answers": "true"}
    with editing(tmp_path / "data", tmp_path / "c", **settings) as editor:
        with store(tmp_path / "store", port) as mirror:
            assert editor.update(f"INSERT DATA {{ :gone rdfs:label {AWKWARD} }}").ok
            until(lambda: has_caught_up(editor))
            assert statements(mirror, MIRRORED) == statements(editor, EVERYTHING)
        for update in (
            "DELETE WHERE { :gone ?p ?o }",
            f"INSERT DATA {{ :new rdfs:label {AWKWARD}, {TOO_MANY_FOR_VIRTUOSO} }}",
            "INSERT DATA { GRAPH <urn:lodserver:user:editor> { :mine rdfs:label 'Secret' } }",
        ):
            assert editor.update(update).ok
        assert "lodserver_mirror_lag 3.0" in editor.get("metrics").text
        public = statements(editor.stranger, EVERYTHING)
        with store(tmp_path / "store", port) as mirror:
            until(lambda: has_caught_up(editor) and "up 1.0" in editor.get("metrics").text)
            assert statements(mirror, MIRRORED) == public
            query = "SELECT ?mark { <id/c_f1r> ms:shelfmark ?mark }"
            answer = editor.stranger.ask(query, "application/sparql-results+json")
            assert answer.url.startswith(mirror.url)
            assert len(answer.json()["results"]["bindings"]) == 1
            assert not editor.ask(query).history
            assert not editor.stranger.ask("ASK { GRAPH ?g { ?s ?p ?o } }").history


def test_a_store_that_takes_large_requests_is_sent_few_and_is_up_meanwhile(
    folder, tmp_path, monkeypatch
):
    def query(client, real=SPARQLWrapper.query):
        if statements := client.queryString.count("/id/a>"):
            sent.append((statements, mirror.is_reachable))
        return real(client)

    sent, ending = [], threading.Event()
    monkeypatch.setattr(SPARQLWrapper, "query", query)
    monkeypatch.setattr("lodserver.mirror._ENTRIES_AT_ONCE", 1)
    folder.gate.apply(change(':b rdfs:label "Avant" .'))
    folder.gate.apply(change(" ".join(f':a rdfs:label "{number}" .' for number in range(500))))
    with oxigraph(tmp_path / "store", free_port()) as store:
        settings = replace(folder.settings, mirror_query=f"{store.url}sparql")
        mirror = Mirror(settings, folder.journal, folder.view)
        (feeding := threading.Thread(target=mirror.run, args=[ending])).start()
        try:
            until(lambda: not mirror.lag)
        finally:
            ending.set()
            feeding.join()
    assert sent == [(500, True)]


def test_a_site_that_has_moved_fills_its_mirror_anew(tmp_path):
    port, data = free_port(), tmp_path / "data"
    scan(tmp_path / "c" / "f1r.jpg")
    with (
        oxigraph(tmp_path / "store", port) as mirror,
        serving(tmp_path / "c", "--data", data, mirror_query=f"{mirror.url}sparql") as site,
    ):
        until(lambda: has_caught_up(site))
        lodserver("rebase", "https://example.org/", "--data", data).check_returncode()
        until(lambda: has_caught_up(site))
        assert statements(mirror, MIRRORED) == statements(site, EVERYTHING)
