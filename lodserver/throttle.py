"""Counts what each client does, so that none can do it without end."""

import threading

from cachetools import TTLCache

from lodserver.passwords import ThrottledError
from ontology.messages import say

_CLIENTS_REMEMBERED = 100_000


class Throttle:
    def __init__(self, most: int, minutes: int) -> None:
        self._most = most
        self._minutes = minutes
        self._counts: TTLCache[str, list[int]] = TTLCache(_CLIENTS_REMEMBERED, 60 * minutes)
        self._one_at_a_time = threading.Lock()

    def take(self, client: str) -> None:
        with self._one_at_a_time:
            count = self._counts.setdefault(client, [0])  # changed in place, to keep its time
            if count[0] >= self._most:
                raise ThrottledError(
                    say("There were too many tries. Wait %(time)s minutes.", time=self._minutes)
                    if self._minutes > 1
                    else say("There were too many requests. Wait a minute.")
                )
            count[0] += 1

    def give_back(self, client: str) -> None:
        """For a try that turned out to be honest."""
        with self._one_at_a_time:
            self._counts.get(client, [0])[0] -= 1
