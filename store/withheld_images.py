"""The images that only editors may see, kept at hand since every tile asks."""

from ontology.terms import MS, lexical
from store.change import WITHHELD
from store.entries import Delta
from store.view import View
from tiles.vault import LOSSLESS


class WithheldImages:
    def __init__(self, view: View) -> None:
        self._view = view
        self._images = self._read()

    def __contains__(self, image: object) -> bool:
        """Its lossless twin is the same picture."""
        return bool(self._images) and _picture(str(image)) in self._images

    def follow(self, delta: Delta) -> None:
        if any(quad.graph_name == WITHHELD for quad in (*delta.added, *delta.removed)):
            self._images = self._read()

    def _read(self) -> frozenset[str]:
        quads = self._view.in_own_graphs(MS.imageService, lambda graph: graph == WITHHELD)
        return frozenset(_picture(lexical(quad.object).rpartition("/")[2]) for quad in quads)


def _picture(image: str) -> str:
    return image.partition(".")[0].removesuffix(LOSSLESS)
