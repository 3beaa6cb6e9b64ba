"""Pages while a drop folder is brought in, and refusals: python -m benchmarks.intake

The peers are the same server at rest, and the ingest of one small good image.
"""

import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from statistics import median, quantiles
from urllib.request import urlopen

from benchmarks.ingest import measure
from benchmarks.masters import write_masters
from benchmarks.processes import LODSERVER, free_port, listening
from lodserver.demo import write_scans

MASTERS, LINES, ROUNDS_AT_REST = 60, 40, 200
PAGES = {"A collection": "id/ms_fr_09901_1", "A search": "search?q=langue", "Home": ""}


def timings(site: str, goes_on: Callable[[int], bool]) -> dict[str, list[float]]:
    milliseconds: dict[str, list[float]] = {name: [] for name in PAGES}
    while goes_on(len(milliseconds["Home"])):
        for name, path in PAGES.items():
            started = time.perf_counter()
            with urlopen(site + path) as answer:
                answer.read()
            milliseconds[name].append(1000 * (time.perf_counter() - started))
            time.sleep(0.03)
    return milliseconds


def state_of_the_drop(data: Path) -> str:
    with closing(sqlite3.connect(data / "ingest.sqlite")) as sql:
        return "".join(
            row[0] for row in sql.execute("SELECT state FROM jobs WHERE origin = 'drop'")
        )


def responsiveness(scratch: Path) -> None:
    data, drop, port = scratch / "data", scratch / "drop", free_port()
    for master in write_masters(scratch / "masters", MASTERS):
        lines = (f"ligne {number} de {master.stem}" for number in range(LINES))
        master.with_suffix(".txt").write_text("\n".join(lines), encoding="utf-8")
    drop.mkdir()
    command: list[str | Path] = [*LODSERVER, "serve", write_scans(scratch), "--watch", drop]
    with listening([*command, "--data", data, "--port", str(port)], port):
        site = f"http://127.0.0.1:{port}/"
        at_rest = timings(site, lambda rounds: rounds < ROUNDS_AT_REST)
        (scratch / "masters").rename(drop / "masters")
        while not state_of_the_drop(data):
            time.sleep(0.05)
        started = time.perf_counter()
        busy = timings(site, lambda _: state_of_the_drop(data) in ("waiting", "running"))
    if state_of_the_drop(data) != "done":
        sys.exit("The drop folder did not go in.")
    print(f"{MASTERS} masters went in in {time.perf_counter() - started:.0f} s.\n")
    print("| | At rest, median | Meanwhile, median | Ratio | Meanwhile, 95th percentile |")
    print("|---|--:|--:|--:|--:|")
    for name in PAGES:
        before, during, worst = (
            median(at_rest[name]),
            median(busy[name]),
            quantiles(busy[name], n=20)[-1],
        )
        print(
            f"| {name} | {before:.0f} ms | {during:.0f} ms "
            f"| {during / before:.1f} | {worst:.0f} ms |"
        )


def refusals(scratch: Path) -> None:
    subprocess.run([sys.executable, "-m", "tests.hostile", scratch], check=True)
    good, data = scratch / "text.jpg", scratch / "data"
    bad = sorted(set(scratch.iterdir()) - {good})
    peer, _ = measure([*LODSERVER, "ingest", good, "--data", data])
    print(
        f"\n| Refused | Seconds | Ratio to one image ({peer:.1f} s) | Peak MB |\n|---|--:|--:|--:|"
    )
    for path in bad:
        shutil.rmtree(data)
        together = [good] * (path.stem == good.stem)
        seconds, peak = measure([*LODSERVER, "ingest", path, *together, "--data", data], status=1)
        print(f"| {path.name} | {seconds:.1f} | {seconds / peer:.1f} | {peak:.0f} |")


if __name__ == "__main__":
    print(f"On {os.cpu_count()} cores.")
    for part in (responsiveness, refusals):
        with tempfile.TemporaryDirectory() as folder:
            part(Path(folder))
