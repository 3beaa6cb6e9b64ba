"""How far the transcription of a collection has come, and where to go on with it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pyoxigraph import NamedNode

from ontology.terms import MS
from queries.search.fields import STATUSES, with_status
from queries.search.matching import Matcher
from queries.search.tree import Within
from store.index.postings import Mask


@dataclass(frozen=True)
class Progress:
    matcher: Matcher

    def of(self, collection: NamedNode | None) -> dict[str, int]:
        """How many pages have each status, at any depth."""
        inside = self._inside(collection)
        return {name: int((pages & inside).sum()) for name, pages in self._pages.items()}

    def next_page(self, collection: NamedNode | None, after: NamedNode | None) -> NamedNode | None:
        """The first that nobody has begun, or else the first that is unfinished."""
        snapshot, inside = self.matcher.snapshot, self._inside(collection)
        here = snapshot.named([after.value] if after else [])
        for status in ("untouched", "in-progress"):
            in_order = snapshot.in_order(np.flatnonzero(self._pages[status] & inside | here))
            place = int(np.argmax(here[in_order])) if here.any() else -1
            onward = np.append(in_order[place + 1 :], in_order[: max(place, 0)])
            if len(onward):
                return NamedNode(snapshot.iri(int(onward[0])))
        return None

    @cached_property
    def _pages(self) -> dict[str, Mask]:
        return {name: self.matcher.find(with_status(MS.status, name)).hits for name in STATUSES}

    def _inside(self, collection: NamedNode | None) -> Mask:
        if collection is None:
            return np.ones(self.matcher.snapshot.size, dtype=bool)
        return self.matcher.find(Within(frozenset([collection]))).hits
