"""The files that nothing can make again: whether one is sound, and how much it holds."""

import sqlite3
import zlib
from contextlib import closing
from pathlib import Path
from typing import Any

from lodserver.folder import ACCOUNTS, JOURNAL, LEDGER

IRREPLACEABLE = (LEDGER, JOURNAL, ACCOUNTS)


def damage_in(path: Path) -> str:
    """Nothing for one that is sound. A journal's entries have checksums of their own."""
    try:
        with closing(sqlite3.connect(path)) as sql:
            ((verdict,),) = sql.execute("PRAGMA integrity_check(1)")
            entries = "SELECT removed, added FROM entries"
            for packed in sql.execute(entries) if path.name == JOURNAL else ():
                for each in packed:
                    zlib.decompress(each)
    except (sqlite3.DatabaseError, zlib.error, TypeError) as error:
        verdict = str(error)
    return "" if verdict == "ok" else " ".join(verdict.split())


def last_change(folder: Path) -> int:
    return int(_read(folder / JOURNAL, "SELECT coalesce(max(position), 0) FROM entries")[0])


def time_of_change(folder: Path, position: int) -> str:
    """Empty for one that it lacks."""
    query = "SELECT time FROM entries WHERE position = ?"
    return "".join(_read(folder / JOURNAL, query, position))


def account_names(folder: Path) -> set[str]:
    """A removed account keeps its name, so a site's set of them only grows."""
    return set(_read(folder / ACCOUNTS, "SELECT key FROM users"))


def _read(path: Path, query: str, *values: int) -> list[Any]:
    with closing(sqlite3.connect(path)) as sql:
        return [value for (value,) in sql.execute(query, values)]
