"""A data folder, opened: the one place where the parts of a site are put together."""

import os
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path

from filelock import FileLock, Timeout
from pyoxigraph import RdfFormat

from ingest.catalogue.keeping import Keeper
from ingest.errors import ClusterError, StoppedError
from ingest.fetching import FetchLimits
from ingest.formats.rdf import Document, Statements
from ingest.iiif.partners import Partners
from ingest.inbox import UNPACKED
from ingest.ledger import Ledger
from ingest.measuring import Measuring
from ingest.memory import Memory
from ingest.options import Limits as IngestLimits
from ingest.options import Options
from ingest.register import Register
from ingest.report import Report
from ingest.review import Review
from ingest.run import Ingest
from ingest.schemes import with_declared
from ingest.sources import BACKUP_MARK, DATA_FOLDER_MARK, find_sources
from ingest.statement_files import StatementFiles
from ingest.workers import Workers as IngestWorkers
from ingest.workers import workers_for_all_cores
from lodserver.accounts import Accounts, User
from lodserver.analysing.runs import Runs
from lodserver.errors import InUseError, SiteError
from lodserver.federation.publishing import Publishing
from lodserver.federation.registry import Sources
from lodserver.federation.rounds import Federation
from lodserver.following import Following
from lodserver.groups import Groups
from lodserver.intake.jobs import Jobs
from lodserver.keeping import Keeping
from lodserver.mirror import Mirror
from lodserver.registry import Registry
from lodserver.settings import Settings, read_settings, settings_text, write_settings
from ontology.iris import Iris
from ontology.terms import DCTERMS
from queries.analysis import Pictures
from queries.archive import Archive
from queries.likeness import Likeness
from queries.search.documents import ArchiveExtractor
from queries.search.examples import Examples
from queries.search.searcher import Searcher
from shapes.forms import Forms
from shapes.schema import SITE_FOLDERS, Schema, SchemaError, SchemaFiles
from store.change import (
    PUBLIC,
    WITH_WITHHELD,
    WITHHELD,
    Audience,
    Change,
    InvalidError,
    StoreError,
    graph_of_group,
    graph_of_user,
    held_graph_of,
    is_held,
)
from store.feed import Feed
from store.gate import Gate
from store.graph import Graph
from store.index.follower import TextIndex
from store.journal import Journal
from store.snapshots import Snapshots
from store.sparql.pool import QueryPool
from store.sparql.workers import Limits, Workers
from store.view import View
from store.withheld_images import LIST, WithheldImages
from store.writes import Writer
from tiles.vault import Vault

JOURNAL, GRAPH, SOURCES = "journal.sqlite", "graph", "sources.sqlite"
ACCOUNTS, LEDGER = "accounts.sqlite", "ingest.sqlite"
RESTORING, LOST_ACCOUNTS = "restoring", "lost-accounts"
UNOPENED = "unopened"
"""Names the backup that a folder has been copied from, until all that is derived has been made."""


