"""Asks the site's partners for their changes, one at a time."""

import logging
import threading
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from ingest.errors import HeldError, StoppedError
from ingest.fetching import Fetcher, FetchLimits
from ingest.iiif.partners import Partner, Partners
from ingest.register import slug_of
from ontology.folding import fold

_SECONDS_BETWEEN_LOOKS = 2

_log = logging.getLogger(__name__)


class Following:
    def __init__(self, partners: Partners, limits: Callable[[], FetchLimits]) -> None:
        self.partners, self._limits = partners, limits
        self._one_at_a_time = threading.Lock()
        self._wanted: set[str] = set()

    def named(self, name: str) -> Partner | None:
        for each in self.partners.all():
            if fold(name) in map(fold, (each.iri.value, slug_of(each.iri), each.name, each.feed)):
                return each
        return None

    def add(self, address: str, name: str) -> Partner:
        return self.partners.add(address, name, Fetcher(self._limits()))

    def remove(self, partner: Partner) -> None:
        with self._one_at_a_time:
            self.partners.remove(partner)

    def ask(self, partner: Partner, ending: threading.Event | None = None) -> Partner:
        def check_is_wanted() -> None:
            if ending and ending.is_set():
                raise StoppedError

        with self._one_at_a_time:
            if not self.named(partner.iri.value):  # it was removed while this waited
                return partner
            return self.partners.ask(partner, Fetcher(self._limits()), check_is_wanted)

    def ask_soon(self, partner: Partner) -> None:
        self._wanted.add(partner.iri.value)

    def is_wanted(self, partner: Partner) -> bool:
        return partner.iri.value in self._wanted

    def run(self, minutes: float, ending: threading.Event) -> None:
        while not ending.wait(_SECONDS_BETWEEN_LOOKS):
            due = (datetime.now(UTC) - timedelta(minutes=minutes)).isoformat(timespec="seconds")
            try:
                for partner in self.partners.all():
                    if partner.asked <= due or self.is_wanted(partner):
                        self.ask(partner, ending)
                        self._wanted.discard(partner.iri.value)
            except Exception as error:
                if not ending.is_set():
                    _log.error(
                        "Partners will be asked again: %s",
                        error,
                        exc_info=not isinstance(error, HeldError),
                    )
                    ending.wait(60 * minutes)
