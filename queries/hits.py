"""Runs a search, and finds the lines to show for each hit."""

from dataclasses import dataclass

from pyoxigraph import NamedNode, QueryResultsFormat, QuerySolutions, parse_query_results

from queries.archive import Archive, Line
from queries.search import Search
from store.sparql.pool import QueryPool

LINES_SHOWN = 3


@dataclass(frozen=True)
class Hit:
    surface: NamedNode
    shelfmark: str
    lines: list[Line]
    """The lines that match, those with the most terms first."""

    @property
    def snippet(self) -> str:
        return " … ".join(line.text for line in self.lines[:LINES_SHOWN])


def matching_surfaces(search: Search, archive: Archive, pool: QueryPool) -> list[NamedNode]:
    """In the order of the archive. A search reads every line, so it runs in a worker."""
    if not search.patterns:
        return []
    as_tsv = QueryResultsFormat.TSV
    with pool.run(search.sparql, as_tsv.media_type, archive.view.audience) as result:
        solutions = parse_query_results(result.read(), as_tsv)
    return [row["surface"] for row in solutions] if isinstance(solutions, QuerySolutions) else []


def hit_on(surface: NamedNode, search: Search, archive: Archive) -> Hit:
    scored = [(search.terms_in(line.text), line) for line in archive.lines(surface)]
    best_first = sorted(scored, key=lambda pair: -pair[0])
    return Hit(surface, archive.name(surface), [line for score, line in best_first if score])
