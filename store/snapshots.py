"""Read-only checkpoints of the graph, for readers in other processes.

Opening the live store beside its writer is undefined behaviour. A checkpoint is hard links to the
same files, so it costs milliseconds and next to no disk.
"""

import shutil
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from pyoxigraph import Store

from store.graph import Graph


def open_draft(snapshot: Path, folder: Path) -> Store:
    """A copy of a checkpoint to try changes on. Its tables never change, and so are only linked."""
    folder.mkdir()
    for file in snapshot.iterdir():
        with suppress(OSError):  # some file systems have no links
            if file.suffix == ".sst":
                (folder / file.name).hardlink_to(file)
                continue
        shutil.copyfile(file, folder / file.name)
    return Store(folder)


class Snapshots:
    def __init__(self, graph: Graph, folder: Path) -> None:
        self._graph = graph
        self._folder = folder
        self._lock = threading.Lock()
        self._readers: Counter[Path] = Counter()
        self._latest: Path | None = None
        self.clear()

    def clear(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def count(self) -> int:
        return sum(1 for _ in self._folder.glob("[0-9]*"))

    @contextmanager
    def current(self) -> Iterator[Path]:
        """A checkpoint with every change acknowledged so far, kept until the block ends."""
        with self._lock:
            path = self._folder / str(self._graph.position)
            if path != self._latest:
                self._folder.mkdir(exist_ok=True)
                self._graph.checkpoint(path)
                previous, self._latest = self._latest, path
                if previous:
                    self._drop_if_unused(previous)
            self._readers[path] += 1
        try:
            yield path
        finally:
            with self._lock:
                self._readers[path] -= 1
                self._drop_if_unused(path)

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A folder on the same disk as the checkpoints, deleted when the block ends."""
        self._folder.mkdir(exist_ok=True)
        with TemporaryDirectory(dir=self._folder, ignore_cleanup_errors=True) as folder:
            yield Path(folder)

    def _drop_if_unused(self, path: Path) -> None:
        if path != self._latest and not self._readers[path]:
            del self._readers[path]
            shutil.rmtree(path, ignore_errors=True)
