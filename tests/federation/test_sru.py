import re
import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from queries.search.compiler import Asked
from queries.search.cql import DiagnosticError, as_our_own
from queries.search.errors import SearchError

needs_yaz = pytest.mark.skipif(not shutil.which("yaz-client"), reason="YAZ is not installed")
SAME = {
    "langue": "langue",
    '"la langue" AND parole': '"la langue" parole',
    "a or b and c": "(a OR b) c",
    "a not (b or c)": "a -(b OR c)",
    'dc.title all "a b*"': "title:a title:b*",
    'cql.anywhere any "a b"': "a OR b",
    'title == "de"': "title:word:de",
    "cql.serverChoice =/respectCase Été": "exact:Été",
    "cql.serverChoice =/cql.fuzzy langue": "langue~1",
    "a prox/unit=word/distance<=3 b": "a NEAR/2 b",
    'dc.date within "1200 1300"': "date:1200..1300",
    "dc.date > 1900 and lod.copyist = ali": "date:1901.. copyist:ali",
    '> x = "info:srw/cql-context-set/1/dc-v1.1" x.creator = ali': "author:ali",
    'dc.subject = "signe"': "subject:signe OR concept:signe",
    r'"a\" OR \"b"': '"a OR b"',
    '"and" and "title:x"': '"and" "title x"',
}


def test_cql_gives_the_tree_of_the_same_search_in_our_language(folder):
    def tree(text):
        return folder.searcher().search(Asked(text)).search.tree

    for cql, ours in SAME.items():
        assert tree(as_our_own(cql)) == tree(ours), cql


def test_any_text_is_understood_or_diagnosed(folder):
    pieces = [
        *'()"=<>/\\*^ ',
        " and ",
        " prox ",
        " sortby ",
        "a",
        "1",
        "dc.date",
        " any ",
        "/fuzzy ",
    ]

    @settings(max_examples=400)
    @given(st.lists(st.sampled_from(pieces), max_size=12).map("".join))
    def check(cql):
        try:
            assert folder.searcher().search(Asked(as_our_own(cql))).total == 0
        except (DiagnosticError, SearchError) as refusal:
            assert str(refusal)  # noqa: PT017 - either outcome is right

    check()


def ask(site, method="GET", **parameters):
    answer = site.request(method, "sru", **{"params" if method == "GET" else "data": parameters})
    assert (answer.status_code, answer.headers["Content-Type"]) == (200, "text/xml; charset=utf-8")
    return etree.fromstring(answer.content)


@pytest.mark.parametrize(
    ("version", "namespace"),
    [
        ({"version": "1.2", "operation": "searchRetrieve"}, "http://www.loc.gov/zing/srw/"),
        ({}, "http://docs.oasis-open.org/ns/search-ws/sruResponse"),
    ],
)
def test_records_come_in_dublin_core_a_page_at_a_time(site, version, namespace):
    own = [
        each["iri"]
        for each in site.get("search", "application/json", q='"lettre numero"').json()["hits"]
    ]
    first = ask(site, query='"lettre numero"', maximumRecords=2, **version)
    assert first.tag == f"{{{namespace}}}searchRetrieveResponse"
    assert [
        first.findtext(f"{{*}}{each}") for each in ("numberOfRecords", "nextRecordPosition")
    ] == ["3", "3"]
    as_text = {"recordPacking" if version else "recordXMLEscaping": "string"}
    last = ask(site, "POST", query='"lettre numero"', startRecord=3, **version, **as_text)
    records = [
        *first.iter("{info:srw/schema/1/dc-schema}dc"),
        etree.fromstring(last.findtext(".//{*}recordData")),
    ]
    assert [
        each.findtext("{http://purl.org/dc/elements/1.1/}identifier") for each in records
    ] == own
    assert "<à>" in records[0].findtext("{*}title")
    assert last.find("{*}nextRecordPosition") is None


def test_every_index_that_explain_names_is_known(site):
    names = [f"{each.get('set')}.{each.text}" for each in ask(site).iterfind(".//{*}map/{*}name")]
    assert {"dc.title", "lod.copyist", "cql.serverChoice"} < set(names)
    assert all(as_our_own(f"{name} = 1900") for name in names)


@pytest.mark.parametrize(
    ("parameters", "number"),
    [
        ({"operation": "scan"}, 4),
        ({"query": "a", "version": "9"}, 5),
        ({"query": "a", "startRecord": "0"}, 6),
        ({"operation": "searchRetrieve"}, 7),
        ({"query": "(a\0"}, 10),
        ({"query": "a" * 2000}, 12),
        ({"query": "x.title = a"}, 15),
        ({"query": "dc.colour = a"}, 16),
        ({"query": "dc.title < a"}, 19),
        ({"query": "dc.title =/stem a"}, 20),
        ({"query": '""'}, 27),
        ({"query": "dc.date = old"}, 36),
        ({"query": " or ".join("a" * 30)}, 38),
        ({"query": "status = odd"}, 47),
        ({"query": "lettre", "startRecord": "99"}, 61),
        ({"query": "a", "recordSchema": "marcxml"}, 66),
        ({"query": "a sortby dc.date"}, 80),
    ],
)
def test_a_diagnostic(site, parameters, number):
    assert (
        ask(site, **parameters).findtext(".//{*}diagnostic/{*}uri")
        == f"info:srw/diagnostic/1/{number}"
    )


@needs_yaz
@pytest.mark.parametrize("way", ["get 1.2", "get 2.0", "post 1.2"])
def test_yaz_client_searches_it(site, way):
    script = f"sru {way}\nopen {site.url}sru\nquerytype cql\nexplain\n"
    script += 'find "lettre numero" not 10\nshow 1\nfind x.y = z\nquit\n'
    said = subprocess.run(
        ["yaz-client"], input=script, capture_output=True, text=True, timeout=60, check=True
    ).stdout
    assert "Number of hits: 2" in said
    assert re.search(r"<dc:description>lettre num.*ro", said)
    assert "serverInfo" in said
    assert "info:srw/diagnostic/1/15" in said
