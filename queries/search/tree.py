"""What a search means, as a tree. `sparql.py` writes it out, and `matching.py` answers it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TypeAlias

from pyoxigraph import NamedNode

from ontology.readings import Reading
from ontology.zones import Outline
from queries.search.patterns import Phrase, any_of
from store.index.documents import TEXT
from tiles.analysis.descriptors import Measure


class Kind(StrEnum):
    """A page or a collection is one hit, of the first of these kinds that fits it."""

    TRANSCRIPTION = "transcription"
    NOTE = "note"
    CONCEPT = "concept"
    CATALOGUE = "catalogue"
    SHELFMARK = "shelfmark"
    ENTRY = "entry"


@dataclass(frozen=True, kw_only=True)
class Text:
    """Something to find in a hit's text."""

    typed: str = field(default="", compare=False)
    field: str = TEXT
    is_exact: bool = False
    weight: float = 1

    @property
    def reading(self) -> Reading:
        return Reading(is_folded=not self.is_exact)

    @property
    def regex(self) -> str:
        """It decides, when run on that reading of the text."""
        raise NotImplementedError


@dataclass(frozen=True)
class Words(Text):
    forms: tuple[Phrase, ...]
    """Any one will do."""

    @property
    def regex(self) -> str:
        return "|".join(form.regex for form in self.forms)


@dataclass(frozen=True)
class Near(Text):
    left: tuple[Phrase, ...]
    right: tuple[Phrase, ...]
    gap: int

    @property
    def regex(self) -> str:
        left, right = (any_of(f.whole_words for f in side) for side in (self.left, self.right))
        between = f" ([^ ]+ ){{0,{self.gap}}}"
        return f" ({left}{between}{right}|{right}{between}{left}) "


@dataclass(frozen=True)
class Regex(Text):
    pattern: str
    classes: frozenset[str] = frozenset()
    """Its parts that each stand for one of several characters."""
    implied: "Node | None" = None
    """Something quicker to find, which every match has."""

    @property
    def reading(self) -> Reading:
        return Reading(is_folded=not self.is_exact, is_in_words=False)

    @property
    def regex(self) -> str:
        return self.pattern


@dataclass(frozen=True)
class Cited:
    """The hit has a shelfmark with these parts in this order."""

    parts: tuple[str, ...]
    """A pattern for each."""
    as_typed: tuple[str, ...]
    at_end: bool = False
    is_whole: bool = False
    only_narrows: bool = False
    """Whether something else is what is sought. Notes and tags then go by their page."""

    @property
    def regex(self) -> str:
        if self.is_whole:
            return f"^ {' '.join(self.parts)} $"
        return f" {' ([^ ]+ )*'.join(self.parts)} {'$' * self.at_end}"


@dataclass(frozen=True)
class OfKind:
    kinds: frozenset[Kind]


@dataclass(frozen=True)
class IsCollection:
    pass


@dataclass(frozen=True)
class Within:
    places: frozenset[NamedNode]


@dataclass(frozen=True)
class Tagged:
    """The hit is a tag with one of these concepts or a narrower one, or shares a page with one."""

    concepts: frozenset[NamedNode]
    with_narrower: frozenset[NamedNode]


@dataclass(frozen=True)
class Linked:
    """The hit, or one of its lines or of its record's parts, has one of these values."""

    predicate: NamedNode
    values: frozenset[NamedNode]


@dataclass(frozen=True)
class Dated:
    """The hit, or one of its lines, has a date from the first day to the last."""

    predicate: NamedNode
    first: str
    last: str


@dataclass(frozen=True)
class Overlapping:
    """The hit, or an origin or a colophon in its record, may be from one of these days."""

    first: str
    last: str


@dataclass(frozen=True)
class Having:
    """The hit, or a part of its record, has this property."""

    predicate: NamedNode


@dataclass(frozen=True)
class Bearing:
    """The hit is a page that has a tag with one of these concepts."""

    concepts: frozenset[NamedNode]


@dataclass(frozen=True)
class Like:
    """The hit looks like an example. Before a search is answered, this gives way to `Among`."""

    descriptor: bytes
    measure: Measure | None
    typed: str
    """What names the example, without the measure."""
    surface: NamedNode | None = None
    outline: Outline | None = None
    itself: NamedNode | None = None


@dataclass(frozen=True)
class Among:
    hits: tuple[NamedNode, ...]
    scores: tuple[float, ...]


@dataclass(frozen=True)
class Not:
    part: "Node"


@dataclass(frozen=True)
class All:
    parts: tuple["Node", ...]


@dataclass(frozen=True)
class Either:
    parts: tuple["Node", ...]


_OnThePage: TypeAlias = Tagged | Bearing | Like | Among
Condition: TypeAlias = (
    Cited | OfKind | IsCollection | Within | _OnThePage | Linked | Dated | Overlapping | Having
)
Leaf: TypeAlias = Words | Near | Regex | Condition
Node: TypeAlias = Leaf | Not | All | Either


def of_kind(*kinds: Kind) -> OfKind:
    return OfKind(frozenset(kinds))


def joined(how: type[All] | type[Either], parts: Iterable[Node | None]) -> Node | None:
    """Flat, each part once, and without the parts that mean nothing."""
    flat = [each for part in parts if part for each in parts_of(part, how)]
    kept = tuple(dict.fromkeys(flat))
    return how(kept) if len(kept) > 1 else next(iter(kept), None)


def parts_of(node: Node, how: type[All] | type[Either]) -> tuple[Node, ...]:
    return node.parts if isinstance(node, how) else (node,)


def leaves(node: Node | None, wanted_only: bool = False, is_wanted: bool = True) -> Iterator[Leaf]:
    """A leaf is wanted if it is not negated."""
    if isinstance(node, Not):
        yield from leaves(node.part, wanted_only, not is_wanted)
    elif isinstance(node, All | Either):
        for part in node.parts:
            yield from leaves(part, wanted_only, is_wanted)
    elif node and (is_wanted or not wanted_only):
        yield node
