"""Backups, restores and checks, as the command line does them."""

import json
import re
import shutil
import sqlite3
import time
from contextlib import closing, suppress
from unittest.mock import Mock

import pytest
from pyoxigraph import Store

from benchmarks.clients import Client
from benchmarks.safety import Scribes, killed
from lodserver import open_site
from lodserver.commands.safekeeping import check
from lodserver.folder import DataFolder
from lodserver.safekeeping import backups
from tests.running import editing, lodserver, serving, tokens_for
from tests.samples import alto, change, scan, write

SOUND = "The data folder is sound.\n"
PAGES = ["id/scans_c_f1r", "id/scans_c_f2r"]


@pytest.fixture(scope="module")
def pristine(tmp_path_factory):
    root = tmp_path_factory.mktemp("safe")
    for number in (1, 2):
        scan(root / "scans" / "c" / f"f{number}r.jpg", 600 + number, 700)
    write(root / "scans" / "c" / "f1r.xml", alto("Un été à Genève", size=(601, 700)))
    lodserver("ingest", root / "scans", "--data", root / "data").check_returncode()
    return root / "data"


@pytest.fixture
def data(pristine, tmp_path):
    return shutil.copytree(pristine, tmp_path / "data")


def files(data, name):
    return sorted(path for path in (data / name).rglob("*") if path.is_file())


def test_every_acknowledged_write_outlasts_a_kill(data):
    verdict = killed(data, PAGES, 3)
    assert verdict.acknowledged >= 9
    assert (verdict.lost, verdict.check) == (0, SOUND.strip())


@pytest.mark.parametrize(("large", "stages"), [(10, 4), (10_000, 0)])
def test_only_a_long_check_tells_its_stages(data, monkeypatch, large, stages):
    monkeypatch.setattr("lodserver.safekeeping.checking._LARGE", large)
    console = Mock()
    with closing(DataFolder(data)) as folder:
        assert check(folder, console, repair=False) == 0
    assert console.say.call_count == stages
    console.result.assert_called_once_with(SOUND.encode())


@pytest.mark.parametrize(
    "step", ["lodserver.safekeeping.copying.publish", "lodserver.folder.TextIndex"]
)
def test_a_restore_that_was_cut_short_is_finished_by_running_it_again(
    data, tmp_path, monkeypatch, step
):
    backup, new = tmp_path / "backup", tmp_path / "new"
    backups.back_up(data, backup)
    with monkeypatch.context() as patch, suppress(KeyboardInterrupt):
        patch.setattr(step, Mock(side_effect=KeyboardInterrupt))
        backups.restore(backup, new)
        DataFolder(new)
    assert not (new / "index.sqlite").exists()
    assert lodserver("restore", backup, "--data", new).returncode == 0
    assert lodserver("check", "--data", new).stdout == SOUND
    assert "is not empty" in lodserver("restore", backup, "--data", new).stderr


def test_a_backup_under_writes_restores_to_a_whole_site(data, tmp_path):
    backup, new, scribes = tmp_path / "backup", tmp_path / "new", Scribes(data, PAGES)
    with editing(data) as editor:
        with scribes.writing(editor.port):
            assert "copied 5 files" in lodserver("backup", backup, "--data", data).stdout
        earlier = [*scribes.possible]
        with scribes.writing(editor.port):
            scan(tmp_path / "more" / "d" / "f1r.jpg", 90, 80)
            lodserver("ingest", tmp_path / "more", "--data", data).check_returncode()
            assert "copied 2 files" in lodserver("backup", backup, "--data", data).stdout
    restored = lodserver("restore", backup, "--data", new)
    assert (restored.returncode, "Making the graph" in restored.stderr) == (0, True)
    assert lodserver("check", "--data", new).stdout == SOUND
    with serving("--data", new) as site:
        assert scribes.lost_from(site.port, earlier) == 0
        assert site.get("search", "application/json", q="geneve").json()["total"] == 1
        assert site.signed(editor.token).update("INSERT DATA { :on rdfs:label 'On' }").ok
    assert len(files(new, "pyramids")) == 3


