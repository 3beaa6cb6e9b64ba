"""Brings the journal of any earlier release to today's format, a whole step at a time."""

import sqlite3
from pathlib import Path

from store.change import StoreError
from store.entries import Delta, unpack
from store.tallies import count_predicates

FORMAT_VERSION = 2
_HERE = Path(__file__).parent


def bring_up_to_date(sql: sqlite3.Connection) -> None:
    (version,) = sql.execute("PRAGMA user_version").fetchone()
    if version > FORMAT_VERSION:
        raise StoreError(
            f"The data folder is in format {version}, and this lodserver reads formats up to "
            f"{FORMAT_VERSION}. Upgrade lodserver."
        )
    sql.execute("PRAGMA journal_mode = WAL")
    sql.execute("PRAGMA synchronous = FULL")
    if version == 0:
        schema = (_HERE.parent / "journal.sql").read_text(encoding="utf-8")
        sql.executescript(f"BEGIN; {schema} PRAGMA user_version = {FORMAT_VERSION}; COMMIT;")
        return
    for number in range(version + 1, FORMAT_VERSION + 1):
        with sql:
            sql.execute("BEGIN")
            _STEPS[number](sql)
            sql.execute(f"PRAGMA user_version = {number}")


def _to_format_2(sql: sqlite3.Connection) -> None:
    sql.execute("ALTER TABLE site ADD schema TEXT NOT NULL DEFAULT ''")
    sql.execute("ALTER TABLE site ADD axioms TEXT NOT NULL DEFAULT ''")
    sql.execute("UPDATE site SET axioms = ?", [(_HERE / "axioms-1.ttl").read_text("utf-8")])
    sql.execute(
        "CREATE TABLE usage (predicate TEXT NOT NULL, graph TEXT NOT NULL, "
        "statements INTEGER NOT NULL, PRIMARY KEY (predicate, graph)) WITHOUT ROWID"
    )
    for removed, added in sql.execute("SELECT removed, added FROM entries"):
        count_predicates(sql, Delta(unpack(removed), unpack(added)))


_STEPS = {2: _to_format_2}
