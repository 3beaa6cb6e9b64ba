"""What one person keeps of their searching: saved searches, and baskets of hits."""

import base64
import hashlib
import json
import secrets
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np

from lodserver.accounts import Accounts, User, key_of
from lodserver.annotating.errors import UnfitError
from lodserver.federation.kinds import Found
from ontology.messages import say

MOST_KEPT, MOST_IN_A_BASKET, MOST_NEWS = 200, 1000, 50


class Saved(NamedTuple):
    id: str
    """A secret, since its feed is read without signing in."""
    name: str
    parameters: dict[str, Any]
    created: str


class Basket(NamedTuple):
    id: str
    name: str
    size: int


class Kept(NamedTuple):
    found: Found
    source: str
    """Nothing for what is on this site, whose IRI is then kept without the base."""
    time: str = ""


class Keeping:
    def __init__(self, accounts: Accounts) -> None:
        self._run = accounts.run

    def searches(self, user: User) -> list[Saved]:
        return self._saved("user = ? ORDER BY created DESC", key_of(user.name))

    def search(self, secret: str) -> Saved | None:
        return next(iter(self._saved("id = ?", secret)), None)

    def save(self, user: User, name: str, parameters: dict[str, Any], hits: Iterable[str]) -> None:
        """Its present hits are not news."""
        if len(self.searches(user)) >= MOST_KEPT:
            raise UnfitError(
                say("One can keep at most %(most)s searches, and as many baskets.", most=MOST_KEPT)
            )
        row = _secret(), key_of(user.name), name, json.dumps(parameters), _now()
        self._run(
            "INSERT INTO searches VALUES (?, ?, ?, ?, ?, ?, '[]')", *row, _packed(_marks(hits))
        )

    def forget(self, user: User, secret: str) -> None:
        self._run("DELETE FROM searches WHERE id = ? AND user = ?", secret, key_of(user.name))

    def news(self, saved: Saved, hits: Sequence[str], read: Callable[[str], Kept]) -> list[Kept]:
        """Its latest new hits. Past a feed's length, the rest wait for the next look."""
        rows = self._run("SELECT seen, news FROM searches WHERE id = ?", saved.id)
        seen, news = next(iter(rows), ("", "[]"))
        known, marks = np.frombuffer(base64.b64decode(seen), "<u8"), _marks(hits)
        new = np.flatnonzero(~np.isin(marks, known))[:MOST_NEWS]
        earlier = [Kept(Found(*found), *rest) for found, *rest in json.loads(news)]
        latest = [*(read(hits[each])._replace(time=_now()) for each in new), *earlier][:MOST_NEWS]
        if len(new):
            now = _packed(np.append(known, marks[new])), json.dumps(latest)
            self._run("UPDATE searches SET seen = ?, news = ? WHERE id = ?", *now, saved.id)
        return latest

    def baskets(self, user: User) -> list[Basket]:
        size = "SELECT count(*) FROM basket_items WHERE basket = id"
        query = f"SELECT id, name, ({size}) FROM baskets WHERE user = ? ORDER BY name"
        return [Basket(*row) for row in self._run(query, key_of(user.name))]

    def basket_called(self, user: User, name: str) -> Basket:
        """It is made if there is none."""
        baskets = self.baskets(user)
        if known := next((each for each in baskets if key_of(each.name) == key_of(name)), None):
            return known
        if len(baskets) >= MOST_KEPT:
            raise UnfitError(
                say("One can keep at most %(most)s searches, and as many baskets.", most=MOST_KEPT)
            )
        self._run(
            "INSERT INTO baskets VALUES (?, ?, ?)", made := _secret(), key_of(user.name), name
        )
        return Basket(made, name, 0)

    def items(self, basket: Basket) -> list[Kept]:
        query = "SELECT found, source, added FROM basket_items WHERE basket = ? ORDER BY rowid"
        return [
            Kept(Found(*json.loads(found)), *rest) for found, *rest in self._run(query, basket.id)
        ]

    def put(self, basket: Basket, items: Sequence[Kept]) -> None:
        if len({each.found.iri for each in (*self.items(basket), *items)}) > MOST_IN_A_BASKET:
            raise UnfitError(
                say("A basket holds at most %(most)s hits.", most=f"{MOST_IN_A_BASKET:,}")
            )
        self._run(
            "INSERT OR IGNORE INTO basket_items SELECT ?, json_extract(value, '$[0][0]'), "
            "json_extract(value, '$[0]'), json_extract(value, '$[1]'), ? FROM json_each(?)",
            *(basket.id, _now(), json.dumps(items)),
        )

    def take_out(self, basket: Basket, iris: list[str]) -> None:
        query = (
            "DELETE FROM basket_items WHERE basket = ? AND iri IN (SELECT value FROM json_each(?))"
        )
        self._run(query, basket.id, json.dumps(iris))

    def throw_away(self, basket: Basket) -> None:
        self._run("DELETE FROM basket_items WHERE basket = ?", basket.id)
        self._run("DELETE FROM baskets WHERE id = ?", basket.id)

    def forget_all(self, user: User) -> None:
        for basket in self.baskets(user):
            self.throw_away(basket)
        self._run("DELETE FROM searches WHERE user = ?", key_of(user.name))

    def _saved(self, condition: str, value: str) -> list[Saved]:
        rows = self._run(
            f"SELECT id, name, parameters, created FROM searches WHERE {condition}", value
        )
        return [Saved(secret, name, json.loads(given), time) for secret, name, given, time in rows]


def _marks(iris: Iterable[str]) -> Any:
    """Eight bytes for each, so that a search with very many hits can be followed."""
    digests = (hashlib.blake2b(each.encode(), digest_size=8).digest() for each in iris)
    return np.frombuffer(b"".join(digests), "<u8")


def _packed(marks: Any) -> str:
    return base64.b64encode(marks.tobytes()).decode()


def _secret() -> str:
    return secrets.token_hex(16)


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
