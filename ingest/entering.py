"""What a prepared file means for the graph: which surface it is for, and what it replaces."""

from dataclasses import dataclass

from pyoxigraph import NamedNode

from ingest.jobs import Job, Prepared, TextFacts
from ingest.lines import set_lines
from ingest.memory import Memory
from ingest.page_text import PageText
from ingest.photos import add_photo
from ingest.places import Place
from ingest.plan import Page
from ingest.register import Origin, Register
from ingest.report import Report
from ingest.sources import Source
from ontology.terms import MS, RDFS
from tiles.pyramid import orientation_of
from tiles.vault import Vault


def rival_warning(chosen: str) -> str:
    return f"its lines differ from those of {chosen} for the same page, and were left out"


@dataclass
class Entering:
    register: Register
    vault: Vault
    memory: Memory
    report: Report

    def enter(self, page: Page, job: Job, prepared: Prepared) -> None:
        source, before = job.source, self.register.view.position
        pages = len(prepared.pictures if job.is_scan else prepared.pages)
        for index in range(pages):
            key = page.key_of(source) + (f"//{index + 1}" if index else "")
            origin, where = Origin(source.name, key, prepared.checksum), self.surface(page, index)
            if job.is_scan:
                self.report.photos += add_photo(
                    self.register, where, prepared.pictures[index], origin
                )
            else:
                self._enter_text(source, where, prepared.pages[index], origin)
        self.report.unchanged += before == self.register.view.position
        self.memory.remember(source.path, source.stamp, checksum=prepared.checksum, pages=pages)

    def surface(self, page: Page, index: int = 0) -> NamedNode | Place:
        """The surface that a page's files went to before, or else the place for a new one."""
        register, place = self.register, page.place.further_page(index)
        if (surface := register.find(place.key)) or index:
            return surface or place
        for scan in page.scans:
            if surface := register.link_of(register.find(page.key_of(scan)), MS.depicts):
                return surface
        for text in page.texts:
            surface = register.link_of(register.find(page.key_of(text)), MS.layerOf)
            # A surface that has a photo already was another image's, paired for want of this one.
            if surface and not (page.scans and self._first_photo(surface)):
                return surface
        return place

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
        photo = self._first_photo(where)
        original = register.text_of(photo, MS.blake3)
        orientation = orientation_of(self.vault.original(original)) if original else 1
        warnings = set_lines(
            register, where, text, origin, orientation=orientation, replacing=layer
        )
        for warning in warnings:
            self.report.warn(source.path, warning)
        self.report.lines += len(text.lines)

    def _supersedes(self, source: Source, text: PageText, layer: NamedNode) -> bool:
        """Whether a file is a correction of the one that gave a layer, moved or renamed."""
        register = self.register
        elements = register.view.subjects(MS.inLayer, layer)
        held = sorted(register.text_of(element, MS.text) or "" for element in elements)
        if not text.lines or held == sorted(line.text for line in text.lines):
            return False
        earlier = register.text_of(layer, RDFS.label)
        seen = self.memory.sightings(register.text_of(layer, MS.blake3) or "")
        own_format = TextFacts(*self.memory.recall(source.path, source.stamp)["text"]).format
        is_gone = not any(path.exists() for path, _ in seen)
        if is_gone and any(TextFacts(*facts["text"]).format == own_format for _, facts in seen):
            self.report.warn(source.path, f"its lines replace those of {earlier}, which is gone")
            return True
        self.report.warn(source.path, rival_warning(f"the earlier {earlier}"))
        return False

    def _layer_with_lines(self, where: NamedNode | Place) -> NamedNode | None:
        view = self.register.view
        layers = () if isinstance(where, Place) else view.subjects(MS.layerOf, where)
        return next((layer for layer in layers if any(view.subjects(MS.inLayer, layer))), None)

    def _first_photo(self, where: NamedNode | Place) -> NamedNode | None:
        """The one that gave the surface its frame. Later ones have a suffix on their slugs."""
        photos = () if isinstance(where, Place) else self.register.view.subjects(MS.depicts, where)
        return min(photos, key=lambda photo: len(photo.value), default=None)
