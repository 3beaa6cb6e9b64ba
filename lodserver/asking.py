"""From a search's address to what is asked: here, or of every source."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from urllib.parse import urlencode

from ingest.plugging import plugged
from lodserver.federation.kinds import Found, Results
from lodserver.federation.rounds import HITS_FROM_EACH, Federation, Round
from lodserver.results import SearchAddress
from ontology.terms import MS, reachable_from
from queries.catalogue.terms import Terms
from queries.concepts import Concepts
from queries.search.compiler import Asked
from queries.search.expansion import Addition, Expansion, Knowledge, expanded
from queries.search.hits import Hit
from queries.search.searcher import Answer, Searcher
from queries.search.tree import Kind

_MOST_FROM_A_REWRITER = 30

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Asking:
    address: SearchAddress
    searcher: Searcher

    @cached_property
    def expansion(self) -> Expansion | None:
        address = self.address
        return expanded(address.q, self._offers, address.without) if address.expand else None

    @property
    def asked(self) -> Asked:
        asked = self.address.asked
        return replace(asked, text=self.expansion.text) if self.expansion else asked

    @cached_property
    def answer(self) -> Answer:
        return self.searcher.search(self.asked)

    def everywhere(self, federation: Federation, kept: str = "") -> Round:
        """A search that is at fault here is put to nobody."""
        key, answer = (self.address, self.searcher.archive.view.audience), self.answer
        return federation.kept(kept, key) or federation.begin(
            self.asked, key, lambda: self.ranked(answer, HITS_FROM_EACH), self._akin
        )

    def ranked(self, answer: Answer, most: int) -> Results:
        return Results([self.found(*each) for each in answer.ranked(most)], answer.total)

    def found(self, hit: Hit, score: float | None = None) -> Found:
        archive, iris = self.searcher.archive, self.searcher.iris
        title = archive.name(hit.iri) if hit.kind == Kind.ENTRY else hit.shelfmark
        twins = [each.value for each in archive.links(hit.iri, MS.original)]
        line = hit.annotation and (iris.path(hit.annotation) or "").removeprefix("annotations/")
        link = f"{hit.place.value}?{urlencode({'line': line})}" if line else ""
        return Found(hit.iri.value, title, hit.snippet, score, hit.kind.value, twins, link)

    def _offers(self, term: str) -> Iterator[Addition]:
        for name, rewrite in plugged("rewriters", Callable).items():
            try:
                offered = islice(rewrite(term, self._knowledge), _MOST_FROM_A_REWRITER)
                yield from [Addition(str(text), str(reason)) for text, reason in offered]
            except Exception:
                _log.exception("The rewriter %s failed, and is passed over.", name)

    @cached_property
    def _knowledge(self) -> Knowledge:
        return Knowledge(self.searcher)

    def _akin(self, name: str) -> list[str]:
        """Every name of the terms that are called so, and of those above and below them."""
        archive, names = self.searcher.archive, self.searcher.names()
        concepts, terms = Concepts(archive.view), Terms(archive)
        called = {*terms.everywhere(name), *names.concepts_named(name)}
        around = chain(concepts.with_narrower(called), reachable_from(called, concepts.broader))
        return [text for each in around for text in terms.names(each)]
