"""Where IIIF documents come from: the files on offer, and else their own addresses."""

from dataclasses import dataclass, field

from ingest.errors import HeldError
from ingest.fetching import Fetcher
from ingest.iiif.annotations import Remark, remarks_in
from ingest.iiif.values import ACCEPT, Json, id_of, objects, parsed
from ontology.messages import say

_MOST_PAGES_IN_A_ROW = 100


@dataclass
class Shelf:
    fetcher: Fetcher
    may_fetch: bool = True
    files: dict[str, Json] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)

    def document(self, address: str) -> Json:
        self.used.add(address)
        if address in self.files:
            return self.files[address]
        if not self.may_fetch:
            raise HeldError(say("a file in a folder has nothing fetched for it"))
        return parsed(self.fetcher.get(address, ACCEPT).body)

    def whole(self, thing: Json, *keys: str) -> Json:
        """It may be given by reference, without any of these."""
        return thing if any(key in thing for key in keys) else self.document(id_of(thing))

    def remarks(self, pages: list[Json], canvas: str) -> list[Remark]:
        """Raises HeldError unless all of them can be had."""
        return [
            remark
            for page in pages
            for remark in remarks_in(self.whole(page, "items", "resources"), canvas)
        ]

    def run_of(self, first: Json, *keys: str) -> list[Json]:
        """The members of a list that may go on over several pages."""
        members, page = objects(first, *keys), first
        for _ in range(_MOST_PAGES_IN_A_ROW):
            if not (
                following := objects(page, "next" if page is not first or members else "first")
            ):
                return members
            page = self.whole(following[0], *keys)
            members += objects(page, *keys)
        raise HeldError(say("it goes on for more than %(most)s pages", most=_MOST_PAGES_IN_A_ROW))
