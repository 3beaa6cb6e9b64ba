"""A server that is used for long holds no more than one that has just begun."""

import gc
from contextlib import closing

import pytest
from werkzeug.test import Client

from benchmarks.archive import loading, write_unvalidated
from benchmarks.mixed_load import endured
from benchmarks.prose import ever_new_lines, rare_words
from lodserver.app import create_app
from lodserver.folder import DataFolder
from queries.search.matching import Matcher
from store.index.snapshot import Snapshot
from tests.samples import change
from tests.searching import page_of

LINES = ["la langue est un système", "un système de valeurs", "rien de plus"]


@pytest.mark.parametrize(
    "address",
    [
        "search?q=neige",
        "search?q=neige&format=json",
        "search?q=neige&format=csv",
        "search?q=neige&scope=all",
        "search?q=neige&expand=1",
        "search?q=niege",
        "search?q=(neige",
        "id/a?q=neige&hit=1",
        "id/box",
        "sru?operation=searchRetrieve&query=neige",
    ],
)
def test_a_search_is_freed_at_once(folder, address):
    """In a large archive it holds megabytes, and cycles are collected only now and then."""

    def held():
        return sum(type(each) in (Matcher, Snapshot) for each in gc.get_objects(0))

    folder.gate.apply(change(':box a ms:Box ; rdfs:label "Un" .' + page_of("a", "neige")))
    client = Client(create_app(folder))
    folder.searcher()
    gc.collect()
    gc.disable()
    try:
        with client.get(address, headers={"Accept": "text/html, */*;q=0.5"}) as response:
            assert response.status_code == (400 if "(" in address else 200)
            assert response.data
        del response
        folder.gate.apply(change(':a rdfs:label "Une autre" .'))
        assert held() == 0
    finally:
        gc.enable()


def test_a_rare_word_stays_rare_in_a_generated_archive():
    lines = ever_new_lines(LINES)
    text = " ".join(next(lines) for _ in range(30 * len(LINES)))
    assert rare_words(LINES) == ["langue", "valeurs"]
    assert [text.split().count(each) for each in ("langue", "système")] == [1, 60]


def test_an_archive_that_skips_the_gate_holds_what_the_gate_would_store(tmp_path, monkeypatch):
    def stored(data):
        with closing(DataFolder(data)) as folder:
            return {quad for _, delta in folder.journal.since(0) for quad in delta.added}

    monkeypatch.setattr("benchmarks.archive._PAGES_IN_A_BOX", 2)
    monkeypatch.setattr("benchmarks.archive._IMAGES", 1)
    assert len([*loading(tmp_path / "gate", 7, ever_new_lines(LINES))]) == 5
    write_unvalidated(tmp_path / "journal", 7, ever_new_lines(LINES))
    assert stored(tmp_path / "journal") == stored(tmp_path / "gate")


def test_nothing_fails_or_piles_up_under_mixed_load(tmp_path):
    assert len([*loading(tmp_path, 12, ever_new_lines(LINES))]) == 2
    run = endured(tmp_path, 12, ["langue", "de"], seconds=1.7, query_seconds=1)
    assert run.failures == []
    assert len(run.times) == 6
    assert run.late.checkpoints <= 4 < len(run.times["saves"])
