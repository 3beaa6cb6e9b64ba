"""One search put to every source at once, and kept for a while so that it can be paged."""

import logging
import math
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import partial

from cachetools import TTLCache

from ingest.errors import HeldError
from ingest.fetching import Fetcher, FetchError, FetchLimits
from lodserver.federation.kinds import Fetch, Question, Results, Source, UnanswerableError
from lodserver.federation.merging import Merged, merged, tidied
from lodserver.federation.registry import PEER, Sources, kinds
from lodserver.federation.watching import Watching
from ontology.messages import say
from queries.search.compiler import Asked
from queries.search.errors import BadValueError, SearchError
from queries.search.portable import Query, portable, with_other_names
from queries.search.routing import Akin, why_not
from store.sparql.errors import BusyError

HERE = say("This site")
HITS_FROM_EACH, MOST_UNDER_WAY = 100, 12

_ROUNDS_KEPT, _SECONDS_KEPT = 100, 1800
_MOST_MB = 10
_REFUSALS = (400, 413, 414, 422, 431)

_log = logging.getLogger(__name__)


class Status(StrEnum):
    WAITING = "waiting"
    ANSWERED = "answered"
    FAILED = "failed"
    SKIPPED = "skipped"


@dataclass(frozen=True)
class Outcome:
    name: str
    status: Status = Status.WAITING
    reason: str = ""
    results: Results = Results([], 0)  # noqa: RUF009 - a tuple
    milliseconds: int | None = None


@dataclass(frozen=True)
class Standing:
    """A round at one moment."""

    outcomes: list[Outcome]
    hits: list[Merged]

    @property
    def failures(self) -> list[Outcome]:
        return [each for each in self.outcomes if each.status == Status.FAILED]

    @property
    def is_final(self) -> bool:
        return all(each.status != Status.WAITING for each in self.outcomes)


class Round:
    def __init__(self, key: object, outcomes: list[Outcome], seconds: float) -> None:
        self.name, self.key = secrets.token_urlsafe(12), key
        self.started, self._seconds = time.monotonic(), seconds
        self._outcomes = outcomes
        self._changed = threading.Condition()

    @property
    def seconds_left(self) -> float:
        return max(self.started + self._seconds - time.monotonic(), 0)

    @property
    def is_over(self) -> bool:
        return not self.seconds_left or Standing(self._outcomes, []).is_final

    @property
    def lateness(self) -> str:
        return say("it did not answer within %(seconds)s s", seconds=f"{self._seconds:g}")

    def settle(self, place: int, outcome: Outcome) -> None:
        with self._changed:
            if self._outcomes[place].status == Status.WAITING:
                self._outcomes[place] = outcome
            self._changed.notify_all()

    def standing(self, seconds: float = math.inf, since: Standing | None = None) -> Standing:
        """Waits for the end, or for news since an earlier standing, but no longer than that."""

        def is_ready() -> bool:
            is_news = since is not None and since.outcomes != self._outcomes
            return is_news or self.is_over

        with self._changed:
            self._changed.wait_for(is_ready, min(seconds, self.seconds_left))
            for place, each in enumerate(self._outcomes if not self.seconds_left else ()):
                self.settle(place, Outcome(each.name, Status.FAILED, self.lateness))
            outcomes = [*self._outcomes]
        return Standing(outcomes, merged((each.name, each.results) for each in outcomes))


