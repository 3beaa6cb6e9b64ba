"""Large archives, made up around real lines of text. Their pages share a few small images."""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from datetime import UTC, datetime, timedelta
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from pyoxigraph import Literal, NamedNode, Quad
from tqdm import tqdm

import lodserver
from benchmarks.prose import corpus_lines, ever_new_lines
from ingest import statements
from ingest.page_text import Line
from ingest.statements import about
from ingest.stored_lines import wording
from lodserver.demo.sheets import draw_sheet
from lodserver.folder import DataFolder
from ontology.iris import Iris
from ontology.terms import DCTERMS, MS, OA, RDF, RDFS, SKOS, XSD
from ontology.zones import Outline, Size
from store.canonical import canonical
from store.descriptors import Descriptors
from store.entries import Delta
from store.journal import Effects
from store.outcome import NO_CHANGE
from store.shelving import reshelved
from tiles.analysis.descriptors import LENGTH
from tiles.pyramid import Picture, Recipe, develop
from tiles.vault import Vault

USUAL_PAGES, TRANSCRIBED_EVERY = 30_000, 6
_PAGES_IN_A_BOX, _LINES_ON_A_PAGE, _CONCEPTS, _READERS = 100, 20, 60, 8
_SHARE_IN_ARABIC = 0.005
_SIZE, _IMAGES = Size(3000, 4000), 12


def write_archive(data: Path, pages: int) -> None:
    for _ in tqdm(loading(data, pages), desc="Loading", total=steps_for(pages), unit="box"):
        pass
    settle_pictures(data)


def settle_pictures(data: Path) -> None:
    """Gives all one descriptor. Else a server would be describing them while it is measured."""
    with closing(DataFolder(data)) as folder:
        folder.likeness.catch_up(seconds=0)
    with closing(Descriptors(data / "likeness.sqlite")) as file:
        while waiting := file.waiting(10_000):
            file.settle(dict.fromkeys(waiting, np.zeros(LENGTH, np.int8)))


def steps_for(pages: int) -> int:
    return math.ceil(pages / _PAGES_IN_A_BOX) + 1


def loading(data: Path, pages: int, lines: Iterator[str] | None = None) -> Iterator[None]:
    """Takes a box through the gate at each step, and closes the folder at the last.

    One page in six is transcribed, one in fifteen has a note, and one in ten two concept tags.
    """
    with lodserver.open_site(data) as site:
        maker = _Maker(Iris(site.base_url), data, lines or ever_new_lines())
        site.apply(_generated(maker.authorities()))
        for box in maker.boxes(pages):
            site.apply(_generated(box))
            yield
    yield


def lines_in(pages: int) -> int:
    return pages * _LINES_ON_A_PAGE // TRANSCRIBED_EVERY


def page_path(number: int) -> str:
    return f"id/ms_fr_{number // _PAGES_IN_A_BOX:05}_f{number % _PAGES_IN_A_BOX:03}"


def write_volumes(data: Path, sizes: Sequence[int]) -> list[str]:
    """Boxes of so many pages, with the usual share of work on them. Gives their slugs."""
    with lodserver.open_site(data) as site:
        maker = _Maker(Iris(site.base_url), data, ever_new_lines())
        boxes = (maker.box(number, pages) for number, pages in enumerate(sizes))
        for each in (maker.authorities(), *boxes):
            site.apply(_generated(each))
    settle_pictures(data)
    return [f"ms_fr_{number:05}" for number in range(len(sizes))]


def write_unvalidated(
    data: Path, pages: int, lines: Iterator[str], transcribed_every: int = TRANSCRIBED_EVERY
) -> None:
    """The same statements, much sooner: all but the first box go straight to the journal."""
    with closing(DataFolder(data)) as folder:
        maker, rules = _Maker(folder.iris, data, lines, transcribed_every), folder.gate.rules
        boxes = maker.boxes(pages)
        folder.gate.apply(_generated([*maker.authorities(), *next(boxes)]))
        for box in tqdm(boxes, desc="Writing", total=steps_for(pages) - 2, unit="box"):
            stated = canonical(box, folder.iris)
            added = stated | set(rules.entailed_by(stated))
            shelving = list(reshelved((), added, lambda *_: ()))
            with folder.journal.writing() as pen:
                pen.append(Effects(Delta((), added), NO_CHANGE, shelving), "benchmark", "Generated")
    (data / "index.sqlite").unlink()
    settle_pictures(data)  # on opening, the graph catches up, and the index is made from it


