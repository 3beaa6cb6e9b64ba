"""The images that only editors may see, kept at hand since every tile asks."""

from pathlib import Path

from ontology.terms import MS, lexical
from store.change import WITHHELD
from store.entries import Delta
from store.view import View
from tiles.files import publish, scratch_file
from tiles.vault import LOSSLESS

LIST = "withheld-images.txt"
"""In the data folder, for servers of tiles that have no graph."""


class WithheldImages:
    def __init__(self, view: View, path: Path) -> None:
        self._view, self._path = view, path
        self._read()

    def __contains__(self, image: object) -> bool:
        """Its lossless twin is the same picture."""
        return bool(self._images) and _picture(str(image)) in self._images

    def follow(self, delta: Delta) -> None:
        if any(quad.graph_name == WITHHELD for quad in (*delta.added, *delta.removed)):
            self._read()

    def _read(self) -> None:
        quads = self._view.in_own_graphs(MS.imageService, lambda graph: graph == WITHHELD)
        self._images = {_picture(lexical(quad.object).rpartition("/")[2]) for quad in quads}
        listed = "".join(f"{each}\n" for each in sorted(self._images)).encode()
        if not self._path.exists() or self._path.read_bytes() != listed:
            with scratch_file(self._path.parent) as draft:
                draft.write_bytes(listed)
                publish(draft, self._path)


class ListedImages:
    """The same, from the list. While that cannot be read, every image is withheld."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._read: tuple[object, set[str]] = None, set()

    def __contains__(self, image: object) -> bool:
        try:
            status = self._path.stat()
            if (stamp := (status.st_ino, status.st_mtime_ns, status.st_size)) != self._read[0]:
                self._read = stamp, set(self._path.read_text(encoding="utf-8").split())
        except OSError:
            return True
        return _picture(str(image)) in self._read[1]


def _picture(image: str) -> str:
    return image.partition(".")[0].removesuffix(LOSSLESS)
