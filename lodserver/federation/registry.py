"""The sources that a site asks, and how each has been doing since the server started."""

import json
import threading
import time
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from urllib.parse import urlsplit

from ingest.page_text import plain
from ingest.plugging import plugged
from lodserver.accounts import Accounts, key_of
from lodserver.federation.kinds import Source, SourceKind
from lodserver.federation.peer import root_of
from ontology.messages import say
from queries.search.errors import BadValueError
from queries.search.fields import FIELDS
from queries.search.portable import TEXT
from queries.search.routing import Stated

PEER = "lodserver"
MOST_SOURCES = 50

_LONGEST_NAME = 80
_FAILURES_BEFORE_A_REST, _MOST_DOUBLINGS = 3, 5
_WEIGHT_OF_THE_LAST = 0.3


class SourceError(ValueError):
    """A source cannot be added or removed."""


@dataclass
class Health:
    answers: int = 0
    failures: int = 0
    in_a_row: int = 0
    """Failures since the last answer."""
    milliseconds: float = 0
    """A moving average."""
    trouble: str = ""
    rests_until: float = 0

    @property
    def seconds_of_rest(self) -> float:
        return max(self.rests_until - time.monotonic(), 0)

    @property
    def state(self) -> str:
        if self.in_a_row:
            return say("resting") if self.seconds_of_rest else say("failing")
        return say("answering") if self.answers else say("not asked yet")


def kinds() -> dict[str, SourceKind]:
    return plugged("sources", SourceKind)


class Sources:
    def __init__(self, accounts: Accounts, seconds_of_rest: float) -> None:
        self._run, self._seconds_of_rest = accounts.run, seconds_of_rest
        self._healths: dict[str, Health] = {}
        self._one_at_a_time = threading.Lock()

    def all(self) -> list[Source]:
        rows = self._run("SELECT name, kind, address, fields, profile FROM sources ORDER BY key")
        return [
            Source(name, kind, address, json.loads(fields), _stated(json.loads(profile)))
            for name, kind, address, fields, profile in rows
        ]

    def add(self, source: Source) -> Source:
        """Its fields are added to those of its kind, and an empty one takes a field away."""
        source = _checked(source)
        if len(self.all()) >= MOST_SOURCES:
            raise SourceError(say("A site can have at most %(most)s sources.", most=MOST_SOURCES))
        for other in (e for e in self.all() if e.kind == source.kind == PEER):
            if root_of(other.address) == root_of(source.address):
                raise SourceError(
                    say("There is already a source called %(name)s.", name=other.name)
                )
        said = json.dumps(source.fields), json.dumps(asdict(source.stated))
        row = key_of(source.name), source.name, source.kind, source.address, *said
        if not self._run(
            "INSERT OR IGNORE INTO sources VALUES (?, ?, ?, ?, ?, ?) RETURNING 1", *row
        ):
            raise SourceError(say("There is already a source called %(name)s.", name=source.name))
        self._healths.pop(source.name, None)
        return source

    def remove(self, name: str) -> None:
        if not self._run("DELETE FROM sources WHERE key = ? RETURNING 1", key_of(name)):
            raise SourceError(say("No source is called %(name)s.", name=name))

    def health(self, source: Source) -> Health:
        return self._healths.setdefault(source.name, Health())

    def answered(self, source: Source, milliseconds: float) -> None:
        with self._one_at_a_time:
            health = self.health(source)
            weight = _WEIGHT_OF_THE_LAST if health.answers else 1
            health.milliseconds += weight * (milliseconds - health.milliseconds)
            health.answers, health.in_a_row, health.rests_until = health.answers + 1, 0, 0

    def failed(self, source: Source, trouble: str) -> None:
        """Each failure after a rest doubles the next rest."""
        with self._one_at_a_time:
            health = self.health(source)
            health.failures, health.trouble = health.failures + 1, trouble
            if health.seconds_of_rest:  # it was asked before its rest began
                return
            health.in_a_row += 1
            if (rests := health.in_a_row - _FAILURES_BEFORE_A_REST) >= 0:
                seconds = self._seconds_of_rest * 2 ** min(rests, _MOST_DOUBLINGS)
                health.rests_until = time.monotonic() + seconds


def described(
    name: str, address: str, kind: str, fields: Iterable[str], profile: Mapping[str, Iterable[str]]
) -> Source:
    """From what was typed: each field as OURS=THEIRS, and the profile's lists with commas."""
    pairs = [each.partition("=") for each in fields if each.strip()]
    for ours, _, _ in (each for each in pairs if not each[1]):
        raise SourceError(say("A field is written title=dc.title, and not “%(text)s”.", text=ours))
    lists = {
        part: [e.strip() for typed in profile.get(part, ()) for e in typed.split(",") if e.strip()]
        for part in ("languages", "types", "subjects", "dates")
    }
    mapped = {ours.strip().lower(): theirs.strip() for ours, _, theirs in pairs}
    return Source(
        name, kind, address.strip(), mapped, _stated({**lists, "dates": ",".join(lists["dates"])})
    )


def _stated(said: Mapping[str, Iterable[str]]) -> Stated:
    lists = (tuple(said[each]) for each in ("languages", "types", "subjects"))
    return Stated(next(lists), next(lists), next(lists), str(said["dates"]))


def _checked(source: Source) -> Source:
    name = " ".join(plain(source.name).split())
    if not name or len(name) > _LONGEST_NAME:
        raise SourceError(
            say("Give the source a name of at most %(most)s letters.", most=_LONGEST_NAME)
        )
    if not (kind := kinds().get(source.kind)):
        raise SourceError(say("The kind is one of: %(names)s.", names=", ".join(kinds())))
    if source.kind == PEER and (source.fields or source.stated != Stated()):
        raise SourceError(say("A lodserver has our fields, and publishes its own profile."))
    for unknown in source.fields.keys() - {TEXT, *FIELDS}:
        raise SourceError(say("The search has no field “%(name)s”.", name=unknown))
    fields = {ours: theirs for ours, theirs in {**kind.fields, **source.fields}.items() if theirs}
    try:
        _check_address(source.address)
        kind.check_fields(fields)
        source.stated.check()
    except (ValueError, BadValueError) as error:
        raise SourceError(str(error)) from error
    return replace(source, name=name, fields=fields)


def _check_address(address: str) -> None:
    parts = urlsplit(address)
    is_sound = parts.scheme in ("http", "https") and parts.hostname and "@" not in parts.netloc
    if not is_sound or parts.port == 0 or not address.isprintable() or " " in address:
        raise ValueError(
            say("The address must begin with http:// or https://, and have no password.")
        )
