"""Keeps the profile of each other lodserver, for as long as it is known to be true.

A request stays open that the other site answers when its public data changes. While none is open,
there is no profile, and the site is asked every search.
"""

import json
import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from ingest.errors import HeldError
from ingest.fetching import Fetcher, FetchLimits
from lodserver.federation.peer import root_of
from lodserver.federation.publishing import SECONDS_OF_A_WATCH
from lodserver.federation.registry import PEER, Sources
from queries.search.holdings import Holdings

_SECONDS_BETWEEN_LOOKS, _LONGEST_PAUSE = 0.5, 300
_SHARE_SPENT_FETCHING = 0.1


class Watching:
    def __init__(self, sources: Sources, limits: Callable[[], FetchLimits]) -> None:
        self._sources, self._limits = sources, limits
        self._known: dict[str, Holdings] = {}
        self._wanted: set[str] = set()

    def holdings(self, address: str) -> Holdings | None:
        return self._known.get(address)

    def run(self, ending: threading.Event) -> None:
        watchers: dict[str, threading.Thread] = {}
        while not ending.is_set():
            with suppress(sqlite3.Error):  # the folder may be closing
                self._wanted = {each.address for each in self._sources.all() if each.kind == PEER}
            watchers = {address: each for address, each in watchers.items() if each.is_alive()}
            for address in self._wanted - watchers.keys():
                watchers[address] = threading.Thread(
                    target=self._keep, args=(address, ending), daemon=True
                )
                watchers[address].start()
            ending.wait(_SECONDS_BETWEEN_LOOKS)

    def _keep(self, address: str, ending: threading.Event) -> None:
        pause, profile = 0.0, f"{root_of(address)}search/profile"
        while address in self._wanted and not ending.wait(pause):
            try:
                started, said = time.monotonic(), self._get(profile)
                cost = (time.monotonic() - started) / _SHARE_SPENT_FETCHING
                holdings, seconds = Holdings.read(said), 0.0
                # The first watch ends at once, and shows that the other site has room for one.
                while address in self._wanted and not ending.is_set():
                    began, query = (
                        time.monotonic(),
                        urlencode({"watch": said["version"], "seconds": seconds}),
                    )
                    is_current = self._get(f"{profile}?{query}")["current"] is True
                    if not is_current or time.monotonic() < began + seconds / 2:
                        break
                    self._known[address] = holdings
                    seconds = min(SECONDS_OF_A_WATCH, self._limits().seconds * 0.8)
                pause = max(cost, _SECONDS_BETWEEN_LOOKS)
            except (HeldError, ValueError, KeyError, TypeError, RecursionError):
                pause = min(2 * pause + _SECONDS_BETWEEN_LOOKS, _LONGEST_PAUSE)
            finally:
                self._known.pop(address, None)

    def _get(self, address: str) -> Any:
        return json.loads(Fetcher(self._limits()).get(address, "application/json").body)
