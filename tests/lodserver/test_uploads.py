"""Uploads, jobs and the review queue, as a program with an editor's token uses them."""

import shutil
import signal
import socket
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import pyvips

from tests.ingesting import JSON, PHOTOS, decide, queue, reaching, sidecar, uploaded, zipped
from tests.running import COMMAND, Visitor, editing, lodserver, serving, tokens_for
from tests.samples import alto, scan, write
from tests.scans import noise

IN_A_NAMESPACE = ("unshare", "--user", "--map-root-user", "--mount")


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    with editing(tmp_path_factory.mktemp("uploads"), max_file_mb=1) as server:
        yield server


@pytest.fixture
def image(tmp_path):
    return lambda name, *size: scan(tmp_path / f"{name}.jpg", *size).read_bytes()


def photos_of(editor, start):
    return [row for row in editor.rows(PHOTOS) if row[0].startswith(start)]


def test_only_editors_upload_or_see_jobs_and_held_files(editor, image):
    job = uploaded(editor, {"secret.jpg": b"no image"})["id"]
    entry = queue(editor)["secret.jpg"]["id"]
    for address in (
        "ingest",
        "ingest/review",
        job,
        entry,
        f"{entry}/preview.jpg",
        "ingest/jobs",
        f"{job}/files",
    ):
        for method in ("GET", "POST", "PUT"):
            for user, refusals in ((editor.stranger, (302, 401)), (editor.contributor, (403,))):
                answer = user.request(method, address, allow_redirects=False)
                assert answer.status_code in (*refusals, 405), (method, address)
    forged = Visitor.signed_in(editor).post(entry, {"decision": "discard"})
    assert (forged.status_code, "secret.jpg" in queue(editor)) == (403, True)


def test_files_folders_and_zips_go_where_their_names_say(editor, image):
    files = {
        "p1.jpg": image(1),
        "../../Box 2/p1.jpg": image(2),
        "Box 2/p1.xml": alto("a"),
        "Box 2/sums.md5": "0",
        "Box 3.zip": zipped({"p1.jpg": image(3)}),
    }
    job = uploaded(editor, files, collection="Gift / 2020")
    assert job["files"] == {"held": 0, "in": 4, "passed": 1, "warning": 0}
    assert [row[0] for row in photos_of(editor, "Gift")] == [
        *("Gift / 2020 / Box 2 / p1", "Gift / 2020 / Box 3 / p1", "Gift / 2020 / p1")
    ]
    assert {"event": "in", "file": "Box 3.zip/p1.jpg", "detail": "id/gift_2020_box_3_p1"} in job[
        "log"
    ]
    assert not (editor.data / "inbox" / "uploaded" / job["id"].rpartition("/")[2]).exists()


def test_an_upload_joins_a_collection_and_the_files_that_waited_for_it(editor, image):
    uploaded(editor, {"ms_fr_60_10_f001.jpg": image(1)})
    uploaded(
        editor,
        {"c.xml": sidecar(box="60", leaf="f9"), "x/d.txt": "waited"},
        collection="ms fr 60 10",
    )
    uploaded(editor, {"c.jpg": image(2), "x/d.jpg": image(3)}, collection="Ms. fr. 60/10")
    below = """SELECT ?m { ?s a ms:Surface ; dcterms:isPartOf+ <id/ms_fr_60_10> ; ms:shelfmark ?m }
        ORDER BY ?m"""
    assert editor.column(below) == [
        "Ms. fr. 60/10 / x / d",
        "Ms. fr. 60/10, f. 1",
        "Ms. fr. 60/10, f. 9",
    ]
    assert editor.column('SELECT ?l { ?l ms:text "waited" }') != []


def test_of_two_that_are_the_same_the_earlier_can_be_taken_out(editor, image):
    uploaded(editor, {"New folder/p7.jpg": image(7)})
    uploaded(editor, {"Box 9/p7.jpg": image(7)})
    decide(editor, "Box 9/p7.jpg", "discard-earlier")
    assert [editor.get(f"id/{slug}").status_code for slug in ("new_folder", "box_9_p7")] == [
        410,
        200,
    ]


def test_a_file_that_is_too_large_or_cut_off_is_not_kept(editor, image):
    job = editor.request("POST", "ingest/jobs", JSON).json()["id"]
    heavy = editor.request("PUT", f"{job}/files?name=heavy.tif", data=bytes(2**20 + 1))
    assert (heavy.status_code, "max_file_mb" in heavy.text) == (422, True)
    address = urlsplit(job)
    with socket.create_connection((address.hostname, address.port)) as cut:
        head = (
            f"PUT {address.path}/files?name=cut.txt HTTP/1.1\r\nHost: x\r\nContent-Length: 99\r\n"
        )
        cut.sendall(f"{head}Authorization: Bearer {editor.token}\r\n\r\nhalf".encode())
    as_curl_sends_it = "application/x-www-form-urlencoded"
    assert editor.send("PUT", f"{job}/files?name=Whole/p1.jpg", image(1), as_curl_sends_it).ok
    editor.request("POST", job, data={"action": "start"})
    assert [line["file"] for line in reaching(editor, job)["log"]] == ["Whole/p1.jpg"]
    assert editor.request("PUT", f"{job}/files?name=late.jpg", data=b"x").status_code == 409


