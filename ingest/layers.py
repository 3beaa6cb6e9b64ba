"""Whether a file's lines are a new layer of their page, a layer's new state, or there already."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace

from pyoxigraph import Literal, NamedNode
from rapidfuzz.fuzz import token_sort_ratio

from ingest.errors import HeldError, UnlikeError
from ingest.jobs import TextFacts
from ingest.layering import Layering
from ingest.lines import StoredLayer, as_main, set_aside
from ingest.memory import Memory
from ingest.page_text import PageText, Shape
from ingest.photos import Photos
from ingest.places import Place
from ingest.provenance import are_twins
from ingest.register import AUTHOR, Origin, Register
from ingest.report import Report
from ingest.sources import Source
from ingest.volume import Tie
from ontology.making import MACHINE, PDF, PLAIN, TEI, Making
from ontology.messages import say
from ontology.terms import DC, MS
from queries.layers import Layer, every_line, layers_of, read_layer
from tiles.scans import orientation_of
from tiles.vault import Vault

_INSIDE_A_SCAN = "#text"
_LEAST_LIKENESS = 60  # per cent, of a correction to what it corrects
_LETTERS_COMPARED = 20_000


def for_pages(texts: list[PageText], count: int) -> list[PageText]:
    """Plain text makes no pages: what is left over goes on the last."""
    first, rest = texts[: count - 1], texts[count - 1 :]
    last = replace(texts[0], lines=[line for text in rest for line in text.lines])
    return [*first, last] if rest else first


@dataclass
class Layers:
    register: Register
    vault: Vault
    memory: Memory
    report: Report
    reads_afresh: bool
    """Whether a layer that does not say where it came from is to be read again."""

    def __post_init__(self) -> None:
        self.ties: dict[NamedNode | Place, list[Tie]] = defaultdict(list)
        """By page. They name files by their keys."""
        self._tied: dict[tuple[str, str], Shape] = {}

    def check_is_a_correction(self, key: str, texts: list[PageText], is_alone: bool) -> None:
        """Plain text has only its name to show which page it is for, and names are used again."""
        layer = self.register.find(key)
        old = " ".join(self._lines_of(layer)) if layer else ""
        if old and not any(text.lines for text in texts):
            raise HeldError(say("it is now empty, so the lines that it gave were kept"))
        new = " ".join(line.text for line in texts[0].lines)
        both = old[:_LETTERS_COMPARED], new[:_LETTERS_COMPARED]
        if old and is_alone and token_sort_ratio(*both) < _LEAST_LIKENESS:
            raise UnlikeError(None)

    def enter_from_scan(self, source: Source, text: PageText, origin: Origin) -> None:
        """A PDF's own text is for a page that has no zones from elsewhere."""
        register, own = self.register, origin._replace(key=origin.key + _INSIDE_A_SCAN)
        surface = register.link_of(register.find(origin.key), MS.depicts)
        if surface and (register.find(own.key) or (text.lines and not self._has_zones(surface))):
            try:
                self.enter(source, surface, text, own)
            except HeldError as error:  # the image is in, all the same
                self.report.warn(source.path, str(error))

    def is_up_to_date(self, layer: NamedNode | None, checksum: str | None) -> bool:
        is_described = not self.reads_afresh or self.register.text_of(layer, DC.format)
        return bool(is_described) and self.register.text_of(layer, MS.blake3) == checksum

    def enter(
        self, source: Source, where: NamedNode | Place, text: PageText, origin: Origin
    ) -> NamedNode | None:
        """The layer that has its lines."""
        with self.register.turn():
            layer = self.register.find(origin.key)
            is_in_place = self.register.link_of(layer, MS.layerOf) == where
            if is_in_place and self.is_up_to_date(layer, origin.checksum):
                return layer
            others = [] if isinstance(where, Place) else layers_of(self.register.view, where)
            if not text.lines and others and not is_in_place:
                return None
            change = self._layering(source, where, text)
            if layer and is_in_place and self._is_another_text(layer, text):
                change.retire(layer, origin)
                layer = None
            elif not is_in_place and (twin := self._twin(others, text)):
                if not self._gives_way(twin, text):
                    change.lend_zones(origin)
                    return twin.iri
                layer = twin.iri
            elif not is_in_place:
                layer = self._moved(source, others, text) or layer
            written = change.write(origin, replacing=layer)
        for warning in change.warnings:
            self.report.warn(source.path, warning)
        self.report.lines += len(text.lines)
        return written

    def remove_others(
        self, source: Source, key: str, checksums: set[str], kept: set[NamedNode | None]
    ) -> None:
        """A file's layers on pages that it no longer has, and those pages if bare."""
        register, view = self.register, self.register.view
        found = {e for each in checksums for e in view.subjects(MS.blake3, Literal(each))} - kept
        for layer in (e for e in found if "".join(register.keys_of(e)).startswith(f"{key}//")):
            surface = register.link_of(layer, MS.layerOf) or layer
            rest = [each.iri for each in layers_of(view, surface) if each.iri != layer]
            try:
                removed = [
                    *StoredLayer(register, layer, surface).unedited(),
                    *set_aside(register, surface),
                ]
                register.write(source.name, as_main(rest[0], rest) if rest else [], removed)
            except HeldError:
                name = register.text_of(surface, MS.shelfmark)
                self.report.warn(
                    source.path,
                    say("it no longer has %(name)s, whose edited text stays", name=name),
                )
            with suppress(HeldError):  # something is on it
                if view.authors(surface) == {AUTHOR}:
                    register.write(source.name, [], register.said_of([surface]))

    def _layering(self, source: Source, where: NamedNode | Place, text: PageText) -> Layering:
        original = self.register.text_of(Photos(self.register).plain_one(where), MS.blake3)
        orientation = orientation_of(self.vault.original(original)) if original else 1
        pins: dict[str, Shape] = {}
        ties = self.ties.get(where, ())
        for tie in ties:
            theirs = (self._tied[each] for each in tie.names if each in self._tied)
            if shape := next(theirs, tie.shape):
                pins |= {name: shape for key, name in tie.names if key == source.key}
        change = Layering(self.register, where, text, orientation, pins)
        for line in change.lines if ties else ():
            self._tied |= {(source.key, name): s for name in line.names for s in line.shapes}
        return change

    def _is_another_text(self, layer: NamedNode, text: PageText) -> bool:
        """Corrected text, or another engine's, under the name that OCR came in by."""
        old = read_layer(self.register.view, layer).making
        is_alike = text.making.kind == MACHINE and _engine(old) == _engine(text.making)
        return old.kind == MACHINE and not is_alike and bool(text.lines)

    def _twin(self, others: list[Layer], text: PageText) -> Layer | None:
        """A layer that has these words already, from another file."""
        words = sorted(" ".join(line.text.split()) for line in text.lines)
        for layer in others:
            if are_twins(self._making(layer), text.making) and self._lines_of(layer.iri) == words:
                is_richer = text.making.format == TEI and not text.making.is_declared
                is_richer &= any(line.marks for line in text.lines)
                if not is_richer or self._making(layer).format in (PLAIN, TEI):
                    return layer
        return None

    def _gives_way(self, twin: Layer, text: PageText) -> bool:
        """Bare text does, to a file that can say more of it, unless someone has edited it."""
        making, surface = self._making(twin), self.register.link_of(twin.iri, MS.layerOf)
        if (
            making.format not in (PLAIN, PDF)
            or making.rank[1] >= text.making.rank[1]
            or not surface
        ):
            return False
        try:
            return text.making.format != PLAIN and bool(
                StoredLayer(self.register, twin.iri, surface).unedited()
            )
        except HeldError:
            return False

    def _moved(self, source: Source, others: list[Layer], text: PageText) -> NamedNode | None:
        """The layer whose file this is, under another name and corrected."""
        for layer in others:
            seen = self.memory.sightings(self.register.text_of(layer.iri, MS.blake3) or "")
            formats = {TextFacts(*facts["text"]).format for _, facts in seen if "text" in facts}
            is_alike = text.making.format in formats and layer.making[1:3] == text.making[1:3]
            is_alike &= not self._is_another_text(layer.iri, text) and text.making.kind != MACHINE
            if is_alike and not any(path.exists() for path, _ in seen):
                warning = say("its lines replace those of %(name)s, which is gone", name=layer.name)
                self.report.warn(source.path, warning)
                return layer.iri
        return None

    def _making(self, layer: Layer) -> Making:
        """Where a layer does not state its format, its key tells."""
        key = re.sub(r"//\d+$", "", "".join(self.register.keys_of(layer.iri))).lower()
        told = PDF if key.endswith(_INSIDE_A_SCAN) else PLAIN if key.endswith(".txt") else ""
        return layer.making._replace(format=layer.making.format or told)

    def _lines_of(self, layer: NamedNode) -> list[str]:
        elements = self.register.view.subjects(MS.inLayer, layer)
        return sorted(" ".join((self.register.text_of(e, MS.text) or "").split()) for e in elements)

    def _has_zones(self, surface: NamedNode) -> bool:
        return any(line.outline for line in every_line(self.register.view, surface))


def _engine(making: Making) -> str:
    return re.sub(r"[\W\d_].*", "", making.software.lower())
