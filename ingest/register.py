"""What the graph already holds of the files being ingested, and the way in for the rest."""

from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode, Quad

from ingest import statements
from ingest.errors import HeldError, UnplacedError
from ingest.meeting import MEETING, RECORD, UNIT, keys_of_level, keys_of_page
from ingest.places import Place, sort_key_below
from ontology.iris import Iris, fingerprint
from ontology.lists import IMAGES
from ontology.messages import say
from ontology.order import LEVEL_SEPARATOR
from ontology.terms import DCTERMS, MS, RDF, Term, lexical, reachable_from
from ontology.zones import Size
from store.change import WITHHELD, Change, RefusedError
from store.gate import Gate
from store.view import View

AUTHOR = "lodserver ingest"

_JOINING = (DCTERMS.isPartOf, MS.depicts, MS.layerOf)
_WITHHELD = say("its manuscript is withheld from the public. Lift that, and try again")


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

    def mint(self, slug: str, key: str, taken: Container[NamedNode] = ()) -> NamedNode:
        """An IRI that nothing has now or ever had. Names that look alike are told apart by key."""
        iri = self.iris.thing(slug)
        attempts = count()
        while iri in taken or self._gate.has_known(iri):
            iri = self.iris.thing(f"{slug}_{fingerprint(f'{key} {next(attempts)}', 6)}")
        return iri

    def mint_for(self, surface: NamedNode, suffix: str, key: str) -> NamedNode:
        return self.mint(f"{slug_of(surface)}-{suffix}", key)

    def keys_of(self, place: NamedNode) -> list[str]:
        return [lexical(triple.object) for triple in self.view.triples(place, MS.ingestKey)]

    def texts(self, predicate: NamedNode) -> Iterator[tuple[NamedNode, str]]:
        for subject, _, value in self.view.triples(None, predicate):
            if isinstance(subject, NamedNode):
                yield subject, lexical(value)

    def parent_of(self, place: NamedNode) -> NamedNode | None:
        return self.link_of(place, DCTERMS.isPartOf)

    def is_within(
        self,
        place: NamedNode | None,
        level: NamedNode,
        parent_of: Callable[[NamedNode], NamedNode | None] | None = None,
    ) -> bool:
        while place and place != level:
            place = (parent_of or self.parent_of)(place)
        return place is not None

    def links_to(self, thing: NamedNode, predicate: NamedNode | None = None) -> list[Quad]:
        """Private ones too, so that a change can spare them. They are never shown."""
        return [quad for quad in self._gate.links_to(thing) if predicate in (None, quad.predicate)]

    def turn(self) -> AbstractContextManager[object]:
        return self._gate.turn()

    def place_at(self, surface: NamedNode) -> Place:
        if not any(self.view.triples(surface, RDF.type, MS.Surface)):
            raise UnplacedError(say("the page that it was attached to is gone"))
        shelfmark, slug = self.text_of(surface, MS.shelfmark) or "", slug_of(surface)
        order = self.text_of(surface, MS.sortKey) or ""
        return Place(f"id:{slug}", MS.Surface, shelfmark, shelfmark, slug, order, None)

    def new_surface(self, place: Place, size: Size) -> tuple[NamedNode, list[Quad]]:
        surface, quads = self.level_at(place)
        return surface, quads + statements.size(surface, size)

    def level_at(self, place: Place) -> tuple[NamedNode, list[Quad]]:
        """A level or a surface, and the statements that make whatever of it is still missing."""
        parent, missing, quads = self._nearest(place)
        if place.kind == MS.Surface and missing:
            unit = self._unit(keys_of_page(place.shelfmark))
            if unit and not self.is_within(parent, unit):
                parent, missing, quads = unit, [place], []
        order = self.text_of(parent, MS.sortKey)
        minted = [parent] if parent else []
        for level in reversed(missing):
            own = level.sort_key.removeprefix(sort_key_below(level.parent, ""))
            order = order + LEVEL_SEPARATOR + own if order else level.sort_key
            minted.append(self.mint(level.slug, level.key, taken=minted))
            quads += statements.place(minted[-1], replace(level, sort_key=order), parent)
            parent = minted[-1]
        return minted[-1], quads

    def _nearest(self, place: Place) -> tuple[NamedNode | None, list[Place], list[Quad]]:
        """The lowest level that exists, and those missing below it.

        A unit of a finding aid is the first level that comes with its shelfmark, and holds others.
        """
        missing: list[Place] = []
        level: Place | None = place
        while level:
            if found := self.find(level.key):
                return found, missing, []
            if level.kind != MS.Surface and (unit := self._unit(keys_of_level(level.shelfmark))):
                if all(key.startswith((UNIT, RECORD, MEETING)) for key in self.keys_of(unit)):
                    names: dict[NamedNode, Term] = {
                        RDF.type: level.kind,
                        MS.ingestKey: Literal(level.key),
                    }
                    return unit, missing, [Quad(unit, *each) for each in names.items()]
                return unit, [*missing, level], []
            missing.append(level)
            level = level.parent
        return None, missing, []

    def _unit(self, keys: list[str]) -> NamedNode | None:
        return next(filter(None, (self.find(MEETING + key) for key in keys)), None)

    def write(self, name: str, added: list[Quad], removed: Iterable[Quad] = ()) -> None:
        self._apply(Change(added=added, removed=[*removed], author=AUTHOR, reason=f"Ingest {name}"))

    def remove(self, quads: list[Quad], author: str) -> None:
        self._apply(Change(removed=quads, author=author, reason="Take out an image"))

    def remove_if_empty(self, level: NamedNode | None, may_go: Callable[[NamedNode], bool]) -> None:
        """And then the level above it, in the same way. One that anyone has edited stays."""
        view = self.view
        while level and view.describes(level) and not len(view.members(level)):
            if view.authors(level) != {AUTHOR} or not may_go(level):
                return
            parent, said = self.parent_of(level), self.said_of([level])
            with suppress(HeldError):  # something else refers to it
                self._apply(Change(removed=said, author=AUTHOR, reason="Remove an empty level"))
            level = parent

    def _check_is_not_withheld(self, change: Change) -> None:
        """Ingest writes in public, so it keeps away from what is not."""
        view, quads = self.view, (*change.added, *change.removed)
        for each in {q.subject for q in quads} | {
            q.object for q in quads if q.predicate in _JOINING
        }:
            if isinstance(each, NamedNode) and any(
                q.graph_name == WITHHELD for q in view.quads(each, RDF.type, None)
            ):
                raise HeldError(_WITHHELD)
        for page in (quad.object for quad in quads if quad.predicate == MS.depicts):
            parents = (q.object for q in quads if q.predicate == DCTERMS.isPartOf)
            waiting = [each for each in (page, *parents) if isinstance(each, NamedNode)]
            for level in reachable_from(waiting, lambda e: filter(None, [self.parent_of(e)])):
                if any(view.triples(level, MS.withholds, IMAGES)):
                    raise HeldError(_WITHHELD)

    def _apply(self, change: Change) -> None:
        if WITHHELD in self.view.audience.own_graphs and self.view.has_graph(WITHHELD):
            self._check_is_not_withheld(change)
        try:
            self._gate.apply(change)
        except RefusedError as error:
            raise HeldError(str(error)) from error


def slug_of(iri: NamedNode) -> str:
    return iri.value.rpartition("/")[2]


def key_of_page(key: str, page: int) -> str:
    """From that of its file. Pages are counted from 0."""
    return f"{key}//{page + 1}" if page else key
