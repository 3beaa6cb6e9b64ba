"""Groups of users, each with a graph that its members share."""

from lodserver.accounts import AccountError, Accounts, User, checked_name, key_of
from ontology.messages import say

_RESERVED = ("public", "private")  # the other values of an annotation's visibility


class Groups:
    def __init__(self, accounts: Accounts) -> None:
        self._accounts = accounts
        self._run = accounts.run

    def add(self, name: str) -> None:
        name = checked_name(name)
        query = "INSERT OR IGNORE INTO groups (key, name) VALUES (?, ?) RETURNING 1"
        if key_of(name) in _RESERVED or not self._run(query, key_of(name), name):
            raise AccountError.taken(name)

    def remove(self, name: str) -> None:
        """Its name stays taken, or a new group would inherit its history."""
        self._run("DELETE FROM members WHERE of_group = ?", self._key(name))
        self._run("UPDATE groups SET is_removed = 1 WHERE key = ?", key_of(name))

    def admit(self, group: str, name: str) -> None:
        user = key_of(self._accounts.existing(name).name)
        self._run("INSERT OR IGNORE INTO members VALUES (?, ?)", user, self._key(group))

    def dismiss(self, group: str, name: str) -> None:
        query = "DELETE FROM members WHERE user = ? AND of_group = ?"
        self._run(query, key_of(name), self._key(group))

    def of(self, user: User) -> list[str]:
        query = "SELECT name FROM members JOIN groups ON of_group = key WHERE user = ? ORDER BY key"
        return [name for (name,) in self._run(query, key_of(user.name))]

    def members(self) -> dict[str, list[str]]:
        """Of every group."""
        names = self._run("SELECT name FROM groups WHERE NOT is_removed ORDER BY key")
        found: dict[str, list[str]] = {name: [] for (name,) in names}
        for group, member in self._run(
            "SELECT g.name, u.name FROM members JOIN groups g ON of_group = g.key "
            "JOIN users u ON user = u.key WHERE role NOTNULL ORDER BY u.key"
        ):
            found[group].append(member)
        return found

    def _key(self, name: str) -> str:
        if not self._run("SELECT 1 FROM groups WHERE key = ? AND NOT is_removed", key_of(name)):
            raise AccountError(say("There is no group %(name)s.", name=name))
        return key_of(name)
