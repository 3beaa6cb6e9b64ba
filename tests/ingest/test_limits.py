import re
import shutil
import threading
import time
from contextlib import closing

import pytest

from ingest.errors import StoppedError
from ingest.workers import Workers
from tests.hostile import past_the_limits
from tests.running import COMMAND, lodserver
from tests.samples import scan

MEMORY_CAP = 1024**3


@pytest.mark.skipif(not shutil.which("prlimit"), reason="prlimit is not on this machine")
def test_input_past_each_limit_is_refused_under_a_memory_cap(tmp_path, scans):
    expected = past_the_limits(scans)
    capped = ("prlimit", f"--data={MEMORY_CAP}", *COMMAND)
    done = lodserver("ingest", scans, "--data", tmp_path / "data", command=capped)
    causes = dict(re.findall(rf"Held {re.escape(str(scans))}/(\S+): (.*)", done.stderr))
    assert {
        name: causes.get(name)
        for name, words in expected.items()
        if words not in causes.get(name, "")
    } == {}
    assert (done.returncode, done.stdout[:18]) == (1, "Brought in 1 image")


def test_a_file_that_hangs_its_decoder_fails_alone():
    with closing(Workers(1, 600)) as workers:
        assert workers.do(abs, -1) == 1  # started, however busy the machine is
        workers._seconds = 0.5
        results = workers.map(time.sleep, [600, 0])
        assert "ingest_timeout" in str(next(results))
        workers._seconds = 600
        assert next(results) is None


def test_work_can_be_stopped_in_the_middle_of_a_file():
    stop = threading.Event()
    with closing(Workers(1, 600, stop)) as workers:
        results = workers.map(time.sleep, [6000])
        threading.Timer(0.5, stop.set).start()
        with pytest.raises(StoppedError):
            next(results)


def test_without_room_the_command_says_so_and_can_be_run_again(tmp_path, scans):
    scan(scans / "p1.jpg")
    arguments = "ingest", scans, "--data", tmp_path / "data"
    refused = lodserver(*arguments, min_free_mb=10**9)
    assert (refused.returncode, refused.stderr[:42]) == (
        1,
        "Error: The disk of the data folder is full",
    )
    assert lodserver(*arguments).stdout == "Brought in 1 image and 0 lines.\n"