class Federation:
    def __init__(self, sources: Sources, limits: Callable[[], FetchLimits], seconds: float) -> None:
        self.sources, self.watching = sources, Watching(sources, limits)
        self._limits, self._seconds = limits, seconds
        self._rounds: TTLCache[str, Round] = TTLCache(_ROUNDS_KEPT, _SECONDS_KEPT)
        self._one_at_a_time = threading.Lock()

    def kept(self, name: str, key: object) -> Round | None:
        """The key is the search and who made it, since their private work may be among the hits."""
        with self._one_at_a_time:
            found = self._rounds.get(name)
        return found if found and found.key == key else None

    def begin(self, asked: Asked, key: object, here: Callable[[], Results], akin: Akin) -> Round:
        sources, query = self.sources.all(), portable(asked)
        query = query and with_other_names(query, "language", akin)
        reasons = [self._why_skipped(each, asked, query, akin) for each in sources]
        outcomes = [
            Outcome(s.name, Status.SKIPPED if r else Status.WAITING, r)
            for s, r in zip(sources, reasons, strict=True)
        ]
        begun = Round(key, [Outcome(HERE), *outcomes], self._seconds)
        with self._one_at_a_time:
            if sum(not each.is_over for each in self._rounds.values()) >= MOST_UNDER_WAY:
                raise BusyError(
                    say("Too many searches are waiting for other libraries. Try again soon.")
                )
            self._rounds[begun.name] = begun
        jobs: list[Callable[[], None]] = [
            partial(
                self._ask,
                begun,
                place,
                source,
                Question(asked, query, HITS_FROM_EACH, self._fetcher(begun)),
            )
            for place, source in enumerate(sources, start=1)
            if query and not reasons[place - 1]
        ]
        jobs.append(lambda: begun.settle(0, _outcome(HERE, here, begun)))
        for job in jobs:
            threading.Thread(target=job, daemon=True).start()
        return begun

    def _why_skipped(self, source: Source, asked: Asked, query: Query | None, akin: Akin) -> str:
        if source.kind not in kinds():
            return say("the plug-in for its kind is not installed")
        if query is None:
            return say("it cannot look for signs alone")
        if seconds := self.sources.health(source).seconds_of_rest:
            return say(
                "it has been failing, and is rested for another %(seconds)s s",
                seconds=math.ceil(seconds),
            )
        if source.kind != PEER:
            return source.stated.why_not(query, akin)
        holdings = self.watching.holdings(source.address)
        return why_not(asked, holdings) if holdings else ""

    def _ask(self, begun: Round, place: int, source: Source, question: Question) -> None:
        outcome = _outcome(
            source.name, lambda: kinds()[source.kind].search(source, question), begun
        )
        if outcome.status == Status.ANSWERED:
            self.sources.answered(source, outcome.milliseconds or 0)
        elif outcome.status == Status.FAILED:
            self.sources.failed(source, outcome.reason)
        begun.settle(place, outcome)

    def _fetcher(self, begun: Round) -> Fetch:
        usual = self._limits()
        fetcher = Fetcher(usual._replace(megabytes=min(usual.megabytes, _MOST_MB)))

        def fetch(address: str, accept: str, form: bytes | None = None) -> bytes:
            fetcher.limits = fetcher.limits._replace(seconds=min(usual.seconds, begun.seconds_left))
            return fetcher.get(address, accept, form).body

        return fetch


def _outcome(name: str, search: Callable[[], Results], begun: Round) -> Outcome:
    results, status, reason = Results([], 0), Status.FAILED, ""
    try:
        results, status = tidied(search(), HITS_FROM_EACH), Status.ANSWERED
    except (UnanswerableError, BadValueError) as error:
        status, reason = Status.SKIPPED, str(error)
    except (HeldError, SearchError) as error:
        # Or anyone could have a source rested, by a search that it does not like.
        is_refused = isinstance(error, FetchError) and error.status in _REFUSALS
        status, reason = (
            (Status.SKIPPED, say("it refused this search")) if is_refused else (status, str(error))
        )
    except Exception as error:  # whatever it sent, or a plug-in did, the others go on
        _log.warning("The answer of %s was not understood: %r", name, error)
        reason = say("its answer could not be understood")
    if not begun.seconds_left:
        return Outcome(name, Status.FAILED, begun.lateness)
    return Outcome(name, status, reason, results, round(1000 * (time.monotonic() - begun.started)))
