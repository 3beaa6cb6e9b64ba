import sys
import time

import pytest

from ingest.report import Report
from ingest.sources import stamp_of
from lodserver.intake.drop_folder import DropFolder, dropped_sources
from lodserver.intake.jobs import UNFINISHED, State
from tests.ingesting import JSON, PHOTOS, queue, reaching, until
from tests.running import editing
from tests.samples import alto, scan, write
from tests.scans import noise
from tiles.vault import checksum_of


@pytest.fixture
def look(folder, scans):
    """The names of the files that are taken at a given second. They must stand still for 5."""
    watchers = [DropFolder(scans, folder)]

    def taken(second, after_a_restart=False):
        watchers.extend([DropFolder(scans, folder)] * after_a_restart)
        watchers[-1].look(second)
        names = []
        for job in folder.jobs.unfinished():
            names += [path.rpartition("/")[2] for path in folder.jobs.request_of(job.id)["files"]]
            folder.jobs.move(job.id, UNFINISHED, State.DONE)
        return sorted(names)

    return taken


def test_a_file_is_taken_once_it_stands_still_and_then_never_again(scans, look):
    for name in ("a.tif", "b.tif", ".hidden.tif", "Thumbs.db", "c.tif.part", "~$list.xlsx"):
        write(scans / name, "1")
    assert look(0) == look(4) == []
    write(scans / "b.tif", "12")
    assert (look(5), look(9), look(10), look(99)) == (["a.tif"], [], ["b.tif"], [])
    assert look(100, after_a_restart=True) == look(200) == []
    write(scans / "a.tif", "changed")
    assert (look(201), look(206)) == ([], ["a.tif"])


def test_an_image_waits_for_a_file_of_its_page_that_is_still_coming(scans, look):
    write(scans / "Box" / "p1.tif", "1")
    write(scans / "Other box" / "p1.jpg", "1")
    look(0)
    write(scans / "Box" / "alto" / "P1_alto.xml", "1")
    assert (look(5), look(10)) == (["p1.jpg"], ["P1_alto.xml", "p1.tif"])


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells that a file is open")
def test_a_copy_that_stalls_is_given_longer(scans, look):
    write(scans / "half filled.tif", b"II*" + bytes(100_000))
    with (scans / "stalled.tif").open("wb"):
        assert (look(0), look(59), look(60)) == ([], [], ["half filled.tif", "stalled.tif"])


def test_a_share_that_goes_away_is_reported_and_taken_up_again(folder, scans, look):
    scans.rmdir()
    assert (look(0), "No such file" in folder.jobs.drop_folders[scans]) == ([], True)
    write(scans / "a.tif", "1")
    assert (look(1), look(6), folder.jobs.drop_folders[scans]) == ([], ["a.tif"], "")


def test_a_file_that_is_out_of_reach_when_its_job_runs_is_taken_later(
    folder, tmp_path, scans, look
):
    path = write(scans / "Box" / "a.tif", "1")
    request = {"folder": str(scans), "files": {str(path): stamp_of(path)}, "beside": {}}
    assert (look(0), look(5)) == ([], ["a.tif"])
    away = path.parent.rename(tmp_path / "away")
    with folder.ingesting(Report(), folder.ingest_options()) as ingest:
        assert dropped_sources(request, ingest) == []
    away.rename(path.parent)
    assert look(6) + look(11) == ["a.tif"]


def test_a_server_takes_a_slow_copy_once_and_whole(tmp_path, scans):
    whole, path = noise(500).pngsave_buffer(), write(scans / "Box 1" / "p1.png", "")
    write(scans / "Box 1" / "p1.txt", "came first")
    watching = editing(tmp_path / "data", "--watch", scans, watch_settle_seconds=1)
    with path.open("ab", buffering=0) as copy, watching as editor:
        for start in range(0, len(whole), 100_000):
            copy.write(whole[start : start + 100_000])
            time.sleep(1.5 if start == 300_000 else 0.3)
        copy.close()
        assert reaching(editor, "ingest/jobs/1")["files"] == {
            "held": 0,
            "in": 2,
            "passed": 0,
            "warning": 0,
        }
        assert editor.column("SELECT ?sum { ?p a ms:Photo ; ms:blake3 ?sum }") == [
            checksum_of(path)
        ]
        assert editor.get("ingest", JSON).json()["total"] == 1

        image = scan(tmp_path / "p2.jpg").read_bytes()
        write(scans / "p2.jpg", image[:-300])
        assert [*until(lambda: queue(editor))] == ["scans/p2.jpg"]
        write(scans / "p2.jpg", image)
        write(scans / "p2.xml", alto("a line"))
        until(lambda: not queue(editor))
        assert [row[0] for row in editor.rows(PHOTOS)] == ["Box 1 / p1", "scans / p2"]
        assert path.read_bytes() == whole
