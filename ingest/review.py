"""The queue of held files, and what editors have ruled on them."""

import json
import os
import sqlite3
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Self

from ingest.ledger import Ledger, packed, unpacked
from ingest.options import Options
from ingest.report import Report
from ingest.sources import Source, stamp_of
from tiles.vault import checksum_of

DUPLICATE = "duplicate"
"""The one fault of a file that did go in."""

_ALL = slice(0, 2**62)
# A text that waits for its image is shown with it.
_IS_OPEN = "job IS NULL AND NOT coalesce(image IN (SELECT path FROM queue), 0)"


@dataclass(frozen=True)
class Ruling:
    """One of the first three says where a file goes."""

    name: str = ""
    parts: tuple[str, ...] = ()
    surface: str = ""
    """Its IRI after the site's base, which may change."""
    view: str = ""


@dataclass(frozen=True)
class Entry:
    id: int
    source: Source
    shown: str
    fault: str
    cause: str
    scheme: str
    is_lossless: bool
    image: Path | None
    photo: str | None
    job: int | None

    @classmethod
    def of(cls, row: sqlite3.Row, ledger: Ledger) -> Self:
        *folders, name = json.loads(row["steps"])
        source = Source(ledger.path(row["path"]), tuple(folders), name, row["stamp"])
        return cls(
            row["id"],
            source,
            unpacked(row["shown"]),
            row["fault"],
            unpacked(row["cause"]),
            row["scheme"],
            bool(row["lossless"]),
            row["image"] and ledger.path(row["image"]),
            row["photo"],
            row["job"],
        )

    def afresh(self) -> Source:
        """The file as it is now. Raises OSError if it is out of reach."""
        return replace(self.source, stamp=stamp_of(self.source.path), is_named=True)


class Review:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def count(self) -> int:
        return int(self._ledger.run(f"SELECT count(*) FROM queue WHERE {_IS_OPEN}")[0][0])

    def entries(self, part: slice = _ALL) -> list[Entry]:
        return self._where(_IS_OPEN, part=part)

    def entry(self, number: int) -> Entry | None:
        return next(iter(self._where("id = ?", number)), None)

    def waiting(self) -> list[Entry]:
        return self._where("fault = 'waiting'")

    def waiting_for(self, image: Path) -> list[Entry]:
        return self._where("image = ?", self._ledger.stored(image))

    def being_mended_by(self, job: int) -> list[Entry]:
        return self._where("job = ?", job)

    def paths(self) -> set[Path]:
        """Of the files that must be kept."""
        rows = self._ledger.run("SELECT path FROM queue WHERE fault != ?", DUPLICATE)
        return {self._ledger.path(row["path"]) for row in rows}

    def hand_to(self, job: int, entries: Iterable[Entry]) -> None:
        for entry in entries:
            self._ledger.run("UPDATE queue SET job = ? WHERE id = ?", job, entry.id)

    def take_back_from(self, job: int) -> None:
        self._ledger.run("UPDATE queue SET job = NULL WHERE job = ?", job)

    def flag(self, source: Source, report: Report, cause: str, photo: str) -> None:
        self._put(source, report, DUPLICATE, cause, photo=photo)

    def settle(
        self, sources: list[Source], report: Report, options: Options, *, is_finished: bool
    ) -> None:
        """Brings the queue in line with what became of these files."""
        with self._ledger.together():
            for source in sources if is_finished and self.paths() else ():
                # A file sent again takes the place of its damaged copy.
                self._ledger.run(
                    "DELETE FROM queue"
                    " WHERE path != ?1 AND key = ?2 AND fault IN ('file', 'waiting')"
                    " OR path = ?1 AND fault != ?3 AND NOT ?4",
                    *(
                        self._ledger.stored(source.path),
                        source.key,
                        DUPLICATE,
                        source.path in report.faults,
                    ),
                )
            for source in sources:
                if error := report.faults.get(source.path):
                    image = getattr(error, "image", None)
                    self._put(
                        source,
                        report,
                        error.fault,
                        str(error),
                        scheme=options.scheme_name,
                        lossless=options.is_lossless,
                        image=image and self._ledger.stored(image),
                    )
        self.forget_the_vanished()

    def forget_the_vanished(self) -> None:
        """Those renamed or deleted on the disk. A folder that is gone may only be unplugged."""
        for path in self.paths():
            with suppress(OSError):
                if not os.path.lexists(path) and path.parent.is_dir():
                    self._ledger.run("DELETE FROM queue WHERE path = ?", self._ledger.stored(path))

    def dismiss(self, entry: Entry) -> None:
        self._ledger.run("DELETE FROM queue WHERE id = ?", entry.id)

    def discard(self, entry: Entry) -> None:
        with self._ledger.together():
            for each in (entry, *self.waiting_for(entry.source.path)):
                self.pass_over(each.source.path)
                self.dismiss(each)

    def pass_over(self, path: Path) -> None:
        """From now on, until it changes or is named."""
        with suppress(OSError):
            row = self._ledger.stored(path), stamp_of(path)
            self._ledger.run("REPLACE INTO discarded VALUES (?, ?)", *row)

    def discarded_among(self, sources: Iterable[Source]) -> set[Source]:
        rows = self._ledger.run("SELECT path, stamp FROM discarded")
        known = {(self._ledger.path(path), stamp) for path, stamp in rows}
        return {each for each in sources if (each.path, each.stamp) in known and not each.is_named}

    def rule(self, source: Source, checksum: str, ruling: Ruling) -> None:
        row = source.key, checksum, json.dumps(asdict(ruling))
        self._ledger.run("REPLACE INTO rulings VALUES (?, ?, ?)", *row)

    def ruling_on(self, source: Source) -> Ruling | None:
        """It holds for these bytes under this name, from whichever disk they are offered."""
        rows = self._ledger.run("SELECT checksum, ruling FROM rulings WHERE key = ?", source.key)
        with suppress(OSError):  # which shows again when the file is read
            if rows and (found := dict(map(tuple, rows)).get(checksum_of(source.path))):
                return Ruling(**json.loads(found))
        return None

    def _where(self, condition: str, *values: object, part: slice = _ALL) -> list[Entry]:
        query = f"SELECT * FROM queue WHERE {condition} ORDER BY id LIMIT ? OFFSET ?"
        rows = self._ledger.run(query, *values, part.stop - part.start, part.start)
        return [Entry.of(row, self._ledger) for row in rows]

    def _put(self, source: Source, report: Report, fault: str, cause: str, **more: object) -> None:
        """An entry that is there keeps its number, so that an open form still means it."""
        row = {"scheme": "auto", "lossless": False, "image": None, "photo": None, **more}
        row |= {"path": self._ledger.stored(source.path), "key": source.key, "stamp": source.stamp}
        row |= {
            "shown": packed(report.name_of(source.path)),
            "cause": packed(cause),
            "fault": fault,
        }
        row["steps"] = json.dumps([*source.folders, source.name])
        names, marks = ", ".join(row), ", ".join(f"?{number + 1}" for number in range(len(row)))
        self._ledger.run(
            f"INSERT INTO queue ({names}) VALUES ({marks}) "
            f"ON CONFLICT (path) DO UPDATE SET ({names}) = ({marks})",
            *row.values(),
        )
