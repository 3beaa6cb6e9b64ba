"""A search without what only this archive can make of it, for putting to other libraries."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeAlias

from lark import Token, Tree

from queries.search.compiler import Asked
from queries.search.parsing import Syntax, parse

TEXT = "text"

_MOST_NAMES = 6


@dataclass(frozen=True)
class Term:
    text: str
    """A word or a phrase, in which * is any letters and ? is one."""
    field: str = TEXT
    is_whole: bool = False
    is_special: bool = False
    """Whether it is a regex or a near spelling, which only a lodserver can look for."""


@dataclass(frozen=True)
class And:
    parts: tuple["Query", ...]


@dataclass(frozen=True)
class Or:
    parts: tuple["Query", ...]


@dataclass(frozen=True)
class Without:
    part: "Query"


Query: TypeAlias = Term | And | Or | Without


def portable(asked: Asked) -> Query | None:
    """NEAR is taken as AND, and weights and exact: are left out.

    >>> portable(Asked("title:mer^2 -, -sel")).parts[1].part.text
    'sel'
    """
    typed = _of(parse(asked.text), Term("", is_whole=asked.whole_words), asked.any_word)
    return typed and grouped(And, [typed, *(_of(parse(e), Term(""), False) for e in asked.filters)])


def grouped(how: type[And] | type[Or], parts: list[Query | None]) -> Query | None:
    flat = [e for part in parts if part for e in (part.parts if isinstance(part, how) else [part])]
    return how(tuple(flat)) if len(flat) > 1 else next(iter(flat), None)


def with_other_names(query: Query, field: str, names: Callable[[str], Iterable[str]]) -> Query:
    """One library writes French, another fr, and a third fre."""
    if isinstance(query, Without):
        return Without(with_other_names(query.part, field, names))
    if isinstance(query, And | Or):
        return replace(query, parts=tuple(with_other_names(e, field, names) for e in query.parts))
    others = dict.fromkeys(names(query.text) if query.field == field else ())
    ways = (Term(each, field, is_whole=True) for each in others if each != query.text)
    return grouped(Or, [query, *islice(ways, _MOST_NAMES)]) or query


def _of(syntax: Syntax | Token, like: Term, any_word: bool) -> Query | None:
    if not isinstance(syntax, Tree) or not syntax.children:
        return None
    first = syntax.children[0]
    if syntax.data in ("word", "phrase", "regex"):
        text = str(first)[1:-1] if syntax.data == "phrase" else str(first)
        is_special = syntax.data == "regex" or len(syntax.children) > 1
        is_telling = is_special or any(map(str.isalnum, text))
        return replace(like, text=text.strip(), is_special=is_special) if is_telling else None
    if syntax.data == "fielded":
        name = str(first)[:-1].casefold()
        like = replace(like, is_whole=True) if name == "word" else like
        like = (
            like
            if name in ("word", "exact")
            else replace(like, field={"cote": "shelfmark"}.get(name, name))
        )
    parts = [_of(each, like, any_word) for each in syntax.children]
    if syntax.data == "negation":
        return parts[0] and Without(parts[0])
    if syntax.data == "every" and any_word:
        words = [e for e in parts if isinstance(e, Or) or getattr(e, "field", "") == TEXT]
        return grouped(And, [grouped(Or, words), *(e for e in parts if e not in words)])
    return grouped(Or if syntax.data == "either" else And, parts)
