"""What is to be written out, read from the graph a page at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import NamedNode

from ingest.page_text import Line, PageText
from ingest.register import slug_of
from ingest.stored_lines import line_of
from ontology import rich_text
from ontology.folding import fold
from ontology.iris import slugify
from ontology.making import CORRECTED, Making
from ontology.terms import MS
from ontology.zones import Size
from queries.archive import Archive
from queries.contents import Reading
from queries.layers import Layer
from queries.photos import Photo
from queries.sequences import leaves_of
from queries.works import Work
from store.change import PUBLIC_GRAPH


class File(NamedTuple):
    name: str
    content: bytes | Path
    media_type: str


class Image(NamedTuple):
    content: bytes | Path
    extension: str
    size: Size


@dataclass(frozen=True)
class Folio:
    iri: NamedNode
    number: int
    stem: str
    """Of its files' names, which sort as the pages do."""
    label: str
    size: Size
    photo: Photo | None
    text: PageText

    @property
    def identifier(self) -> str:
        return f"page-{self.number}"

    def numbered_lines(self) -> Iterator[tuple[str, Line]]:
        """Each with the identifier that it has in every format."""
        for number, line in enumerate(self.text.lines, start=1):
            yield f"{self.identifier}-line-{number}", line


@dataclass(frozen=True)
class Extract:
    archive: Archive
    base: str
    top: NamedNode | None
    """A page or a collection. None is the whole archive."""
    image_of: Callable[[Photo], Image | None]
    layer: str = ""
    """Its IRI, its kind, or a part of its file's or its software's name. None is the main text."""
    reading: Work | None = None

    @property
    def subject(self) -> NamedNode | None:
        return self.reading.iri if self.reading else self.top

    @property
    def name(self) -> str:
        return slugify(slug_of(self.subject)) if self.subject else "archive"

    @property
    def title(self) -> str:
        if self.subject and self.archive.is_a(self.subject, MS.Collection):
            return self.archive.label(self.subject)
        return self.archive.name(self.subject) if self.subject else self.base

    @cached_property
    def surfaces(self) -> list[NamedNode]:
        if self.reading:
            return [*dict.fromkeys(work.links(MS.onSurface)[0] for work in self._read)]
        if self.top and self.archive.is_a(self.top, MS.VirtualManuscript):
            return [leaf.surface for leaf in leaves_of(self.archive, self.top) if leaf.surface]
        return [*self.archive.surfaces_in(self.top)]

    def folios(self) -> Iterator[Folio]:
        for number, surface in enumerate(self.surfaces, start=1):
            label, size = self.archive.label(surface), self.archive.size(surface)
            stem = slugify(slug_of(surface))
            stem = (
                f"{number:0{max(len(str(len(self.surfaces))), 4)}}_{stem}"
                if surface != self.top
                else stem
            )
            photo = next(iter(self.archive.photos(surface)), None)
            text = replace(self._text(surface), image_name=photo.name if photo else None)
            yield Folio(surface, number, stem, label, size, photo, text)

    def runs(self, folios: list[Folio]) -> Iterator[tuple[Folio, list[tuple[str, Line]]]]:
        """The lines in the order in which they are read, a stretch of one page at a time."""
        if not self.reading:
            yield from ((folio, [*folio.numbered_lines()]) for folio in folios)
            return
        known = {
            line.names[0]: (f, (name, line)) for f in folios for name, line in f.numbered_lines()
        }
        for _, run in groupby((known[w.iri.value] for w in self._read), key=lambda e: e[0].number):
            pages, lines = zip(*run, strict=True)
            yield pages[0], [*lines]

    def other_texts(self, surface: NamedNode) -> list[PageText]:
        layers = self.archive.layers(surface)
        return [self._of_layer(surface, e) for e in layers if e.is_set_aside and not self.layer]

    def _text(self, surface: NamedNode) -> PageText:
        if self.reading:
            return self._page(surface, self._read_on[surface], Making(kind=CORRECTED))
        layers = self.archive.layers(surface)
        if not self.layer:
            return self._of_layer(surface, next(iter(layers), None))
        chosen = next(filter(self._is_chosen, layers), None)
        return self._of_layer(surface, chosen) if chosen else self._page(surface, [], Making())

    def _is_chosen(self, layer: Layer) -> bool:
        is_named = fold(self.layer) in fold(f"{layer.name} {layer.making.software}")
        return is_named or self.layer in (layer.iri.value, layer.making.kind)

    def _of_layer(self, surface: NamedNode, layer: Layer | None) -> PageText:
        works = self.archive.works_on(surface, layer.iri if layer else None)
        lines = [w for w in works if w.kind == MS.TranscriptionElement and w.graph == PUBLIC_GRAPH]
        lines = [work for work in lines if not work.links(MS.sharedBy)]
        if layer and layer.is_set_aside:
            lines = [work for work in lines if layer.iri in work.links(MS.inLayer)]
        return self._page(surface, lines, layer.making if layer else Making(kind=CORRECTED))

    def _page(self, surface: NamedNode, works: list[Work], making: Making) -> PageText:
        lines = [self._with_whole_links(line_of(work)) for work in works]
        return PageText(lines, None, self.archive.size(surface), making=making)

    def _with_whole_links(self, line: Line) -> Line:
        marks = (
            mark._replace(value=self.base + mark.value.removeprefix(rich_text.HERE))
            if mark.name == "link" and mark.value.startswith(rich_text.HERE)
            else mark
            for mark in line.marks
        )
        return line._replace(marks=tuple(marks))

    @cached_property
    def _read(self) -> list[Work]:
        elements = Reading.of(self.reading).elements if self.reading else ()
        inside = None if self.top is None else set(self.archive.surfaces_in(self.top))
        works = filter(None, map(self.archive.work, dict.fromkeys(elements)))
        return [w for w in works if inside is None or w.links(MS.onSurface)[0] in inside]

    @cached_property
    def _read_on(self) -> dict[NamedNode, list[Work]]:
        on: dict[NamedNode, list[Work]] = {}
        for work in self._read:
            on.setdefault(work.links(MS.onSurface)[0], []).append(work)
        return on
