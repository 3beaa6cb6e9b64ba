"""How results travel: cached, compressed and streamed."""

import time

import psutil
import pytest
import requests

from tests.running import serving

TEN = "{ 0 1 2 3 4 5 6 7 8 9 }"
COUNT = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"


def rows(digits):
    return f"SELECT * {{ {' '.join(f'VALUES ?v{number} {TEN}' for number in range(digits))} }}"


def is_hit(answer):
    return answer.headers["Cache-Status"] == "lodserver; hit"


def test_a_result_is_cached_until_the_next_write_for_each_format_and_dataset(editor):
    editor.update("INSERT DATA { :a rdfs:label 1 GRAPH <urn:g> { :a rdfs:label 2, 3 } }")
    assert [is_hit(editor.ask(COUNT)) for _ in range(2)] == [False, True]
    assert editor.ask(COUNT, "text/csv").text.split() == ["n", "1"]
    named = editor.get("sparql", "text/csv", query=COUNT, **{"default-graph-uri": "urn:g"})
    assert named.text.split() == ["n", "2"]
    editor.update("INSERT DATA { :a rdfs:label 4, 5 }")
    assert editor.column(COUNT) == ["3"]


@pytest.mark.parametrize("call", ["RAND()", "now ()", "STRUUID#\n()", "UUID()"])
def test_what_may_differ_each_time_is_never_cached(site, call):
    assert not any(is_hit(site.ask(f"SELECT ({call} AS ?x) {{}}")) for _ in range(2))


@pytest.mark.parametrize("digits", [2, 5])
def test_gzip_is_used_when_asked_for_and_only_then(site, digits):
    plain, packed, refused = (
        site.get("sparql", headers={"Accept-Encoding": coding}, query=rows(digits))
        for coding in ("identity", "br, gzip", "gzip;q=0")
    )
    codings = [each.headers.get("Content-Encoding") for each in (plain, packed, refused)]
    assert codings == [None, "gzip", None]
    assert packed.content == plain.content
    assert len(packed.json()["results"]["bindings"]) == 10**digits
    assert "Accept-Encoding" in packed.headers["Vary"]
    assert ("Content-Length" in plain.headers) == (digits == 2)


def test_a_long_result_streams_and_its_end_is_never_hidden(tmp_path):
    settings = {"sparql_max_result_mb": 10**5, "sparql_timeout": 600, "sparql_cache_mb": 0}
    with serving("--data", tmp_path, **settings) as site:
        assert [is_hit(site.ask(COUNT)) for _ in range(2)] == [False, False]
        with site.request("GET", "sparql", params={"query": rows(14)}, stream=True) as endless:
            chunks = endless.iter_content(1000)  # kept, since dropping it would hang up
            assert next(chunks).startswith(b'{"head"')
            (worker,) = psutil.Process(site.process.pid).children()
        deadline = time.monotonic() + 60
        while worker.is_running():  # the client has left, so the work stops
            assert time.monotonic() < deadline
            time.sleep(0.05)
    with serving("--data", tmp_path, sparql_max_result_mb=5) as site:
        for coding in ("identity", "gzip"):
            with pytest.raises(requests.exceptions.ChunkedEncodingError):
                site.get("sparql", "text/csv", {"Accept-Encoding": coding}, query=rows(14))
