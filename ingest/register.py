"""What the graph already holds of the files being ingested, and the way in for the rest."""

from collections.abc import Iterable
from itertools import count
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode, Quad

from ingest import statements
from ingest.errors import HeldError
from ingest.places import Place
from ontology.iris import Iris, fingerprint
from ontology.terms import MS, lexical
from ontology.zones import Size
from store.change import Change, RefusedError
from store.gate import Gate
from store.view import View

AUTHOR = "lodserver ingest"


class Origin(NamedTuple):
    """The file, or the page of a file, that a photo or a text layer comes from."""

    name: str
    key: str
    checksum: str


class Register:
    def __init__(self, gate: Gate, view: View, iris: Iris) -> None:
        self._gate = gate
        self.view = view
        self.iris = iris

    def find(self, key: str) -> NamedNode | None:
        return next(self.view.subjects(MS.ingestKey, Literal(key)), None)

    def text_of(self, subject: NamedNode | None, predicate: NamedNode) -> str | None:
        value = self.view.value(subject, predicate) if subject else None
        return None if value is None else lexical(value)

    def link_of(self, subject: NamedNode | None, predicate: NamedNode) -> NamedNode | None:
        value = self.view.value(subject, predicate) if subject else None
        return value if isinstance(value, NamedNode) else None

    def size_of(self, surface: NamedNode) -> Size:
        return Size(*(int(self.text_of(surface, side) or 0) for side in (MS.width, MS.height)))

    def said_of(self, subjects: Iterable[NamedNode]) -> list[Quad]:
        return [
            Quad(triple.subject, triple.predicate, triple.object)
            for subject in subjects
            for triple in self.view.triples(subject)
        ]

    def mint(self, slug: str, key: str, taken: Iterable[NamedNode] = ()) -> NamedNode:
        """An IRI that nothing has now or ever had. Names that look alike are told apart by key."""
        iri = self.iris.thing(slug)
        attempts = count()
        while iri in taken or self.view.version(iri):
            iri = self.iris.thing(f"{slug}_{fingerprint(f'{key} {next(attempts)}', 6)}")
        return iri

    def mint_for(self, surface: NamedNode, suffix: str, key: str) -> NamedNode:
        return self.mint(f"{slug_of(surface)}-{suffix}", key)

    def new_surface(self, place: Place, size: Size) -> tuple[NamedNode, list[Quad]]:
        """A surface, with whichever of the levels above it are still missing."""
        missing = [place]
        parent = None
        while (above := missing[-1].parent) and not (parent := self.find(above.key)):
            missing.append(above)
        minted: list[NamedNode] = []
        quads: list[Quad] = []
        for level in reversed(missing):
            minted.append(self.mint(level.slug, level.key, taken=minted))
            quads += statements.place(minted[-1], level, parent)
            parent = minted[-1]
        return minted[-1], quads + statements.size(minted[-1], size)

    def write(self, name: str, added: list[Quad], removed: Iterable[Quad] = ()) -> None:
        change = Change(added=added, removed=list(removed), author=AUTHOR, reason=f"Ingest {name}")
        try:
            self._gate.apply(change)
        except RefusedError as error:
            raise HeldError(str(error)) from error


def slug_of(iri: NamedNode) -> str:
    return iri.value.rpartition("/")[2]
