"""This site's profile, and a way for others to hear the moment that it is out of date."""

import json
import secrets
import threading
import time
from collections.abc import Callable
from itertools import islice

from queries.search.holdings import Holdings
from queries.search.searcher import Searcher
from store.change import PUBLIC_GRAPH
from store.journal import Journal

MOST_WATCHERS = 16
SECONDS_OF_A_WATCH = 25

_SECONDS_BETWEEN_LOOKS = 0.2  # for a large import, which tells no follower
_ENTRIES_LOOKED_AT = 20


class Publishing:
    def __init__(self, journal: Journal, public: Callable[[], Searcher]) -> None:
        self._journal, self._public = journal, public
        self._position, self._version = journal.position, secrets.token_hex(8)
        self._changed = threading.Condition()
        self._watchers = threading.BoundedSemaphore(MOST_WATCHERS)
        self._is_ending = False
        self._making = threading.Lock()
        self._made = "", b""

    def follow(self, _: object = None) -> None:
        with self._changed:
            self._changed.notify_all()

    def end(self) -> None:
        """Lets the watchers go, so that the server can stop."""
        self._is_ending = True
        self.follow()

    def profile(self) -> bytes:
        with self._making:
            if (version := self._version_now()) != self._made[0]:
                said = {"version": version, **Holdings.of(self._public()).as_json()}
                self._made = version, json.dumps(said, ensure_ascii=False).encode()
            return self._made[1]

    def watch(self, version: str, seconds: float) -> bool | None:
        """Whether that is still the version, after waiting for a change. None if too many wait."""
        if not self._watchers.acquire(blocking=False):
            return None
        try:
            deadline = time.monotonic() + min(seconds, SECONDS_OF_A_WATCH)
            with self._changed:
                while not self._is_ending and self._version_now() == version:
                    if time.monotonic() >= deadline:
                        return True
                    self._changed.wait(_SECONDS_BETWEEN_LOOKS)
            return False
        finally:
            self._watchers.release()

    def _version_now(self) -> str:
        """It says nothing of private work, not even that there has been some."""
        with self._changed:
            if (behind := (position := self._journal.position) - self._position) > 0:
                deltas = islice(self._journal.since(self._position), _ENTRIES_LOOKED_AT)
                quads = (quad for _, each in deltas for quad in (*each.removed, *each.added))
                if behind > _ENTRIES_LOOKED_AT or any(q.graph_name == PUBLIC_GRAPH for q in quads):
                    self._version = secrets.token_hex(8)
                self._position = position
            return self._version
