"""Which resources can be found, and by which words. The files in texts/ say the same to SPARQL."""

import json
import re
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from itertools import chain
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode, Quad

from ontology.names import keys_of
from ontology.readings import WRITTEN_WORDS, as_cited, clean
from ontology.records import AUTHORITIES, CATALOGUING, DATING, DESCRIBING, NAME_FORMS
from ontology.terms import DCTERMS, MS, OA, RDF, RDFS, SKOS, Properties, Term, lexical
from queries.search.fields import Link, Period, Wording, predicates_of
from queries.search.record_fields import LINKS, PRESENT
from queries.search.tree import Kind
from store.index.documents import KIND, TEXT, Document, Lookup

SHELFMARK, CONCEPT, LABEL = "shelfmark", "concept", "label"
COLLECTION, NAME, HAVING, SPANS = "collection", "name", "having", "spans"
LABELS = (SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel)
ENTRY_PREDICATES = [MS.headword, DCTERMS.description]
DAY = re.compile("^[0-9]{4}-[0-9]{2}-[0-9]{2}")

_VERSION = 6  # raise it with any change to this file's output, or to the readings
_CLASSES = (MS.Surface, MS.Collection, MS.Note, MS.ConceptTag, SKOS.Concept, MS.Entry, *AUTHORITIES)


@cache
def record_predicates() -> list[NamedNode]:
    """With its label, the text of a catalogue record."""
    return [*dict.fromkeys([*predicates_of(Wording), *DESCRIBING, *CATALOGUING])]


class Passage(NamedTuple):
    """A line of a page, or a whole text of anything else."""

    source: NamedNode
    text: str


class Texts(NamedTuple):
    kind: Kind | None
    """What kind of hit its words make a resource."""
    passages: list[list[Passage]]
    """Of each text. No phrase runs from one text into another."""

    def packed(self) -> bytes:
        plain = [[(source.value, text) for source, text in each] for each in self.passages]
        written = json.dumps([self.kind, plain], ensure_ascii=False)
        return zlib.compress(written.encode()) if self.kind else b""

    @classmethod
    def unpacked(cls, packed: bytes) -> "Texts":
        if not packed:
            return cls(None, [])
        kind, plain = json.loads(zlib.decompress(packed))
        return cls(Kind(kind), [[Passage(NamedNode(s), t) for s, t in each] for each in plain])


