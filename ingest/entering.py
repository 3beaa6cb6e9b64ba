"""What a prepared file means for the graph: which surface it is for, and what it replaces."""

import re
from dataclasses import dataclass

from pyoxigraph import NamedNode

from ingest.errors import HeldError
from ingest.jobs import Job, Prepared, TextFacts
from ingest.lines import set_lines
from ingest.memory import Memory
from ingest.page_text import PageText
from ingest.photos import Photos
from ingest.places import Place
from ingest.plan import Page
from ingest.register import Origin, Register
from ingest.report import Report
from ingest.review import Review
from ingest.sources import Source
from ontology.messages import say
from ontology.terms import MS, RDFS
from tiles.pyramid import Picture
from tiles.scans import orientation_of
from tiles.vault import Vault

_INSIDE_A_SCAN = "#text"


def rival_warning(chosen: str) -> str:
    return say(
        "its lines differ from those of %(name)s for the same page, and were left out", name=chosen
    )


def standing(key: str) -> int:
    """A file with zones outranks plain text, and that outranks the text inside a PDF."""
    name = re.sub(r"//\d+$", "", key).lower()
    return 0 if key.endswith(_INSIDE_A_SCAN) else 1 if name.endswith(".txt") else 2


@dataclass
class Entering:
    register: Register
    vault: Vault
    memory: Memory
    review: Review
    report: Report

    def __post_init__(self) -> None:
        self._photos = Photos(self.register)

    def enter(self, page: Page, job: Job, prepared: Prepared) -> None:
        source, before = job.source, self.register.view.position
        pages = len(prepared.pictures if job.is_scan else prepared.pages)
        for index in range(pages):
            key = page.key_of(source) + (f"//{index + 1}" if index else "")
            origin = Origin(source.name, key, prepared.checksum)
            if not job.is_scan:
                self._enter_text(source, self.surface(page, index), prepared.pages[index], origin)
                continue
            with self.register.turn():  # so that nobody draws a zone while the frame changes
                self._enter_scan(page, job, index, prepared.pictures[index], origin)
            if prepared.pages and not page.texts and not page.placing.view:
                self._enter_own_text(source, prepared.pages[index], origin)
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

    def _enter_own_text(self, source: Source, text: PageText, origin: Origin) -> None:
        register, own = self.register, origin._replace(key=origin.key + _INSIDE_A_SCAN)
        surface = register.link_of(register.find(origin.key), MS.depicts)
        if surface and (register.find(own.key) or (text.lines and not self._has_lines(surface))):
            try:
                self._enter_text(source, surface, text, own)
            except HeldError as error:  # the image is in, all the same
                self.report.warn(source.path, str(error))

    def _enter_text(
        self, source: Source, where: NamedNode | Place, text: PageText, origin: Origin
    ) -> None:
        register = self.register
        layer = register.find(origin.key)
        if register.link_of(layer, MS.layerOf) == where:
            if register.text_of(layer, MS.blake3) == origin.checksum:
                return
        elif rival := self._layer_with_lines(where):
            if not self._supersedes(source, text, rival):
                return
            layer = rival
        original = register.text_of(self._photos.plain_one(where), MS.blake3)
        orientation = orientation_of(self.vault.original(original)) if original else 1
        warnings = set_lines(
            register, where, text, origin, orientation=orientation, replacing=layer
        )
        for warning in warnings:
            self.report.warn(source.path, warning)
        self.report.lines += len(text.lines)

    def _supersedes(self, source: Source, text: PageText, layer: NamedNode) -> bool:
        """Whether a file outranks the one that gave a layer, or is that one moved and corrected."""
        register = self.register
        earlier = register.text_of(layer, RDFS.label)
        if text.lines and standing(source.name) > standing("".join(register.keys_of(layer))):
            self.report.warn(source.path, say("its lines replace those of %(name)s", name=earlier))
            return True
        elements = register.view.subjects(MS.inLayer, layer)
        held = sorted(register.text_of(element, MS.text) or "" for element in elements)
        if not text.lines or held == sorted(line.text for line in text.lines):
            return False
        seen = self.memory.sightings(register.text_of(layer, MS.blake3) or "")
        own_format = TextFacts(*self.memory.recall(source.path, source.stamp)["text"]).format
        formats = (TextFacts(*facts["text"]).format for _, facts in seen if "text" in facts)
        if own_format in formats and not any(path.exists() for path, _ in seen):
            warning = say("its lines replace those of %(name)s, which is gone", name=earlier)
            self.report.warn(source.path, warning)
            return True
        self.report.warn(source.path, rival_warning(say("the earlier %(name)s", name=earlier)))
        return False

    def _has_lines(self, surface: NamedNode) -> bool:
        view = self.register.view
        works = view.subjects(MS.onSurface, surface)
        return any(view.value(work, MS.position) is not None for work in works)

    def _layer_with_lines(self, where: NamedNode | Place) -> NamedNode | None:
        view = self.register.view
        layers = () if isinstance(where, Place) else view.subjects(MS.layerOf, where)
        return next((layer for layer in layers if any(view.subjects(MS.inLayer, layer))), None)
