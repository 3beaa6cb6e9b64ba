"""The ways in which a volume's pages are numbered, ordered and laid open."""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from pyoxigraph import NamedNode

from ontology.foliation import is_a_side, is_a_verso
from ontology.line_order import is_right_to_left
from ontology.terms import MS
from queries.archive import Archive
from queries.named import named_query

DIRECTIONS = ("left-to-right", "right-to-left", "top-to-bottom", "bottom-to-top")
LAYOUTS = ("paged", "individuals", "continuous")

_PAGES_LOOKED_AT, _LINES_LOOKED_AT = 12, 3


class Leaf(NamedTuple):
    surface: NamedNode | None
    """None for one that is lost."""
    label: str = ""


def leaves_of(archive: Archive, sequence: NamedNode) -> list[Leaf]:
    rows = archive.view.select(named_query("leaves", sequence=sequence))
    return [Leaf(row["surface"], row["label"].value if row["label"] else "") for row in rows]


@dataclass(frozen=True)
class Codex:
    """A collection, as something to leaf through."""

    archive: Archive
    iri: NamedNode

    @cached_property
    def is_virtual(self) -> bool:
        return self.archive.is_a(self.iri, MS.VirtualManuscript)

    def own_leaves(self) -> list[Leaf]:
        if self.is_virtual:
            return leaves_of(self.archive, self.iri)
        members = self.archive.view.members(self.iri)[:]
        return [Leaf(each) for each in members if self.archive.is_a(each, MS.Surface)]

    def arrangements(self, kind: NamedNode) -> list[NamedNode]:
        found = set(self.archive.view.subjects(MS.arranges, self.iri))
        return sorted((e for e in found if self.archive.is_a(e, kind)), key=self.archive.name)

    def numbers(self, foliation: NamedNode | None = None) -> dict[NamedNode | None, str]:
        """By that foliation, or else by the main one if there is one."""
        chosen = foliation or self.archive.link(self.iri, MS.mainFoliation)
        return (
            {each.surface: each.label for each in leaves_of(self.archive, chosen)} if chosen else {}
        )

    @cached_property
    def direction(self) -> str:
        """As it is stated here or above, or else as its first lines are written."""
        if (stated := self._stated(MS.direction)) in DIRECTIONS:
            return stated
        view = self.archive.view
        lines = (
            islice(view.subjects(MS.onSurface, page), _LINES_LOOKED_AT) for page in self._first
        )
        texts = [
            text for each in lines for line in each if (text := self.archive.text(line, MS.text))
        ]
        return DIRECTIONS[2 * sum(map(is_right_to_left, texts)) > len(texts)]

    @cached_property
    def layout(self) -> str:
        """Pages that are called recto and verso face each other."""
        if (stated := self._stated(MS.layout)) in LAYOUTS:
            return stated
        numbers = self.numbers()
        sides = sum(is_a_side(numbers.get(e) or self.archive.label(e)) for e in self._first)
        return "paged" if 2 * sides > len(self._first) else "individuals"

    def _stated(self, predicate: NamedNode) -> str:
        levels = [self.iri, *reversed(self.archive.ancestors(self.iri))]
        return next(filter(None, (self.archive.text(level, predicate) for level in levels)), "")

    @cached_property
    def _first(self) -> list[NamedNode]:
        if self.is_virtual:
            return [e.surface for e in self.own_leaves()[:_PAGES_LOOKED_AT] if e.surface]
        return self.archive.view.members(self.iri)[:_PAGES_LOOKED_AT]


def is_on_the_left_hand(label: str, number: int) -> bool:
    """Whether a page is the first of an opening. A book begins with a recto, numbered 0 here."""
    return is_a_verso(label) if is_a_side(label) else number % 2 == 1
