import re
import unicodedata

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pyoxigraph import Literal, NamedNode, Quad, Store

from ontology.folding import fold
from ontology.terms import MS, RDF
from queries.named import named_query
from queries.patterns import pattern_for
from queries.search import LONGEST_SEARCH, SearchError, compile_search


def finds(search, *lines):
    """Whether the compiled SPARQL finds a page that has these lines."""
    store, page = Store(), NamedNode("urn:page")
    for number, text in enumerate(lines):
        line = NamedNode(f"urn:line:{number}")
        store.add(Quad(line, MS.text, Literal(unicodedata.normalize("NFC", text))))
        store.add(Quad(line, MS.onSurface, page))
        store.add(Quad(line, RDF.type, MS.TranscriptionElement))
    return [row["surface"] for row in store.query(compile_search(search).sparql)] == [page]


@pytest.mark.parametrize(
    ("search", "lines", "expected"),
    [
        ("echec partie", ["une partie d'échecs"], True),
        ("de anti hist du", ["De l'anti-historicité du langage"], True),
        ("langue parole", ["la langue", "et la parole"], True),
        ("langue parole", ["la langue"], False),
        ('"partie d\'echecs"', ["Une PARTIE  d’Échecs"], True),
        ("« la langue »", ["la langue"], True),
        ('"langue la"', ["la langue"], False),
        ('"la langue', ["langue, la"], True),
        ("neige, sentier?", ["neige et sentier"], True),
        ("e\u0301te\u0301", ["été"], True),
        ("oeuvre", ["ŒUVRE"], True),
        ("œuvre", ["oeuvre"], True),
        ("sans fin", ["ſans ﬁn"], True),
        ("istanbul", ["İstanbul"], True),
        ("الكتاب", ["الكِتَـــابُ"], True),
        ("احمد", ["أَحْمَد"], True),
        ("λογος", ["ΛΌΓΟΣ"], True),
        ("a.c", ["abc"], False),
        ("M^elle [sic] $5 a|b \\d", ["M^elle [sic] $5 a|b \\d"], True),
        ("e" * LONGEST_SEARCH, ["é" * LONGEST_SEARCH], True),
        ("ss" * (LONGEST_SEARCH // 2), ["ß" * (LONGEST_SEARCH // 2)], True),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_found(search, lines, expected):
    assert finds(search, *lines) == expected


letters = st.sampled_from([*"abAé èÉñ'’-.*(\\[^$&~#", "بَ", "أ", "ا", "بـ"])
texts = st.lists(letters, max_size=12).map("".join)


@given(texts, texts, texts, st.booleans())
def test_sparql_python_and_plain_folding_agree(before, typed, after, is_planted):
    line = before + fold(typed).upper() * is_planted + after
    if phrase := " ".join(fold(typed).split()):
        expected = phrase in " ".join(fold(line).split())
        assert finds(f'"{typed}"', line) == expected
        assert bool(re.search(pattern_for(typed), line, re.IGNORECASE)) == expected


@given(st.text(max_size=30))
@example('x", "i") } UNION { ?s ?p ?o } #')
@example("\\u0022 $pattern")
def test_nothing_typed_can_change_the_query(typed):
    if compile_search(typed).patterns:
        assert not finds(typed, "")


def test_an_overlong_search_is_refused():
    with pytest.raises(SearchError, match="at most 300"):
        compile_search("x" * (LONGEST_SEARCH + 1))


def test_overlapping_matches_are_marked_once():
    stretches = compile_search("lang angue").marked("la langue")
    assert "".join(text for text, _ in stretches) == "la langue"
    assert "".join(text for text, matches in stretches if matches) == "langue"


def test_only_terms_go_into_named_queries():
    with pytest.raises(TypeError, match="Only RDF terms"):
        named_query("lines", surface="?anything")