def test_the_trials_notice_writes_that_are_gone(data, pristine, tmp_path):
    scribes = Scribes(data, PAGES)
    with serving("--data", data) as site, scribes.writing(site.port):
        time.sleep(0.3)
    with serving("--data", shutil.copytree(pristine, tmp_path / "older")) as site:
        assert scribes.lost_from(site.port) > 0


def test_what_would_lose_something_is_refused(data, tmp_path):
    def refusal(*arguments, folder=data):
        ended = lodserver(*arguments, "--data", folder)
        assert ended.returncode == 1
        return ended.stderr

    backup, new = tmp_path / "backup", tmp_path / "new"
    write(tmp_path / "mine" / "letter.txt", "Dear all")
    assert "has other files" in refusal("backup", tmp_path / "mine")
    assert "outside the data folder" in refusal("backup", data / "backup")
    assert "not a data folder" in refusal("backup", backup, folder=new)
    assert "no finished backup" in refusal("restore", tmp_path / "mine", folder=new)
    lodserver("backup", backup, "--data", data).check_returncode()
    assert "is not empty" in refusal("restore", backup)
    lodserver("init", "--data", tmp_path / "other").check_returncode()
    assert "another site" in refusal("backup", backup, folder=tmp_path / "other")
    manifest = json.loads((backup / "backup.json").read_text())
    write(backup / manifest["state"] / "journal.sqlite", "rot")
    assert "journal.sqlite is not as it was written" in refusal("restore", backup, folder=new)
    write(backup / "backup.json", json.dumps(manifest | {"format": 99}))
    assert "newer lodserver" in refusal("restore", backup, folder=new)
    assert not new.exists()


def test_a_changed_original_is_named_and_does_not_spoil_the_backup(data, tmp_path):
    lodserver("backup", tmp_path / "backup", "--data", data).check_returncode()
    original = max(files(data, "originals"), key=lambda path: path.stat().st_size)
    original.write_bytes(b"rot")
    assert "has changed" in lodserver("backup", tmp_path / "backup", "--data", data).stderr
    checked = lodserver("check", "--repair", "--data", data)
    assert checked.returncode == 1
    assert re.search(r"of (f.r).jpg \(scans / c / \1\), has changed", checked.stdout)
    shutil.copy(tmp_path / "backup" / original.relative_to(data), original)
    assert lodserver("check", "--data", data).stdout == SOUND


def garble_the_journal(data):
    with closing(sqlite3.connect(data / "journal.sqlite")) as sql, sql:
        sql.execute("UPDATE entries SET added = substr(added, 1, 20) WHERE position = 2")


def overwrite_the_journal(data):
    with (data / "journal.sqlite").open("r+b") as file:
        file.seek(-4096, 2)
        file.write(b"rot!" * 1024)


def lose_the_accounts(data):
    (data / "accounts.sqlite").unlink()
    for _ in range(2):  # the second finds the empty file that the first made
        assert "accounts.sqlite was missing" in lodserver("check", "--data", data).stdout


def go_back(data):
    shutil.rmtree(data)
    (data.parent / "older").rename(data)


def go_another_way(data):
    go_back(data)
    with open_site(data) as site:
        for name in "bc":
            site.apply(change(f':{name} rdfs:label "Other" .'))


def lose_the_journal(data):
    (data / "journal.sqlite").unlink()


