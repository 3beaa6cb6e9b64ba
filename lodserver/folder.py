"""A data folder, opened: the one place where the parts of a site are put together."""

import os
import sqlite3
import threading
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from filelock import FileLock, Timeout

from ingest.memory import Memory
from ingest.register import Register
from ingest.report import Report
from ingest.run import Ingest
from ingest.schemes import SCHEMES
from ingest.sources import DATA_FOLDER_MARK
from ingest.workers import workers_for_all_cores
from lodserver.errors import InUseError, SiteError
from lodserver.settings import Settings, read_settings, settings_text
from ontology.iris import Iris
from queries.archive import Archive
from store.change import PUBLIC, Audience, StoreError
from store.gate import Gate
from store.graph import Graph
from store.journal import Journal
from store.snapshots import Snapshots
from store.sparql.pool import Limits, QueryPool
from store.view import View
from tiles.files import publish
from tiles.vault import Vault


class DataFolder:
    def __init__(self, path: Path, base_url: str | None = None, title: str | None = None) -> None:
        """Opens the folder for this process alone. The base and title are for a new one."""
        self.path = path.absolute()
        self.is_closed = False
        self.vault = Vault(self.path)
        self._one_ingest_at_a_time = threading.Lock()
        try:
            with ExitStack() as opened:
                self._open(opened, base_url, title)
                self._opened = opened.pop_all()
        except StoreError as error:
            raise SiteError(str(error)) from error
        except (OSError, sqlite3.Error) as error:
            raise SiteError(f"The data folder {path} cannot be used: {error}.") from error

    def close(self) -> None:
        self.is_closed = True
        self._opened.close()

    def view(self, audience: Audience = PUBLIC) -> View:
        return View(self._graph, self._journal, audience)

    def archive(self, audience: Audience = PUBLIC) -> Archive:
        return Archive(self.view(audience))

    def ingest(self, paths: Sequence[Path], report: Report, scheme: str = "auto") -> None:
        register = Register(self.gate, self.view(), self.iris)
        workers = self.settings.ingest_workers or workers_for_all_cores()
        with self._one_ingest_at_a_time, closing(Memory(self.path / "sources.sqlite")) as memory:
            Ingest(register, self.vault, memory, report).run(paths, SCHEMES[scheme], workers)

    def _open(self, opened: ExitStack, base_url: str | None, title: str | None) -> None:
        self.path.mkdir(parents=True, exist_ok=True)
        try:
            opened.enter_context(FileLock(self.path / "lock", timeout=0, thread_local=False))
        except Timeout:
            raise InUseError(f"Another lodserver is using the data folder {self.path}.") from None
        self.settings = self._settings(base_url, title)
        self.iris = Iris(self.settings.base_url)
        journal = Journal(self.path / "journal.sqlite", self.iris.base)
        self._journal = opened.enter_context(closing(journal))
        self._graph = opened.enter_context(closing(Graph(self.path / "graph", journal)))
        self.gate = Gate(self._graph, journal, self.iris)
        self.snapshots = Snapshots(self._graph, self.path / "snapshots")
        opened.callback(self.snapshots.clear)
        self.queries = QueryPool(self.snapshots, self.iris.base, _limits(self.settings))
        opened.callback(self.queries.close)

    def _settings(self, base_url: str | None, title: str | None) -> Settings:
        file = self.path / DATA_FOLDER_MARK
        if not file.exists():
            asked = {"LODSERVER_BASE_URL": base_url} if base_url else {}
            base = read_settings(file, asked | dict(os.environ)).base_url
            draft = file.with_suffix(".new")
            draft.write_text(settings_text(base, title), encoding="utf-8")
            publish(draft, file)
        return read_settings(file, os.environ)


def _limits(settings: Settings) -> Limits:
    return Limits(
        workers=settings.sparql_workers,
        queue=settings.sparql_queue,
        seconds=settings.sparql_timeout,
        memory_mb=settings.sparql_memory_mb,
        query_kb=settings.sparql_max_query_kb,
        result_mb=settings.sparql_max_result_mb,
        services=settings.sparql_services,
    )
