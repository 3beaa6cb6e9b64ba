import os
import random
import signal
import subprocess
import time
from contextlib import closing, suppress

import psutil
from pyoxigraph import Store

from ingest.errors import HeldError
from ingest.workers import Workers
from lodserver.folder import DataFolder
from ontology.terms import DCTERMS
from store.audit import audit_store
from tests.running import COMMAND, environment, lodserver
from tests.samples import alto, scan, write

PAGES = 60
KILLS = int(os.environ.get("KILLS", "8"))


def contents(data):
    """All that the folder says, but for the times; and it must be valid, with its files whole."""
    with closing(DataFolder(data)) as folder:
        with folder.snapshots.current() as snapshot:
            assert list(audit_store(Store.read_only(str(snapshot)), folder.gate.rules)) == []
        for row in folder.view().select("SELECT * { ?photo ms:imageService ?s ; ms:blake3 ?sum }"):
            assert folder.vault.pyramid(row["s"].value.rpartition("/")[2]).exists()
            assert folder.vault.original(row["sum"].value).exists()
        return {triple for triple in folder.view().triples() if triple.predicate != DCTERMS.created}


def kill_while_ingesting(scans, data, chance):
    """Kills an ingest at any moment of its start, or soon after its next write."""

    def written():
        with suppress(FileNotFoundError):
            return (data / "journal.sqlite-wal").stat().st_size
        return 0

    command = [*COMMAND, "ingest", scans, "--data", data]
    with subprocess.Popen(command, env=environment({}), stderr=subprocess.DEVNULL) as process:
        during_start = chance.random() < 0.3
        while not during_start and process.poll() is None and written() < 70_000:
            time.sleep(0.002)
        time.sleep(chance.uniform(0, 0.7 if during_start else 0.1))
        workers = psutil.Process(process.pid).children() if process.poll() is None else []
        process.kill()
    deadline = time.monotonic() + 30
    while any(map(is_running, workers)):
        assert time.monotonic() < deadline, "A worker outlived its ingest."
        time.sleep(0.02)


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_an_ingest_killed_again_and_again_ends_like_one_left_alone(scans, tmp_path):
    for number in range(PAGES):
        scan(scans / f"box{number % 3}" / f"p{number}.jpg", 600, 800)
        lines = (f"line {line} of {number}" for line in range(8))
        write(scans / f"box{number % 3}" / f"p{number}.xml", alto(*lines, size=(600, 800)))
    assert lodserver("ingest", scans, "--data", tmp_path / "calm").returncode == 0
    whole = contents(tmp_path / "calm")

    chance, data, sizes = random.Random(3), tmp_path / "killed", set()
    for _ in range(KILLS):
        kill_while_ingesting(scans, data, chance)
        so_far = contents(data)
        assert so_far <= whole
        sizes.add(len(so_far))
    assert len(sizes - {0, len(whole)}) >= 3, "The kills did not fall inside the ingest."
    assert lodserver("ingest", scans, "--data", data).returncode == 0
    assert contents(data) == whole
    assert list(data.glob("scratch/*")) == []


def square_or_crash(number):
    if number in (3, 4):
        os.kill(os.getpid(), signal.SIGKILL)
    return number * number


def test_a_job_that_kills_its_worker_fails_alone():
    with closing(Workers(2, 60)) as workers:
        results = list(workers.map(square_or_crash, range(8)))
    assert [isinstance(result, HeldError) or result for result in results] == [
        *(0, 1, 4, True, True, 25, 36, 49)
    ]
