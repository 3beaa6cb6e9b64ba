import shutil
import sqlite3
from contextlib import closing

import pytest

from lodserver.errors import InUseError, SiteError
from lodserver.folder import DataFolder
from store.graph import Graph
from tests.samples import ARCHIVE, NOTE, change

LATER = change(NOTE + ":p1 ms:width 20 .", ":p1 ms:width 9 .")


def after(data, *changes):
    with closing(DataFolder(data)) as folder:
        for each in changes:
            folder.gate.apply(each)
        return set(folder.view().triples())


def test_entries_that_the_graph_lacks_are_replayed_on_opening(tmp_path):
    data = tmp_path / "data"
    after(data, change(ARCHIVE))
    shutil.copytree(data / "graph", tmp_path / "earlier")
    whole = after(data, LATER)
    shutil.rmtree(data / "graph")
    shutil.copytree(tmp_path / "earlier", data / "graph")
    assert after(data) == whole


def test_a_lost_graph_is_made_again_from_the_journal(tmp_path):
    whole = after(tmp_path, change(ARCHIVE), LATER)
    shutil.rmtree(tmp_path / "graph")
    assert after(tmp_path) == whole != set()


def test_a_change_that_reached_only_the_journal_arrives_before_the_next(folder, monkeypatch):
    def disk_full(*_):
        raise OSError("No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Graph, "apply", disk_full)
        with pytest.raises(OSError, match="No space"):
            folder.gate.apply(change(ARCHIVE))
    assert folder.gate.apply(LATER) == 2


def test_a_graph_ahead_of_its_journal_is_not_served(tmp_path):
    after(tmp_path)
    older = (tmp_path / "journal.sqlite").read_bytes()
    after(tmp_path, change(ARCHIVE))
    (tmp_path / "journal.sqlite").unlink()
    with pytest.raises(SiteError, match=r"journal.sqlite is missing"):
        DataFolder(tmp_path)
    (tmp_path / "journal.sqlite").write_bytes(older)
    with pytest.raises(SiteError, match="changes that the journal lacks"):
        DataFolder(tmp_path)


def test_a_newer_format_is_refused(tmp_path):
    after(tmp_path)
    with closing(sqlite3.connect(tmp_path / "journal.sqlite")) as sql:
        sql.execute("PRAGMA user_version = 99")
    with pytest.raises(SiteError, match=r"format 99.*Upgrade"):
        DataFolder(tmp_path)


def test_the_base_is_free_until_something_is_minted_and_then_fixed(tmp_path, monkeypatch):
    after(tmp_path)
    monkeypatch.setenv("LODSERVER_BASE_URL", "https://example.org/")
    after(tmp_path, change(ARCHIVE, base="https://example.org/"))
    monkeypatch.delenv("LODSERVER_BASE_URL")
    with pytest.raises(SiteError, match=r"IRIs begin with https://example\.org/"):
        DataFolder(tmp_path)


def test_a_folder_is_open_in_one_place_at_a_time(folder):
    with pytest.raises(InUseError):
        DataFolder(folder.path)
