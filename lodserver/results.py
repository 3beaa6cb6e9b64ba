"""A search's results, as the page, the JSON and the command line all give them."""

from dataclasses import dataclass
from typing import Any

from lodserver.folder import DataFolder
from lodserver.paging import Paging
from queries.hits import Hit, hit_on, matching_surfaces
from queries.search import Search, compile_search
from store.change import Audience

HITS_PER_PAGE = 20


@dataclass(frozen=True)
class Results:
    search: Search
    paging: Paging
    hits: list[Hit]

    @property
    def total(self) -> int:
        return self.paging.total

    def as_json(self, next_address: str | None) -> dict[str, Any]:
        return {
            "total": self.total,
            "hits": [
                {
                    "iri": hit.surface.value,
                    "kind": "transcription",
                    "shelfmark": hit.shelfmark,
                    "snippet": hit.snippet,
                }
                for hit in self.hits
            ],
            "sparql": self.search.sparql if self.search.patterns else None,
            "next": next_address,
        }


def search_results(folder: DataFolder, audience: Audience, text: str, page: int | None) -> Results:
    """One page of hits, or all of them where the page is None."""
    search, archive = compile_search(text), folder.archive(audience)
    surfaces = matching_surfaces(search, archive, folder.queries)
    paging = Paging(len(surfaces), page or 1, HITS_PER_PAGE)
    shown = surfaces[paging.slice] if page else surfaces
    return Results(search, paging, [hit_on(surface, search, archive) for surface in shown])