class Resource:
    def __init__(self, iri: NamedNode, lookup: Lookup) -> None:
        self.iri = iri
        self._lookup = lookup
        self._said: Properties = defaultdict(list)
        for quad in lookup(iri, None, None):
            if quad.object not in (values := self._said[quad.predicate]):
                values.append(quad.object)
        self._lines: list[Resource] | None = None

    def is_a(self, kind: NamedNode) -> bool:
        return kind in self._said[RDF.type]

    @property
    def is_place(self) -> bool:
        return self.is_a(MS.Surface) or self.is_a(MS.Collection)

    def literals(self, *predicates: NamedNode) -> list[str]:
        return [
            text
            for predicate in predicates
            for text in sorted(
                v.value for v in self._said.get(predicate, ()) if isinstance(v, Literal)
            )
        ]

    def links(self, predicate: NamedNode) -> list[NamedNode]:
        return [value for value in self._said[predicate] if isinstance(value, NamedNode)]

    def linked(self, predicate: NamedNode) -> list["Resource"]:
        return [Resource(iri, self._lookup) for iri in self.links(predicate)]

    @property
    def lines(self) -> list["Resource"]:
        """In reading order, those with no position last."""
        if self._lines is None:
            links = self._lookup(None, MS.onSurface, self.iri) if self.is_a(MS.Surface) else ()
            on_it = (Resource(iri, self._lookup) for iri in _subjects(links))
            lines = [each for each in on_it if each.is_a(MS.TranscriptionElement)]
            self._lines = sorted(lines, key=Resource._reading_order)
        return self._lines

    @cached_property
    def parts(self) -> list["Resource"]:
        """Of its record."""
        links = self._lookup(None, MS.inRecord, self.iri) if self.is_a(MS.Collection) else ()
        return [
            Resource(iri, self._lookup)
            for iri in sorted(_subjects(links), key=lambda iri: (len(iri.value), iri.value))
        ]

    def has(self, predicate: NamedNode) -> bool:
        return bool(self._said.get(predicate))

    def texts(self) -> Texts:
        if self.lines:
            layers: dict[tuple[NamedNode, ...], list[Passage]] = defaultdict(list)
            for line in self.lines:
                layers[*line.links(MS.inLayer)] += line._passages(line.literals(MS.text))
            main_first = [layers[key] for key in sorted(layers, key=self._is_set_aside)]
            edited = (line._passages(line.literals(MS.normalisedText)) for line in self.lines)
            others = [[each] for each in chain(*edited, self._passages(self._record()))]
            return Texts(Kind.TRANSCRIPTION, [*main_first, *others])
        kind, texts = None, []
        if self.is_a(MS.Note):
            kind, texts = Kind.NOTE, self.literals(MS.text)
        elif self.is_a(MS.ConceptTag):
            labels = [text for each in self.linked(OA.hasBody) for text in each.literals(*LABELS)]
            kind, texts = Kind.CONCEPT, labels or [""]
        elif self.is_a(MS.Entry):
            kind, texts = Kind.ENTRY, self.literals(*ENTRY_PREDICATES)
        elif self.is_place and (texts := self._record()):
            kind = Kind.CATALOGUE
        return Texts(kind, [[passage] for passage in self._passages(texts)])

    def _is_set_aside(self, layers: tuple[NamedNode, ...]) -> bool:
        return any(any(self._lookup(each, DCTERMS.isReplacedBy, None)) for each in layers)

    def _record(self) -> list[str]:
        shelfmark = "".join(self.literals(MS.shelfmark)[:1])
        labels = self.literals(RDFS.label) if self.is_a(MS.Collection) else []
        labels = [label for label in labels if not shelfmark.endswith(label)]
        wanted = record_predicates()
        inner = [text for part in self.parts for text in part.literals(RDFS.label, *wanted)]
        titles = [text for each in (self, *self.parts) for text in each.literals(DCTERMS.title)]
        return [*dict.fromkeys(labels + titles + self.literals(*wanted) + inner)]

    def _passages(self, texts: list[str]) -> list[Passage]:
        return [Passage(self.iri, text) for text in texts]

    def _reading_order(self) -> tuple[bool, int, str]:
        positions = self.literals(MS.position)
        return not positions, int(positions[0]) if positions else 0, self.iri.value


