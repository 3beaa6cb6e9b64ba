"""One audience's searches of one archive."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np
from pyoxigraph import NamedNode

from ontology.iris import Iris
from ontology.terms import MS
from queries.archive import Archive
from queries.catalogue.terms import Terms
from queries.progress import Progress
from queries.search.compiler import Asked, Search, compile_search
from queries.search.documents import Texts
from queries.search.errors import SearchError
from queries.search.examples import Examples, examples_in, with_hits
from queries.search.facets import Choice, Facets
from queries.search.hits import Hit, read_hit
from queries.search.marking import Marker, terms_in
from queries.search.matching import AHEAD_OF_ALL_TEXT, Found, Matcher
from queries.search.names import ArchiveNames
from queries.search.spelling import respellings
from queries.search.tree import (
    All,
    Bearing,
    Cited,
    Either,
    Kind,
    Like,
    Node,
    Not,
    Text,
    Within,
    leaves,
    of_kind,
)
from store.index.postings import Mask, Numbers
from store.index.snapshot import Snapshot

_MOST_SUGGESTIONS, _MOST_FINDINGS = 3, 4
_SECONDS_TO_DESCRIBE = 1


@dataclass(frozen=True)
class Searcher:
    archive: Archive
    snapshot: Snapshot
    iris: Iris
    seconds: float
    examples: Examples

    def search(self, asked: Asked) -> "Answer":
        matcher = Matcher(self.snapshot, self.seconds)
        names = self.names(matcher)
        search = compile_search(asked, names)
        if not (search.tree and examples_in(search.tree)):
            return Answer(self, asked, search, matcher, names.unknown)
        waiting = self.examples.likeness.catch_up(min(self.seconds / 4, _SECONDS_TO_DESCRIBE))
        settled = self.examples.settled(search.tree, matcher)
        ways = search.tree, search.as_typed, search.as_shelfmark
        search = Search(*(each and with_hits(each, settled) for each in ways))
        return Answer(self, asked, search, matcher, names.unknown, tuple(settled), waiting)

    def progress(self) -> Progress:
        return Progress(Matcher(self.snapshot, self.seconds))

    def entries_in(self, place: NamedNode) -> Iterator[str]:
        found = Matcher(self.snapshot, self.seconds).find(
            All((of_kind(Kind.ENTRY), Within(frozenset([place]))))
        )
        return map(self.snapshot.iri, np.flatnonzero(found.hits).tolist())

    def names(self, matcher: Matcher | None = None) -> ArchiveNames:
        matcher, terms = matcher or Matcher(self.snapshot, self.seconds), Terms(self.archive)
        return ArchiveNames(self.archive.view, matcher, self.iris, terms, self.examples)


@dataclass(frozen=True)
class Answer:
    """Each part is worked out when it is first wanted."""

    searcher: Searcher
    asked: Asked
    search: Search
    matcher: Matcher
    unknown: list[tuple[str, str]]
    examples: tuple[Like, ...] = ()
    undescribed: int = 0
    """How many pictures could not be compared with the examples yet."""

    @property
    def total(self) -> int:
        return len(self._resources)

    @property
    def marker(self) -> Marker:
        return Marker(self.search.terms)

    def findings_on(self, page: NamedNode) -> list[NamedNode]:
        """Some of the tags for which `has:` has found a page."""
        wanted = leaves(self.search.tree, wanted_only=True)
        concepts = {each for leaf in wanted if isinstance(leaf, Bearing) for each in leaf.concepts}
        archive = self.searcher.archive
        on_it = sorted(archive.view.subjects(MS.onSurface, page), key=str) if concepts else ()
        tags = (each for each in on_it if concepts.intersection(archive.concepts_of(each)))
        return [*islice(tags, _MOST_FINDINGS)]

    def hits(self, part: slice, by_relevance: bool = True) -> Iterator[Hit]:
        """The search is made at once, and each hit is read when it is reached."""
        return map(self._hit, self._ordered(part, by_relevance))

    def ranked(self, most: int) -> Iterator[tuple[Hit, float | None]]:
        """The best, each with its score if the search gives any."""
        scores = self._found.scores
        for each in self._ordered(slice(most), by_relevance=True):
            yield self._hit(each), float(scores[each]) if isinstance(scores, np.ndarray) else None

    def hit_at(self, iri: NamedNode) -> Hit:
        return self._hit(self.searcher.snapshot.numbering[iri.value])

    def hits_within(self, places: frozenset[NamedNode], most: int) -> Iterator[Hit]:
        return map(self._hit, self._within(places)[:most].tolist())

    def is_met_by(self, text: str) -> bool:
        """Whether some words from elsewhere have what its terms ask for. They have no fields."""

        def holds(node: Node | None) -> bool:
            if isinstance(node, All | Either):
                return (all if isinstance(node, All) else any)(map(holds, node.parts))
            if isinstance(node, Not):
                return not holds(node.part)
            return isinstance(node, Text) and bool(terms_in(Marker([node]).marked([text])[0]))

        return holds(self.search.tree)

    def hits_on(
        self, places: frozenset[NamedNode], part: slice
    ) -> tuple[list[tuple[NamedNode, Texts]], int]:
        """In the order of the archive, each with its texts; and how many there are in all."""
        snapshot, found = self.searcher.snapshot, self._within(places)
        texts = [
            (NamedNode(snapshot.iri(n)), Texts.unpacked(snapshot.shown(n)))
            for n in found[part].tolist()
        ]
        return texts, len(found)

    def iris(self, by_relevance: bool = True) -> list[str]:
        return [*map(self.searcher.snapshot.iri, self._ordered(slice(None), by_relevance))]

    def facets(self) -> dict[str, list[Choice]]:
        facets = Facets(self.searcher.archive, self.matcher, self.searcher.iris)
        return facets.of(self._resources, self.search) if self.total else {}

    def filter_names(self) -> dict[str, str]:
        """What to call the filters that facets make, which name things by IRI."""
        facets = Facets(self.searcher.archive, self.matcher, self.searcher.iris)
        return {each: facets.name_of(each) for each in self.asked.filters}

    def suggestions(self) -> list[str]:
        """For a search that found nothing, some that would find something."""
        if self.total or self.examples or not self.search.tree:
            return []
        texts = respellings(self.asked.text, self.searcher.snapshot)
        return list(islice(filter(self._finds_something, texts), _MOST_SUGGESTIONS))

    def _within(self, places: frozenset[NamedNode]) -> Numbers:
        inside = self.matcher.find(Within(places)).hits
        return self.searcher.snapshot.in_order(self._resources[inside[self._resources]])

    def _hit(self, resource: int) -> Hit:
        archive, snapshot = self.searcher.archive, self.searcher.snapshot
        shown = b"" if self._cited[resource] else snapshot.shown(resource)
        return read_hit(archive, NamedNode(snapshot.iri(resource)), shown, self.marker)

    def _finds_something(self, text: str) -> bool:
        with suppress(SearchError):
            other = replace(self.searcher, seconds=self.matcher.seconds_left())
            return other.search(replace(self.asked, text=text)).total > 0
        return False

    @cached_property
    def _found(self) -> Found:
        return self.matcher.find(self.search.tree or of_kind())

    @cached_property
    def _resources(self) -> Numbers:
        return np.flatnonzero(self._found.hits & self.matcher.of_kind(*Kind))

    @cached_property
    def _cited(self) -> Mask:
        """The pages and collections that were found by their shelfmark rather than their words."""
        wanted = list(leaves(self.search.tree, wanted_only=True))
        citations = tuple(
            each for each in wanted if isinstance(each, Cited) and not each.only_narrows
        )
        cited = self.matcher.find(Either((of_kind(), *citations)))
        if not cited.hits.any():
            return cited.hits
        in_text = self.matcher.find(Either((of_kind(), *self.search.terms)))
        return cited.hits & (~in_text.hits | (cited.scores >= AHEAD_OF_ALL_TEXT))

    def _ordered(self, part: slice, by_relevance: bool) -> list[int]:
        """Hits that score alike come in the order of the archive."""
        resources, scores = self._resources, self._found.scores
        if not by_relevance or not isinstance(scores, np.ndarray):
            return list(self.searcher.snapshot.in_order(resources)[part])
        if part.stop and part.stop < len(resources):
            least = np.partition(scores[resources], -part.stop)[-part.stop]
            resources = resources[scores[resources] >= least]
        resources = self.searcher.snapshot.in_order(resources)
        return list(resources[np.argsort(-scores[resources], kind="stable")][part])
