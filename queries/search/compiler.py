"""A search as it was asked for, and the one tree that it comes to."""

from dataclasses import dataclass, replace
from functools import cached_property

import regex
from lark import Tree
from pyoxigraph import Literal, Store

from ontology.messages import say
from queries.search.citations import cited_in_passing, whole_shelfmark
from queries.search.errors import SearchError
from queries.search.fields import Names
from queries.search.parsing import Meaning, Syntax, parse
from queries.search.record_fields import NAMING
from queries.search.sparql import sparql_for
from queries.search.tree import (
    All,
    Cited,
    Either,
    Kind,
    Leaf,
    Linked,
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
    parts_of,
)

MOST_FILTERS = 12
_WORTH_A_TRIAL = 40  # characters of a pattern
_UNWRITABLE = regex.compile(r"[\p{Cc}\p{Cs}\uFFFE\uFFFF]")
_PLAIN_WORDS = {"start", "every", "group", "word", "phrase"}
_NEVER_IN_A_SHELFMARK = {"fielded", "negation", "regex"}
_HAS_TEXT = OfKind(frozenset(Kind) - {Kind.SHELFMARK})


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
    as_typed: Node | None = None
    as_shelfmark: Node | None = None
    """The two ways in which the same words are read. A hit satisfies one of them."""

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
        raise SearchError(
            say("A search can have at most %(most_filters)s filters.", most_filters=MOST_FILTERS)
        )
    text = _UNWRITABLE.sub(" ", asked.text)
    syntax = parse(text)
    meaning = Meaning(text, names, asked.any_word, asked.whole_words)
    typed, filters = meaning.of(syntax), [_filter(each, names) for each in asked.filters]
    typed, cited = typed and _standing_alone(typed), _as_shelfmark(syntax, meaning)
    typed = joined(Either, [typed, _as_a_name(syntax, text, names)])
    kinds = _kinds_asked(joined(All, [typed, *filters]))
    if Kind.SHELFMARK not in kinds:
        cited = None
    elif kinds != set(Kind) and has_words(typed):  # every page has a shelfmark, whatever it says
        typed = joined(All, [typed, OfKind(kinds - {Kind.SHELFMARK})])
    tree = joined(Either, [typed, cited])
    tree = joined(All, [tree, *filters] * bool(tree))
    for leaf in leaves(tree):
        if isinstance(leaf, Text | Cited):
            _check_size(leaf)
    return Search(tree, typed, cited)


def _filter(text: str, names: Names) -> Node | None:
    text = _UNWRITABLE.sub(" ", text)
    try:
        return Meaning(text, names).of(parse(text))
    except SearchError as error:
        raise SearchError(
            say("The filter “%(text)s” cannot be used. %(cause)s", text=text, cause=error.cause)
        ) from None


def _as_a_name(syntax: Syntax, text: str, names: Names) -> Node | None:
    """Plain words also find the records that name a person, a place or a work by them."""
    is_plain = {str(part.data) for part in syntax.iter_subtrees()} <= _PLAIN_WORDS
    named = names.authorities(text) if is_plain else None
    return Either(tuple(Linked(role, named) for role in NAMING)) if named else None


def has_words(node: Node | None) -> bool:
    return any(isinstance(leaf, Text) for leaf in leaves(node, wanted_only=True))


def _kinds_asked(node: Node | None) -> frozenset[Kind]:
    parts = parts_of(node, All) if node else ()
    return frozenset(Kind).intersection(*(p.kinds for p in parts if isinstance(p, OfKind)))


def _as_shelfmark(syntax: Syntax, meaning: Meaning) -> Node | None:
    """What its plain words cite, within what its fields allow."""
    parts = [part for part in syntax.children if isinstance(part, Tree)]
    used, text = {str(part.data) for part in syntax.iter_subtrees()}, meaning.source_of(syntax)
    if used <= _PLAIN_WORDS and not regex.search(r"[*~]|\?\w", text):
        return cited_in_passing(text)
    if syntax.data == "start":
        return _as_shelfmark(parts[0], meaning)
    if syntax.data == "either":
        numbered = (part for part in parts if regex.search(r"\w.*\d", meaning.source_of(part)))
        whole = (
            whole_shelfmark(text) if used.isdisjoint(_NEVER_IN_A_SHELFMARK) else None
        )  # MS OR 12
        return joined(Either, [whole, *(_as_shelfmark(part, meaning) for part in numbered)])
    if syntax.data == "every":
        parts = list(meaning.with_shelfmarks_whole(parts))
        words = [part for part in parts if part.data in ("word", "phrase")]
        fields = [meaning.of(part) for part in parts if part not in words]
        conditions = joined(All, fields)
        if words and conditions and not any(isinstance(x, Text) for x in leaves(conditions)):
            cited = cited_in_passing(" ".join(map(meaning.source_of, words)))
            return cited and joined(All, [cited, conditions])
    return whole_shelfmark(text) if used.isdisjoint(_NEVER_IN_A_SHELFMARK) else None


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
                say(
                    "%(name)s is more than SPARQL's REGEX can run. Make it shorter, or write [a-z] "
                    "for a \\w that is often repeated.",
                    name=name,
                )
            )
