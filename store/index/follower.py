"""Keeps the index in step with the graph."""

import sqlite3
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, closing, suppress
from pathlib import Path

from cachetools import LRUCache
from pyoxigraph import NamedNode, Quad

from ontology.terms import Term
from store.change import Audience
from store.graph import Graph
from store.index.contents import Contents
from store.index.documents import Bookmark, Document, DocumentFile, Entry, Extractor
from store.index.snapshot import Snapshot
from store.journal import Journal

_AUDIENCES_KEPT = 16
_ENTRIES_AT_ONCE = 200


class TextIndex:
    def __init__(self, path: Path, graph: Graph, journal: Journal, extractor: Extractor) -> None:
        self._path = path
        self._graph = graph
        self._journal = journal
        self._extractor = extractor
        self._one_at_a_time = threading.RLock()
        self._contents: Contents | None = None  # until the first search
        self._loading = threading.Lock()  # taken first, where both are
        self._meanwhile: list[Entry] | None = None  # what is written during the loading
        self._snapshots: LRUCache[Audience, Snapshot] = LRUCache(_AUDIENCES_KEPT)
        self._file = self._kept() or self._made_again()

    def close(self) -> None:
        with self._loading, self._one_at_a_time:
            self._file.close()

    @property
    def is_loading(self) -> bool:
        return self._meanwhile is not None

    def follow(self) -> None:
        """For after a write, which has succeeded whatever happens here. A search tries again."""
        with self._one_at_a_time, suppress(sqlite3.Error):
            self._catch_up()

    def snapshot(self, audience: Audience) -> Snapshot:
        """It shows every change that has been acknowledged."""
        with self._loading:
            if self._contents is None or self._contents.is_worn:
                self._load()
            with self._one_at_a_time:
                self._catch_up()
                if audience not in self._snapshots and self._contents:
                    self._snapshots[audience] = self._contents.snapshot(
                        audience, lambda iri: self._read(NamedNode(iri), audience)[0]
                    )
                return self._snapshots[audience]

    def disagreements(
        self, turn: Callable[[], AbstractContextManager[object]], mends: bool
    ) -> list[str]:
        """What the file has otherwise than the graph. Writers wait only for a second look."""
        resources = {
            each.value for each in self._extractor.everything(self._graph.quads_for_pattern)
        }
        with self._one_at_a_time, suppress(sqlite3.DatabaseError):
            resources.update(self._file.iris())
        suspects = [iri for iri in sorted(resources) if self._correction(iri)]
        with turn(), self._loading, self._one_at_a_time:
            self.follow()
            wrong = [*filter(None, map(self._correction, suspects))]
            if wrong and mends:
                self._file.close()
                self._file, self._contents = self._made_again(), None
                self._snapshots.clear()
        return [each.iri for each in wrong]

    def _correction(self, iri: str) -> Entry | None:
        right = Entry(iri, *self._read(NamedNode(iri), Audience()))
        with self._one_at_a_time, suppress(sqlite3.DatabaseError, ValueError, TypeError):
            if self._file.entry(iri).public == right.public:
                return None
        return right

    def _catch_up(self) -> None:
        while (start := self._file.bookmark.position) < self._graph.position:
            end = min(start + _ENTRIES_AT_ONCE, self._graph.position)
            changes = zip(range(start, end), self._journal.since(start), strict=False)
            quads = (quad for _, (_, delta) in changes for quad in (*delta.removed, *delta.added))
            affected = set(self._extractor.affected(quads, self._graph.quads_for_pattern))
            entries = list(self._entries(affected))
            self._file.write(entries, self._bookmark(end))
            self._snapshots.clear()
            if self._contents:
                self._contents.enter(entries)
            elif self._meanwhile is not None:
                self._meanwhile += entries

    def _load(self) -> None:
        """That takes seconds in a large archive, so writers go on, and are caught up with after."""
        with self._one_at_a_time:
            self._catch_up()
            self._contents, self._meanwhile = None, []
            self._snapshots.clear()
        try:
            contents = self._read_from_disk()
        except (sqlite3.DatabaseError, ValueError):
            with self._one_at_a_time:
                self._file.close()
                self._file, self._meanwhile = self._made_again(), []
            contents = self._read_from_disk()
        with self._one_at_a_time:
            contents.enter(self._meanwhile)
            self._contents, self._meanwhile = contents, None

    def _read_from_disk(self) -> Contents:
        contents = Contents()
        with closing(DocumentFile(self._path)) as file:
            contents.enter(file.entries())
        contents.seal()
        return contents

    def _kept(self) -> DocumentFile | None:
        with suppress(sqlite3.DatabaseError):
            file = DocumentFile(self._path)
            position = file.bookmark.position
            if position <= self._graph.position and file.bookmark == self._bookmark(position):
                return file
            file.close()
        return None

    def _made_again(self) -> DocumentFile:
        for ending in ("-wal", "-shm", ""):
            Path(f"{self._path}{ending}").unlink(missing_ok=True)
        file, bookmark = DocumentFile(self._path), self._bookmark(self._graph.position)
        everything = set(self._extractor.everything(self._graph.quads_for_pattern))
        file.write(self._entries(everything), bookmark)
        return file

    def _bookmark(self, position: int) -> Bookmark:
        return Bookmark(position, f"{self._extractor.version} {self._journal.seal(position)}")

    def _entries(self, resources: Iterable[NamedNode]) -> Iterator[Entry]:
        for resource in sorted(resources, key=str):
            yield Entry(resource.value, *self._read(resource, Audience()))

    def _read(
        self, resource: NamedNode, audience: Audience
    ) -> tuple[Document | None, frozenset[str]]:
        """With the graphs that had something to say of it, and were not the audience's."""
        visible, unseen = set(audience.graphs), set()

        def lookup(
            subject: NamedNode | None, predicate: NamedNode | None, value: Term | None
        ) -> Iterator[Quad]:
            for quad in self._graph.quads_for_pattern(subject, predicate, value):
                if quad.graph_name in visible:
                    yield quad
                elif isinstance(quad.graph_name, NamedNode):
                    unseen.add(quad.graph_name.value)

        return self._extractor.document(resource, lookup), frozenset(unseen)