def test_each_way_of_mending_a_name(editor, image):
    names = [f"ms_fr_1_{each}.jpg" for each in ("f001_x", "0002", "f001_uv", "f009_uv", "f001_no")]
    uploaded(
        editor, {name: image(name) for name in names} | {"ms_fr_1_f001_x.xml": alto("with it")}
    )
    entry = queue(editor)[names[0]]
    assert entry["parts"] == {
        "section": "ms_fr",
        "box": "1",
        "subdivision": "",
        "leaf": "f001",
        "rest": "x",
    }
    assert (
        pyvips.Image.jpegload_buffer(editor.get(f"{entry['id']}/preview.jpg").content).width == 200
    )
    assert decide(editor, names[0], "rename", name="ms_fr_1_f001.jpg").ok
    for decision, fields, cause in (
        ("rename", {"name": "ms_fr_1_f001_y"}, "ambiguous"),
        ("rename", {"name": "ms_fr_01_f1"}, "has an image already"),
        ("rename", {"name": "msfr_1_f002"}, "no shelfmark"),
        ("split", {"section": "ms_fr"}, "needs a section and a leaf"),
        ("attach", {"page": "Ms. fr. 1", "view": "detail"}, "no page has"),
    ):
        refused = decide(editor, names[1], decision, **fields)
        assert (refused.status_code, cause in refused.json()["detail"]) == (422, True)
    decide(editor, names[1], "split", section="ms_fr", box="1", leaf="plan 2")
    decide(editor, names[2], "attach", page=f"{editor.url}id/ms_fr_1_f001", view="detail")
    decide(editor, names[3], "attach", page="ms fr 1 f9", view="ultraviolet")
    decide(editor, names[4], "discard")
    assert photos_of(editor, "Ms. fr. 1,") == [
        ("Ms. fr. 1, f. 1", names[2], "Detail"),
        ("Ms. fr. 1, f. 1", names[0], None),
        ("Ms. fr. 1, f. 9", names[3], "Ultraviolet"),
        ("Ms. fr. 1, plan 2", names[1], None),
    ]
    assert editor.column('SELECT ?m { ?l ms:text "with it" ; ms:onSurface/ms:shelfmark ?m }') == [
        "Ms. fr. 1, f. 1"
    ]
    assert [*(editor.data / "inbox").rglob("ms_fr_1_*")] == []
    assert editor.request("POST", entry["id"], data={"decision": "discard"}).status_code == 404
    assert uploaded(editor, {names[1]: image(names[1])})["unchanged"] == 1


def test_new_bytes_replace_on_request_and_a_duplicate_is_kept_or_taken_out(editor, image):
    uploaded(editor, {"p1.jpg": image(1)}, collection="Twice")
    again = {
        "p1.jpg": image(2, 400, 600),
        "kept.jpg": image(1),
        "out.jpg": image(1),
        "out.xml": alto("a"),
    }
    uploaded(editor, again, collection="Twice")
    assert [queue(editor)[name]["fault"] for name in [*again][:3]] == [
        "taken",
        "duplicate",
        "duplicate",
    ]
    for name, decision in (("p1.jpg", "replace"), ("kept.jpg", "keep"), ("out.jpg", "discard")):
        assert decide(editor, name, decision).ok
    assert [row[1] for row in photos_of(editor, "Twice")] == ["kept.jpg", "p1.jpg"]
    assert editor.column("SELECT ?w { <id/twice_p1-photo> ms:width ?w }") == ["400"]
    assert (editor.get("id/twice_out").status_code, queue(editor).keys() & again) == (410, set())


def test_a_damaged_file_keeps_its_sidecar_and_gives_way_to_a_good_copy(editor, image):
    uploaded(
        editor,
        {"a.jpg": image(1)[:-200], "a.xml": sidecar(box="77"), "b.heic": "x", "b.txt": "kept"},
        collection="Bad",
    )
    assert editor.get(f"{queue(editor)['b.heic']['id']}/preview.jpg").status_code == 204
    assert [path.name for path in (editor.data / "inbox").rglob("a.*")].count("a.xml") == 1
    uploaded(editor, {"a.jpg": image(1), "a.xml": sidecar(box="77")}, collection="Bad")
    mended = queue(editor)["b.heic"]["id"].rpartition("/")[2]
    uploaded(editor, {"rescan.jpg": image(2)}, mends=mended)
    assert editor.column(
        'SELECT ?n { ?l ms:text "kept" ; ms:onSurface/^ms:depicts/ms:fileName ?n }'
    ) == ["rescan.jpg"]
    assert (queue(editor).keys() & {"a.jpg", "b.heic"}, len(photos_of(editor, "Ms. fr. 77"))) == (
        set(),
        1,
    )