class ArchiveExtractor:
    def __init__(self) -> None:
        self._wordings, self._links = predicates_of(Wording), predicates_of(Link)
        self._periods = predicates_of(Period)
        self.version = " ".join(map(str, [_VERSION, self._wordings, self._links, self._periods]))
        self._telling = {RDF.type, RDFS.label, OA.hasBody, DCTERMS.isPartOf, DCTERMS.identifier}
        self._telling |= {MS.text, MS.position, MS.inLayer, MS.onSurface, MS.sortKey, MS.shelfmark}
        self._telling |= {SKOS.notation, *LABELS, *record_predicates()}
        self._telling |= {*self._links, *self._periods, MS.normalisedText, MS.foundIn}
        self._telling |= {*LINKS, *PRESENT.values(), *NAME_FORMS, MS.notBefore, MS.notAfter}

    def everything(self, lookup: Lookup) -> Iterator[NamedNode]:
        for kind in _CLASSES:
            yield from _subjects(lookup(None, RDF.type, kind))

    def affected(self, changed: Iterable[Quad], lookup: Lookup) -> Iterator[NamedNode]:
        subjects: set[Term] = set()
        for quad in changed:
            subject, predicate, value = quad.triple
            if predicate == DCTERMS.isReplacedBy and isinstance(subject, NamedNode):
                yield from _named(each.object for each in lookup(subject, MS.layerOf, None))
            if predicate == MS.inRecord:
                yield from _named([value])
            if predicate not in self._telling or not isinstance(subject, NamedNode):
                continue
            if predicate == MS.onSurface or (predicate == RDF.type and value in _CLASSES):
                yield from _named([value if predicate == MS.onSurface else subject])
            elif predicate in LABELS:
                yield from _subjects(lookup(None, OA.hasBody, subject))
            elif predicate == MS.sortKey:  # its notes and tags move with it
                for link in (MS.onSurface, MS.foundIn):
                    subjects.update(_subjects(lookup(None, link, subject)))
            subjects.add(subject)
        for subject in _named(subjects):
            yield from _showing(subject, lookup)

    def document(self, resource: NamedNode, lookup: Lookup) -> Document | None:
        thing = Resource(resource, lookup)
        kind, passages = shown = thing.texts()
        texts = [clean("\n".join(passage.text for passage in each)) for each in passages]
        fields = {TEXT: "".join(map(WRITTEN_WORDS.of_clean, texts))}
        if thing.is_a(SKOS.Concept):
            fields[LABEL] = _words(thing.literals(*LABELS, SKOS.notation))
        elif any(map(thing.is_a, AUTHORITIES)):
            fields[NAME] = _words(
                key for name in thing.literals(*NAME_FORMS) for key in sorted(keys_of(name))
            )
        elif not kind and not thing.is_place:
            return None
        parent, order = [], ""
        if kind or thing.is_place:
            fields |= self._facts(thing, kind)
            link = MS.foundIn if kind == Kind.ENTRY else MS.onSurface
            parent = thing.links(DCTERMS.isPartOf if thing.is_place else link)
            place = thing if thing.is_place or not parent else Resource(parent[0], lookup)
            key = "".join(place.literals(MS.sortKey)[:1])
            order = "\0".join([key, place.iri.value, "" if place is thing else resource.value])
        fields = {name: words for name, words in fields.items() if words}
        above = parent[0].value if parent else ""
        return Document(resource.value, above, order, fields, texts, shown.packed())

    def _facts(self, thing: Resource, kind: Kind | None) -> dict[str, str]:
        kinds = [kind, thing.is_place and Kind.SHELFMARK, thing.is_a(MS.Collection) and COLLECTION]
        facts = {KIND: _set(each for each in kinds if each)}
        if thing.is_place:
            facts[SHELFMARK] = "".join(map(as_cited, thing.literals(DCTERMS.identifier)))
        if kind == Kind.CONCEPT:
            facts[CONCEPT] = _set(concept.value for concept in thing.links(OA.hasBody))
        for predicate in self._wordings if thing.is_place or kind == Kind.ENTRY else ():
            facts[predicate.value] = _words(
                t for s in (thing, *thing.parts) for t in s.literals(predicate)
            )
        if thing.is_place:
            facts |= _of_the_record(thing)
        sources = [thing, *thing.lines]
        for predicate in self._links:
            facts[predicate.value] = _set(lexical(v) for s in sources for v in s.links(predicate))
        for predicate in self._periods:
            days = (DAY.match(text) for source in sources for text in source.literals(predicate))
            days_found = {day[0] for day in days if day}
            facts[predicate.value] = _set(days_found)
            facts[years_of(predicate)] = _set(day[:4] for day in days_found)
        return facts


def _showing(subject: NamedNode, lookup: Lookup) -> Iterator[NamedNode]:
    """The resources in whose documents it has a share."""
    classes = {quad.object for quad in lookup(subject, RDF.type, None)}
    if MS.RecordPart in classes or MS.Division in classes:
        yield from _named(quad.object for quad in lookup(subject, MS.inRecord, None))
    if MS.TranscriptionElement in classes or not classes.isdisjoint(_CLASSES):
        yield from _named(quad.object for quad in lookup(subject, MS.onSurface, None))
    yield from [subject] if not classes.isdisjoint(_CLASSES) else []


def _of_the_record(thing: Resource) -> dict[str, str]:
    sources = [thing, *thing.parts]
    dated = [thing, *(each for each in thing.parts if any(map(each.is_a, DATING)))]
    bounds = (
        [min(e.literals(p), default="")[:10] for p in (MS.notBefore, MS.notAfter)] for e in dated
    )
    used = [each for each in LINKS if any(source.has(each) for source in sources)]
    return {
        **{p.value: _set(v.value for s in sources for v in s.links(p)) for p in used},
        HAVING: _set(p.value for p in PRESENT.values() for s in sources if s.has(p)),
        SPANS: _set("/".join(each) for each in bounds if any(each)),
    }


def years_of(predicate: NamedNode) -> str:
    return f"years of {predicate.value}"


def _words(texts: Iterable[str]) -> str:
    return "".join(WRITTEN_WORDS.of_clean(clean(text)) for text in texts)


def _set(values: Iterable[str]) -> str:
    """Values without spaces, as the words of a field."""
    distinct = sorted(set(values))
    return f" {' '.join(distinct)} " if distinct else ""


def _subjects(quads: Iterable[Quad]) -> set[NamedNode]:
    return set(_named(quad.subject for quad in quads))


def _named(terms: Iterable[Term]) -> Iterator[NamedNode]:
    return (term for term in terms if isinstance(term, NamedNode))
