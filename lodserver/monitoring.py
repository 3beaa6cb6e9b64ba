"""A running site's health, its figures for Prometheus, and the form of its log."""

import json
import logging
import shutil
import sqlite3
from collections.abc import Callable
from datetime import UTC, datetime

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

from ingest.options import MB
from lodserver.folder import DataFolder

_SECONDS = (0.005, 0.025, 0.1, 0.5, 2.5, 10)
_CHANGES_UNDER_WAY = 1


def troubles_of(folder: DataFolder) -> list[str]:
    """What keeps it from taking writes, or from showing them."""
    try:
        is_behind = folder.journal.position - folder.view().position > _CHANGES_UNDER_WAY
        is_full = shutil.disk_usage(folder.path).free < folder.settings.min_free_mb * MB
    except (OSError, sqlite3.Error):
        return ["The data folder cannot be read."]
    found = {
        "The graph's folder is missing.": folder.lost_its_graph,
        "The graph is behind the journal.": is_behind and not folder.is_ingesting,
        "The disk has less room than the setting min_free_mb.": is_full,
    }
    return [trouble for trouble, is_so in found.items() if is_so]


class Monitor:
    def __init__(self, folder: DataFolder) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self._requests = Counter(
            "lodserver_requests", "Requests answered.", ("route", "status"), registry=registry
        )
        self._seconds = Histogram(
            "lodserver_request_seconds",
            "Until the answer began.",
            ("route",),
            buckets=_SECONDS,
            registry=registry,
        )
        self.count_tile = Counter(
            "lodserver_tiles", "Images and tiles served.", registry=registry
        ).inc
        sources = folder.federation.sources
        gauges: dict[tuple[str, str], Callable[[], float]] = {
            ("changes", "Entries in the journal."): lambda: folder.journal.position,
            ("statements", "Statements in all graphs."): lambda: folder.journal.statements,
            ("jobs_unfinished", "Ingest jobs that wait or run."): lambda: len(
                folder.jobs.unfinished()
            ),
            ("files_held", "Files in the review queue."): folder.review.count,
            ("checkpoints", "Checkpoints of the graph on disk."): folder.snapshots.count,
            ("disk_free_bytes", "Room on the data folder's disk."): lambda: (
                shutil.disk_usage(folder.path).free
            ),
            ("sources_failing", "Sources whose last search failed."): lambda: sum(
                sources.health(each).in_a_row > 0 for each in sources.all()
            ),
        }
        if folder.settings.mirror_query:
            gauges["mirror_lag", "Changes that the mirror lacks."] = lambda: folder.mirror.lag
            gauges["mirror_up", "Whether it answers."] = lambda: folder.mirror.is_reachable
        for (name, meaning), read in gauges.items():
            Gauge(f"lodserver_{name}", meaning, registry=registry).set_function(read)

    def note(self, route: str, status: int, seconds: float) -> None:
        self._requests.labels(route, status).inc()
        self._seconds.labels(route).observe(seconds)


class _AsJson(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        said = {"time": time, "level": record.levelname.lower(), "logger": record.name}
        said |= getattr(record, "facts", None) or {"message": record.getMessage()}
        said |= {"exception": self.formatException(record.exc_info)} if record.exc_info else {}
        return json.dumps(said)


def set_up_the_log(as_json: bool) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_AsJson() if as_json else logging.Formatter("%(levelname)s: %(message)s"))
    logging.basicConfig(handlers=[handler], force=True)
    logging.getLogger("lodserver.requests").setLevel(logging.INFO)
