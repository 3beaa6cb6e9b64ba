"""The fields of the search language. A new one is a line in FIELDS.

The grammar takes its names from the table, and the index takes the properties to keep.
"""

import calendar
import difflib
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from typing import Protocol, TypeAlias

from pyoxigraph import NamedNode

from ontology.folding import fold
from ontology.messages import say
from ontology.records import PLACES
from ontology.terms import DC, DCTERMS, MS
from queries.search.citations import citation
from queries.search.errors import BadValueError
from queries.search.patterns import forms_of
from queries.search.record_fields import having, overlapping
from queries.search.tree import (
    All,
    Dated,
    Either,
    IsCollection,
    Kind,
    Linked,
    Node,
    Not,
    OfKind,
    Tagged,
    Within,
    Words,
    of_kind,
)


class Names(Protocol):
    """What the things of one archive are called. A name that is not known gives nothing."""

    def places(self, name: str) -> frozenset[NamedNode]: ...

    def concepts(self, name: str) -> frozenset[NamedNode]: ...

    def with_narrower(self, concepts: frozenset[NamedNode]) -> frozenset[NamedNode]: ...

    def values(self, predicate: NamedNode, name: str) -> frozenset[NamedNode]: ...

    def authorities(self, name: str) -> frozenset[NamedNode]: ...

    def terms(self, name: str) -> frozenset[NamedNode]: ...

    def classes(self, name: str) -> frozenset[NamedNode]: ...

    def example(self, name: str) -> Node: ...


Reader: TypeAlias = Callable[[str, Names], Node | None]


@dataclass(frozen=True)
class Wording:
    """Words in one property of a catalogue record or a dictionary entry."""

    predicate: NamedNode


@dataclass(frozen=True)
class Link:
    """The name of what a property points at."""

    predicate: NamedNode

    def __call__(self, value: str, names: Names) -> Node:
        return Linked(self.predicate, names.values(self.predicate, value))


@dataclass(frozen=True)
class Named:
    """An authority or a term by any of its names, or else words that stand in its place."""

    links: tuple[NamedNode, ...]
    words: tuple[NamedNode, ...] = ()
    is_a_term: bool = False

    def __call__(self, value: str, names: Names) -> Node:
        things = names.terms(value) if self.is_a_term else names.authorities(value)
        forms = forms_of(value)
        worded = (Words(forms, field=each.value, typed=value) for each in self.words if forms)
        return Either((*(Linked(each, things) for each in self.links), *worded))


STATUSES = {
    "untouched": None,
    "in-progress": MS.InProgress,
    "to-review": MS.ToReview,
    "approved": MS.Approved,
}


class Status(Link):
    """Pages by how far their transcription has come."""

    def __call__(self, value: str, names: Names) -> Node:
        name = re.sub("[ _]", "-", fold(value))
        if name not in STATUSES:
            nearest = difflib.get_close_matches(name, STATUSES, 1, 0)[0]
            cause = say("A status is one of: %(names)s.", names=", ".join(STATUSES))
            raise BadValueError(cause, nearest)
        return with_status(self.predicate, name)


def with_status(predicate: NamedNode, name: str) -> Node:
    if status := STATUSES[name]:
        return Linked(predicate, frozenset([status]))
    any_status = Linked(predicate, frozenset(filter(None, STATUSES.values())))
    return All((of_kind(Kind.SHELFMARK), Not(IsCollection()), Not(any_status)))


@dataclass(frozen=True)
class Period:
    """A year, month or day, or a range of them."""

    predicate: NamedNode

    def __call__(self, value: str, names: Names) -> Node:
        start, dots, end = fold(value).partition("..")
        try:
            first = _days(start)[0] if start or not end else date.min
            last = _days(end if dots else start)[1] if end or not dots else date.max
        except ValueError:
            years = re.findall(r"(?<![0-9])[0-9]{4}(?![0-9])", value)
            raise BadValueError(
                say("A date is written 2024, 2024-03 or 2024-03-15, and a range 2020..2024."),
                "..".join(years[:2]) or None,
            ) from None
        if first > last:
            raise BadValueError(say("This range ends before it begins."), f"{end}..{start}")
        return Dated(self.predicate, first.isoformat(), last.isoformat())


