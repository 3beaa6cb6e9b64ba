"""A search's address, and its results as JSON and as CSV."""

import csv
import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

from werkzeug.datastructures import MultiDict

from ontology.messages import say
from queries.search.compiler import Asked
from queries.search.errors import BadValueError, SearchError
from queries.search.expansion import Expansion
from queries.search.fields import kinds
from queries.search.hits import Hit
from queries.search.searcher import Answer

HITS_PER_PAGE = 20
RELEVANCE, ARCHIVE = "relevance", "archive"
HERE, EVERYWHERE = "here", "all"

_ROWS_AT_ONCE = 200
_FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r", "\n", "＝", "＋", "－", "＠")


@dataclass(frozen=True)
class SearchAddress:
    """The parameters of /search, less the page and the format."""

    q: str = ""
    match: str = "all"
    whole: bool = False
    where: str = ""
    order: str = RELEVANCE
    filters: tuple[str, ...] = ()
    scope: str = HERE
    expand: bool = False
    without: tuple[str, ...] = ()
    """The terms that expanding is not to add."""

    @classmethod
    def of(cls, given: MultiDict[str, str]) -> Self:
        return cls(
            given.get("q", ""),
            _one_of(given, "match", "all", "any"),
            _is_on(given, "whole"),
            ",".join(filter(None, given.getlist("in"))),
            _one_of(given, "order", RELEVANCE, ARCHIVE),
            tuple(dict.fromkeys(filter(None, given.getlist("filter")))),
            _one_of(given, "scope", HERE, EVERYWHERE),
            _is_on(given, "expand"),
            tuple(dict.fromkeys(given.getlist("without"))),
        )

    @property
    def asked(self) -> Asked:
        try:
            where = [f"in:{self.where}"] if self.where and kinds(self.where) else []
        except BadValueError as error:
            raise SearchError(f"The parameter in is not understood. {error}") from None
        return Asked(self.q, self.match == "any", self.whole, (*where, *self.filters))

    @property
    def by_relevance(self) -> bool:
        return self.order == RELEVANCE

    def parameters(self, **changes: Any) -> dict[str, Any]:
        """Those that are not at their defaults."""
        new = replace(self, **changes)
        chosen = {
            "match": new.match != "all" and new.match,
            "whole": new.whole and "1",
            "in": new.where,
            "order": new.order != RELEVANCE and new.order,
            "filter": list(new.filters),
            "scope": new.scope != HERE and new.scope,
            "expand": new.expand and "1",
            "without": new.expand and list(new.without),
        }
        return {"q": new.q} | {name: value for name, value in chosen.items() if value}

    def toggling(self, chosen: str) -> dict[str, Any]:
        others = tuple(each for each in self.filters if each != chosen)
        return self.parameters(filters=others if chosen in self.filters else (*others, chosen))


def _is_on(given: MultiDict[str, str], name: str) -> bool:
    return given.get(name, "").lower() not in ("", "0", "false", "off")


def _one_of(given: MultiDict[str, str], name: str, *choices: str) -> str:
    if (value := given.get(name) or choices[0]) not in choices:
        raise SearchError(f"The parameter {name} must be {' or '.join(choices)}.")
    return value


def warnings(answer: Answer) -> list[str]:
    undescribed = say(
        "Pictures that have not been described yet, and so were not compared: %(number)s.",
        number=answer.undescribed,
    )
    unknown = [
        {
            "collection": say("No collection here is called “%(name)s”.", name=name),
            "concept": say("No concept here is called “%(name)s”.", name=name),
            "author": say("No author here is called “%(name)s”.", name=name),
        }[noun]
        for name, noun in dict.fromkeys(answer.unknown)
    ]
    return [*unknown, *[undescribed] * bool(answer.undescribed)]


def as_json(answer: Answer, hits: Iterable[Hit], next_address: str | None) -> dict[str, Any]:
    """The keys after the first four are there only when they have something to say."""
    facets = {
        name: [choice._asdict() for choice in choices] for name, choices in answer.facets().items()
    }
    more = {"facets": facets, "suggestions": answer.suggestions(), "warnings": warnings(answer)}
    return {
        "total": answer.total,
        "hits": [_fields(hit) for hit in hits],
        "sparql": answer.search.sparql,
        "next": next_address,
    } | {name: value for name, value in more.items() if value}


def about_the_expansion(expansion: Expansion | None) -> dict[str, Any]:
    if not expansion:
        return {}
    added = [{"term": e.text, "for": typed, "reason": e.reason} for typed, e in expansion.added]
    return {"expanded": expansion.text, "added": added}


def as_csv(hits: Iterable[Hit]) -> Iterator[bytes]:
    rows = (
        [*_fields(hit).values(), hit.place.value, hit.annotation.value if hit.annotation else ""]
        for hit in hits
    )
    return csv_of(["iri", "kind", "shelfmark", "snippet", "page", "annotation"], rows)


def csv_of(headings: list[str], rows: Iterable[Iterable[str]]) -> Iterator[bytes]:
    """With a byte-order mark, without which Excel garbles accents."""
    text = io.StringIO()
    table = csv.writer(text)
    text.write("\ufeff")
    table.writerow(headings)
    for number, row in enumerate(rows, start=1):
        table.writerow(map(never_a_formula, row))
        if number % _ROWS_AT_ONCE == 0:
            yield text.getvalue().encode()
            text.seek(0)
            text.truncate()
    yield text.getvalue().encode()


def _fields(hit: Hit) -> dict[str, str]:
    return {
        "iri": hit.iri.value,
        "kind": hit.kind.value,
        "shelfmark": hit.shelfmark,
        "snippet": hit.snippet,
    }


def never_a_formula(cell: str) -> str:
    return f"'{cell}" if cell.lstrip(" ").startswith(_FORMULA_SIGNS) else cell
