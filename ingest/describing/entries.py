"""Dictionary entries as OntoLex."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pyoxigraph import Literal, NamedNode, Quad
from rapidfuzz.fuzz import ratio

from ingest.register import AUTHOR, Register
from ingest.sources import Source
from ingest.statements import about, part
from ontology.folding import fold
from ontology.iris import document_of, slugify
from ontology.lexicon import Entry, Phrase, Sense
from ontology.terms import DC, DCTERMS, LEXINFO, MS, ONTOLEX, RDF, RDFS, SKOS

_AT_A_TIME = 500
_MOST_REMOVED = 4  # homographs, in one revision
_PARTS_OF_SPEECH = {
    "noun": r"n|noun|nom|s|subst\w*|[ns] ?[mf]",
    "verb": r"v|vb|verbe?|v ?(a|n|t|i|tr|intr|act|neut)",
    "adjective": r"adj\w*",
    "adverb": r"adv\w*",
    "pronoun": r"pron\w*",
    "preposition": r"prep\w*",
    "conjunction": r"c?conj\w*",
    "interjection": r"interj\w*|intj",
}


@dataclass
class Entries:
    register: Register

    def enter(
        self,
        source: Source,
        entries: Sequence[Entry],
        places: Sequence[tuple[NamedNode | None, NamedNode | None]],
        home: NamedNode | None,
    ) -> int:
        """`places` has each leaf's surface and layer. An entry edited here is left alone."""
        register, of_its_file = self.register, f"entries:{source.key}"
        old = set(register.view.subjects(MS.ingestKey, Literal(of_its_file)))
        keys = self._keys(entries, of_its_file)
        iris = self.minted(entries, keys)
        lines = [self._lines_in(layer) for _, layer in places] if entries else []
        home = home or next((surface for surface, _ in places if surface), None)
        changed = 0
        for start in range(0, len(entries), _AT_A_TIME):
            added: list[Quad] = []
            removed: list[Quad] = []
            for number, entry in enumerate(entries[start : start + _AT_A_TIME], start):
                iri, place = iris[number], places[entry.lines[0][0]][0] if entry.lines else home
                own = [lines[leaf][n + 1] for leaf, n in entry.lines if n + 1 in lines[leaf]]
                added += [Quad(line, MS.inEntry, iri) for line in own]
                if place and not self._is_edited(iri):
                    removed += self._said_of(iri) if iri in old else []
                    added += described(iri, entry, place)
                    above = None if entry.within is None else iris[entry.within]
                    added += about(iri, {MS.ordinal: number + 1, MS.subordinateTo: above})
                    added += [
                        Quad(iri, MS.ingestKey, Literal(k)) for k in (keys[number], of_its_file)
                    ]
            before = register.view.position
            register.write(source.name, added, removed)
            changed += (before != register.view.position) * len(entries[start : start + _AT_A_TIME])
        gone = [iri for iri in old - set(iris) if not self._is_edited(iri)]
        register.write(source.name, [], [quad for iri in gone for quad in self.whole(iri)])
        return changed

    def _keys(self, entries: Sequence[Entry], of_its_file: str) -> list[str]:
        """Homographs with no identifier keep their keys by what they say, whatever their order."""
        namesakes: dict[str, list[int]] = defaultdict(list)
        for number, entry in enumerate(entries):
            namesakes[f"{of_its_file}#{entry.identifier or entry.headwords[0]}"].append(number)
        keys: dict[int, str] = {}
        for name, numbers in namesakes.items():
            offered = (f"{name} {serial}" for serial in range(1, len(numbers) + _MOST_REMOVED))
            said = {
                k: self.register.text_of(self.register.find(k), DCTERMS.description)
                for k in offered
            }
            pairs = ((n, key, old) for n in numbers[:100] for key, old in said.items() if old)
            for _, number, key in sorted(
                (-ratio(entries[n].text, old), n, k) for n, k, old in pairs
            ):
                if number not in keys and key in said:
                    keys[number] = key
                    del said[key]
            free = sorted(said, key=lambda key: bool(said[key]))
            keys.update(zip((n for n in numbers if n not in keys), free, strict=False))
        return [keys[number] for number in range(len(entries))]

    def minted(self, entries: Sequence[Entry], keys: Sequence[str]) -> list[NamedNode]:
        iris: dict[NamedNode, None] = {}
        for entry, key in zip(entries, keys, strict=True):
            slug = f"entry-{slugify(entry.headwords[0])}"
            iris[self.register.find(key) or self.register.mint(slug, key, iris)] = None
        return [*iris]

    def whole(self, iri: NamedNode) -> list[Quad]:
        """All that goes when it does."""
        return [*self._said_of(iri), *self.register.links_to(iri, MS.subordinateTo)]

    def _said_of(self, iri: NamedNode) -> list[Quad]:
        values = (triple.object for triple in self.register.view.triples(iri))
        parts = [v for v in values if isinstance(v, NamedNode) and document_of(v) == iri]
        return [*self.register.said_of([iri, *parts]), *self.register.links_to(iri, MS.inEntry)]

    def _is_edited(self, iri: NamedNode) -> bool:
        view = self.register.view
        senses = (each.object for each in view.triples(iri, ONTOLEX.sense))
        return any(view.authors(n) - {AUTHOR} for n in (iri, *senses) if isinstance(n, NamedNode))

    def _lines_in(self, layer: NamedNode | None) -> dict[int, NamedNode]:
        lines = self.register.view.subjects(MS.inLayer, layer) if layer else ()
        return {int(self.register.text_of(line, MS.position) or 0): line for line in lines}


