"""Loads two archives side by side, each in a process of its own, and measures that."""

import gc
import json
import multiprocessing
import resource
import time
from collections.abc import Sequence
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

from tqdm import tqdm

from benchmarks.archive import loading, settle_pictures, steps_for
from benchmarks.prose import ever_new_lines

_RECORD = "loading.json"


class Load(NamedTuple):
    seconds: float
    megabytes: float
    """The most that the process held."""


def loaded(archives: dict[Path, int], lines: Sequence[str]) -> list[Load]:
    """Folders of so many pages. Those that an earlier run finished are not made again."""
    if not all((data / _RECORD).exists() for data in archives):
        if begun := [data for data in archives if data.exists()]:
            raise SystemExit(f"An earlier run left {begun[0]} unfinished. Delete it.")
        _load_in_turns(archives, lines)
    for data in archives:
        settle_pictures(data)
    return [Load(*json.loads((data / _RECORD).read_text())) for data in archives]


def _load_in_turns(archives: dict[Path, int], lines: Sequence[str]) -> None:
    """All advance by equal shares, one at a time, so that a busy host slows them alike."""
    context = multiprocessing.get_context("spawn")
    turns: list[tuple[float, Connection]] = []
    for data, pages in archives.items():
        ours, theirs = context.Pipe()
        context.Process(target=_loader, args=(theirs, data, pages, lines), daemon=True).start()
        theirs.close()
        turns += [((step + 1) / steps_for(pages), ours) for step in range(steps_for(pages))]
    for _, loader in tqdm(sorted(turns, key=lambda turn: turn[0]), desc="Loading", unit="box"):
        loader.send(None)
        loader.recv()


def _loader(orders: Connection, data: Path, pages: int, lines: Sequence[str]) -> None:
    gc.set_threshold(50_000)  # as the command does
    steps, seconds = loading(data, pages, ever_new_lines(lines)), 0.0
    for left in reversed(range(steps_for(pages))):
        orders.recv()
        started = time.perf_counter()
        next(steps)
        seconds += time.perf_counter() - started
        if not left:
            megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            (data / _RECORD).write_text(json.dumps(Load(seconds, megabytes)))
        orders.send(None)
