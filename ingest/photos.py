"""Puts a developed scan in the graph, and takes one out."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import count, takewhile

from pyoxigraph import Literal, NamedNode, Quad

from ingest import statements
from ingest.errors import HeldError, NameTakenError
from ingest.fitting import Fitting
from ingest.formats.xml import points
from ingest.lines import StoredLayer
from ingest.page_text import Line
from ingest.places import Place
from ingest.register import AUTHOR, Origin, Register, key_of_page
from ingest.stored_lines import detail, words_in
from ontology.messages import say
from ontology.terms import DCTERMS, MS, OA, RDF, RDFS
from ontology.views import VIEWS
from ontology.zones import Outline, Size
from store.change import PUBLIC_GRAPH
from tiles.pyramid import Picture
from tiles.vault import LOSSLESS, page_of

_DELIVERED = (MS.width, MS.height, MS.imageService, MS.blake3)


@dataclass
class Photos:
    register: Register

    def add(
        self, where: NamedNode | Place, picture: Picture, origin: Origin, view: str
    ) -> NamedNode | None:
        """Adds a photo to a surface, or to a new one at a place. None if the surface has it."""
        register, (name, key, checksum) = self.register, origin
        size = Size(picture.width, picture.height)
        removed: list[Quad] = []
        if isinstance(where, Place):
            surface, added = register.new_surface(where, size)
        elif checksum in (register.text_of(each, MS.blake3) for each in self.of(where)):
            return None
        elif view or self.plain_one(where):
            surface, added = where, []
        else:
            surface, (removed, added) = where, self._refit(where, size, picture.orientation)
        photo = register.mint_for(surface, view or "photo", key)
        added += self._pixels(photo, picture, checksum)
        added += statements.about(
            photo,
            {
                RDF.type: MS.Photo,
                RDFS.label: name,
                MS.depicts: surface,
                MS.fileName: name,
                MS.view: VIEWS.get(view),
                MS.ingestKey: key,
            },
        )
        register.write(name, added, removed)
        return photo

    def renew(
        self, photo: NamedNode, picture: Picture, origin: Origin, replaces: bool
    ) -> list[str]:
        """Gives a photo new pixels, or lossless ones. Its IRI stays. Returns warnings."""
        register, (name, _, checksum) = self.register, origin
        is_another = register.text_of(photo, MS.blake3) != checksum
        if is_another and not replaces:
            raise NameTakenError(checksum)
        if not is_another and not picture.image.endswith(LOSSLESS):
            return []
        removed = [quad for quad in register.said_of([photo]) if quad.predicate in _DELIVERED]
        added = self._pixels(photo, picture, checksum)
        warnings: list[str] = []
        surface, size = register.link_of(photo, MS.depicts), Size(picture.width, picture.height)
        if is_another and surface and photo == self.plain_one(surface):
            before = after = register.size_of(surface)
            if not register.links_to(surface, OA.hasSource):
                after = size
            elif not before.is_shaped_like(size):
                after = size.at_width(before.width)
                warnings.append(
                    say("its proportions are not those of the old image. Check the zones")
                )
            removed += statements.size(surface, before)
            added += statements.size(surface, after)
        register.write(name, added, removed)
        return warnings

    def remove_pages(self, key: str, first: int, author: str) -> bool:
        """The photos of a file's pages from this one on. Says whether there were any."""
        further = (self.register.find(key_of_page(key, page)) for page in count(first))
        photos = [*filter(None, takewhile(bool, further))]
        for photo in photos:
            self._remove(photo, author)
        return bool(photos)

    def had(self, key: str, checksum: str) -> bool:
        """Whether these are the bytes that a photo had before it was replaced."""
        photo, past = self.register.find(key), self.register.view.past()
        return photo is not None and any(
            Quad(photo, MS.blake3, Literal(checksum)) in past.quads(position, photo)
            for position in past.positions(photo)
        )

    def _remove(self, photo: NamedNode, author: str) -> None:
        """Its page goes too, unless that has another photo or anyone has worked on it."""
        register = self.register
        with register.turn():
            surface = register.link_of(photo, MS.depicts)
            if (
                surface
                and self.of(surface) == [photo]
                and register.view.authors(surface) == {AUTHOR}
            ):
                with suppress(HeldError):
                    layers = register.view.subjects(MS.layerOf, surface)
                    lines = [
                        q for e in layers for q in StoredLayer(register, e, surface).unedited()
                    ]
                    level = register.parent_of(surface)
                    register.remove([*register.said_of([photo, surface]), *lines], author)
                    register.remove_if_empty(
                        level, lambda each: not register.text_of(each, DCTERMS.title)
                    )
                    return
            register.remove(register.said_of([photo]), author)

    def of(self, surface: NamedNode) -> list[NamedNode]:
        return [*self.register.view.subjects(MS.depicts, surface)]

    def plain_one(self, where: NamedNode | Place) -> NamedNode | None:
        """The one that gave the surface its frame. Later ones have a suffix on their slugs."""
        photos = [] if isinstance(where, Place) else self.of(where)
        plain = (photo for photo in photos if not self.register.link_of(photo, MS.view))
        return min(plain, key=lambda photo: len(photo.value), default=None)

    def with_bytes(self, checksum: str, but: NamedNode | None = None) -> NamedNode | None:
        """The first page of a file that has them."""
        register = self.register
        found = (
            each for each in register.view.subjects(MS.blake3, Literal(checksum)) if each != but
        )
        services = {each: register.text_of(each, MS.imageService) for each in found}
        firsts = (each for each, service in services.items() if service and not page_of(service))
        return min(firsts, key=str, default=None)

    def _pixels(self, photo: NamedNode, picture: Picture, checksum: str) -> list[Quad]:
        service = self.register.iris.image_service(picture.image)
        values = picture.width, picture.height, service, checksum
        return statements.about(photo, dict(zip(_DELIVERED, values, strict=True)))

    def _refit(
        self, surface: NamedNode, size: Size, orientation: int
    ) -> tuple[list[Quad], list[Quad]]:
        """What to remove and add so that a surface that came first takes its image's frame."""
        register = self.register
        before, zones = register.size_of(surface), register.links_to(surface, OA.hasSource)
        if any(link.graph_name != PUBLIC_GRAPH for link in zones):  # which are not ours to move
            after = size.at_width(before.width)
            return statements.size(surface, before), statements.size(surface, after)
        fitting = Fitting.between(before, size, orientation)
        removed, added = statements.size(surface, before), statements.size(surface, size)
        for zone in register.view.subjects(OA.hasSource, surface):
            for link in register.view.triples(zone, OA.hasSelector):
                selector = link.object
                if not isinstance(selector, NamedNode):
                    continue
                outline = Outline.from_selector(register.text_of(selector, RDF.value) or "")
                if outline and (moved := fitting.outline(outline.points)):
                    removed += register.said_of([selector])
                    added += statements.selector(selector, moved)
        for element in register.view.subjects(MS.onSurface, surface):
            words, baseline = (
                register.text_of(element, t) or "" for t in (MS.wordBoxes, MS.baseline)
            )
            line = Line("", (), words=words_in(words), baseline=points(baseline))
            removed += detail(element, line)
            added += detail(element, fitting.detail(line))
        return removed, added
