"""Dictionary entries, and the index of their headwords."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode

from ontology.folding import fold
from ontology.lexicon import Entry, Phrase, Sense
from ontology.terms import DC, DCTERMS, MS, ONTOLEX, RDFS, SKOS, lexical
from queries.archive import Archive


class Headword(NamedTuple):
    key: str
    text: str
    entry: str


@lru_cache(maxsize=200_000)
def sort_key(headword: str) -> str:
    """
    >>> sorted(["Étau", "-eur", "e tc", "ESTRE"], key=sort_key)
    ['ESTRE', 'Étau', 'e tc', '-eur']
    """
    return "".join(filter(str.isalnum, fold(headword))) or headword


@dataclass(frozen=True)
class Dictionary:
    archive: Archive

    def index(self, entries: set[str] | None = None) -> list[Headword]:
        """In the order of the alphabet: of these entries, or of all."""
        said = (
            (lexical(s), lexical(o)) for s, _, o in self.archive.view.triples(None, MS.headword)
        )
        chosen = (each for each in said if entries is None or each[0] in entries)
        return sorted(Headword(sort_key(text), text, entry) for entry, text in chosen)

    def within(self, top: NamedNode | None) -> list[NamedNode]:
        """In the order of the book."""
        return [*self._below(top)] if self.archive.view.count(MS.Entry) else []

    def on(self, place: NamedNode) -> list[NamedNode]:
        return sorted(set(self.archive.view.subjects(MS.foundIn, place)), key=self._order)

    def parts_of(self, entry: NamedNode) -> list[NamedNode]:
        return sorted(set(self.archive.view.subjects(MS.subordinateTo, entry)), key=self._order)

    def lines_of(self, entry: NamedNode) -> list[NamedNode]:
        archive = self.archive

        def order(line: NamedNode) -> tuple[str, int]:
            page = archive.link(line, MS.onSurface) or line
            return archive.text(page, MS.sortKey), int(archive.text(line, MS.position) or 0)

        return sorted(set(archive.view.subjects(MS.inEntry, entry)), key=order)

    def entry(self, iri: NamedNode) -> Entry:
        text, texts, links = self.archive.text, self.archive.texts, self.archive.links
        first = text(iri, RDFS.label)
        return Entry(
            tuple(sorted(texts(iri, MS.headword), key=lambda each: each != first)),
            iri.value,
            text(iri, DC.language),
            tuple(
                t for f in links(iri, ONTOLEX.canonicalForm) for t in texts(f, ONTOLEX.phoneticRep)
            ),
            tuple(t for f in links(iri, ONTOLEX.otherForm) for t in texts(f, ONTOLEX.writtenRep)),
            text(iri, MS.grammar),
            senses=tuple(map(self._sense, sorted(links(iri, ONTOLEX.sense), key=self._order))),
            text=text(iri, DCTERMS.description),
        )

    def _sense(self, iri: NamedNode) -> Sense:
        texts, values = (
            self.archive.texts,
            (e.object for e in self.archive.view.triples(iri, MS.translation)),
        )
        return Sense(
            self.archive.text(iri, MS.grammar),
            tuple(texts(iri, SKOS.definition)),
            tuple(texts(iri, SKOS.example)),
            tuple(
                sorted(Phrase(v.value, v.language or "") for v in values if isinstance(v, Literal))
            ),
            tuple(texts(iri, MS.synonym)),
        )

    def _below(self, place: NamedNode | None) -> Iterator[NamedNode]:
        yield from self.on(place) if place else ()
        for member in self.archive.view.members(place)[:]:
            yield from self._below(member)

    def _order(self, thing: NamedNode) -> tuple[int, str]:
        return int(self.archive.text(thing, MS.ordinal) or 0), thing.value
