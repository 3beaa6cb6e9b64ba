import random
from contextlib import closing, suppress
from itertools import product

import pytest
from pyoxigraph import DefaultGraph, Literal, NamedNode, Quad, Store

from store.entries import Delta
from store.graph import Graph
from store.journal import Effects, Journal
from store.outcome import NO_CHANGE

BASE = "https://example.org/"
NODES = [NamedNode(f"{BASE}id/{name}") for name in "abc"]
GRAPHS = [DefaultGraph(), NamedNode(f"{BASE}kept"), NamedNode(f"{BASE}emptied")]
QUADS = [Quad(*each) for each in product(NODES, NODES[:1], map(Literal, range(3)), GRAPHS)]


class KilledError(Exception):
    pass


def write_history(journal, seed):
    """Quads come, go and come back. Gives those that are left."""
    chance, held = random.Random(seed), set()

    def flip(quads):
        with journal.writing() as pen:
            pen.append(Effects(Delta(held & quads, quads - held), NO_CHANGE, ()), "test", "Flip")
        held.symmetric_difference_update(quads)

    for _ in range(20):
        flip(set(chance.sample(QUADS, 5)))
    flip({quad for quad in held if quad.graph_name == GRAPHS[2]})
    for _ in range(10):
        flip(set(chance.sample([quad for quad in QUADS if quad.graph_name != GRAPHS[2]], 5)))
    return held


@pytest.mark.parametrize("killed_at", [1, 8, 19, None])
def test_a_graph_made_in_bulk_is_what_the_journal_comes_to(tmp_path, monkeypatch, killed_at):
    apply, moves = Graph.apply, []

    def move_the_bookmark(graph, position, delta):
        moves.append(position)
        if killed_at and position >= killed_at:
            graph.close()
            raise KilledError
        apply(graph, position, delta)

    monkeypatch.setattr("store.graph._QUADS_IN_BULK", 12)
    with closing(Journal(tmp_path / "journal.sqlite", BASE)) as journal:
        held = write_history(journal, seed=killed_at or 0)
        with monkeypatch.context() as patch, suppress(KilledError):
            patch.setattr(Graph, "apply", move_the_bookmark)
            Graph(tmp_path / "graph", journal).close()
        assert moves[0] > 1, "the first entries were not merged"
        (leftover := tmp_path / "graph" / "bulk-1.sst").touch()
        with closing(Graph(tmp_path / "graph", journal)) as graph:
            found = set(graph.quads_for_pattern(None, None, None))
            (bookmark,) = found - held
            assert found >= held
            assert graph.position == int(bookmark.object.value) == journal.position
            assert GRAPHS[2] not in set(graph.named_graphs())
        assert not leftover.exists()


def test_only_a_graph_that_is_mostly_new_is_compacted(tmp_path, monkeypatch):
    compactions = []

    class Watched:
        def __init__(self, folder):
            self._store = Store(folder)

        def __getattr__(self, name):
            if name == "optimize":
                compactions.append(journal.position)
            return getattr(self._store, name)

    monkeypatch.setattr("store.graph._QUADS_IN_BULK", 12)
    monkeypatch.setattr("store.graph.Store", Watched)
    with closing(Journal(tmp_path / "journal.sqlite", BASE)) as journal:
        write_history(journal, seed=0)
        Graph(tmp_path / "graph", journal).close()
        assert compactions == [made_at := journal.position]
        large = {Quad(NODES[0], NODES[1], Literal(number)) for number in range(20)}
        with journal.writing() as pen:
            pen.append(Effects(Delta((), large), NO_CHANGE, ()), "test", "Add")
        with closing(Graph(tmp_path / "graph", journal)) as graph:
            assert set(graph.quads_for_pattern(None, NODES[1], None)) == large
        assert compactions == [made_at]