class DataFolder:
    def __init__(self, path: Path, base_url: str | None = None, title: str | None = None) -> None:
        """Opens the folder for this process alone. The base and title are for a new one."""
        self.path = path.absolute()
        self.is_closed = False
        self.has_new_schema = False
        """Whether the site's own classes or shapes have changed since the data was stored."""
        self.vault = Vault(self.path)
        self._one_ingest_at_a_time = threading.Lock()
        with explained(path), ExitStack() as opened:
            self._open(opened, base_url, title)
            self._opened = opened.pop_all()

    def close(self) -> None:
        self.is_closed = True
        self._opened.close()

    @property
    def schema(self) -> Schema:
        return self.schema_files.schema

    @property
    def is_behind_its_files(self) -> bool:
        """Whether the site's Turtle files have changed since they were read."""
        with suppress(SchemaError):
            on_disk = SchemaFiles.of_site(self.path, self.iris.base)
            return on_disk.fingerprint != self.schema_files.fingerprint
        return True

    @property
    def lost_its_accounts(self) -> bool:
        return (self.path / LOST_ACCOUNTS).exists()

    @property
    def lost_its_graph(self) -> bool:
        """Deleted while it is open, it goes on answering for a while."""
        return not (self.path / GRAPH).is_dir()

    def view(self, audience: Audience = PUBLIC) -> View:
        return View(self._graph, self.journal, audience)

    def audience_of(self, user: User) -> Audience:
        """Their own graph, their groups', and held work: an editor sees everyone's."""
        held = list(filter(is_held, self.journal.graphs_with(DCTERMS.created)))
        if not user.ranks_as("editor"):
            own = held_graph_of(user.name)
            held = [own] if self.settings.moderation or own in held else []
        groups = map(graph_of_group, self.groups.of(user))
        is_trusted = user.ranks_as("editor") and self.view(WITH_WITHHELD).has_graph(WITHHELD)
        return Audience((graph_of_user(user.name), *groups, *held, *[WITHHELD] * is_trusted))

    def remove_user(self, name: str) -> int:
        """Their private work goes too: nobody could read it, and it would bar changes for ever."""
        name = (user := self.accounts.existing(name)).name
        own = Audience((graph_of_user(name), held_graph_of(name)))
        with self.gate.turn():
            private = [quad for graph in own.own_graphs for quad in self.view(own).quads_in(graph)]
            self.gate.apply(
                Change(removed=private, author="lodserver", reason=f"Remove {name}"), own
            )
            self.keeping.forget_all(user)
            self.accounts.remove(name)
        return len(private)

    def archive(self, audience: Audience = PUBLIC, language: str = "en") -> Archive:
        return Archive(self.view(audience), self.schema.vocabulary, language)

    def searcher(self, audience: Audience = PUBLIC, language: str = "en") -> Searcher:
        archive, snapshot = self.archive(audience, language), self.index.snapshot(audience)
        examples = Examples(self.pictures(archive), self.likeness)
        return Searcher(archive, snapshot, self.iris, self.settings.search_timeout, examples)

    def pictures(self, archive: Archive) -> Pictures:
        return Pictures(archive, self.iris, self.vault)

    @cached_property
    def likeness(self) -> Likeness:
        likeness = Likeness(
            self.path / "likeness.sqlite", self.journal, self.pictures(self.archive())
        )
        return self._opened.enter_context(closing(likeness))

    def register(self, audience: Audience = PUBLIC) -> Register:
        return Register(self.gate, self.view(audience), self.iris)

    @cached_property
    def forms(self) -> Forms:
        return Forms(self.schema)

    def keeper(self) -> Keeper:
        return Keeper(self.register(WITH_WITHHELD), self.gate, self.forms)

    def writer(self, author: str, audience: Audience) -> Writer:
        most, view = self.settings.max_change_statements, self.view(audience)
        return Writer(author, view, self.gate, self.workers, self.snapshots, self.iris, most)

    def read_rdf(self, path: Path, syntax: RdfFormat) -> Statements:
        return Document(path, syntax, self.iris.base).read(self.workers)

    @property
    def image_workers(self) -> int:
        return self.settings.ingest_workers or workers_for_all_cores()

    @property
    def is_ingesting(self) -> bool:
        return self._one_ingest_at_a_time.locked()

    def ingest_options(
        self, scheme: str = "auto", lossless: bool = False, replace: bool = False
    ) -> Options:
        settings = self.settings
        limits = IngestLimits(
            pixels=settings.max_scan_pixels,
            file_mb=settings.max_file_mb,
            zip_mb=settings.max_zip_mb,
            spare_mb=settings.min_free_mb,
        )
        # A file in the queue may have come under a scheme that is no longer declared.
        scheme = scheme if scheme in self.schemes else "auto"
        suffixes, is_lossless = dict(settings.view_suffixes), lossless or settings.lossless_tiles
        return Options(
            limits,
            self.fetch_limits(),
            scheme,
            self.schemes[scheme],
            suffixes,
            is_lossless,
            replace,
        )

    def fetch_limits(self) -> FetchLimits:
        settings = self.settings
        return FetchLimits(
            seconds=settings.fetch_timeout,
            megabytes=settings.fetch_max_mb,
            redirects=settings.fetch_max_redirects,
            requests=settings.fetch_max_requests,
            allows_private=settings.fetch_private_addresses,
        )

    def workers_for_files(
        self, cluster: str = "", stop: threading.Event | None = None
    ) -> IngestWorkers:
        if not cluster:
            return IngestWorkers(self.image_workers, self.settings.ingest_timeout, stop)
        if not find_spec("distributed"):
            raise ClusterError("--cluster needs Dask. In the clone, run: pip install '.[cluster]'")
        from ingest.cluster import ClusterWorkers

        return ClusterWorkers(cluster, self.settings.ingest_timeout, [self.path / JOURNAL])

    def ingest(
        self,
        paths: Sequence[Path],
        report: Report,
        options: Options | None = None,
        addresses: Sequence[str] = (),
    ) -> None:
        with self.ingesting(report, options or self.ingest_options()) as ingest:
            ingest.run(find_sources(paths, ingest.memory, report), addresses)

    @contextmanager
    def ingesting(
        self,
        report: Report,
        options: Options,
        stop: threading.Event | None = None,
        is_a_trial: bool = False,
    ) -> Iterator[Ingest]:
        with ExitStack() as opened:
            while not self._one_ingest_at_a_time.acquire(timeout=0.2):
                if stop and stop.is_set():
                    raise StoppedError
            opened.callback(self._one_ingest_at_a_time.release)
            workers = self.workers_for_files(options.cluster, stop)
            opened.callback(workers.close)
            memory = opened.enter_context(closing(Memory(self.path / SOURCES, is_a_trial)))
            rdf = StatementFiles(
                self.gate, self.view(), self.snapshots, self.iris, memory, report, self.read_rdf
            )
            # It has to know what is withheld, or it would bring that in again.
            has_secrets = self.view(WITH_WITHHELD).has_graph(WITHHELD)
            register = self.register(WITH_WITHHELD if has_secrets else PUBLIC)
            parts = register, self.vault, self.path / UNPACKED, memory, self.ledger, rdf
            yield Ingest(*parts, workers, options, report, self.keeper)

    def _open(self, opened: ExitStack, base_url: str | None, title: str | None) -> None:
        self.path.mkdir(parents=True, exist_ok=True)
        opened.enter_context(locked(self.path))
        _check_can_be_opened(self.path)
        self.is_new = not (self.path / DATA_FOLDER_MARK).exists()
        if _has_lost_its_accounts(self.path):  # the empty file that is made next would hide it
            (self.path / LOST_ACCOUNTS).touch()
        self.settings = self._settings(base_url, title)
        self.iris = Iris(self.settings.base_url)
        self.schema_files = SchemaFiles.of_site(self.path, self.iris.base)
        self.accounts = opened.enter_context(closing(Accounts(self.path / ACCOUNTS)))
        if not self.accounts.is_unused():
            (self.path / LOST_ACCOUNTS).unlink(missing_ok=True)
        self.groups, self.registry = Groups(self.accounts), Registry(self.accounts)
        self.schemes = with_declared({each.name: each for each in self.settings.schemes})
        self.ledger = opened.enter_context(closing(Ledger(self.path / LEDGER)))
        self.jobs, self.review = Jobs(self.ledger), Review(self.ledger)
        self.jobs.end_commands()
        self.runs = Runs(self.ledger)
        self.journal = opened.enter_context(closing(Journal(self.path / JOURNAL, self.iris.base)))
        self._graph = opened.enter_context(closing(Graph(self.path / GRAPH, self.journal)))
        index = TextIndex(self.path / "index.sqlite", self._graph, self.journal, ArchiveExtractor())
        self.index = opened.enter_context(closing(index))
        self.gate = Gate(self._graph, self.journal, index, self.iris, self.schema_files)
        self.feed = opened.enter_context(
            closing(Feed(self.path / "feed.sqlite", self.journal, self.view()))
        )
        self.gate.followers += self.feed.follow, Measuring(self.register()).follow
        self.withheld_images = WithheldImages(self.view(WITH_WITHHELD), self.path / LIST)
        self.gate.followers.append(self.withheld_images.follow)
        self.following = Following(Partners(self.register(), self.ledger), self.fetch_limits)
        self.keeping = Keeping(self.accounts)
        self.mirror = Mirror(self.settings, self.journal, self.view)
        sources = Sources(self.accounts, self.settings.source_rest)
        self.federation = Federation(sources, self.fetch_limits, self.settings.source_deadline)
        self.publishing = Publishing(self.journal, self.searcher)
        self.gate.followers.append(self.publishing.follow)
        if self.journal.adopted.fingerprint != self.schema_files.fingerprint:
            self._adopt_schema()
        self.snapshots = Snapshots(self._graph, self.path / "snapshots")
        opened.callback(self.snapshots.clear)
        self.workers = opened.enter_context(
            closing(Workers(self.snapshots, _limits(self.settings)))
        )
        self.queries = QueryPool(self.workers, self._graph, self.journal, self.iris.base)
        (self.path / UNOPENED).unlink(missing_ok=True)

    def _adopt_schema(self) -> None:
        if self.schema_files.own:
            from shapes.soundness import unenforceable

            if faults := unenforceable(self.schema):
                lines = "".join(f"\n- {fault}" for fault in faults)
                raise SiteError(f"The Turtle files in {self.path} cannot be enforced:{lines}")
            self.has_new_schema = self.journal.position > 0
        try:
            self.gate.adopt_schema()
        except InvalidError as error:
            raise SiteError(
                f"The ontology in {self.path} has changed, and with it what follows from the data. "
                f"{error}\nPut the files back as they were, mend the data, and then change them."
            ) from None

    def _settings(self, base_url: str | None, title: str | None) -> Settings:
        file = self.path / DATA_FOLDER_MARK
        if not file.exists():
            asked = {"LODSERVER_BASE_URL": base_url} if base_url else {}
            base = read_settings(file, asked | dict(os.environ)).base_url
            for name in SITE_FOLDERS:
                (self.path / name).mkdir(exist_ok=True)
            write_settings(file, settings_text(base, title))
        return read_settings(file, os.environ)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    lock = FileLock(path / "lock", timeout=0, thread_local=False)
    try:
        lock.acquire()
    except Timeout:
        raise InUseError(f"Another lodserver is using the data folder {path}.") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Whatever keeps a folder from being used comes out as a SiteError."""
    try:
        yield
    except (StoreError, SchemaError) as error:
        raise SiteError(str(error)) from error
    except (OSError, sqlite3.Error) as error:
        is_damage = type(error) is sqlite3.DatabaseError
        advice = "".join(_about_damage_in(path)) if is_damage else ""
        raise SiteError(f"The data folder {path} cannot be used: {error}.{advice}") from error


def _about_damage_in(path: Path) -> Iterator[str]:
    """SQLite does not say which file it means."""
    from lodserver.safekeeping.databases import IRREPLACEABLE, damage_in

    for file in filter(damage_in, sorted(path.glob("*.sqlite"))):
        remedy = "must come from a backup" if file.name in IRREPLACEABLE else "can be deleted"
        yield f" {file.name} is damaged, and {remedy}."


def _check_can_be_opened(path: Path) -> None:
    if (path / RESTORING).exists():
        raise SiteError(f"{path} was being restored. Run `lodserver restore` again.")
    if (path / BACKUP_MARK).exists() and not (path / DATA_FOLDER_MARK).exists():
        raise SiteError(f"{path} is a backup. `lodserver restore` makes a data folder of it.")
    has_a_journal = (path / JOURNAL).exists() and (path / JOURNAL).stat().st_size
    if (path / GRAPH).exists() and not has_a_journal:
        raise SiteError(
            f"{path / JOURNAL} is missing, and it holds all of the site's data. "
            "Put it back, or restore a backup into a new folder."
        )


def _has_lost_its_accounts(path: Path) -> bool:
    """Folders from before there were accounts have no ledger either."""
    return (path / LEDGER).exists() and not (path / ACCOUNTS).exists()


def _limits(settings: Settings) -> Limits:
    return Limits(
        workers=settings.sparql_workers,
        queue=settings.sparql_queue,
        seconds=settings.sparql_timeout,
        memory_mb=settings.sparql_memory_mb,
        query_kb=settings.sparql_max_query_kb,
        result_mb=settings.sparql_max_result_mb,
        cache_mb=settings.sparql_cache_mb,
        services=settings.sparql_services,
    )
