"""The ways in which some hits divide, each with the filter that narrows them to one part."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from pyoxigraph import NamedNode

from ontology.iris import Iris
from ontology.lists import term
from ontology.terms import DCTERMS, MS
from queries.archive import Archive
from queries.concepts import Concepts
from queries.search.compiler import Search, has_words
from queries.search.documents import COLLECTION, CONCEPT, SPANS, years_of
from queries.search.fields import WHERE_TO_LOOK
from queries.search.matching import Matcher
from queries.search.record_fields import having, overlapping
from queries.search.tree import IsCollection, Kind, Node, Tagged, of_kind
from store.index.documents import KIND
from store.index.postings import Numbers

MOST_CHOICES = 8
_OF_RECORDS = {
    "composer": ("author", MS.author),
    "copyist": ("copyist", MS.copyist),
    "owner": ("owner", MS.owner),
    "country": ("place", MS.country),
    "place": ("place", MS.city),
    "subject": ("subject", MS.subject),
    "script": ("script", MS.script),
    "language": ("language", MS.language),
    "support": ("support", MS.support),
}


class Choice(NamedTuple):
    label: str
    hits: int
    filter: str


@dataclass(frozen=True)
class Facets:
    archive: Archive
    matcher: Matcher
    iris: Iris

    def of(self, hits: Numbers, search: Search) -> dict[str, list[Choice]]:
        tally = self.matcher.snapshot.tally
        years = tally(years_of(DCTERMS.created), hits)
        facets = {
            "kind": self._kinds(hits, search),
            COLLECTION: self._named("within", self._collections(hits), self.archive.label),
            "concept": self._named("concept", self._concepts(hits), self.archive.name),
            "author": self._named("by", tally(DCTERMS.creator.value, hits), self.archive.name),
            "year": sorted(Choice(y, n, f"created:{y}") for y, n in _commonest(years)),
            "date": self._centuries(hits),
            **{
                name: self._named(field, tally(predicate.value, hits), self.archive.name)
                for name, (field, predicate) in _OF_RECORDS.items()
            },
            "has": self._features(hits),
        }
        return {name: choices for name, choices in facets.items() if choices}

    def name_of(self, chosen: str) -> str:
        field, _, value = chosen.partition(":")
        iri = value.strip('"') if value.startswith('"') else f"{self.iris.base}id/{value}"
        with suppress(ValueError):
            if self.archive.view.describes(NamedNode(iri)):
                value = self.archive.name(NamedNode(iri))
        return f"{field}: {value}" if value else chosen

    def _centuries(self, hits: Numbers) -> list[Choice]:
        """A date that spans two centuries counts in both."""
        spans = self.matcher.snapshot.tally(SPANS, hits)
        known = [int(day[:2]) for span in spans for day in span.split("/") if day[:4].isdigit()]
        ranges = [
            f"{max(100 * n, 1)}..{100 * n + 99}"
            for n in range(min(known, default=0), max(known, default=-1) + 1)
        ]
        return [
            Choice(e.replace("..", "–"), self._count(overlapping(e), hits), f"date:{e}")
            for e in ranges
        ]

    def _features(self, hits: Numbers) -> list[Choice]:
        names = (
            ("colophon", "seal", "miniature", "contents")
            if self.archive.view.count(MS.Manuscript)
            else ()
        )
        found = {e: having(e, frozenset(), frozenset([term(f"layout-{e}")])) for e in names}
        counted = (Choice(name, self._count(found[name], hits), f"has:{name}") for name in names)
        return [each for each in counted if each.hits]

    def _count(self, node: Node, hits: Numbers) -> int:
        return int(self.matcher.find(node).hits[hits].sum())

    def _kinds(self, hits: Numbers, search: Search) -> list[Choice]:
        typed, cited = (
            hits[self.matcher.find(way or of_kind()).hits[hits]]
            for way in (search.as_typed, search.as_shelfmark)
        )
        counts = self.matcher.snapshot.tally(KIND, typed)
        if has_words(search.as_typed):
            counts[Kind.SHELFMARK] = len(cited)
        elif counts.get(Kind.SHELFMARK) == sum(counts.get(k, 0) for k in _PLACES_WITH_TEXT):
            counts.pop(Kind.SHELFMARK)  # it tells something only where some pages have no text
        return [
            Choice(name.capitalize(), counts[kind], f"in:{name}")
            for name, kind in WHERE_TO_LOOK.items()
            if counts.get(kind)
        ]

    def _collections(self, hits: Numbers) -> dict[str, int]:
        """At the highest level of the archive at which the hits part ways."""
        snapshot, is_a_collection = self.matcher.snapshot, self.matcher.find(IsCollection()).hits
        inside: Counter[int] = Counter()
        level = hits
        while len(level):
            collections, counts = np.unique(level[is_a_collection[level]], return_counts=True)
            inside.update(dict(zip(collections.tolist(), counts.tolist(), strict=True)))
            level = snapshot.parents[level]
            level = level[level > 0]
        has_all = {0, *(each for each, count in inside.items() if count == len(hits))}
        parting = [each for each in inside.keys() - has_all if snapshot.parents[each] in has_all]
        return {snapshot.iri(n): inside[n] for n in snapshot.in_order(np.array(parting, int))}

    def _concepts(self, hits: Numbers) -> dict[str, int]:
        """Of those that the hits' pages are most often tagged with."""
        matcher, snapshot = self.matcher, self.matcher.snapshot
        tags = np.flatnonzero(matcher.of_kind(Kind.CONCEPT))
        tags = tags[snapshot.mask(matcher.places_of(hits))[snapshot.parents[tags]]]
        counts = {}
        for iri, _ in _commonest(snapshot.tally(CONCEPT, tags)):
            concept = frozenset([NamedNode(iri)])
            tagged = Tagged(concept, frozenset(Concepts(self.archive.view).with_narrower(concept)))
            counts[iri] = int(matcher.are_tagged(tagged, hits).sum())
        return {iri: count for iri, count in counts.items() if count}

    def _named(
        self, field: str, counts: Mapping[str, int], name: Callable[[NamedNode], str]
    ) -> list[Choice]:
        return [
            Choice(name(NamedNode(iri)), hits, f"{field}:{written(iri, self.iris)}")
            for iri, hits in _commonest(counts)
        ]


_PLACES_WITH_TEXT = (Kind.TRANSCRIPTION, Kind.CATALOGUE)


def written(iri: str, iris: Iris) -> str:
    """How a field names a thing beyond doubt."""
    slug = iri.removeprefix(f"{iris.base}id/")
    return slug if re.fullmatch("[a-z][a-z0-9_-]*", slug) else f'"{iri}"'


def _commonest(counts: Mapping[str, int]) -> list[tuple[str, int]]:
    return Counter(counts).most_common(MOST_CHOICES)