def test_what_a_command_holds_is_in_the_queue_and_decisions_outlast_it(editor, scans):
    paths = [str(scan(scans / f"ms_fr_5_f00{number}_x.jpg")) for number in (1, 2, 3)]
    write(scans / "ms_fr_5_f002_x.xml", alto("goes with its image"))
    assert lodserver("ingest", scans, "--data", editor.data).returncode == 1
    decide(editor, paths[0], "rename", name="ms_fr_5_f001")
    decide(editor, paths[1], "discard")
    Path(paths[2]).rename(scans / "ms_fr_5_f003.jpg")
    again = lodserver("ingest", scans, "--data", editor.data)
    assert (
        again.stdout
        == "Brought in 1 image and 0 lines. Already in: 1 file. Passed over: 2 files.\n"
    )
    assert (queue(editor).keys() & paths, Path(paths[1]).exists()) == (set(), True)


def test_a_stopped_upload_brings_nothing_in_and_leaves_nothing(editor, image):
    job = editor.request("POST", "ingest/jobs", JSON).json()["id"]
    assert editor.send("PUT", f"{job}/files?name=Stopped/unwanted.jpg", image(1), "image/jpeg").ok
    for action in ("stop", "start"):
        answer = editor.request("POST", job, JSON, data={"action": action})
        assert answer.json()["state"] == "stopped"
    assert ([*editor.data.rglob("unwanted.jpg")], photos_of(editor, "Stopped")) == ([], [])


def test_files_that_were_mended_on_the_disk_are_all_tried_again(editor, tmp_path, image):
    path = write(tmp_path / "Retried" / "p1.jpg", image(1)[:-200])
    assert lodserver("ingest", path.parent, "--data", editor.data).returncode == 1
    write(path, image(1))
    assert reaching(editor, editor.request("POST", "ingest/review", JSON))["state"] == "done"
    assert (str(path) in queue(editor), len(photos_of(editor, "Retried"))) == (False, 1)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_a_job_goes_on_after_a_restart_even_in_a_moved_folder(tmp_path, image, how):
    (token,) = tokens_for(tmp_path / "data", editor="editor")
    files = [("file", (f"p{number}.jpg", image(number))) for number in range(40)]
    with serving("--data", tmp_path / "data") as server:
        editor = server.signed(token)
        job = editor.request("POST", "ingest", JSON, files=files).json()["id"]
        while not editor.get(job, JSON).json()["done"]:
            pass
        server.process.send_signal(how)
        server.process.wait()
    with serving("--data", shutil.move(tmp_path / "data", tmp_path / "moved")) as server:
        finished = reaching(server.signed(token), "ingest/jobs/1")
        assert (finished["state"], finished["files"]["held"]) == ("done", 0)
        assert len(server.rows(PHOTOS)) == 40


def can_mount():
    tried = shutil.which("unshare") and subprocess.run(
        [*IN_A_NAMESPACE, "mount", "-t", "tmpfs", "none", "/tmp"], capture_output=True, check=False
    )
    return tried and tried.returncode == 0


@pytest.mark.parametrize("spare", [10, 0])
def test_a_full_disk_gives_a_clear_error_and_loses_nothing(tmp_path, spare):
    """The server has a real disk of 60 MB. With nothing kept spare, its writes really fail."""
    if not can_mount():
        pytest.skip("this machine does not let a process mount a disk of its own")
    (token,), disk, drop = (
        tokens_for(tmp_path / "seed", editor="editor"),
        tmp_path / "disk",
        tmp_path / "drop",
    )
    mounting = 'mount -t tmpfs -o size=60m none "$0" && cp -r "$0/../seed" "$0/data" && exec "$@"'
    command = (*IN_A_NAMESPACE, "sh", "-c", mounting, disk, *COMMAND)
    disk.mkdir()
    scan(drop / "p1.jpg")
    settings = {"min_free_mb": spare, "watch_settle_seconds": 0.2, "lossless_tiles": "true"}
    with serving("--data", disk / "data", "--watch", drop, command=command, **settings) as server:
        editor, inside = server.signed(token), Path(f"/proc/{server.process.pid}/root{disk}")
        reaching(editor, "ingest/jobs/1")
        write(inside / "ballast", bytes(shutil.disk_usage(inside).free - 3 * 2**20))
        small_but_large_inside = noise(1400).jpegsave_buffer(Q=30)
        write(tmp_path / "p2.jpg", small_but_large_inside).rename(drop / "p2.jpg")
        stuck = reaching(editor, "ingest/jobs/2", "no-room", "done", "failed")
        assert stuck["trouble"].startswith("The disk of the data folder is full")
        refused = editor.request("POST", "ingest/jobs", JSON, data={"bytes": 5 * 2**20})
        assert (refused.status_code, "is full" in refused.json()["detail"]) == (507, True)
        assert (editor.get("id/drop_p1").status_code, queue(editor)) == (200, {})
        (inside / "ballast").unlink()
        assert reaching(editor, "ingest/jobs/2")["files"]["in"] == 1
        assert len(editor.rows(PHOTOS)) == 2
