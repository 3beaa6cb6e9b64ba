"""Which file's lines a page has, where several offer some."""

import re
from dataclasses import dataclass, replace

from pyoxigraph import NamedNode
from rapidfuzz.fuzz import token_sort_ratio

from ingest.errors import HeldError, UnlikeError
from ingest.jobs import TextFacts
from ingest.lines import set_lines
from ingest.memory import Memory
from ingest.page_text import PageText
from ingest.photos import Photos
from ingest.places import Place
from ingest.register import Origin, Register
from ingest.report import Report
from ingest.sources import Source
from ontology.messages import say
from ontology.terms import MS, RDFS
from tiles.scans import orientation_of
from tiles.vault import Vault

_INSIDE_A_SCAN = "#text"
_LEAST_LIKENESS = 60  # per cent, of a correction to what it corrects
_LETTERS_COMPARED = 20_000


def rival_warning(chosen: str) -> str:
    return say(
        "its lines differ from those of %(name)s for the same page, and were left out", name=chosen
    )


def standing(key: str) -> int:
    """A file with zones outranks plain text, and that outranks the text inside a PDF."""
    name = re.sub(r"//\d+$", "", key).lower()
    return 0 if key.endswith(_INSIDE_A_SCAN) else 1 if name.endswith(".txt") else 2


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
        register, own = self.register, origin._replace(key=origin.key + _INSIDE_A_SCAN)
        surface = register.link_of(register.find(origin.key), MS.depicts)
        if surface and (register.find(own.key) or (text.lines and not self._has_lines(surface))):
            try:
                self.enter(source, surface, text, own)
            except HeldError as error:  # the image is in, all the same
                self.report.warn(source.path, str(error))

    def enter(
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
        original = register.text_of(Photos(register).plain_one(where), MS.blake3)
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
        if not text.lines or self._lines_of(layer) == sorted(line.text for line in text.lines):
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

    def _lines_of(self, layer: NamedNode) -> list[str]:
        elements = self.register.view.subjects(MS.inLayer, layer)
        return sorted(self.register.text_of(element, MS.text) or "" for element in elements)

    def _has_lines(self, surface: NamedNode) -> bool:
        view = self.register.view
        works = view.subjects(MS.onSurface, surface)
        return any(view.value(work, MS.position) is not None for work in works)

    def _layer_with_lines(self, where: NamedNode | Place) -> NamedNode | None:
        view = self.register.view
        layers = () if isinstance(where, Place) else view.subjects(MS.layerOf, where)
        return next((layer for layer in layers if any(view.subjects(MS.inLayer, layer))), None)
