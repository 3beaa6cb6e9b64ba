"""What a prepared file means for the graph: which surface it is for, and what it replaces."""

from dataclasses import dataclass, replace
from itertools import count

from pyoxigraph import NamedNode

from ingest.describing.entries import Entries
from ingest.describing.restating import Restating
from ingest.formats.texts import is_plain_text
from ingest.jobs import Job, Prepared
from ingest.layers import Layers, for_pages
from ingest.linked import Linked
from ingest.memory import Memory
from ingest.photos import Photos
from ingest.places import Place
from ingest.plan import Page
from ingest.provenance import as_named
from ingest.register import AUTHOR, Origin, Register, key_of_page
from ingest.report import Report
from ingest.review import Review
from ingest.sources import Source
from ingest.volume import Volume
from ontology.making import Making
from ontology.messages import say
from ontology.terms import MS
from tiles.pyramid import Picture


@dataclass
class Entering:
    register: Register
    memory: Memory
    review: Review
    report: Report
    layers: Layers
    linked: Linked

    def __post_init__(self) -> None:
        self._photos = Photos(self.register)

    def enter(self, page: Page, job: Job, prepared: Prepared) -> None:
        source, before = job.source, self.register.view.position
        pages = (self._enter_scans if job.is_scan else self._enter_texts)(page, job, prepared)
        if before == self.register.view.position:
            self.report.unchanged += 1
        else:
            surface = self.surface(page)
            self.report.enter(source.path, None if isinstance(surface, Place) else surface)
        self.memory.remember(source.path, source.stamp, checksum=prepared.checksum, pages=pages)

    def surface(self, page: Page, index: int = 0) -> NamedNode | Place:
        """The surface that a page's files went to before, or else the place for a new one."""
        register, place = self.register, page.place.further_page(index)
        if (surface := page.placing.surface or register.find(place.key)) or index:
            return surface or place
        for scan in page.scans:
            if surface := register.link_of(register.find(page.key_of(scan)), MS.depicts):
                return surface
        for text in page.texts:
            surface = register.link_of(register.find(page.key_of(text)), MS.layerOf)
            # A surface that has a photo already was another image's, paired for want of this one.
            if surface and not (page.scans and self._photos.of(surface)):
                return surface
        return place

    def surface_of(self, text: Source, page: Page, index: int = 0) -> NamedNode | Place:
        spread = page.spreads.get(text, [])
        return self.surface(spread[index]) if index < len(spread) else self.surface(page, index)

    def _enter_texts(self, page: Page, job: Job, prepared: Prepared) -> int:
        source, texts, key = job.source, prepared.pages, page.key_of(job.source)
        if is_plain_text(source.path):
            if not job.replaces:
                self.layers.check_is_a_correction(key, texts, is_alone=not page.scans)
            missing = (
                n for n in count(1) if not self.register.find(page.place.further_page(n).key)
            )
            pages = next(missing)
            texts = for_pages(texts, pages)
            while len(texts) < pages and self.register.find(key_of_page(key, len(texts))):
                texts.append(replace(texts[0], lines=[]))  # it has fewer pages than it had
        places = []
        for index, text in enumerate(texts):
            origin = Origin(source.name, key_of_page(key, index), prepared.checksum)
            named = replace(text, making=self.making(source, text.making))
            layer = self.layers.enter(source, self.surface_of(source, page, index), named, origin)
            places.append((self.register.link_of(layer, MS.layerOf), layer))
        if volume := prepared.volume:
            self._describe(source, volume, places[0][0])
            self.report.entries += Entries(self.register).enter(
                source, volume.entries, places, None
            )
        return len(texts)

    def making(self, source: Source, stated: Making) -> Making:
        claim = self.linked.claim_on(source)
        return as_named(stated, source.folders[-1], source.name, claim.role if claim else "")

    def _describe(self, source: Source, volume: Volume, surface: NamedNode | None) -> None:
        """The header of a TEI file that is a page all by itself."""
        for warning in volume.warnings:
            self.report.warn(source.path, warning)
        if surface and not self._photos.of(surface) and not self.linked.claim_on(source):
            change = Restating(self.register)
            change.set(
                surface, {t: v for t, v in volume.facts.items() if not change.values(surface, t)}
            )
            change.write(source.name)

    def _enter_scans(self, page: Page, job: Job, prepared: Prepared) -> int:
        source, key, pages = job.source, page.key_of(job.source), len(prepared.pictures)
        for index, picture in enumerate(prepared.pictures):
            origin = Origin(source.name, key_of_page(key, index), prepared.checksum)
            with self.register.turn():  # so that nobody draws a zone while the frame changes
                self._enter_scan(page, job, index, picture, origin)
            if prepared.pages and not page.has_layout and not page.placing.view:
                self.layers.enter_from_scan(source, prepared.pages[index], origin)
        if job.replaces and self._photos.remove_pages(key, pages, AUTHOR):
            warning = say("it has fewer pages than the old file, whose last ones were taken out")
            self.report.warn(source.path, warning)
        return pages

    def _enter_scan(
        self, page: Page, job: Job, index: int, picture: Picture, origin: Origin
    ) -> None:
        register, path, before = self.register, job.source.path, self.register.view.position
        photo = register.find(origin.key)
        is_new = not index and register.text_of(photo, MS.blake3) != origin.checksum
        twin = self._photos.with_bytes(origin.checksum) if is_new else None
        if photo:
            for warning in self._photos.renew(photo, picture, origin, job.replaces):
                self.report.warn(path, warning)
        else:
            photo = self._photos.add(self.surface(page, index), picture, origin, page.placing.view)
        self.report.photos += before != register.view.position
        if twin:
            warning = say(
                "it has the same bytes as %(name)s, which is at %(shelfmark)s",
                name=register.text_of(twin, MS.fileName),
                shelfmark=register.text_of(register.link_of(twin, MS.depicts), MS.shelfmark),
            )
            self.report.warn(path, warning)
            if photo:
                self.review.flag(job.source, self.report, warning, register.iris.path(photo) or "")
