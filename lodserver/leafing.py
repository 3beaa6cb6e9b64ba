"""Where a page stands among others, as one reader is leafing through them."""

from dataclasses import dataclass
from functools import cached_property

from pyoxigraph import NamedNode

from ontology.terms import MS
from queries.sequences import Codex, is_on_the_left_hand, leaves_of
from store.shelving import Members


@dataclass(frozen=True)
class Leafing:
    codex: Codex
    order: NamedNode | None = None
    """A page order; or the codex itself, if that is virtual."""
    foliation: NamedNode | None = None
    is_facing: bool = False

    @cached_property
    def pages(self) -> Members | list[NamedNode]:
        if self.order is None:
            return self.codex.archive.view.members(self.codex.iri)
        return [leaf.surface for leaf in leaves_of(self.codex.archive, self.order) if leaf.surface]

    def at(self, place: int) -> NamedNode | None:
        return next(iter(self.pages[place : place + 1]), None) if place >= 0 else None

    def label(self, page: NamedNode) -> str:
        return self._numbers.get(page) or self.codex.archive.label(page)

    def parameters(self, **changes: NamedNode | bool | None) -> dict[str, str]:
        """What an address needs so that the next page is shown in the same way."""
        chosen = {
            "order": self.order,
            "foliation": self.foliation,
            "facing": self.is_facing,
        } | changes
        return {name: "1" if v is True else v.value for name, v in chosen.items() if v}

    def opening(self, place: int) -> list[int]:
        """The places of the pages that lie open with this one, itself included."""
        first = place if self._begins_an_opening(place) else place - 1
        is_a_pair = self._begins_an_opening(first) and self._is_single(first + 1)
        is_a_pair &= self._is_single(first) and not self._begins_an_opening(first + 1)
        is_a_pair &= self._slot(first + 1) == self._slot(first) + 1
        return [first, first + 1] if self.is_facing and is_a_pair else [place]

    def _begins_an_opening(self, place: int) -> bool:
        page = self.at(place)
        return page is not None and is_on_the_left_hand(self.label(page), self._slot(place))

    def _slot(self, place: int) -> int:
        """Its place when lost leaves are counted."""
        return self._slots[place] if 0 <= place < len(self._slots) else place

    @cached_property
    def _slots(self) -> list[int]:
        leaves = leaves_of(self.codex.archive, self.order) if self.order else []
        return [slot for slot, leaf in enumerate(leaves) if leaf.surface]

    def _is_single(self, place: int) -> bool:
        """A photo of a whole opening has no page to face it."""
        page, archive = self.at(place), self.codex.archive
        size = archive.size(page) if page and archive.is_a(page, MS.Surface) else None
        return size is not None and size.width <= 1.15 * size.height

    @cached_property
    def _numbers(self) -> dict[NamedNode | None, str]:
        return self.codex.numbers(self.codex.iri if self.codex.is_virtual else self.foliation)
