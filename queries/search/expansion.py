"""Widens a search by other words for its terms: translations, synonyms and narrower terms."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from lark import Tree
from pyoxigraph import NamedNode

from ontology.line_order import is_right_to_left
from ontology.messages import say
from ontology.readings import WORDS, Span, clean
from ontology.terms import MS, SKOS
from queries.concepts import Concepts
from queries.entries import Dictionary
from queries.search.names import ArchiveNames
from queries.search.parsing import LONGEST_SEARCH, Syntax, parse
from queries.search.patterns import forms_of
from queries.search.searcher import Searcher
from queries.search.tree import All, Kind, Words, of_kind

TRANSLATION, SYNONYM, NARROWER = say("translation"), say("synonym"), say("narrower term")

_MOST_WORDS_IN_A_NAME, _MOST_OFFERS, _MOST_ENTRIES = 4, 60, 50
_SHORTEST_INFIX = 5


class Addition(NamedTuple):
    text: str
    reason: str


@dataclass(frozen=True)
class Knowledge:
    """What a rewriter may ask of the site, as the person who is searching sees it."""

    _searcher: Searcher

    def from_concepts(self, term: str) -> Iterator[Addition]:
        concepts = Concepts(self._searcher.archive.view)
        named = sorted(self._names.concepts_named(term), key=str)
        for concept in named:
            labels = [
                e
                for kind in (SKOS.prefLabel, SKOS.altLabel)
                for e in concepts.literals(concept, kind)
            ]
            own = {each.language for each in labels if _key(each.value) == _key(term)}
            yield from (
                Addition(e.value, SYNONYM if e.language in own else TRANSLATION) for e in labels
            )
        for concept in concepts.with_narrower(named)[len(named) :]:
            yield from (
                Addition(e.value, NARROWER) for e in concepts.literals(concept, SKOS.prefLabel)
            )

    def from_dictionaries(self, term: str) -> Iterator[Addition]:
        """From a headword to its translations and synonyms, and from those back to it."""
        for entry in map(Dictionary(self._searcher.archive).entry, self._entries(term)):
            others = [Addition(t.text, TRANSLATION) for s in entry.senses for t in s.translations]
            others += (Addition(each, SYNONYM) for sense in entry.senses for each in sense.synonyms)
            if _key(term) in map(_key, entry.headwords):
                yield from others
            for text, reason in others:
                yield from (
                    Addition(e, reason) for e in entry.headwords if _key(text) == _key(term)
                )

    def _entries(self, term: str) -> Iterator[NamedNode]:
        forms, matcher = forms_of(term, is_whole=True), self._names.matcher
        for field in (
            (MS.headword.value, "text")
            if forms and self._searcher.archive.view.count(MS.Entry)
            else ()
        ):
            hits = np.flatnonzero(
                matcher.find(All((Words(forms, field=field), of_kind(Kind.ENTRY)))).hits
            )
            shortest = hits[
                np.argsort(matcher.snapshot.lengths[hits], kind="stable")[:_MOST_ENTRIES]
            ]
            yield from (NamedNode(matcher.snapshot.iri(each)) for each in shortest.tolist())

    @cached_property
    def _names(self) -> ArchiveNames:
        return self._searcher.names()


def by_concepts(term: str, site: Knowledge) -> Iterable[Addition]:
    return site.from_concepts(term)


def by_dictionaries(term: str, site: Knowledge) -> Iterable[Addition]:
    return site.from_dictionaries(term)


class Expansion(NamedTuple):
    text: str
    """The wider search, in our own language, so that any source can be given it."""
    added: list[tuple[str, Addition]]
    """Each with the term that it was added to."""
    left_out: int
    """Those for which a search has no room."""


def expanded(
    text: str, offers: Callable[[str], Iterable[Addition]], unwanted: Collection[str]
) -> Expansion:
    terms = dict(_with_offers(parse(text), text, offers, {*map(_key, unwanted)}))
    chosen: dict[Span, list[Addition]] = {span: [] for span in sorted(terms)}
    # Each term gets its first before any gets its second.
    offered = sorted((rank, span) for span, each in terms.items() for rank in range(len(each)))
    for rank, span in offered:
        chosen[span].append(terms[span][rank])
        if len(_rewritten(text, chosen)) > LONGEST_SEARCH:
            chosen[span].pop()
    added = [(text[a:b], each) for (a, b), additions in chosen.items() for each in additions]
    return Expansion(_rewritten(text, chosen), added, len(offered) - len(added))


def _with_offers(
    syntax: Syntax, text: str, offers: Callable[[str], Iterable[Addition]], unwanted: set[str]
) -> Iterator[tuple[Span, list[Addition]]]:
    """Words in a row may be one name, so the longest run that has offers is taken."""
    parts = [each for each in syntax.children if isinstance(each, Tree)]
    while parts and syntax.data not in ("negation", "fielded"):
        most = _MOST_WORDS_IN_A_NAME if syntax.data == "every" else 1
        for run in (parts[:length] for length in range(min(most, len(parts)), 0, -1)):
            if all(each.data in ("word", "phrase") and len(each.children) == 1 for each in run):
                span = run[0].meta.start_pos, run[-1].meta.end_pos
                if found := _distinct(text[slice(*span)], offers):
                    yield span, [each for each in found if _key(each.text) not in unwanted]
                    break
        else:
            yield from _with_offers(parts[0], text, offers, unwanted)
        del parts[: len(run)]


def _distinct(typed: str, offers: Callable[[str], Iterable[Addition]]) -> list[Addition]:
    term = _writable(typed)
    found: dict[str, Addition] = {}
    for text, reason in () if re.search("[*?]", typed) else islice(offers(term), _MOST_OFFERS):
        # What stands in brackets tells one sense of a name from another.
        if (key := _key(text := _writable(re.sub(r"\(.*?\)", " ", text)))) and key != _key(term):
            found.setdefault(key, Addition(text, reason))
    return [*found.values()]


def _rewritten(text: str, chosen: dict[Span, list[Addition]]) -> str:
    for (start, end), additions in reversed(chosen.items()):
        others = "".join(f' OR {"word:" * _is_short(e)}"{e}"' for e, _ in additions)
        text = f"{text[:start]}({text[start:end]}{others}){text[end:]}" if others else text
    return text


def _is_short(word: str) -> bool:
    """It would be found inside many others. But Arabic and Hebrew join particles to short words."""
    return len(_key(word)) < (3 if is_right_to_left(word) else _SHORTEST_INFIX)


def _writable(text: str) -> str:
    return " ".join(re.sub(r'["“”„«»*?\x00-\x1f]', " ", text).split())


def _key(text: str) -> str:
    return WORDS.of_clean(clean(text)).strip()
