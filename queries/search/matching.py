"""Answers a search from the index, with the hits that its SPARQL would give, and scores them."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from typing import TypeAlias

import numpy as np
import regex
from numpy.typing import NDArray
from pyoxigraph import NamedNode
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from ontology.messages import say
from queries.search.citations import has_number, to_the_letter
from queries.search.documents import COLLECTION, CONCEPT, HAVING, SHELFMARK, SPANS
from queries.search.errors import SearchError
from queries.search.patterns import Phrase, Word
from queries.search.tree import (
    All,
    Among,
    Bearing,
    Cited,
    Condition,
    Dated,
    Either,
    Having,
    IsCollection,
    Kind,
    Linked,
    Near,
    Node,
    Not,
    OfKind,
    Overlapping,
    Regex,
    Tagged,
    Text,
    Within,
    Words,
)
from store.index.documents import KIND
from store.index.postings import Mask, Numbers, Segment, Spans
from store.index.snapshot import Counts, Snapshot

Scores: TypeAlias = NDArray[np.floating]
_Finder: TypeAlias = Callable[[Segment], Spans]

_SATURATION, _LENGTH_EFFECT = 1.2, 0.75  # BM25's usual k1 and b
AHEAD_OF_ALL_TEXT = 1e9


@dataclass(frozen=True)
class Found:
    hits: Mask
    scores: Scores | float = 0


class Matcher:
    """For one search, which it gives a limited time."""

    def __init__(self, snapshot: Snapshot, seconds: float) -> None:
        self.snapshot = snapshot
        self._seconds = seconds
        self._deadline = time.monotonic() + seconds
        self._found: dict[Node, Found] = {}
        self._words: dict[tuple[str, bool, str], Mask] = {}

    def find(self, node: Node) -> Found:
        if node not in self._found:
            try:
                self._found[node] = self._find(node)
            except TimeoutError:
                raise self.out_of_time() from None
        return self._found[node]

    def seconds_left(self) -> float:
        if (left := self._deadline - time.monotonic()) <= 0:
            raise self.out_of_time()
        return left

    def out_of_time(self) -> SearchError:
        return SearchError(
            say(
                "The search was stopped at its time limit of %(seconds)s seconds, from the "
                "setting search_timeout. Use fewer wildcards, or put some plain letters in a "
                "regex.",
                seconds=f"{self._seconds:g}",
            )
        )

    def of_kind(self, *kinds: Kind) -> Mask:
        return self.find(OfKind(frozenset(kinds))).hits

    def places_of(self, resources: Numbers) -> Numbers:
        """For each its page, if it is a note, a tag or an entry, and else itself."""
        is_on_a_page = self.of_kind(Kind.NOTE, Kind.CONCEPT, Kind.ENTRY)[resources]
        return np.where(is_on_a_page, self.snapshot.parents[resources], resources)

    def are_tagged(self, wanted: Tagged, resources: Numbers) -> Mask:
        """For each of them. A tag goes by its own concept, and anything else by its page's tags."""
        tags, pages = self._tags_and_pages(wanted.with_narrower)
        is_a_tag = self.of_kind(Kind.CONCEPT)[resources]
        return np.where(is_a_tag, tags[resources], pages[self.places_of(resources)])

    def _find(self, node: Node) -> Found:
        match node:
            case All(parts) | Either(parts):
                found = [self.find(part) for part in parts]
                combine = np.logical_and if isinstance(node, All) else np.logical_or
                hits = reduce(combine, (each.hits for each in found))
                return Found(hits, _summed(found, hits))
            case Not(part):
                return Found(~self.find(part).hits & self.of_kind(*Kind))
            case Words(forms):
                # A word that stands whole counts again, and so comes before one inside another.
                whole = tuple(dict.fromkeys(form.closed for form in forms if _is_strict(form)))
                counts = self._count(node, forms)
                return self._scored(
                    node, counts, counts if whole == forms else self._count(node, whole)
                )
            case Near():
                counts = self.snapshot.count(node.field, self._near(node))
                return self._scored(node, counts, counts)
            case Regex():
                counts = self._scan(node)
                return self._scored(node, counts, counts)
            case Cited():
                return self._cited(node)
            case Among(hits, scores):
                # The scores of the words beside it are in these already.
                ranks = np.zeros(self.snapshot.size)
                ranks[[self.snapshot.numbering[each.value] for each in hits]] = np.add(scores, 1)
                return Found(ranks > 0, AHEAD_OF_ALL_TEXT * ranks)
        return Found(self._meeting(node))

    def _scored(self, term: Text, counts: Counts, whole_counts: Counts) -> Found:
        hits = counts.resources
        texts, usual_length = self._texts
        rarity = math.log(1 + (max(texts - len(hits), 0) + 0.5) / (len(hits) + 0.5))
        scores = np.zeros(self.snapshot.size)
        for resources, times in (counts, whole_counts):
            lengths = self.snapshot.lengths[resources] / usual_length
            damping = _SATURATION * (1 - _LENGTH_EFFECT + _LENGTH_EFFECT * lengths)
            scores[resources] += term.weight * rarity * times / (times + damping)
        return Found(self.snapshot.mask(hits), scores)

    @cached_property
    def _texts(self) -> tuple[int, float]:
        """How many there are, and their usual length."""
        texts = max(int(np.count_nonzero(self.snapshot.lengths)), 1)
        return texts, max(self.snapshot.lengths.sum() / texts, 1)

    def _count(self, term: Text, forms: tuple[Phrase, ...]) -> Counts:
        if not forms:
            return Counts(*np.zeros((2, 0), dtype=int))
        return self.snapshot.count(term.field, self._any_of(term, forms))

    def _any_of(self, term: Text, forms: tuple[Phrase, ...]) -> _Finder:
        masks = [[self._matching(term, word) for word in form.words] for form in forms]
        return lambda segment: Spans.joined([segment.phrase(each) for each in masks])

    def _near(self, term: Near) -> _Finder:
        sides = self._any_of(term, term.left), self._any_of(term, term.right)

        def find(segment: Segment) -> Spans:
            left, right = (side(segment) for side in sides)
            orders = ((left, right), (right, left))
            return Spans.joined([segment.followed(*order, term.gap) for order in orders])

        return find

    def _matching(self, term: Text, word: Word) -> Mask:
        self.seconds_left()
        if not word.distance:
            return self._words_like(term.field, not term.is_exact, Phrase((word,)).regex)
        listing = self.snapshot.listing(term.field, not term.is_exact)
        scorer = Levenshtein.distance
        distances = cdist([word.text], listing.words, scorer=scorer, score_cutoff=word.distance)
        return listing.mask(np.flatnonzero(distances[0] <= word.distance))

    def _words_like(self, field: str, is_folded: bool, pattern: str) -> Mask:
        key = (field, is_folded, pattern)
        if key not in self._words:
            listing = self.snapshot.listing(field, is_folded)
            self._words[key] = (
                listing.containing(pattern)
                if pattern.strip().isalnum()
                else listing.matching(pattern, self.seconds_left())
            )
        return self._words[key]

    def _scan(self, term: Regex) -> Counts:
        """The index only narrows the texts that a regex has to read."""
        has_text = self.snapshot.lengths > 0
        candidates = np.flatnonzero(self.find(term.implied).hits if term.implied else has_text)
        search, read = regex.compile(term.pattern, regex.MULTILINE).search, term.reading.of_clean
        verdicts = [
            any(search(read(text), timeout=self.seconds_left()) for text in texts)
            for texts in self.snapshot.texts(candidates)
        ]
        hits = candidates[np.array(verdicts, dtype=bool)]
        return Counts(hits, np.ones_like(hits))

    def _cited(self, cited: Cited) -> Found:
        """The closer a shelfmark is to what was typed, the higher it comes."""
        hits = self._citing(cited)
        if not hits.any():
            return Found(hits)
        if cited.only_narrows:
            return Found(hits[self.places_of(np.arange(len(hits)))])
        literal = to_the_letter(cited)
        is_whole = self._citing(replace(literal, is_whole=True))
        closer = (replace(cited, at_end=True), literal, replace(literal, at_end=True))
        closeness = 1 + sum(map(self._citing, closer)) + is_whole
        names_a_collection = self._citing(closer[-1]) & self.find(IsCollection()).hits
        is_meant = is_whole | has_number(cited) & (names_a_collection | (len(cited.parts) > 1))
        return Found(hits, hits * closeness * np.where(is_meant, AHEAD_OF_ALL_TEXT, 1e-9))

    def _citing(self, cited: Cited) -> Mask:
        parts = [self._words_like(SHELFMARK, False, f" {part} ") for part in cited.parts]
        return self.snapshot.matching(SHELFMARK, partial(_in_order, cited, parts))

    def _meeting(self, condition: Condition) -> Mask:
        snapshot = self.snapshot
        match condition:
            case OfKind(kinds):
                return snapshot.having(KIND, kinds)
            case IsCollection():
                return snapshot.having(KIND, [COLLECTION])
            case Linked(predicate, values):
                return snapshot.having(predicate.value, (value.value for value in values))
            case Dated(predicate, first, last):
                days = snapshot.listing(predicate.value).words
                return snapshot.having(predicate.value, (d for d in days if first <= d <= last))
            case Having(predicate):
                return snapshot.having(HAVING, [predicate.value])
            case Overlapping(first, last):
                spans = (
                    (each, *each.split("/"))
                    for each in snapshot.listing(SPANS).words
                    if "/" in each
                )
                return snapshot.having(
                    SPANS, (e for e, a, b in spans if a <= last and (b or last) >= first)
                )
            case Within(places):
                inside = snapshot.named(place.value for place in places)
                while not np.array_equal(wider := inside | inside[snapshot.parents], inside):
                    inside = wider
                return inside
            case Tagged() | Bearing():
                return self._by_its_tags(condition)
        raise TypeError(condition)

    def _by_its_tags(self, wanted: Tagged | Bearing) -> Mask:
        if isinstance(wanted, Bearing):
            return self._tags_and_pages(wanted.concepts)[1]
        return self.are_tagged(wanted, np.arange(self.snapshot.size))

    def _tags_and_pages(self, concepts: Iterable[NamedNode]) -> tuple[Mask, Mask]:
        tags = self.snapshot.having(CONCEPT, (concept.value for concept in concepts))
        return tags, self.snapshot.mask(self.snapshot.parents[np.flatnonzero(tags)])


def _summed(parts: list[Found], hits: Mask) -> Scores:
    """A part's scores are 0 but for its hits. Most searches so need no new array."""
    scored = [each for each in parts if any(np.asarray(each.scores).strides)]  # not all one number
    if not scored:
        return np.broadcast_to(0.0, len(hits))
    if len(scored) == 1 and not (scored[0].hits & ~hits).any():
        return np.asarray(scored[0].scores)
    resources, scores = np.flatnonzero(hits), np.zeros(len(hits))
    scores[resources] = sum(np.asarray(each.scores)[resources] for each in scored)
    return scores


def _is_strict(form: Phrase) -> bool:
    return not any(word.distance for word in form.words)


def _in_order(cited: Cited, parts: list[Mask], segment: Segment) -> Spans:
    if cited.is_whole:
        return segment.at_edges(segment.phrase(parts), start=True, end=True)
    spans = [segment.phrase([part]) for part in parts]
    spans[-1] = segment.at_edges(spans[-1], start=False, end=cited.at_end)
    return reduce(segment.followed, spans)