def write_transcribed_archive(data: Path, lines: int) -> None:
    """With every page transcribed. Validating so much would take over an hour."""
    write_unvalidated(data, lines // _LINES_ON_A_PAGE, cycle(corpus_lines()), transcribed_every=1)


def _generated(quads: Iterable[Quad]) -> lodserver.Change:
    return lodserver.Change(added=[*quads], author="benchmark", reason="Generated")


def _shared_images(vault: Vault) -> Iterator[tuple[str, Picture]]:
    """Each is in the vault as an ingest would leave it, and is given with its checksum."""
    sheet = draw_sheet(["Une page", *["ce que la plume écrit"] * 11], "latin", seed=0).image
    with TemporaryDirectory() as folder:
        for number in range(_IMAGES):
            scan = Path(folder, f"{number}.jpg")
            sheet.crop(0, number, 2196, 2928).resize(0.5).jpegsave(str(scan))
            with vault.keeping(scan) as checksum:
                (picture,) = develop(scan, checksum, vault, Recipe())
            yield checksum, picture


class _Maker:
    def __init__(
        self,
        iris: Iris,
        data: Path,
        lines: Iterator[str],
        transcribed_every: int = TRANSCRIBED_EVERY,
    ) -> None:
        self._transcribed_every = transcribed_every
        self._iris = iris
        self._chance = random.Random(1)
        self._lines = lines
        self._images = cycle(_shared_images(Vault(data)))

    def authorities(self) -> Iterator[Quad]:
        thing = self._iris.thing
        yield from about(thing("ms_fr"), {RDF.type: MS.Section, RDFS.label: "Ms. fr."})
        for number in range(_READERS):
            yield from about(thing(f"reader_{number}"), {RDFS.label: f"Reader {number}"})
        for number in range(_CONCEPTS):
            broader = thing(f"concept_{number // 6}") if number else None
            name = f"concept {number}" if number != 1 else "langue"
            yield from about(
                thing(f"concept_{number}"),
                {RDF.type: SKOS.Concept, SKOS.prefLabel: name, SKOS.broader: broader},
            )

    def boxes(self, pages: int) -> Iterator[Iterator[Quad]]:
        for number, first in enumerate(range(0, pages, _PAGES_IN_A_BOX)):
            yield self.box(number, min(pages - first, _PAGES_IN_A_BOX))

    def box(self, number: int, pages: int) -> Iterator[Quad]:
        box, mark = self._iris.thing(f"ms_fr_{number:05}"), f"Ms. fr. {9799 + number}"
        yield from self._place(box, MS.Box, mark, f"{number:05}", self._iris.thing("ms_fr"))
        for leaf in range(pages):
            slug, count = f"ms_fr_{number:05}_f{leaf:03}", number * _PAGES_IN_A_BOX + leaf
            page, key = self._iris.thing(slug), f"{number:05} {leaf:03}"
            yield from self._place(page, MS.Surface, f"{mark}/1, f. {leaf + 1}", key, box)
            yield from statements.size(page, _SIZE)
            yield from self._photo(slug, page) if count % 500 else ()
            yield from (
                self._transcription(slug, page) if count % self._transcribed_every == 0 else ()
            )
            yield from self._note(slug, page) if count % 15 == 0 else ()
            yield from self._tag(slug, page) if count % 10 == 0 else ()

    def _place(
        self, iri: NamedNode, kind: NamedNode, mark: str, key: str, parent: NamedNode
    ) -> list[Quad]:
        names = {RDFS.label: mark, MS.shelfmark: mark, MS.sortKey: key, MS.ingestKey: key}
        return about(iri, {RDF.type: kind, DCTERMS.isPartOf: parent, **names})

    def _photo(self, slug: str, page: NamedNode) -> list[Quad]:
        photo, (checksum, picture) = self._iris.thing(f"{slug}-photo"), next(self._images)
        return statements.size(photo, Size(picture.width, picture.height)) + about(
            photo,
            {
                RDF.type: MS.Photo,
                RDFS.label: f"{slug}.tif",
                MS.fileName: f"{slug}.tif",
                MS.ingestKey: f"file:{slug}.tif",
                MS.depicts: page,
                MS.blake3: checksum,
                MS.imageService: self._iris.image_service(picture.image),
            },
        )

    def _transcription(self, slug: str, page: NamedNode) -> Iterator[Quad]:
        layer = self._iris.thing(f"{slug}-text")
        yield from about(layer, {RDF.type: MS.TextLayer, RDFS.label: slug, MS.layerOf: page})
        for position in range(1, _LINES_ON_A_PAGE + 1):
            line = self._iris.annotation(f"{slug}-{position}")
            is_arabic = self._chance.random() < _SHARE_IN_ARABIC
            yield from wording(line, Line("رسالة في الخط" if is_arabic else next(self._lines), ()))
            yield from about(line, {MS.inLayer: layer, MS.position: position})
            yield from self._anchored(line, page, position)

    def _note(self, slug: str, page: NamedNode) -> Iterator[Quad]:
        note, text = self._iris.annotation(f"{slug}-note"), next(self._lines)
        body = statements.part(note, "body")
        yield from about(note, {RDF.type: MS.Note, MS.text: text, OA.hasBody: body})
        yield from about(body, {RDF.type: OA.TextualBody, RDF.value: text})
        yield from self._anchored(note, page, 1)

    def _tag(self, slug: str, page: NamedNode) -> Iterator[Quad]:
        for number in self._chance.sample(range(_CONCEPTS), 2):
            tag = self._iris.annotation(f"{slug}-tag-{number}")
            concept = self._iris.thing(f"concept_{number}")
            yield from about(tag, {RDF.type: MS.ConceptTag, OA.hasBody: concept})
            yield from self._anchored(tag, page, 2)

    def _anchored(self, annotation: NamedNode, page: NamedNode, row: int) -> Iterator[Quad]:
        zone = self._iris.thing(f"{annotation.value.rpartition('/')[2]}-zone")
        left, top = self._chance.randrange(100, 400), 150 * row + self._chance.randrange(40)
        corners = f"M{left},{top} L2800,{top + 9} L2800,{top + 120} L{left},{top + 110} Z"
        outline = Outline.from_selector(f'<svg><path d="{corners}"/></svg>')
        made = datetime(2020, 1, 1, tzinfo=UTC) + timedelta(minutes=self._chance.randrange(10**6))
        yield from statements.zone(zone, page, outline) if outline else ()
        yield from about(
            annotation,
            {
                OA.hasTarget: zone,
                MS.onSurface: page,
                DCTERMS.creator: self._iris.thing(f"reader_{self._chance.randrange(_READERS)}"),
                DCTERMS.created: Literal(made.isoformat(), datatype=XSD.dateTime),
            },
        )
