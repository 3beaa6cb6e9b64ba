"""The on-disk Oxigraph store, which follows the journal."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from pyoxigraph import Literal, NamedNode, Quad, Store

from ontology.terms import lexical
from store.change import StoreError
from store.entries import Delta, merged
from store.journal import Journal

# Names the graph, subject and predicate of the one quad that says how far the store has followed.
# That graph is in no audience.
_BOOKMARK = NamedNode("urn:lodserver:journal-position")
# Left to itself, Oxigraph keeps a gigabyte of new quads in memory, to read again after a crash.
_MOST_UNFLUSHED = 400_000
_QUADS_IN_BULK = 300_000


class UnreadableGraphError(StoreError):
    pass


class Graph:
    def __init__(self, folder: Path, journal: Journal) -> None:
        self._journal = journal
        self._unflushed = 0
        if not folder.exists():
            _create(folder)
        try:
            self._oxigraph = Store(folder)
        except (OSError, RuntimeError) as error:
            raise UnreadableGraphError(
                f"The graph in {folder} cannot be opened. `lodserver check --repair` makes it "
                f"again from the journal. The cause: {error}"
            ) from error
        self.position = _position_of(self._oxigraph)
        if self.position > journal.position:
            raise StoreError(
                f"The graph in {folder} holds changes that the journal lacks. Put back the journal "
                "that belongs with it, or restore a backup. Deleting that folder goes back to "
                f"this journal, which has {journal.position:,} of the {self.position:,} changes."
            )
        for leftover in folder.glob("bulk-*.sst"):  # of a bulk load that was killed
            leftover.unlink()
        self._catch_up_in_bulk()
        self.catch_up()

    def close(self) -> None:
        with suppress(OSError):  # what it cannot write is in the journal
            self._oxigraph.flush()
        del self._oxigraph

    # Oxigraph closes its files only when the last reference to it goes, so nobody else gets one.

    def __contains__(self, quad: Quad) -> bool:
        return quad in self._oxigraph

    def quads_for_pattern(self, *pattern: Any) -> Iterator[Quad]:
        return self._oxigraph.quads_for_pattern(*pattern)

    def query(self, query: str, **options: Any) -> Any:
        return self._oxigraph.query(query, **options)

    def named_graphs(self) -> Iterator[Any]:
        return self._oxigraph.named_graphs()

    def checkpoint(self, folder: Path) -> None:
        self._oxigraph.backup(folder)

    def catch_up(self) -> None:
        """Applies the entries that a crash or a full disk kept from arriving."""
        for position, delta in self._journal.since(self.position):
            self.apply(position, delta)

    def apply(self, position: int, delta: Delta) -> None:
        """Makes a journal entry visible all at once. Applying it twice does no harm."""
        added = [*delta.added, _bookmark(position)]
        if delta.removed:
            self._oxigraph.update(
                f"DELETE DATA {{ {_data(delta.removed)} }}; INSERT DATA {{ {_data(added)} }}"
            )
        else:
            self._oxigraph.extend(added)
        self._oxigraph.remove(_bookmark(self.position))
        self._drop_graphs_emptied_of(delta.removed)
        self.position = position
        self._unflushed += len(added) + len(delta.removed)
        if self._unflushed > _MOST_UNFLUSHED:
            self._unflushed = 0
            self._oxigraph.flush()

    def _catch_up_in_bulk(self) -> None:
        """Most of the way, for one that is far behind. Nobody may be reading: it is not atomic.

        The bookmark moves last, so what a kill cuts short is done again.
        """
        start = self.position
        for position, delta in merged(self._journal.since(start), _QUADS_IN_BULK):
            for quad in delta.removed:
                self._oxigraph.remove(quad)
            self._oxigraph.bulk_extend(delta.added)
            self._drop_graphs_emptied_of(delta.removed)
            self.apply(position, Delta((), ()))
        # Compacting rewrites the whole store, which a start after a crash should not wait for.
        if self.position - start > start:
            self._oxigraph.optimize()

    def _drop_graphs_emptied_of(self, quads: Iterable[Quad]) -> None:
        for name in {quad.graph_name for quad in quads}:
            if isinstance(name, NamedNode) and is_empty(self._oxigraph, name):
                self._oxigraph.remove_graph(name)


def agrees_with(checkpoint: Store, journal: Journal) -> bool:
    """Whether it has just the quads that the journal comes to. Hashes are summed, not kept."""
    balance = -sum(hash(quad) for quad in checkpoint if quad.graph_name != _BOOKMARK)
    for _, delta in islice(journal.since(0), _position_of(checkpoint)):
        balance += sum(map(hash, delta.added)) - sum(map(hash, delta.removed))
    return balance == 0


def graphs_in(store: Graph | Store) -> Iterator[NamedNode]:
    """The named graphs that hold data."""
    return (
        name
        for name in store.named_graphs()
        if isinstance(name, NamedNode) and name != _BOOKMARK and not is_empty(store, name)
    )


def is_empty(store: Graph | Store, graph: Any) -> bool:
    return next(store.quads_for_pattern(None, None, None, graph), None) is None


def _create(folder: Path) -> None:
    """Sets the store up under another name first, so that a kill never leaves half of one."""
    unfinished = folder.with_suffix(".new")
    shutil.rmtree(unfinished, ignore_errors=True)
    Store(unfinished).flush()
    unfinished.rename(folder)


def _position_of(store: Store) -> int:
    bookmarks = store.quads_for_pattern(None, None, None, _BOOKMARK)
    return max((int(lexical(quad.object)) for quad in bookmarks), default=0)


def _bookmark(position: int) -> Quad:
    return Quad(_BOOKMARK, _BOOKMARK, Literal(position), _BOOKMARK)


def _data(quads: Iterable[Quad]) -> str:
    return "\n".join(
        f"GRAPH {quad.graph_name} {{ {quad.triple} }}"
        if isinstance(quad.graph_name, NamedNode)
        else f"{quad.triple} ."
        for quad in quads
    )
