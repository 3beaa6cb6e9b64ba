"""A site's profile: what its public data holds, in brief, so that others know when not to ask."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from pyoxigraph import NamedNode

from ontology.folding import fold
from ontology.readings import WORDS, clean
from ontology.terms import DC, MS, reachable_from
from queries.catalogue.terms import Terms
from queries.concepts import Concepts
from queries.search.digest import Digest
from queries.search.documents import CONCEPT, NAME, SHELFMARK, SPANS
from queries.search.fields import Wording, predicates_of
from queries.search.searcher import Searcher
from queries.search.tree import Kind
from store.index.documents import KIND, TEXT
from store.index.postings import Segment, Spans

RULES = 1
"""Raise it when a search can find what it did not, so that others stop skipping by old rules."""
SUBJECTS = (MS.subject, MS.tradition)


@dataclass(frozen=True)
class Holdings:
    languages: list[str]
    types: list[str]
    subjects: list[str]
    """Every name of each, and of its broader terms."""
    dates: list[str]
    """The first and last days, or nothing where nothing is dated."""
    words: Digest
    shelfmarks: Digest

    @classmethod
    def of(cls, public: Searcher) -> Self:
        snapshot, everything = public.snapshot, np.arange(1, public.snapshot.size)

        def used(*fields: str) -> list[str]:
            """The index's lists of words also have private ones."""
            return [word for field in fields for word in snapshot.tally(field, everything)]

        def written(predicate: NamedNode) -> set[str]:
            return {t for each in used_by(predicate) for t in public.archive.texts(each, predicate)}

        def used_by(predicate: NamedNode) -> set[NamedNode]:
            subjects = (triple.subject for triple in public.archive.view.triples(None, predicate))
            return {each for each in subjects if isinstance(each, NamedNode)}

        named = map(snapshot.iri, snapshot.count(NAME, _any_word).resources.tolist())
        slugs = WORDS.of_clean(clean(" ".join(each.rpartition("/")[2] for each in named))).split()
        words = used(TEXT, NAME, *(each.value for each in predicates_of(Wording)))
        spans = [each.split("/") for each in used(SPANS)]
        return cls(
            sorted(_names(public, used(MS.language.value)) | written(DC.language)),
            [each for each in used(KIND) if each in set(Kind)],
            sorted(
                _names(public, used(CONCEPT, *(e.value for e in SUBJECTS))) | written(DC.subject)
            ),
            [min(a or "0001" for a, _ in spans), max(b or "9999" for _, b in spans)]
            if spans
            else [],
            Digest.of([*fold(" ".join(words)).split(), *slugs]),
            Digest.of(used(SHELFMARK)),
        )

    @classmethod
    def read(cls, said: Any) -> Self:
        """Raises ValueError for what cannot be relied on."""
        try:
            lists = [[*map(str, said[e])] for e in ("languages", "types", "subjects", "dates")]
            if said["rules"] != RULES or len(lists[3]) not in (0, 2):
                raise ValueError(said["rules"])
            digests = [Digest.read(said["vocabulary"][each]) for each in ("words", "shelfmarks")]
            return cls(lists[0], lists[1], lists[2], lists[3], *digests)
        except (TypeError, KeyError) as error:
            raise ValueError(error) from error

    def as_json(self) -> dict[str, Any]:
        lists = {name: getattr(self, name) for name in ("languages", "types", "subjects", "dates")}
        digests = {"words": self.words.text, "shelfmarks": self.shelfmarks.text}
        return {"rules": RULES, **lists, "vocabulary": digests}


def _any_word(segment: Segment) -> Spans:
    places = np.flatnonzero(segment.words)
    return Spans(places, places)


def _names(public: Searcher, iris: Iterable[str]) -> set[str]:
    concepts, terms = Concepts(public.archive.view), Terms(public.archive)
    return {
        name
        for each in reachable_from(map(NamedNode, iris), concepts.broader)
        for name in (*concepts.names(each), *terms.names(each), each.value)
    }
