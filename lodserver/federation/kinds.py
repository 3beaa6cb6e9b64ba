"""What a kind of source is given, and what it gives back."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol
from urllib.parse import parse_qsl, urlencode, urlsplit

from ontology.messages import say
from queries.search.compiler import Asked
from queries.search.portable import And, Or, Query, Term, Without, grouped
from queries.search.routing import Stated


class UnanswerableError(Exception):
    """The source is well, but this search is not one that it can take."""


@dataclass(frozen=True)
class Source:
    name: str
    kind: str
    address: str
    fields: Mapping[str, str] = field(default_factory=dict)
    """What it calls each of our fields."""
    stated: Stated = Stated()  # noqa: RUF009 - frozen


class Fetch(Protocol):
    def __call__(self, address: str, media_type: str, form: bytes | None = None, /) -> bytes:
        """Asks under the site's limits and the search's deadline."""


@dataclass(frozen=True)
class Question:
    asked: Asked
    query: Query
    limit: int
    fetch: Fetch

    @property
    def text(self) -> str:
        return self.asked.text


class Found(NamedTuple):
    iri: str
    """A web address, or else any identifier."""
    title: str
    snippet: str = ""
    score: float | None = None
    kind: str = "catalogue"
    same_as: Sequence[str] = ()
    link: str = ""
    """Where to see it, if not at its IRI."""


class Results(NamedTuple):
    hits: Sequence[Found]
    """The best first."""
    total: int | None = None


def _any_map(_: Mapping[str, str]) -> None:
    pass


@dataclass(frozen=True)
class SourceKind:
    title: str
    search: Callable[[Source, Question], Results]
    fields: Mapping[str, str] = field(default_factory=dict)
    """The map that a source starts from."""
    check_fields: Callable[[Mapping[str, str]], None] = _any_map
    """Raises ValueError for a map that cannot be used."""


def with_parameters(address: str, usual: Mapping[str, object], **set_here: object) -> str:
    """The address's own parameters stand above the usual ones."""
    parts = urlsplit(address)
    query = urlencode({**usual, **dict(parse_qsl(parts.query)), **set_here}, doseq=True)
    return parts._replace(query=query, fragment="").geturl()


def within_reach(query: Query, fields: Collection[str]) -> Query:
    """A term that a source has no field for matches nothing there."""
    match query:
        case Term() if query.is_special:
            raise UnanswerableError(say("it cannot look for a regex or for near spellings"))
        case Term() if query.field not in fields:
            raise UnanswerableError(say("it has no field “%(name)s”", name=query.field))
        case Without():
            raise UnanswerableError(say("it cannot look only for what is absent"))
        case And(parts):
            wanted: list[Query] = [
                e for e in parts if not isinstance(e, Without) and getattr(e, "field", "") != "in"
            ]
            kept = [within_reach(each, fields) for each in wanted or [Without(query)]]
            unwanted = _those_within_reach(
                [e.part for e in parts if isinstance(e, Without)], fields
            )
            return grouped(And, [*kept, *map(Without, unwanted)]) or query
        case Or(parts):
            return grouped(Or, [*_those_within_reach(parts, fields)]) or within_reach(
                parts[0], fields
            )
    return query


def _those_within_reach(parts: Sequence[Query], fields: Collection[str]) -> list[Query]:
    kept = []
    for each in parts:
        with suppress(UnanswerableError):
            kept.append(within_reach(each, fields))
    return kept
