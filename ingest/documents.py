"""Finding aids and tables. Each is one change, made whole or not at all."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from ingest.concept_schemes import SchemeImport
from ingest.describing.finding_aids import AidImport
from ingest.describing.tables import Tables
from ingest.errors import HeldError
from ingest.formats.concept_table import read_table
from ingest.formats.description_table import read_descriptions
from ingest.formats.ead import read_ead
from ingest.jobs import reading
from ingest.ledger import Ledger
from ingest.memory import Memory
from ingest.register import Register
from ingest.report import Report
from ingest.sources import Source
from ingest.survey import pass_over
from ingest.workers import Workers

Content = TypeVar("Content")


@dataclass
class Documents:
    register: Register
    ledger: Ledger
    tables: Tables
    memory: Memory
    workers: Workers
    report: Report

    def enter(self, sources: list[Source], enter_one: Callable[[Source], bool | None]) -> None:
        """`enter_one` says whether the archive changed, or None of a file that is not for us."""
        for source in sources:
            recalled = self.memory.recall(source.path, source.stamp)
            # A folder is offered again at every start, and must not undo what editors have done.
            is_done = not source.is_named and recalled.keys() & {"concepts", "entered"}
            try:
                has_changed = False if is_done else enter_one(source)
            except HeldError as error:
                self.report.hold(source.path, error)
                continue
            if has_changed is None:
                pass_over(source, self.report)
            else:
                self.report.unchanged += not has_changed
                self.memory.remember(source.path, source.stamp, entered=True)

    def finding_aid(self, source: Source) -> bool:
        aid = self._read(read_ead, source)
        self._warn(source, aid.warnings)
        with self.register.turn():
            units = AidImport(self.register, self.ledger, aid)
            has_changed = units.write(source.name)
        if has_changed:
            self.report.descriptions += sum(1 for _ in aid.top.all())
            self.report.enter(source.path, units.top)
        return has_changed

    def descriptions(self, source: Source) -> bool | None:
        if (table := self._read(read_descriptions, source)) is None:
            return None
        if has_changed := self.tables.enter(source, table):
            self.report.enter(source.path)
        return has_changed

    def concepts(self, source: Source) -> bool:
        table, before = self._read(read_table, source), self.register.view.position
        self._warn(source, table.warnings)
        scheme = SchemeImport(self.register, source.stem)
        self.register.write(source.name, *scheme.changes_for(table))
        if has_changed := self.register.view.position != before:
            self.report.concepts += len(table.concepts)
            self.report.enter(source.path, scheme.iri)
        return has_changed

    def _warn(self, source: Source, warnings: list[str]) -> None:
        for warning in warnings:
            self.report.warn(source.path, warning)

    def _read(self, reader: Callable[[Path], Content], source: Source) -> Content:
        """In a worker, where a file that takes too much memory or time harms nothing."""
        result = self.workers.do(_guarded, (reader, source.path))
        if isinstance(result, HeldError):
            raise result
        return result


def _guarded(job: tuple[Callable[[Path], Content], Path]) -> Content | HeldError:
    reader, path = job
    try:
        with reading(path):
            return reader(path)
    except HeldError as error:
        return error