def described(iri: NamedNode, entry: Entry, place: NamedNode) -> Iterator[Quad]:
    first, *variants = entry.headwords
    yield from about(
        iri,
        {
            RDF.type: MS.Entry,
            RDFS.label: first,
            MS.foundIn: place,
            MS.grammar: entry.grammar or None,
            LEXINFO.partOfSpeech: _part_of_speech(entry.part_of_speech or entry.grammar),
            DC.language: entry.language or None,
            DCTERMS.description: entry.text or None,
        },
    )
    yield from (Quad(iri, MS.headword, Literal(each)) for each in entry.headwords)
    for number, written in enumerate([first, *entry.other_forms]):
        form = part(iri, f"form-{number + 1}")
        yield Quad(iri, ONTOLEX.otherForm if number else ONTOLEX.canonicalForm, form)
        yield Quad(form, RDF.type, ONTOLEX.Form)
        for spelling in [written, *([] if number else variants)]:
            yield Quad(form, ONTOLEX.writtenRep, _literal(Phrase(spelling, entry.language)))
    for sound in entry.pronunciations:
        yield Quad(part(iri, "form-1"), ONTOLEX.phoneticRep, Literal(sound))
    for number, sense in enumerate(entry.senses, start=1):
        yield from _sense(iri, number, sense)


def _sense(entry: NamedNode, number: int, sense: Sense) -> Iterator[Quad]:
    iri = part(entry, f"sense-{number}")
    yield Quad(entry, ONTOLEX.sense, iri)
    yield Quad(iri, RDF.type, ONTOLEX.LexicalSense)
    yield from about(iri, {MS.ordinal: number, MS.grammar: sense.grammar or None})
    for term, texts in (
        (SKOS.definition, sense.definitions),
        (SKOS.example, sense.examples),
        (MS.synonym, sense.synonyms),
    ):
        yield from (Quad(iri, term, Literal(text)) for text in texts)
    yield from (Quad(iri, MS.translation, _literal(each)) for each in sense.translations)


def _literal(phrase: Phrase) -> Literal:
    try:
        return Literal(phrase.text, language=phrase.language or None)
    except ValueError:
        return Literal(phrase.text)


def _part_of_speech(written: str) -> NamedNode | None:
    """
    >>> _part_of_speech("ſ. m.").value.partition("#")[2], _part_of_speech("pl.")
    ('noun', None)
    """
    words = " ".join(re.findall(r"\w+", fold(written)))
    found = (name for name, spelt in _PARTS_OF_SPEECH.items() if re.match(rf"({spelt})\b", words))
    return next((getattr(LEXINFO, name) for name in found), None)