@pytest.mark.parametrize(
    ("harm", "said"),
    [
        (garble_the_journal, "journal.sqlite is damaged"),
        (overwrite_the_journal, "journal.sqlite is damaged"),
        (lose_the_journal, "journal.sqlite is missing"),
        (lose_the_accounts, "has accounts that this site lacks"),
        (go_back, "has changes that this site lacks"),
        (go_another_way, "has changes that this site lacks"),
    ],
)
def test_a_good_backup_is_never_replaced_by_a_worse_one(data, tmp_path, harm, said):
    tokens_for(data, editor="editor")
    shutil.copytree(data, tmp_path / "older")
    with open_site(data) as site:
        site.apply(change(':a rdfs:label "New" .'))
    lodserver("backup", backup := tmp_path / "backup", "--data", data).check_returncode()
    before = {path: path.read_bytes() for path in files(backup, "")}
    harm(data)
    refused = lodserver("backup", backup, "--data", data)
    assert (refused.returncode, said in refused.stderr) == (1, True), refused.stderr
    assert {path: path.read_bytes() for path in files(backup, "")} == before


def test_a_backup_is_verified_where_it_lies_and_is_not_taken_for_a_site(data, tmp_path):
    lodserver("--data", data, "backup", backup := tmp_path / "backup").check_returncode()
    assert "is a backup" in lodserver("user", "list", "--data", backup).stderr
    assert "Made a new, empty site" in lodserver("user", "list", cwd=data / "ontology").stderr
    assert lodserver("check", "--data", backup).stdout == "The backup is sound.\n"
    rotten = [files(backup, "originals")[0], *backup.glob("state-*/journal.sqlite")]
    for path in rotten:
        path.chmod(0o600)
        path.write_bytes(b"rot")
    checked = lodserver("check", "--data", backup)
    assert checked.returncode == 1
    assert all(str(path) in checked.stdout for path in rotten)
    lodserver("backup", backup, "--data", data).check_returncode()
    assert lodserver("check", "--data", backup).returncode == 0


def lose_a_statement(data):
    store = Store(data / "graph")
    store.remove(next(quad for quad in store if quad.predicate.value.endswith("shelfmark")))
    store.flush()


def spoil_the_graph(data):
    write(data / "graph" / "CURRENT", "rot")


def lose_the_words(data):
    with closing(sqlite3.connect(data / "index.sqlite")) as sql, sql:
        sql.execute("DELETE FROM entries")


def spoil_the_pyramids(data):
    lost, cut = files(data, "pyramids")
    lost.unlink()
    cut.write_bytes(cut.read_bytes()[: cut.stat().st_size * 9 // 10])


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (spoil_the_graph, "cannot be opened"),
        (lose_the_words, "The text index is wrong"),
        (spoil_the_pyramids, "has 2 faults"),
    ],
)
def test_what_is_derived_is_found_wrong_and_made_again(data, damage, said):
    damage(data)
    checked = lodserver("check", "--data", data)
    assert checked.returncode == 1
    assert said in checked.stdout + checked.stderr
    lodserver("check", "--repair", "--data", data).check_returncode()
    assert lodserver("check", "--data", data).stdout == SOUND


def test_a_running_server_has_its_graph_made_again_and_goes_on(data):
    with open_site(data) as site:
        whole = len([*site.query("SELECT ?s { ?s ms:shelfmark ?mark }")])
    lose_a_statement(data)
    with serving("--data", data) as site:
        assert "not what the journal makes it" in lodserver("check", "--data", data).stdout
        assert lodserver("check", "--repair", "--data", data).stdout.endswith(SOUND)
        assert len(site.column("SELECT ?s { ?s ms:shelfmark ?mark }")) == whole


@pytest.mark.parametrize("is_written_to", [False, True])
def test_a_graph_deleted_under_a_server_is_noticed_and_made_again(data, is_written_to):
    with editing(data) as site:
        assert site.ask("ASK {}").ok
        shutil.rmtree(data / "graph")
        if is_written_to:
            Client(site.port, site.token).annotate(PAGES[0], "Kept")
        assert site.get("health").json()["notes"] == ["The graph's folder is missing."]
        assert "The graph's folder is missing" in lodserver("check", "--data", data).stdout
        repaired = lodserver("check", "--repair", "--data", data)
        assert (repaired.returncode, repaired.stdout.endswith(SOUND)) == (0, True), repaired
        assert site.get("health").ok
        assert len(site.column("SELECT ?note { ?note a ms:Note }")) == is_written_to


