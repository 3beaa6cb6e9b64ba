"""Checks passwords: quickly for a program that sends the right one often, slowly for a guesser."""

import hmac
import secrets
import threading

from cachetools import TTLCache
from werkzeug.security import check_password_hash

from lodserver.accounts import Accounts, User, as_typed
from ontology.messages import say

MOST_GUESSES, PAUSE_SECONDS = 10, 300
_REMEMBERED = 10_000


class ThrottledError(Exception):
    pass


class Passwords:
    def __init__(self, accounts: Accounts) -> None:
        self._accounts = accounts
        self._secret = secrets.token_bytes(32)
        self._right: TTLCache[bytes, bool] = TTLCache(_REMEMBERED, 3600)
        self._guesses: TTLCache[str, int] = TTLCache(_REMEMBERED, PAUSE_SECONDS)
        # One at a time, or guesses sent together would all be tried before any was counted.
        self._one_at_a_time = threading.Lock()

    def is_right(self, user: User, password: str) -> bool:
        hashed, password = self._accounts.password_hash(user), as_typed(password)
        if hashed is None:
            return False
        proof = hmac.digest(self._secret, f"{hashed} {password}".encode(), "sha256")
        with self._one_at_a_time:
            guesses = self._guesses.get(user.name, 0)
            if guesses >= MOST_GUESSES:
                raise ThrottledError(
                    say(
                        "There were too many wrong passwords for %(name)s. "
                        "Wait %(time)s minutes, or use a token.",
                        name=user.name,
                        time=PAUSE_SECONDS // 60,
                    )
                )
            if proof in self._right or check_password_hash(hashed, password):
                self._right[proof] = True
                return True
            self._guesses[user.name] = guesses + 1
            return False

    def forgive(self, user: User) -> None:
        with self._one_at_a_time:
            self._guesses.pop(user.name, None)
