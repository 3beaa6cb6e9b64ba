"""Who may sign in, in what role, and with which tokens. No secret is stored as it was given."""

import hashlib
import re
import secrets
import sqlite3
import threading
import unicodedata
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from werkzeug.security import generate_password_hash

from lodserver.roles import ROLES
from ontology.messages import say

TOKEN_PREFIX = "lod_"
SHORTEST_PASSWORD, LONGEST_PASSWORD = 8, 1024
SESSION = timedelta(days=14)
_NAME = re.compile(r"\w[\w.-]{0,63}")


class AccountError(Exception):
    """An account or token cannot be made or changed as asked."""

    @classmethod
    def taken(cls, name: str) -> "AccountError":
        return cls(say("The name %(name)s is taken, or once was. Choose another.", name=name))


@dataclass(frozen=True)
class User:
    name: str
    role: str

    def ranks_as(self, role: str) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


class Token(NamedTuple):
    id: str
    user: str
    created: str
    label: str


class Accounts:
    def __init__(self, path: Path) -> None:
        path.touch(mode=0o600)
        self._sql = sqlite3.connect(path, check_same_thread=False)
        self._sql.executescript(Path(__file__).with_suffix(".sql").read_text(encoding="utf-8"))
        self._one_at_a_time = threading.Lock()

    def close(self) -> None:
        self._sql.close()

    def add(self, name: str, role: str, password: str | None) -> User:
        return self.enrol(checked_name(name), role, None if password is None else hashed(password))

    def enrol(self, name: str, role: str, password_hash: str | None) -> User:
        row = (key_of(name), name, role, password_hash)
        if not self.run("INSERT OR IGNORE INTO users VALUES (?, ?, ?, ?) RETURNING 1", *row):
            raise AccountError.taken(name)
        return User(name, role)

    def change(self, name: str, role: str | None, password: str | None) -> User:
        self.run(
            "UPDATE users SET role = coalesce(?, role), password = coalesce(?, password) "
            "WHERE key = ?",
            role,
            None if password is None else hashed(password),
            key_of(self.existing(name).name),
        )
        return self.existing(name)

    def remove(self, name: str) -> None:
        key = key_of(self.existing(name).name)
        self.run("UPDATE users SET role = NULL, password = NULL WHERE key = ?", key)
        self.run("DELETE FROM emails WHERE user = ?", key)

    def is_unused(self) -> bool:
        return not self.run("SELECT 1 FROM users LIMIT 1")

    def users(self) -> list[User]:
        rows = self.run("SELECT name, role FROM users WHERE role NOTNULL ORDER BY key")
        return [User(*row) for row in rows]

    def find(self, name: str) -> User | None:
        rows = self.run("SELECT name, role FROM users WHERE key = ? AND role NOTNULL", key_of(name))
        return User(*rows[0]) if rows else None

    def password_hash(self, user: User) -> str | None:
        rows = self.run("SELECT password FROM users WHERE key = ?", key_of(user.name))
        return str(rows[0][0]) if rows[0][0] else None

    def create_token(self, name: str, label: str = "") -> str:
        """The token itself, which cannot be had again."""
        identifier, now = secrets.token_hex(5), datetime.now(UTC).isoformat(timespec="seconds")
        token = f"{TOKEN_PREFIX}{identifier}_{secrets.token_hex(24)}"
        row = (identifier, digest(token), key_of(self.existing(name).name), label, now)
        self.run("INSERT INTO tokens VALUES (?, ?, ?, ?, ?)", *row)
        return token

    def tokens(self, name: str | None = None) -> list[Token]:
        rows = self.run(
            "SELECT id, name, created, label FROM tokens JOIN users ON user = key "
            "WHERE role NOTNULL AND key = coalesce(?, key) ORDER BY key, created",
            name and key_of(self.existing(name).name),
        )
        return [Token(*row) for row in rows]

    def revoke(self, id_or_token: str) -> None:
        query = "DELETE FROM tokens WHERE id = ? OR hash = ? RETURNING 1"
        if not self.run(query, id_or_token, digest(id_or_token)):
            raise AccountError("There is no such token. `lodserver token list` shows their ids.")

    def holder_of(self, token: str) -> User | None:
        rows = self.run(
            "SELECT name, role FROM tokens JOIN users ON user = key "
            "WHERE hash = ? AND role NOTNULL",
            digest(token),
        )
        return User(*rows[0]) if rows else None

    def open_session(self, user: User) -> str:
        """The secret that a browser keeps while it is signed in."""
        secret, now = secrets.token_urlsafe(32), datetime.now(UTC)
        self.run("DELETE FROM sessions WHERE expires < ?", now.isoformat())
        row = (digest(secret), key_of(user.name), self.password_hash(user))
        self.run("INSERT INTO sessions VALUES (?, ?, ?, ?)", *row, (now + SESSION).isoformat())
        return secret

    def close_session(self, secret: str) -> None:
        self.run("DELETE FROM sessions WHERE hash = ?", digest(secret))

    def signed_in_with(self, secret: str) -> User | None:
        rows = self.run(
            "SELECT name, role FROM sessions JOIN users USING (password) "
            "WHERE hash = ? AND user = key AND expires > ?",
            digest(secret),
            datetime.now(UTC).isoformat(),
        )
        return User(*rows[0]) if rows else None

    def existing(self, name: str) -> User:
        if user := self.find(name):
            return user
        raise AccountError(
            say("There is no user %(name)s. `lodserver user list` shows who there is.", name=name)
        )

    def run(self, statement: str, *values: str | None) -> list[Any]:
        with self._one_at_a_time, self._sql:
            return self._sql.execute(statement, values).fetchall()


def checked_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name)
    if not _NAME.fullmatch("".join(c for c in name if unicodedata.category(c)[0] != "M")):
        raise AccountError(
            say(
                "A name is up to 64 letters, digits, dots, hyphens and underscores, with no spaces."
            )
        )
    return name


def as_typed(password: str) -> str:
    """Keyboards differ in how they compose an accent."""
    return unicodedata.normalize("NFKC", password)


def key_of(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def hashed(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise AccountError(
            say(
                "A password has %(least)s to %(most)s characters.",
                least=SHORTEST_PASSWORD,
                most=f"{LONGEST_PASSWORD:,}",
            )
        )
    return generate_password_hash(as_typed(password), "scrypt:32768:8:3")


def digest(token: str) -> str:
    # A token is 192 random bits, so a fast hash keeps it as safe as a slow one would.
    return hashlib.sha256(token.encode()).hexdigest()
