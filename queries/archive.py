"""The archive as pages show it: levels, surfaces, photos and lines."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice

from pyoxigraph import NamedNode

from ontology.records import DESCRIBING
from ontology.terms import DCTERMS, FOAF, MS, OA, RDF, RDFS, SKOS, Term, lexical, shorten
from ontology.vocabulary import Vocabulary
from ontology.zones import Outline, Size
from queries.layers import Layer, Line, Showing, every_line, layers_of
from queries.named import named_query
from queries.photos import OUR_PROFILE, Photo, box_in
from queries.works import Work, read_work
from store.change import PUBLIC_GRAPH
from store.view import View

_TRIED_FOR_A_COVER = 3
_LANGUAGES = ("en", "fr", None)


class Archive:
    def __init__(self, view: View, vocabulary: Vocabulary, language: str = "en") -> None:
        self.view = view
        self._languages = ("", language, *_LANGUAGES)
        self.vocabulary = vocabulary

    def is_a(self, thing: NamedNode, kind: NamedNode) -> bool:
        return next(self.view.triples(thing, RDF.type, kind), None) is not None

    def kind(self, thing: NamedNode) -> NamedNode | None:
        return self.vocabulary.narrowest(t.object for t in self.view.triples(thing, RDF.type))

    def name(self, thing: NamedNode) -> str:
        """What to call a thing away from its surroundings."""
        naming = (MS.shelfmark, SKOS.prefLabel, RDFS.label, FOAF.name, MS.text, DCTERMS.title)
        return self._name(thing, *naming)

    def label(self, thing: NamedNode) -> str:
        """What to call it among its neighbours."""
        return self._name(thing, RDFS.label, MS.shelfmark)

    def text(self, thing: NamedNode, *predicates: NamedNode) -> str:
        """Of the first property that it has, in the reader's language if it can be."""
        for predicate in predicates:
            if values := [triple.object for triple in self.view.triples(thing, predicate)]:
                return lexical(min(values, key=self._by_language))
        return ""

    def texts(self, thing: NamedNode, predicate: NamedNode) -> list[str]:
        return sorted({lexical(triple.object) for triple in self.view.triples(thing, predicate)})

    def record(self, place: NamedNode) -> list[tuple[NamedNode, str]]:
        """What is said of a level or a page, but for the name that heads it."""
        label, is_page = self.label(place), self.is_a(place, MS.Surface)
        names = (MS.formerShelfmark,) if is_page else (MS.shelfmark, MS.formerShelfmark, RDFS.label)
        return [
            (predicate, text)
            for predicate in (*names, *DESCRIBING)
            for text in self.texts(place, predicate)
            if text != label and not (predicate == MS.shelfmark and text.endswith(f" / {label}"))
        ]

    def byline(self, place: NamedNode) -> list[str]:
        """What a list adds to its label: its title or else its shelfmark, and its date."""
        other_name = MS.shelfmark if self._goes_by_its_title(place) else DCTERMS.title
        texts = (self.text(place, predicate) for predicate in (other_name, DCTERMS.date))
        return [text for text in texts if text and text != self.label(place)]

    def for_an_inventory(self, members: list[NamedNode]) -> list[NamedNode]:
        """The levels among them, if any is from a finding aid and so too wordy for a card."""
        levels = [member for member in members if self.is_a(member, MS.Collection)]
        return levels if any(map(self._goes_by_its_title, levels)) else []

    def _goes_by_its_title(self, place: NamedNode) -> bool:
        titles = (lexical(each.object) for each in self.view.triples(place, DCTERMS.title))
        label = self.label(place).removesuffix("…")
        return any(" ".join(title.split()).startswith(label) for title in titles)

    def instances(self, kind: NamedNode, part: slice, by_name: bool = False) -> list[NamedNode]:
        """In an order that holds while they do."""
        query = named_query("instances_by_name" if by_name else "instances", kind=kind)
        rows = self.view.select(f"{query} OFFSET {part.start:d} LIMIT {part.stop - part.start:d}")
        return [row["thing"] for row in rows]

    def link(self, thing: NamedNode, predicate: NamedNode) -> NamedNode | None:
        value = self.view.value(thing, predicate)
        return value if isinstance(value, NamedNode) else None

    def links(self, thing: NamedNode, predicate: NamedNode) -> list[NamedNode]:
        values = {triple.object for triple in self.view.triples(thing, predicate)}
        return sorted((value for value in values if isinstance(value, NamedNode)), key=str)

    def ancestors(self, thing: NamedNode) -> list[NamedNode]:
        """From the top of the archive down to the thing's parent."""
        chain = [thing]
        while (parent := self.link(chain[-1], DCTERMS.isPartOf)) and parent not in chain:
            chain.append(parent)
        return chain[:0:-1]

    def surfaces_in(self, place: NamedNode | None) -> Iterator[NamedNode]:
        """In order, at any depth. None is the whole archive."""
        if place and self.is_a(place, MS.Surface):
            yield place
        else:
            for member in self.view.members(place)[:]:
                yield from self.surfaces_in(member)

    def size(self, surface: NamedNode) -> Size:
        return Size(*(_integer(self.view.value(surface, side)) for side in (MS.width, MS.height)))

    def photos(self, surface: NamedNode) -> list[Photo]:
        return [
            Photo(
                row["photo"],
                row["name"].value,
                row["service"],
                Size(_integer(row["width"]), _integer(row["height"])),
                row["view"],
                row["file"],
                row["profile"].value if row["profile"] else OUR_PROFILE,
                *(box_in(row[name].value) if row[name] else None for name in ("placed", "crop")),
            )
            for row in self.view.select(named_query("photos", surface=surface))
        ]

    def cover(self, thing: NamedNode) -> Photo | None:
        """A photo to stand for a surface, or for a collection one from near its beginning."""
        candidates = islice(self._first_surfaces(thing), _TRIED_FOR_A_COVER**2)
        return next((photo for surface in candidates for photo in self.photos(surface)), None)

    def layers(self, surface: NamedNode) -> list[Layer]:
        return layers_of(self.view, surface)

    def lines(self, surface: NamedNode) -> list[Line]:
        """Of its main text."""
        showing = Showing(self.layers(surface))
        return [line for line in every_line(self.view, surface) if showing.has(line.layer)]

    def work(self, iri: NamedNode) -> Work | None:
        return read_work(self.view.about, iri)

    def works_on(self, surface: NamedNode, layer: NamedNode | None = None) -> list[Work]:
        """Its lines in reading order, then its notes and tags, the oldest first.

        Public lines are those of the main text, or of this layer. One's own are always there.
        """
        showing, view = Showing(self.layers(surface), layer), self.view
        about = cache(lambda subject: list(view.about(subject)))
        hidden = {
            quad.subject
            for each in showing.layers
            if not showing.has(each.iri)
            for quad in view.quads(None, MS.inLayer, each.iri)
            if quad.graph_name == PUBLIC_GRAPH
        }
        works = (
            read_work(about, iri) for iri in set(view.subjects(MS.onSurface, surface)) - hidden
        )
        return sorted(filter(None, works), key=_reading_order)

    def readings_of(self, lines: Iterable[NamedNode]) -> list[Work]:
        """Those that have any of these lines, the approved ones first."""
        steps = (step for line in lines for step in self.view.subjects(MS.reads, line))
        iris = {iri for step in steps for iri in self.view.subjects(MS.hasStep, step)}
        works = filter(None, map(self.work, iris))
        return sorted(works, key=lambda work: (not work.is_approved, self.name(work.iri)))

    def annotation(self, iri: NamedNode) -> Line:
        text = self.view.value(iri, MS.text)
        return Line(iri, lexical(text) if text else "", self.outline(iri))

    def outline(self, annotation: NamedNode) -> Outline | None:
        """Of its zone, if it has one."""
        values = (
            self.view.value(selector, RDF.value)
            for target in self.links(annotation, OA.hasTarget)
            for selector in self.links(target, OA.hasSelector)
        )
        outlines = (Outline.from_selector(lexical(value)) for value in values if value)
        return next(filter(None, outlines), None)

    def concepts_of(self, tag: NamedNode) -> list[NamedNode]:
        return self.links(tag, OA.hasBody)

    def _first_surfaces(self, thing: NamedNode) -> Iterator[NamedNode]:
        if self.is_a(thing, MS.Surface):
            yield thing
        else:
            leaves = self.links(thing, MS.hasLeaf)
            for leaf in sorted(leaves, key=lambda leaf: len(leaf.value))[:_TRIED_FOR_A_COVER]:
                yield from self.links(leaf, MS.shows)
            for member in self.view.members(thing)[:_TRIED_FOR_A_COVER]:
                yield from self._first_surfaces(member)

    def _name(self, thing: NamedNode, *predicates: NamedNode) -> str:
        return self.text(thing, *predicates) or shorten(thing.value)

    def _by_language(self, value: Term) -> tuple[int, str]:
        language = (getattr(value, "language", None) or "").partition("-")[0]
        known = language if language in self._languages else None
        return self._languages.index(known), lexical(value)


def canvas_size(view: View, surface: NamedNode) -> Size:
    """As its own library has it, if it is imported."""
    sides = ((MS.originalWidth, MS.width), (MS.originalHeight, MS.height))
    return Size(*(_integer(view.value(surface, a) or view.value(surface, b)) for a, b in sides))


def _reading_order(work: Work) -> tuple[bool, int, bool, str, str]:
    """Private work gets a position without moving public lines, so at a tie it comes first."""
    position, is_line = work.text(MS.position), work.kind == MS.TranscriptionElement
    is_public = is_line and work.graph == PUBLIC_GRAPH
    return not position, int(position or 0), is_public, work.created * (not is_line), work.iri.value


def _integer(value: Term | None) -> int:
    return 0 if value is None else int(lexical(value))