def _days(written: str) -> tuple[date, date]:
    """
    >>> [day.isoformat() for day in _days("2024-2")]
    ['2024-02-01', '2024-02-29']
    """
    if not (
        parts := re.fullmatch(r"([0-9]{4})(?:[-/]([0-9]{1,2})(?:[-/]([0-9]{1,2}))?)?", written)
    ):
        raise ValueError(written)
    year, month, day = parts.groups()
    first = date(int(year), int(month or 1), int(day or 1))
    days_in_month = calendar.monthrange(first.year, int(month or 12))[1]
    return first, date(first.year, int(month or 12), int(day or days_in_month))


WHERE_TO_LOOK = {
    "transcriptions": Kind.TRANSCRIPTION,
    "notes": Kind.NOTE,
    "concepts": Kind.CONCEPT,
    "catalogue": Kind.CATALOGUE,
    "shelfmarks": Kind.SHELFMARK,
    "entries": Kind.ENTRY,
}
_KINDS = WHERE_TO_LOOK | {kind.value: kind for kind in Kind}
_KINDS |= {"tags": Kind.CONCEPT, "catalog": Kind.CATALOGUE}


def kinds(value: str) -> OfKind:
    names = fold(value).strip(",").split(",")
    if all(name in _KINDS for name in names):
        return OfKind(frozenset(_KINDS[name] for name in names))
    nearest = (difflib.get_close_matches(name, WHERE_TO_LOOK, 1, 0)[0] for name in names)
    raise BadValueError(
        say("One can look in %(where_to_look)s.", where_to_look=", ".join(WHERE_TO_LOOK)),
        ",".join(nearest),
    )


def _shelfmark(value: str, names: Names) -> Node | None:
    cited = citation(value, inside_words=True)
    return cited and replace(cited, only_narrows=True)


def _concept(value: str, names: Names) -> Node:
    concepts = names.concepts(value)
    return Tagged(concepts, names.with_narrower(concepts))


FIELDS: dict[str, Reader | Wording] = {
    "shelfmark": _shelfmark,
    "cote": _shelfmark,
    "within": lambda value, names: Within(names.places(value)),
    "concept": _concept,
    "in": lambda value, _: kinds(value),
    "by": Link(DCTERMS.creator),
    "created": Period(DCTERMS.created),
    "status": Status(MS.status),
    "title": Wording(DCTERMS.title),
    "author": Named((MS.author,), (DC.creator, MS.nameAsWritten)),
    "copyist": Named((MS.copyist,)),
    "owner": Named((MS.owner, MS.collector)),
    "place": Named(PLACES, (DC.coverage,)),
    "subject": Named((MS.subject, MS.tradition), (DC.subject,), is_a_term=True),
    "script": Named((MS.script, MS.alphabet), is_a_term=True),
    "language": Named((MS.language,), (DC.language,), is_a_term=True),
    "support": Named((MS.support, MS.paper), is_a_term=True),
    "incipit": Wording(MS.incipit),
    "colophon": Wording(MS.colophon),
    "has": lambda value, names: having(value, names.terms(value), names.classes(value)),
    "like": lambda value, names: names.example(value),
    "date": lambda value, _: overlapping(value),
    "headword": Wording(MS.headword),
}
TAKING_A_SHELFMARK = ("shelfmark", "cote", "within")


def predicates_of(kind: type[Wording | Link | Period]) -> list[NamedNode]:
    own = [each.predicate for each in FIELDS.values() if isinstance(each, kind)]
    if kind is Wording:
        own += (p for each in FIELDS.values() if isinstance(each, Named) for p in each.words)
    return [*dict.fromkeys(own)]
