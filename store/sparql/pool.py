"""Users' queries: checked, answered by a worker or from the cache, and held to the limits."""

import re
import threading
from collections.abc import Generator, Hashable
from contextlib import closing, suppress
from io import BytesIO
from typing import IO, NamedTuple

from cachetools import LRUCache

from store.change import Audience, GraphName
from store.graph import Graph
from store.journal import Journal
from store.sparql.errors import QueryError, QueryTooLongError
from store.sparql.outline import Dataset, QueryOutline
from store.sparql.reading import Dump, Query
from store.sparql.results import Stream, gathered, spooled
from store.sparql.scope import Scope
from store.sparql.workers import MEGABYTE, Workers

DEEPEST_NESTING = 200
_STATEMENTS_A_SECOND = 20_000  # far fewer than a slow disk gives
_ENTRY_OVERHEAD = 1024
# The same words in a string cost only a miss.
_MAY_DIFFER = re.compile(r"(?:now|rand|uuid|bnode)\s*[(#]", re.IGNORECASE)


class Answer(NamedTuple):
    body: bytes | Stream
    was_cached: bool = False


class QueryPool:
    def __init__(self, workers: Workers, graph: Graph, journal: Journal, base: str) -> None:
        self._workers = workers
        self._graph = graph
        self._journal = journal
        self._base = base
        self._limits = workers.limits
        self._cache: LRUCache[Hashable, tuple[bytes, int]] = LRUCache(
            self._limits.cache_mb * MEGABYTE, getsizeof=lambda entry: entry[1]
        )
        self._caching = threading.Lock()

    def answer(
        self, query: str, media_type: str, audience: Audience, dataset: Dataset | None = None
    ) -> Answer:
        """A dataset takes the place of the query's FROM clauses. Neither widens the audience."""
        key = (self._graph.position, audience, query, media_type, repr(dataset))
        with self._caching:
            if entry := self._cache.get(key):
                return Answer(entry[0], was_cached=True)
        body = gathered(self._chunks(query, media_type, audience, dataset))
        if isinstance(body, bytes) and not self._may_differ(query):
            with self._caching, suppress(ValueError):  # it is larger than the cache
                self._cache[key] = (body, len(body) + len(repr(key)) + _ENTRY_OVERHEAD)
        return Answer(body)

    def run(
        self, query: str, media_type: str, audience: Audience, dataset: Dataset | None = None
    ) -> IO[bytes]:
        """The whole result, for the caller to read and close. A part of one is never returned."""
        body = self.answer(query, media_type, audience, dataset).body
        if isinstance(body, bytes):
            return BytesIO(body)
        with closing(body):
            return spooled(body)

    def dump(
        self, graph: GraphName | None, media_type: str, audience: Audience, gzipped: bool = False
    ) -> bytes | Stream:
        """A graph, or all for None. That is known work, so it gets the time and room it needs."""
        task = Dump(graph, media_type, Scope(self._base, audience), gzipped)
        return gathered(
            self._workers.perform(task, self._journal.statements // _STATEMENTS_A_SECOND)
        )

    def outline(self, query: str) -> QueryOutline:
        """Refuses at once what is too long or too deep to be worth a worker."""
        if len(query.encode(errors="replace")) > self._limits.query_kb * 1024:
            raise QueryTooLongError(self._limits.query_kb)
        outline = QueryOutline(query, self._base)
        if outline.is_update:
            raise QueryError(
                "That is SPARQL Update, and not a query. POST it to /sparql in the parameter "
                "update, or as application/sparql-update."
            )
        if outline.depth > DEEPEST_NESTING:
            raise QueryError(
                f"The query is nested too deeply: {outline.depth:,} brackets deep, "
                f"and the limit is {DEEPEST_NESTING}."
            )
        return outline

    def _may_differ(self, query: str) -> bool:
        may_call_out = self._limits.services and "service" in query.lower()
        return bool(may_call_out or _MAY_DIFFER.search(query))

    def _chunks(
        self, query: str, media_type: str, audience: Audience, dataset: Dataset | None
    ) -> Generator[bytes, None, None]:
        outline, scope = self.outline(query), Scope(self._base, audience)
        task = Query(query, media_type, scope, dataset or outline.dataset, self._limits.services)
        length = 0
        with closing(self._workers.perform(task)) as chunks:
            for chunk in chunks:
                length += len(chunk)
                if length > self._limits.result_mb * MEGABYTE:
                    raise QueryError(
                        f"The result is larger than {self._limits.result_mb} MB, the limit in the "
                        "setting sparql_max_result_mb. Ask for it in parts, with LIMIT and OFFSET."
                    )
                yield chunk
