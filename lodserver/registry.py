"""How people get an account and get back into it. Their addresses are kept here alone."""

import re
import secrets
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from lodserver.accounts import AccountError, Accounts, User, checked_name, digest, hashed, key_of
from ontology.messages import say

CONFIRMATION, APPROVAL, RESET = timedelta(days=2), timedelta(days=60), timedelta(hours=2)

_ADDRESS = re.compile(
    r"[A-Za-z0-9.!#$%&'*+/=?^_`{|}~-]{1,64}@[A-Za-z0-9-]{1,63}(\.[A-Za-z0-9-]{1,63}){1,8}"
)


class Application(NamedTuple):
    name: str
    email: str


class Registry:
    def __init__(self, accounts: Accounts) -> None:
        self._accounts = accounts
        self._run = accounts.run

    def email_of(self, user: User) -> str:
        rows = self._run("SELECT email FROM emails WHERE user = ?", key_of(user.name))
        return str(rows[0][0]) if rows else ""

    def set_email(self, user: User, email: str) -> None:
        email = email.strip() and checked_email(email)
        self._run("REPLACE INTO emails VALUES (?, ?)", key_of(user.name), email)

    def known_as(self, name_or_email: str) -> list[User]:
        query = "SELECT user FROM emails WHERE email = ? COLLATE NOCASE"
        names = [name_or_email, *(name for (name,) in self._run(query, name_or_email))]
        return [*filter(None, map(self._accounts.find, names))]

    def apply(self, name: str, email: str, password: str, by_email: bool) -> str:
        """The secret that confirms it, which is of no use where an admin has to approve."""
        name, email, secret = checked_name(name), checked_email(email), secrets.token_urlsafe(32)
        self._run("DELETE FROM applications WHERE expires < ?", _in())
        proof, expires = (digest(secret), CONFIRMATION) if by_email else (None, APPROVAL)
        if not self._run(
            "INSERT OR IGNORE INTO applications SELECT ?1, ?2, ?3, ?4, ?5, ?6 "
            "WHERE ?1 NOT IN (SELECT key FROM users) RETURNING 1",
            *(key_of(name), name, email, hashed(password), proof, _in(expires)),
        ):
            raise AccountError.taken(name)
        return secret

    def waiting(self) -> list[Application]:
        query = "SELECT name, email FROM applications WHERE expires > ? ORDER BY expires"
        return [Application(*row) for row in self._run(query, _in())]

    def confirm(self, secret: str) -> User:
        query = "SELECT name FROM applications WHERE proof = ? AND expires > ?"
        if not (rows := self._run(query, digest(secret), _in())):
            raise AccountError(say("This link has been used already, or is too old."))
        return self.admit(rows[0][0])

    def admit(self, name: str) -> User:
        query = "SELECT name, email, password FROM applications WHERE key = ?"
        if not (rows := self._run(query, key_of(name))):
            raise AccountError(say("Nobody is waiting under the name %(name)s.", name=name))
        name, email, password = rows[0]
        user = self._accounts.enrol(name, "contributor", password)
        self.set_email(user, email)
        self.withdraw(name)
        return user

    def withdraw(self, name: str) -> None:
        self._run("DELETE FROM applications WHERE key = ?", key_of(name))

    def open_reset(self, user: User) -> str:
        """The secret lasts until it is used, or the password changes in another way."""
        secret = secrets.token_urlsafe(32)
        self._run("DELETE FROM resets WHERE expires < ?", _in())
        row = (digest(secret), key_of(user.name), self._accounts.password_hash(user), _in(RESET))
        self._run("INSERT INTO resets VALUES (?, ?, ?, ?)", *row)
        return secret

    def resetting(self, secret: str) -> User:
        rows = self._run(
            "SELECT name FROM resets r JOIN users u ON user = key AND r.password IS u.password "
            "WHERE hash = ? AND expires > ? AND role NOTNULL",
            *(digest(secret), _in()),
        )
        if not rows:
            raise AccountError(say("This link has been used already, or is too old."))
        return self._accounts.existing(rows[0][0])


def checked_email(email: str) -> str:
    if not _ADDRESS.fullmatch(email.strip()):
        raise AccountError(say("That is not an e-mail address."))
    return email.strip()


def _in(time: timedelta = timedelta()) -> str:
    return (datetime.now(UTC) + time).isoformat()
