"""Whether a search could find anything in a source. In any doubt, it could."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias
from urllib.parse import quote, unquote

from pyoxigraph import NamedNode

from ontology.folding import fold
from ontology.messages import say
from ontology.names import keys_of
from ontology.readings import WORDS, clean
from ontology.terms import MS
from queries.catalogue.terms import key_of
from queries.search import portable
from queries.search.compiler import Asked, compile_search
from queries.search.errors import BadValueError, SearchError
from queries.search.fields import kinds
from queries.search.holdings import SUBJECTS, Holdings
from queries.search.patterns import Phrase
from queries.search.record_fields import overlapping
from queries.search.tree import (
    All,
    Cited,
    Either,
    Linked,
    Near,
    Node,
    Not,
    OfKind,
    Overlapping,
    Regex,
    Tagged,
    Words,
    of_kind,
)

_NO_WORDS, _NO_SUBJECT = say("it does not have these words"), say("it has no such subject")
_NO_LANGUAGE, _NO_TYPE = say("it has nothing in this language"), say("it has nothing of this kind")
_NO_DATES = say("it has nothing from these years")
_CALLED = "urn:called:"

Akin: TypeAlias = Callable[[str], Iterable[str]]
"""Gives the other names of a language or a subject, and those of its broader and narrower terms."""


def why_not(asked: Asked, holdings: Holdings) -> str:
    """Why a lodserver can have no hit, or nothing. The search is compiled as it will be there."""
    with suppress(SearchError):
        if tree := compile_search(asked, _Strangers(holdings)).tree:
            return _lack(tree, holdings)
    return ""


@dataclass(frozen=True)
class _Strangers:
    """What another site's things are called is not known, so each name stands for itself."""

    holdings: Holdings

    def places(self, name: str) -> frozenset[NamedNode]:
        return frozenset([NamedNode(_CALLED + quote(name, errors="replace"))])

    concepts = terms = classes = places

    def with_narrower(self, concepts: frozenset[NamedNode]) -> frozenset[NamedNode]:
        return concepts

    def values(self, predicate: NamedNode, name: str) -> frozenset[NamedNode]:
        return self.places(name)

    def authorities(self, name: str) -> frozenset[NamedNode]:
        ways = [*keys_of(name), WORDS.of_clean(clean(name))]
        may = any(all(map(self.holdings.words.may_have, way.split())) for way in ways)
        return self.places(name) if may or "/" in name or len(name) > 150 else frozenset()

    def example(self, name: str) -> Node:
        return Not(of_kind())


def _lack(node: Node, held: Holdings) -> str:
    match node:
        case All(parts):
            return next(filter(None, (_lack(each, held) for each in parts)), "")
        case Either(parts):
            lacks = [_lack(each, held) for each in parts]
            return lacks[0] if lacks and all(lacks) else ""
        case Words(forms):
            return "" if _may_have(forms, held) else _NO_WORDS
        case Near(left, right):
            return "" if _may_have(left, held) and _may_have(right, held) else _NO_WORDS
        case Regex() if node.implied:
            return _lack(node.implied, held)
        case Cited(parts):
            plain = (
                re.fullmatch(r"(?:\[\^ \]\*)?(\w+)(?:\[\^ (?:0-9)?\]\*)?", each) for each in parts
            )
            return "" if all(held.shelfmarks.may_have(e[1]) for e in plain if e) else _NO_WORDS
    return _lack_of_facts(node, held)


def _lack_of_facts(node: Node, held: Holdings) -> str:
    match node:
        case OfKind(wanted) if wanted.isdisjoint(held.types):
            return _NO_TYPE
        case Overlapping() if not held.dates or not _overlaps(node, held.dates):
            return _NO_DATES
        case Linked(_, values) if not values:
            return _NO_WORDS
        case Linked(MS.language, values) if not _is_listed(values, held.languages):
            return _NO_LANGUAGE
        case Linked(predicate, values) if predicate in SUBJECTS and not _is_listed(
            values, held.subjects
        ):
            return _NO_SUBJECT
        case Tagged(concepts) if not _is_listed(concepts, held.subjects):
            return _NO_SUBJECT
    return ""


def _may_have(forms: tuple[Phrase, ...], held: Holdings) -> bool:
    def pieces(form: Phrase) -> list[str]:
        return [e for w in form.words if not w.distance for e in re.split("[*?]", fold(w.text))]

    return any(all(map(held.words.may_have, pieces(form))) for form in forms)


def _overlaps(wanted: Overlapping, dates: list[str]) -> bool:
    return dates[0][:4] <= wanted.last[:4] and wanted.first[:4] <= dates[1][:4]


def _is_listed(standing_for: frozenset[NamedNode], names: list[str]) -> bool:
    """A part of a name may be enough to find a concept."""
    keys = [key_of(clean(each)) for each in names]
    return any(
        not name.strip()
        or bool(re.search("[*?]", name))
        or any(key_of(clean(name)) in key for key in keys)
        for name in (unquote(each.value.removeprefix(_CALLED)) for each in standing_for)
    )


@dataclass(frozen=True)
class Stated:
    """What an admin says of a source that publishes no profile. An empty part says nothing."""

    languages: tuple[str, ...] = ()
    types: tuple[str, ...] = ()
    subjects: tuple[str, ...] = ()
    dates: str = ""

    def check(self) -> None:
        """Raises BadValueError for a part that cannot be understood."""
        if self.types:
            kinds(",".join(self.types))
        if self.dates:
            overlapping(self.dates)

    def why_not(self, query: portable.Query, akin: Akin) -> str:
        match query:
            case portable.And(parts):
                return next(filter(None, (self.why_not(each, akin) for each in parts)), "")
            case portable.Or(parts):
                lacks = [self.why_not(each, akin) for each in parts]
                return lacks[0] if all(lacks) else ""
            case portable.Term(text, field):
                with suppress(BadValueError):
                    return self._lack(field, text, akin)
        return ""

    def _lack(self, field: str, text: str, akin: Akin) -> str:
        listed = {"language": self.languages, "subject": self.subjects, "concept": self.subjects}
        if (names := listed.get(field)) and not re.search("[*?]", text):
            wanted = {key_of(each) for each in (text, *akin(text))}
            is_listed = key_of(text) in " ".join(map(key_of, names)) or wanted & {
                *map(key_of, names)
            }
            return "" if is_listed else _NO_LANGUAGE if field == "language" else _NO_SUBJECT
        if (
            field == "in"
            and self.types
            and kinds(text).kinds.isdisjoint(kinds(",".join(self.types)).kinds)
        ):
            return _NO_TYPE
        if field == "date" and self.dates:
            own = overlapping(self.dates)
            return "" if _overlaps(overlapping(text), [own.first, own.last]) else _NO_DATES
        return ""
