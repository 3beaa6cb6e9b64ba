"""Asks any SPARQL endpoint, by a map from our fields to its properties."""

import io
import re
from collections.abc import Iterator, Mapping
from email.message import Message
from itertools import count
from typing import Any, cast
from urllib.response import addinfourl

from pyoxigraph import Literal, NamedNode, Store
from SPARQLWrapper import GET, JSON, POST, SPARQLWrapper

from lodserver.federation.kinds import (
    Found,
    Question,
    Results,
    Source,
    SourceKind,
    UnanswerableError,
    within_reach,
)
from ontology.folding import fold, spellings
from ontology.messages import say
from ontology.terms import PREFIXES
from queries.search.patterns import Word, forms_of
from queries.search.portable import TEXT, And, Or, Query, Term, Without
from queries.search.record_fields import overlapping

_RESULTS = "application/sparql-results+json"
_NAMED = "/(rdfs:label|skos:prefLabel|foaf:name)?"
_TITLE = "dcterms:title|dc:title|rdfs:label|skos:prefLabel|schema:name"
_FIELDS = {
    TEXT: f"{_TITLE}|dcterms:description|dc:description|rdfs:comment|ms:text"
    "|dcterms:creator|dc:creator|dcterms:subject|dc:subject",
    "title": _TITLE,
    "author": f"(dcterms:creator|dc:creator){_NAMED}",
    "subject": f"(dcterms:subject|dc:subject){_NAMED}",
    "language": f"(dcterms:language|dc:language){_NAMED}",
    "date": "dcterms:date|dc:date|dcterms:issued",
}
_PREFIXES = {"schema": "http://schema.org/", **PREFIXES}
_STEP = re.compile(r"\s*(?:<([^<>\s]+)>|([a-z]+):([\w-]+)|([/|^()*+?]))\s*")
_LONGEST_IN_AN_ADDRESS = 600  # characters, each of which may take six when encoded
_BETWEEN_WORDS = r"[^\p{L}\p{N}]"


class _Client(SPARQLWrapper):
    """Its request goes the one way that the site's limits apply to."""

    def __init__(self, address: str, question: Question) -> None:
        super().__init__(address, returnFormat=JSON)
        self._fetch = question.fetch
        self.setOnlyConneg(True)

    def _query(self) -> tuple[Any, str]:
        self.setMethod(POST if len(self.queryString) > _LONGEST_IN_AN_ADDRESS else GET)
        request, headers = self._createRequest(), Message()
        # It adds a question mark even to an address that has parameters.
        added = request.full_url.removeprefix(self.endpoint)
        address = self.endpoint + (added.replace("?", "&", 1) if "?" in self.endpoint else added)
        body = self._fetch(address, _RESULTS, cast(bytes | None, request.data))
        headers["Content-Type"] = _RESULTS
        return addinfourl(io.BytesIO(body), headers, address), JSON


def as_sparql(query: Query, fields: Mapping[str, str], limit: int) -> str:
    numbers = count(1)

    def pattern(part: Query) -> str:
        match part:
            case Term():
                value = f"?value{next(numbers)}"
                return f"?hit {_path(fields[part.field])} {value} FILTER({_test(part, value)})"
            case Or(parts):
                return " UNION ".join(f"{{ {pattern(each)} }}" for each in parts)
            case And(parts):
                first, *others = sorted(parts, key=lambda each: isinstance(each, Without))
                return f"{{ {pattern(first)} }} " + " ".join(map(condition, others))
        raise TypeError(part)

    def condition(part: Query) -> str:
        if isinstance(part, Without):
            return f"FILTER NOT EXISTS {{ {pattern(part.part)} }}"
        return f"FILTER EXISTS {{ {pattern(part)} }}"

    shown, title = next(_wanted(query)), fields.get("title") or "rdfs:label"
    return (
        "SELECT ?hit (MIN(STR(?name)) AS ?title) (MIN(STR(?text)) AS ?snippet) WHERE { "
        f"{{ SELECT DISTINCT ?hit {{ {pattern(query)} FILTER(isIRI(?hit)) }} LIMIT {limit:d} }} "
        f"OPTIONAL {{ ?hit {_path(title)} ?name }} "
        f"OPTIONAL {{ ?hit {_path(fields[shown.field])} ?text FILTER({_test(shown, '?text')}) }} "
        "} GROUP BY ?hit ORDER BY ?title ?hit"
    )


def _wanted(query: Query) -> Iterator[Term]:
    if isinstance(query, Term):
        yield query
    elif not isinstance(query, Without):
        yield from (term for part in query.parts for term in _wanted(part))


def _test(term: Term, value: str) -> str:
    if term.field == "date":
        span, year = overlapping(term.text), f"SUBSTR(STR({value}), 1, 4)"
        return f"{year} >= {Literal(span.first[:4])} && {year} <= {Literal(span.last[:4])}"
    ways = (f"{_BETWEEN_WORDS}+".join(map(_spelt, form.words)) for form in forms_of(term.text))
    if not (regex := "|".join(ways)):
        raise UnanswerableError(say("it cannot look for a regex or for near spellings"))
    regex = f"(^|{_BETWEEN_WORDS})({regex})($|{_BETWEEN_WORDS})" if term.is_whole else regex
    return f'isLiteral({value}) && REGEX(STR({value}), {Literal(regex)}, "i")'


def _spelt(word: Word) -> str:
    """With or without its accents or its vowel marks, since the other side folds nothing."""

    def letter(each: str) -> str:
        usual = "".join(
            e
            for e in spellings().get(each, "")
            if e < "\u0180" or "\u0600" < e < "\u06ff" or "\u1e00" < e < "\u1e97"
        )
        return (f"[{each}{usual}]" if usual else each) + r"\p{M}*" * (not each.isascii())

    wild = {"*": r"\w*", "?": r"\w"}
    return "".join(wild.get(each) or letter(each) for each in fold(word.text))


def _path(written: str) -> str:
    """Nothing but IRIs and the signs of a property path reaches the query."""

    def step(found: re.Match[str]) -> str:
        return found[4] or str(NamedNode(found[1] or _PREFIXES[found[2]] + found[3]))

    written = f"<{written}>" if re.fullmatch(r"https?://[^\s<>|]+", written) else written
    if _STEP.sub("", written):
        raise ValueError(written)
    return f"({_STEP.sub(step, written)})"


def _check(fields: Mapping[str, str]) -> None:
    for written in fields.values():
        try:
            Store().query(f"ASK {{ ?thing {_path(written)} ?value }}")
        except (ValueError, KeyError, SyntaxError):
            cause = say("“%(name)s” is not a property's IRI, or a path of them.", name=written)
            raise ValueError(cause) from None


def _search(source: Source, question: Question) -> Results:
    client = _Client(source.address, question)
    client.setQuery(
        as_sparql(within_reach(question.query, source.fields), source.fields, question.limit)
    )
    answer: Any = client.queryAndConvert()
    rows = [
        {name: each["value"] for name, each in row.items()} for row in answer["results"]["bindings"]
    ]
    return Results(
        [
            Found(e["hit"], e.get("title", e["hit"]), e.get("snippet", ""))
            for e in rows
            if "hit" in e
        ]
    )


KIND = SourceKind("SPARQL", _search, _FIELDS, _check)
