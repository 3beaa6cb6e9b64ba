"""Nothing here is ever called: the guard only parses. The endpoints are not even web addresses."""

import pytest
from pyoxigraph import Store

from store.sparql.errors import ServiceRefusedError
from store.sparql.services import check_services

ALLOWED = ["urn:allowed"]


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { SERVICE <urn:other> { ?s ?p ?o } }",
        "select * { sErViCe silent <urn:other> {} }",
        "ASK{SERVICE<urn:other>{}}",
        "PREFIX a: <urn:> ASK { servicea:other{} }",
        "PREFIX : <urn:> ASK { ?s ?p trueSERVICE:other {} }",
        "ASK { SERVICE #<urn:allowed> {\n <urn:other> {} }",
        "ASK { VALUES ?e { <urn:allowed> } SERVICE ?e {} }",
        "ASK { FILTER(1<'>') SERVICE <urn:other> {} } #'",
        "ASK { FILTER EXISTS { { SELECT * { SERVICE <urn:other> {} } } } }",
        "ASK { SERVICE <urn:allowed> { SERVICE <urn:other> {} } }",
        "ASK { SERVICE <urn:allowed.not> {} }",
        "PREFIX a: <urn:> PREFIX a: <urn:x> ASK { SERVICE a:allowed {} }",
        "PREFIX : <urn:> PREFIX ſilent: <urn:x> ASK { SERVICE ſilent:allowed {} }",
        "PREFIX \u1680a: <urn:x> PREFIX a: <urn:> ASK { SERVICE \u1680a:allowed {} }",
    ],
)
@pytest.mark.parametrize("allowed", [[], ALLOWED])
def test_a_call_is_refused_however_it_is_written(query, allowed):
    with pytest.raises(ServiceRefusedError, match="sparql_services"):
        check_services(query, "urn:base", allowed)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?service { ?photo ms:imageService ?service }",
        'ASK { ?s ?p "SERVICE <urn:other> { }", """\nservice <urn:other> {""" }',
        "# SERVICE <urn:other> {}\nASK { ?s <urn:service> 'x'@en-service }",
        "PREFIX service: <urn:> SELECT ?Service ?service { ?Service service:service ?service }",
        "ASK { SERVICE <urn:allowed> { ?s ?p ?o } }",
        "PREFIX u: <urn:> ASK { service silent # why\n u:allowed{} }",
    ],
)
def test_the_word_as_text_and_a_listed_endpoint_pass(query):
    assert check_services(query, "urn:base", ALLOWED) is None


def test_a_syntax_error_near_the_word_is_still_a_syntax_error():
    with pytest.raises(SyntaxError):
        check_services("SELECT ?service { ?service ?p }", "urn:base", [])


def test_an_escaped_keyword_is_no_way_round():
    with pytest.raises(SyntaxError):
        Store().query("ASK { \\u0053ERVICE <urn:other> {} }")
