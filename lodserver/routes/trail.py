"""The search that a reader followed to a page: its marks, the hits on either side, the way back."""

from contextlib import suppress
from dataclasses import dataclass

from flask import request

from lodserver.asking import Asking
from lodserver.results import HITS_PER_PAGE, SearchAddress
from lodserver.routes.context import searcher
from queries.search.errors import SearchError
from queries.search.hits import Hit
from queries.search.marking import Marker


@dataclass(frozen=True)
class Trail:
    address: SearchAddress
    marker: Marker
    number: int = 0
    """Of this hit, from 1; or 0 where the address gives only words to mark."""
    total: int = 0
    previous: Hit | None = None
    following: Hit | None = None

    @property
    def list_page(self) -> int:
        return max(self.number - 1, 0) // HITS_PER_PAGE + 1


def followed_trail() -> Trail | None:
    with suppress(SearchError):
        address = SearchAddress.of(request.args)
        if not address.q:
            return None
        answer = Asking(address, searcher()).answer
        number = request.args.get("hit", 0, type=int)
        if number < 1 or number > answer.total:
            return Trail(address, answer.marker)
        first = max(number - 1, 1)
        around = answer.hits(slice(first - 1, number + 1), address.by_relevance)
        hits = dict(enumerate(around, start=first))
        before, after = hits.get(number - 1), hits.get(number + 1)
        return Trail(address, answer.marker, number, answer.total, before, after)
    return None