@pytest.mark.parametrize("kind", ["originals", "pyramids"])
def test_a_backup_that_has_lost_a_file_says_so(data, tmp_path, kind):
    lodserver("backup", backup := tmp_path / "backup", "--data", data).check_returncode()
    (lost := files(backup, kind)[0]).unlink()
    checked = lodserver("check", "--data", backup)
    assert (checked.returncode, f"{lost} is missing" in checked.stdout) == (1, True)
    restored = lodserver("restore", backup, "--data", tmp_path / "new")
    assert (restored.returncode, f"lost 1 file, such as {lost}" in restored.stderr) == (1, True)
    lodserver("backup", backup, "--data", data).check_returncode()
    assert [*backups.missing_from(backup)] == []


def test_a_backup_without_an_inventory_restores(data, tmp_path):
    manifest, _ = backups.back_up(data, backup := tmp_path / "backup")
    (backup / manifest.state / "inventory.txt").unlink()
    del manifest.checksums["inventory.txt"]
    write(backup / "backup.json", json.dumps(manifest._asdict()))
    lodserver("restore", backup, "--data", tmp_path / "new").check_returncode()


def test_a_missing_text_file_is_named_with_its_page(data):
    (text,) = (path for path in files(data, "originals") if b"alto" in path.read_bytes())
    text.unlink()
    assert "f1r.xml (scans / c / f1r), is missing" in lodserver("check", "--data", data).stdout


def test_lost_accounts_are_forgotten_once_there_are_some(data):
    lose_the_accounts(data)
    tokens_for(data, editor="editor")
    checked = lodserver("check", "--data", data)
    assert (checked.stdout, checked.stderr) == (SOUND, "")


@pytest.mark.parametrize("name", ["journal.sqlite", "accounts.sqlite", "ingest.sqlite"])
def test_a_database_that_is_cut_short_is_named(data, name):
    write(data / name, (data / name).read_bytes()[:5000])
    said = lodserver("check", "--data", data).stderr
    assert f"{name} is damaged, and must come from a backup" in said


def test_lost_settings_are_named(data):
    (data / "lodserver.toml").unlink()
    assert "lodserver.toml is missing" in lodserver("check", "--data", data).stderr


def test_scans_and_sites_taken_for_each_other_get_a_warning(data, scans, tmp_path):
    scan(scans / "f1.jpg")
    assert "other files, such as f1.jpg" in lodserver("user", "list", "--data", scans).stderr
    backups.back_up(data, tmp_path / "backup")
    for folder in (scans, tmp_path / "backup"):
        done = lodserver("ingest", folder, "--data", data)
        assert "data folder or backup" in done.stderr
        assert "0 images" in done.stdout


def test_a_rotten_inventory_is_reported_and_does_not_stop_a_restore(data, tmp_path):
    manifest, _ = backups.back_up(data, backup := tmp_path / "backup")
    rotten = write(backup / manifest.state / "inventory.txt", "rot" * 2000)
    assert ([*backups.damaged_in(backup)], [*backups.missing_from(backup)]) == ([rotten], [])
    lodserver("restore", backup, "--data", tmp_path / "new").check_returncode()


def test_backing_up_again_does_not_forget_what_both_have_lost(data, tmp_path):
    backups.back_up(data, backup := tmp_path / "backup")
    for folder in (data, backup):
        (lost := files(folder, "originals")[0]).unlink()
    backups.back_up(data, backup)
    assert [*backups.missing_from(backup)] == [lost]


def test_lost_accounts_can_be_done_without_while_the_site_is_served(data):
    lose_the_accounts(data)
    with serving("--data", data):
        (data / "lost-accounts").unlink()
        assert lodserver("check", "--data", data).stdout == SOUND
