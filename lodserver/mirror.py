"""Keeps a copy of the public graph in another SPARQL store.

That store holds the bookmark too, so one that was down, emptied or restored simply catches up.
"""

import logging
import re
import sqlite3
import threading
from collections.abc import Callable, Iterable, Iterator
from http.client import HTTPException
from itertools import islice
from typing import Any
from urllib.parse import urlencode

from pyoxigraph import Literal, Quad, Triple
from SPARQLWrapper import JSON, POST, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import SPARQLWrapperException

from lodserver.settings import Settings
from ontology.terms import PREFIXES
from store.batches import batched
from store.change import PUBLIC_GRAPH
from store.journal import Journal
from store.view import View

_MANY_STATEMENTS = 10_000  # Oxigraph grows ever slower when it is filled by small requests
_FEW_STATEMENTS = 200  # Virtuoso compiles each request into SQL, and has a limit on its length
_ENTRIES_AT_ONCE = 50
_SECONDS_BETWEEN_LOOKS = 1
_LONGEST_ADDRESS = 4000
_NEEDS_OUR_OWN = re.compile(r"graph|from|service|\\u", re.IGNORECASE)
_FAILURES = (OSError, HTTPException, SPARQLWrapperException, ValueError, LookupError, TypeError)

_log = logging.getLogger(__name__)


class Mirror:
    def __init__(self, settings: Settings, journal: Journal, view: Callable[[], View]) -> None:
        self._settings, self._journal, self._view = settings, journal, view
        self._graph = f"<{settings.mirror_graph}>"
        self._bookmarks = f"<{settings.mirror_graph}-bookmark>"
        self._position, self._at_once = 0, _MANY_STATEMENTS
        self.is_reachable = False

    @property
    def lag(self) -> int:
        """The entries of the journal that it is not known to have."""
        return self._journal.position - self._position

    def run(self, ending: threading.Event) -> None:
        trouble = ""
        while not ending.is_set():
            try:
                self._catch_up(ending)
                self.is_reachable, trouble = True, ""
            except (*_FAILURES, sqlite3.Error) as error:  # the folder may close under it
                self.is_reachable = False
                if not ending.is_set() and trouble != (
                    trouble := " ".join(str(error).split())[:300]
                ):
                    _log.warning("The mirror fails, and will be tried again: %s", trouble)
            ending.wait(_SECONDS_BETWEEN_LOOKS)

    def address_for(self, query: str) -> str | None:
        """Where a stranger gets the answer that we would give, if there is such a place."""
        settings = self._settings
        if not (settings.mirror_answers and self.is_reachable) or self.lag:
            return None
        if len(query) > _LONGEST_ADDRESS or _NEEDS_OUR_OWN.search(query):
            return None
        used = (f"PREFIX {name}: <{iri}> " for name, iri in PREFIXES.items() if f"{name}:" in query)
        whole = f"BASE <{settings.base_url}> {''.join(used)}{query}"
        asked = urlencode({"default-graph-uri": settings.mirror_graph, "query": whole})
        address = settings.mirror_query + ("&" if "?" in settings.mirror_query else "?") + asked
        return address if len(address) <= _LONGEST_ADDRESS else None

    def _catch_up(self, ending: threading.Event) -> None:
        """Only what is public now is added, so that no withheld past shows meanwhile."""
        self._position = self._bookmark()
        while (behind := self._view().position - self._position) > 0 and not ending.is_set():
            entries = islice(self._journal.since(self._position), min(behind, _ENTRIES_AT_ONCE))
            gone: set[Triple] = set()
            new: set[Triple] = set()
            for position, delta in entries:  # noqa: B007
                gone.update(self._public(delta.removed, is_there=False))
                new.update(self._public(delta.added, is_there=True))
                if len(gone) + len(new) > self._at_once // 2:
                    break
            self._send("DELETE", gone - new)
            self._send("INSERT", new)
            self._mark(position)

    def _send(self, verb: str, triples: set[Triple]) -> None:
        """Many at once, until the store refuses what it then takes a few at a time."""

        def send(batch: list[str]) -> None:
            self._update(f"{verb} DATA {{ GRAPH {self._graph} {{ {' . '.join(batch)} }} }}")

        for batch in batched(sorted(map(str, triples)), self._at_once):
            try:
                send(batch)
            except _FAILURES:
                if len(batch) <= _FEW_STATEMENTS:
                    raise
                for few in batched(batch, _FEW_STATEMENTS):
                    send(few)
                self._at_once = _FEW_STATEMENTS

    def _public(self, quads: Iterable[Quad], is_there: bool) -> Iterator[Triple]:
        holds = self._view().holds
        return (e.triple for e in quads if e.graph_name == PUBLIC_GRAPH and holds(e) == is_there)

    def _bookmark(self) -> int:
        """One of another journal, as after a restore or a rebase, means beginning again."""
        client = self._client(f"SELECT ?mark {{ GRAPH {self._bookmarks} {{ ?s ?p ?mark }} }}")
        answer: Any = client.queryAndConvert()
        marks = [row["mark"]["value"].partition(" ") for row in answer["results"]["bindings"]]
        if all(seal == self._journal.seal(int(position)) for position, _, seal in marks):
            return max((int(position) for position, _, _ in marks), default=0)
        self.is_reachable, self._position = False, 0
        for graph in (self._graph, self._bookmarks):
            self._update(f"CLEAR SILENT GRAPH {graph}")
        return 0

    def _mark(self, position: int) -> None:
        """The new goes in before the old goes out, since not every store has transactions."""
        mark, graph = Literal(f"{position} {self._journal.seal(position)}"), self._bookmarks
        self._update(f"INSERT DATA {{ GRAPH {graph} {{ {graph} {graph} {mark} }} }}")
        marks = f"GRAPH {graph} {{ ?s ?p ?mark }}"
        self._update(f"DELETE {{ {marks} }} WHERE {{ {marks} FILTER(STR(?mark) != {mark}) }}")
        self._position, self.is_reachable = position, True

    def _update(self, text: str) -> None:
        self._client(text).query().response.close()

    def _client(self, text: str) -> SPARQLWrapper:
        settings = self._settings
        client = SPARQLWrapper(settings.mirror_query, settings.mirror_update or None, JSON)
        client.setMethod(POST)
        client.setOnlyConneg(True)
        client.setTimeout(max(1, round(settings.fetch_timeout)))
        if settings.mirror_user:
            client.setCredentials(settings.mirror_user, settings.mirror_password)
        # setQuery would search all of the text for its first word, which is slower than sending it.
        client.queryString, client.queryType = text, text.partition(" ")[0]
        return client
