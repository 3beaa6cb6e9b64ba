"""The page that a METS or TEI file gave each of its files, for whenever that file comes."""

from typing import NamedTuple

from pyoxigraph import NamedNode

from ingest.ledger import Ledger
from ingest.register import Register
from ingest.sources import Source


class Claim(NamedTuple):
    surface: NamedNode
    role: str
    """A view of the page, or a kind of text layer."""
    volume: str


class Linked:
    def __init__(self, ledger: Ledger, register: Register) -> None:
        self._ledger, self._register = ledger, register

    def claim_on(self, file: Source) -> Claim | None:
        query = "SELECT surface, role, volume FROM linked WHERE file = ?"
        for path, role, volume in self._ledger.run(query, file.key.casefold()):
            if self._register.view.describes(surface := NamedNode(self._register.iris.base + path)):
                return Claim(surface, role, volume)
        return None

    def last_bound(self, volume: Source) -> tuple[str, NamedNode | None]:
        """The checksum that it had, and the collection that it described."""
        query = "SELECT checksum, level FROM volumes WHERE key = ?"
        for checksum, path in self._ledger.run(query, volume.key):
            level = NamedNode(self._register.iris.base + path) if path else None
            if level is None or self._register.view.describes(level):
                return checksum, level
        return "", None

    def volumes(self) -> dict[str, str]:
        """The key of each METS or TEI file that was bound, by its checksum."""
        return {each: key for key, each in self._ledger.run("SELECT key, checksum FROM volumes")}

    def remember(
        self, volume: Source, checksum: str, level: NamedNode | None, claims: dict[Source, Claim]
    ) -> None:
        path, run = self._register.iris.path, self._ledger.run
        with self._ledger.together():
            run(
                "REPLACE INTO volumes VALUES (?, ?, ?)", volume.key, checksum, level and path(level)
            )
            run("DELETE FROM linked WHERE volume = ?", volume.key)
            for file, (surface, role, _) in claims.items():
                row = file.key.casefold(), path(surface), role, volume.key
                run("REPLACE INTO linked VALUES (?, ?, ?, ?)", *row)
