"""A search as it was asked for, and the one tree that it comes to."""

from dataclasses import dataclass, replace
from functools import cached_property

import regex
from pyoxigraph import Literal, Store

from queries.search.citations import cited_in_passing, whole_shelfmark
from queries.search.errors import SearchError
from queries.search.fields import Names
from queries.search.parsing import Meaning, Syntax, parse
from queries.search.sparql import sparql_for
from queries.search.tree import (
    All,
    Cited,
    Either,
    Kind,
    Leaf,
    Near,
    Node,
    Not,
    OfKind,
    Regex,
    Tagged,
    Text,
    Within,
    Words,
    joined,
    leaves,
    of_kind,
)

MOST_FILTERS = 12
_WORTH_A_TRIAL = 40  # characters of a pattern
_UNWRITABLE = regex.compile(r"[\p{Cc}\p{Cs}\uFFFE\uFFFF]")
_PLAIN_WORDS = {"start", "every", "group", "word", "phrase"}
_NEVER_IN_A_SHELFMARK = {"fielded", "negation", "regex"}
_HAS_TEXT = of_kind(Kind.TRANSCRIPTION, Kind.NOTE, Kind.CONCEPT, Kind.CATALOGUE)


@dataclass(frozen=True)
class Asked:
    text: str
    any_word: bool = False
    whole_words: bool = False
    filters: tuple[str, ...] = ()
    """Further searches, which every hit must also satisfy."""


@dataclass(frozen=True)
class Search:
    tree: Node | None
    """None where nothing was asked."""

    @cached_property
    def sparql(self) -> str | None:
        return sparql_for(self.tree) if self.tree else None

    @cached_property
    def terms(self) -> list[Words | Near | Regex]:
        """What is marked in a hit, each in its own colour."""
        wanted = leaves(self.tree, wanted_only=True)
        return [*dict.fromkeys(leaf for leaf in wanted if isinstance(leaf, Text))]


def compile_search(asked: Asked, names: Names) -> Search:
    if len(asked.filters) > MOST_FILTERS:
        raise SearchError(f"A search can have at most {MOST_FILTERS} filters.")
    text = _UNWRITABLE.sub(" ", asked.text)
    syntax = parse(text)
    typed = Meaning(text, names, asked.any_word, asked.whole_words).of(syntax)
    tree = joined(Either, [typed and _standing_alone(typed), _as_shelfmark(text, syntax)])
    tree = joined(All, [tree, *(_filter(each, names) for each in asked.filters)] * bool(tree))
    for leaf in leaves(tree):
        if isinstance(leaf, Text | Cited):
            _check_size(leaf)
    return Search(tree)


def _filter(text: str, names: Names) -> Node | None:
    text = _UNWRITABLE.sub(" ", text)
    try:
        return Meaning(text, names).of(parse(text))
    except SearchError as error:
        raise SearchError(f"The filter “{text}” cannot be used. {error.cause}") from None


def _as_shelfmark(text: str, syntax: Syntax) -> Node | None:
    used = {str(part.data) for part in syntax.iter_subtrees()}
    if used <= _PLAIN_WORDS and not regex.search(r"[*~]|\?\w", text):
        return cited_in_passing(text)
    is_possible = used.isdisjoint(_NEVER_IN_A_SHELFMARK)  # as in MS OR 1234
    return whole_shelfmark(text) if is_possible else None


def _standing_alone(node: Node, beside: tuple[Leaf, ...] = ()) -> Node:
    """Says what is meant by a condition that has nothing beside it to narrow.

    A shelfmark then means its pages, and not also their notes; a concept means its tags; and what
    lacks a word means the texts that lack it, and not every blank page.
    """
    match node:
        case Either(parts):
            return Either(tuple(_standing_alone(part, beside) for part in parts))
        case All(parts):
            wanted = [tuple(leaves(part, wanted_only=True)) for part in parts]
            others = (sum(wanted[:n] + wanted[n + 1 :], beside) for n in range(len(parts)))
            return All(tuple(map(_standing_alone, parts, others)))
        case Cited() if all(isinstance(other, Cited | Within) for other in beside):
            return replace(node, only_narrows=False)
        case Tagged() if not any(isinstance(other, Text | Tagged | OfKind) for other in beside):
            return All((node, of_kind(Kind.CONCEPT)))
        case Not() if not beside:
            return All((node, _HAS_TEXT))
    return node


def _check_size(term: Text | Cited) -> None:
    """Oxigraph matches nothing, and says nothing, when a pattern is past its limits."""
    if isinstance(term, Regex) or len(term.regex) > _WORTH_A_TRIAL:
        trial = f'ASK {{ BIND(REGEX("", {Literal(term.regex)}) AS ?read) FILTER(BOUND(?read)) }}'
        if not Store().query(trial):
            name = term.typed if isinstance(term, Text) else "The shelfmark"
            raise SearchError(
                f"{name} is more than SPARQL's REGEX can run. "
                "Make it shorter, or write [a-z] for a \\w that is often repeated."
            )
