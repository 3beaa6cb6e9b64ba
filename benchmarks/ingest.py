"""Ingest of 60 MB masters, beside bare tiffsave: python -m benchmarks.ingest [COUNT]"""

import os
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from subprocess import DEVNULL

import psutil

from benchmarks.masters import write_masters
from benchmarks.processes import LODSERVER

MASTERS, ROUNDS = 100, 3
TARGET_RATIO, TARGET_MB = 1.5, 500


def peak_megabytes(process: psutil.Process) -> float:
    """The kernel's own high-water mark, which misses no peak between two looks."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].partition("kB")[0] or 0) / 1024


def measure(command: list[str | Path], status: int = 0) -> tuple[float, float]:
    """Seconds from start to exit, and the most memory that any one of its processes held."""
    os.sync()
    started, peak = time.perf_counter(), 0.0
    with psutil.Popen(command, stdout=DEVNULL, stderr=DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess, OSError):
                peak = max(peak, *map(peak_megabytes, [process, *process.children()]))
            time.sleep(0.05)
        seconds = time.perf_counter() - started
    if process.returncode != status:
        sys.exit(f"{command} failed.")
    return seconds, peak


def main(scratch: Path, count: int) -> None:
    masters, output = scratch / "masters", scratch / "output"
    megabytes = sum(path.stat().st_size for path in write_masters(masters, count)) / 1e6
    print(f"{count} masters of {megabytes / count:.0f} MB, on {os.cpu_count()} cores.")
    commands: dict[str, list[str | Path]] = {
        "Bare tiffsave": [sys.executable, "-m", "benchmarks.bare_tiffsave", masters, output],
        "lodserver ingest": [*LODSERVER, "ingest", masters, "--data", output],
    }
    runs: dict[str, list[tuple[float, float]]] = {name: [] for name in commands}
    for name in [*commands] * ROUNDS:
        runs[name].append(measure(commands[name]))
        if len(list(output.rglob("*.tif"))) != count:
            sys.exit(f"{name} did not make {count} pyramids.")
        shutil.rmtree(output)

    bare = median(seconds for seconds, _ in runs["Bare tiffsave"])
    print(f"\n| | Seconds | Range | Ratio (target {TARGET_RATIO}) | Peak MB (target {TARGET_MB}) |")
    print("|---|--:|--:|--:|--:|")
    for name, measured in runs.items():
        times, peaks = zip(*measured, strict=True)
        print(
            f"| {name} | {median(times):.1f} | {min(times):.1f} to {max(times):.1f} "
            f"| {median(times) / bare:.2f} | {max(peaks):.0f} |"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), int(sys.argv[1]) if sys.argv[1:] else MASTERS)
