"""The page that a catalogue means by "fol. 3b"."""

import re
from dataclasses import dataclass
from functools import cached_property

from pyoxigraph import NamedNode

from ontology.folding import fold
from queries.archive import Archive
from queries.sequences import Codex

_LEAF = re.compile(r"0*(\d+) ?(r|v|a|b|و|ظ)?(?:ecto|erso)?(?![a-z\d])")
_SIDES = {"a": "r", "b": "v", "و": "r", "ظ": "v"}


def leaves_in(text: str) -> list[str]:
    """
    >>> leaves_in("Fol. 3b.16"), leaves_in("f031v_032")
    (['3v', '16r'], ['31v', '32r'])
    """
    return [number + _SIDES.get(side, side or "r") for number, side in _LEAF.findall(fold(text))]


@dataclass
class Loci:
    archive: Archive
    volume: NamedNode

    def page(self, locus: str) -> NamedNode | None:
        return self._pages.get(next(iter(leaves_in(locus)), "")) if locus else None

    @cached_property
    def _pages(self) -> dict[str, NamedNode]:
        """A scan that is merely numbered is not taken for the leaf of that number."""
        numbers, found = Codex(self.archive, self.volume).numbers(), {}
        for page in reversed([*self.archive.surfaces_in(self.volume)]):
            label = fold(numbers.get(page) or self.archive.label(page))
            named = re.search(r"(?<![a-z])(f|ff|fol|folio)\W*\d.*|\d+ ?[rvab](?![a-z]).*", label)
            for leaf in leaves_in(named[0] if named else label * (page in numbers)):
                found[leaf] = page
        return found
