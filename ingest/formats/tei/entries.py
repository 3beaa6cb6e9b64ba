"""Dictionary entries, in TEI Lex-0 or in the looser forms that TEI allows."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from ingest.formats.tei.inline import reading_of
from ingest.formats.xml import Element
from ingest.page_text import plain
from ontology.lexicon import Entry, Phrase, Sense
from ontology.messages import listed, say

AS_WRITTEN = "as written"
"""The name of a dictScrap that has all of its entry's words."""

_ENTRIES = ("entry", "entryfree", "re", "hom")
_GRAMMAR = ("gram", "pos", "gen", "number", "case", "per", "tns", "mood", "subc", "itype")
_OF_OTHER_WORDS = ("cit", "etym", "xr", "eg", "trans", "note")
_AS_EDITED = "self::*[not(text()[normalize-space()])]/choice/*[self::reg or self::corr]"
_LEMMAS = ("lemma", "headword", "simple", "")


def read_entries(
    root: Element, lines_of: Callable[[Element], tuple[tuple[int, int], ...]], warnings: list[str]
) -> list[Entry]:
    reader = _Reader({each.attrib["id"]: each for each in root.iterfind(".//*[@id]")})
    entries: list[Entry] = []
    numbers: dict[Element, int] = {}
    nameless = []
    for element in root.iter(*_ENTRIES):
        within = next((numbers[e] for e in element.iterancestors(*_ENTRIES) if e in numbers), None)
        entry = reader.entry(element)._replace(lines=lines_of(element), within=within)
        if not entry.headwords and within is not None:
            entry = entry._replace(headwords=entries[within].headwords)
        entry = entry._replace(headwords=entry.headwords or reader.nearest_headword(element))
        if entry.headwords:
            numbers[element] = len(entries)
            entries.append(entry)
        nameless += [] if entry.headwords else [entry.identifier or entry.text[:30]]
    if nameless:
        warnings.append(
            say(
                "these entries have no headword, and were left out: %(names)s",
                names=listed(nameless),
            )
        )
    return entries


@dataclass
class _Reader:
    named: dict[str, Element]

    def entry(self, entry: Element) -> Entry:
        forms = [*_own(entry, "form", "orth", "hw", but=("sense", "form", *_OF_OTHER_WORDS))]
        lemmas = [each for each in forms if each.get("type", "") in _LEMMAS] or forms[:1]
        parent = entry.getparent()
        if not lemmas and parent is not None and parent.tag == "superentry":
            lemmas = parent.findall("form")
        spellings = [orth for form in lemmas for orth in _spellings(form, _LEMMAS)]
        headwords = self._texts([*spellings, *(e for s in spellings for e in s.xpath(_AS_EDITED))])
        headwords = tuple(filter(None, (each.strip(" ,;:") for each in headwords)))
        orths = _own(entry, "orth", but=("sense", *_OF_OTHER_WORDS))
        others = (plain(each.get("expand", "")) or self._text(each) for each in orths)
        grammar = [g for g in _grammar(entry) if not g.xpath("ancestor::form[@type='inflected']")]
        grammar = grammar or [g for sense in entry.findall("sense")[:1] for g in _grammar(sense)]
        senses = [self._sense(each) for each in (entry, *_own(entry, "sense"))]
        speech = (each for each in grammar if "pos" in (each.tag, each.get("type")))
        return Entry(
            headwords,
            plain(entry.get("id", "")),
            _language(entry),
            self._texts(_own(entry, "pron", but=_OF_OTHER_WORDS)),
            tuple(dict.fromkeys(o for o in others if o and o.strip(" ,;:") not in headwords)),
            self._labels(grammar),
            next((each.get("norm") or self._labels([each]) for each in speech), ""),
            tuple(sense for sense in (senses[0]._replace(grammar=""), *senses[1:]) if any(sense)),
            "".join(self._texts(entry.findall(f"dictscrap[@n='{AS_WRITTEN}']")))
            or re.sub(r" (?=[,.])", "", self._text(entry)),
        )

    def nearest_headword(self, entry: Element) -> tuple[str, ...]:
        """For one that has no form of its own: its key, or the first word that it deals with."""
        stated = [entry.get("key"), entry.get("sortkey"), *entry.xpath(".//orth/ref/@value")]
        words = [
            *map(plain, filter(None, stated)),
            *self._texts(entry.xpath(".//orth[not(ancestor::cit)] | hi[1]")),
        ]
        return tuple(filter(None, words))[:1]

    def _sense(self, sense: Element) -> Sense:
        cited = [*_own(sense, "cit", "eg", "trans", but=("sense", *_OF_OTHER_WORDS))]
        translated = [e for e in cited if "trans" in f"{e.tag!s}{e.get('type', '')}".lower()]
        examples = [e for e in cited if e not in translated and e.get("type") != "etymon"]
        related = (
            e for e in _own(sense, "xr", but=("sense",)) if e.get("type", "").startswith("syn")
        )
        words = (w for e in translated for w in _own(e, "orth", "quote", "tr", but=("cit",)))
        definitions = self._texts(_own(sense, "def", "gloss", but=("sense", *_OF_OTHER_WORDS)))
        is_bare = sense.tag == "sense" and not definitions and (sense.text or "").strip()
        return Sense(
            self._labels(_grammar(sense)),
            self._texts([sense]) if is_bare else definitions,
            self._texts(q for e in examples for q in _own(e, "quote", "q", but=("cit",))),
            tuple(Phrase(text, _language(w, sense)) for w in words if (text := self._text(w))),
            self._texts(word for each in related for word in each.iter("ref")),
        )

    def _labels(self, grammar: Iterable[Element]) -> str:
        labels = (self._text(each) or plain(each.get("value", "")) for each in grammar)
        return " ".join(filter(None, labels))

    def _texts(self, elements: Iterable[Element]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, map(self._text, elements))))

    def _text(self, element: Element) -> str:
        return reading_of(element, self.named)


def _own(holder: Element, *tags: str, but: tuple[str, ...] = ()) -> Iterator[Element]:
    """Its descendants of these kinds, but not inside other entries or the kinds in `but`."""
    for child in holder.iterchildren("*"):
        if child.tag in tags:
            yield child
        if child.tag not in _ENTRIES and child.tag not in but:
            yield from _own(child, *tags, but=but)


def _spellings(form: Element, kinds: tuple[str, ...]) -> list[Element]:
    inner = (each for each in form.iterfind("form") if each.get("type", "") in kinds)
    orths = form.findall("orth") or [orth for each in inner for orth in _spellings(each, kinds)]
    return orths or form.findall(".//orth")[:1] or [form]


def _grammar(holder: Element) -> list[Element]:
    found = _own(holder, "gramgrp", *_GRAMMAR, but=("sense", *_OF_OTHER_WORDS))
    return [each for each in found if each.tag != "gramgrp" or not len(each)]


def _language(element: Element, below: Element | None = None) -> str:
    """A translation is not in the language that it inherits from its entry."""
    for each in (element, *element.iterancestors()):
        if each is below:
            break
        if tag := each.get("lang", "").strip().replace("_", "-"):
            return tag if re.fullmatch(r"[A-Za-z]{2,8}(-[A-Za-z0-9]{1,8})*", tag) else ""
    return ""
