"""Keeps a descriptor of each public page, and of each zone of a note or a tag, by the journal."""

import threading
import time
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path

import pyvips
from cachetools import TTLCache
from pyoxigraph import NamedNode, Quad

from ontology.iris import document_of, fingerprint
from ontology.terms import MS, OA, RDF, Term
from queries.analysis import Pictures
from store.change import PUBLIC_GRAPH
from store.descriptors import Descriptors
from store.index.documents import Bookmark
from store.index.snapshot import Snapshot
from store.journal import Journal
from tiles.analysis.descriptors import SIDE, VERSION, Measure, Numbers, describe, without_margins
from tiles.analysis.reading import Crop

UPLOAD = "upload-"

_WITH_ZONES = (MS.Note, MS.ConceptTag)
_OF_A_PHOTO = (MS.imageService, MS.view, MS.placedAt)
_ENTRIES_AT_ONCE, _PICTURES_AT_ONCE = 200, 8
_UPLOADS_KEPT, _SECONDS_KEPT = 10_000, 24 * 3600


class Likeness:
    def __init__(self, path: Path, journal: Journal, public: Pictures) -> None:
        self._path, self._journal, self._pictures = path, journal, public
        self._archive = public.archive
        self._one_at_a_time = threading.RLock()
        self._uploads: TTLCache[str, Numbers] = TTLCache(_UPLOADS_KEPT, _SECONDS_KEPT)

    def close(self) -> None:
        with self._one_at_a_time:
            if "_file" in self.__dict__:
                self._file.close()

    def work(self) -> bool:
        """Describes a few pictures. False once none is waiting."""
        with self._one_at_a_time:
            if self._read_on():
                return True
            waiting = self._file.waiting(_PICTURES_AT_ONCE)
            self._file.settle({iri: descriptor_of(self._crop(NamedNode(iri))) for iri in waiting})
            return bool(waiting)

    def catch_up(self, seconds: float) -> int:
        """Gives the number of pictures that are still waiting after that time."""
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and self.work():
            pass
        with self._one_at_a_time:
            while self._read_on():  # what has been withheld must be gone, however long it takes
                pass
            return self._file.count_waiting()

    def distances(
        self, example: Numbers, measure: Measure | None, snapshot: Snapshot, allowed: Numbers
    ) -> tuple[Numbers, Numbers]:
        with self._one_at_a_time:
            return self._file.table().distances(example, measure, snapshot, allowed)

    def keep_upload(self, descriptor: Numbers) -> str:
        """The name by which a search can use it for a day. The picture itself is not kept."""
        name = UPLOAD + fingerprint(descriptor.tobytes().hex(), 12)
        with self._one_at_a_time:
            self._uploads[name] = descriptor
        return name

    def upload(self, name: str) -> Numbers | None:
        with self._one_at_a_time:
            return self._uploads.get(name)

    @cached_property
    def _file(self) -> Descriptors:
        file, view = Descriptors(self._path), self._archive.view
        position = view.position
        if file.bookmark.position > position or file.bookmark != self._mark(file.bookmark.position):
            file.clear()
            pages = {triple.object for triple in view.triples(None, MS.depicts)}
            works = (each for kind in _WITH_ZONES for each in view.subjects(RDF.type, kind))
            file.outdate(_iris([*pages, *works]), self._mark(position))
        return file

    def _read_on(self) -> bool:
        start = self._file.bookmark.position
        end = min(start + _ENTRIES_AT_ONCE, self._archive.view.position)
        if start < end:
            deltas = (delta for _, delta in islice(self._journal.since(start), end - start))
            quads = (quad for delta in deltas for quad in (*delta.removed, *delta.added))
            self._file.outdate(
                _iris({e for q in quads for e in self._affected(q)}), self._mark(end)
            )
        return start < end

    def _affected(self, quad: Quad) -> Iterator[Term | None]:
        subject, predicate, value, graph = quad
        if graph != PUBLIC_GRAPH or not isinstance(subject, NamedNode):
            return
        if predicate == MS.depicts or predicate in _OF_A_PHOTO:
            page = value if predicate == MS.depicts else self._archive.link(subject, MS.depicts)
            yield page
            on_it = self._archive.view.subjects(MS.onSurface, page) if page else ()
            yield from filter(self._has_a_zone, on_it)
        elif predicate == RDF.type and value in _WITH_ZONES:
            yield subject
        elif predicate in (RDF.value, OA.hasTarget) and self._has_a_zone(document_of(subject)):
            yield document_of(subject)

    def _has_a_zone(self, thing: NamedNode) -> bool:
        return any(self._archive.is_a(thing, kind) for kind in _WITH_ZONES)

    def _crop(self, thing: NamedNode) -> Crop | None:
        if surface := self._archive.link(thing, MS.onSurface):
            outline = self._archive.outline(thing)
            return self._pictures.of(surface, outline) if outline else None
        return self._pictures.of(thing)

    def _mark(self, position: int) -> Bookmark:
        return Bookmark(position, f"{VERSION} {self._journal.seal(position)}")


def descriptor_of(crop: Crop | None) -> Numbers | None:
    try:
        if crop and crop.is_a_detail:
            return describe(without_margins(crop.pixels(2 * SIDE)))
        return describe(crop.pixels(SIDE)) if crop else None
    except pyvips.Error:  # its pyramid is missing or damaged
        return None


def _iris(terms: Iterable[Term | None]) -> list[str]:
    return sorted(each.value for each in terms if isinstance(each, NamedNode))
