"""An archive of any size, beside one a tenth as large: python -m benchmarks.scale --help"""

import random
import re
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

import click

from benchmarks import safety
from benchmarks.archive import (
    TRANSCRIBED_EVERY,
    USUAL_PAGES,
    lines_in,
    page_path,
    write_unvalidated,
)
from benchmarks.clients import Client, new_token
from benchmarks.loading import loaded
from benchmarks.mirroring import after_an_outage
from benchmarks.mixed_load import Endurance, endured
from benchmarks.processes import running
from benchmarks.prose import corpus_lines, ever_new_lines, rare_words

_DOCS = Path(__file__).parents[1] / "docs" / "benchmarks.md"
_HEAD = "| At scale |"
_STARTS, _WARMING_ROUNDS = 3, 20
_COMMON_WORDS = ("de", "paris", '"de la"', "guerre OR paix", "ment")
_Found = TypeVar("_Found")


class Sizes:
    """Two archives, and the rows of the table that compares them."""

    def __init__(self, folder: Path, pages: int, lines: Sequence[str]) -> None:
        self.archives = {folder / str(each): each for each in (pages // 10, pages)}
        self._lines = lines
        in_both = set(rare_words(lines[: lines_in(pages // 10) * 9 // 10]))
        self._rare = [word for word in rare_words(lines) if word in in_both]

    def loading(self) -> Iterator[str]:
        loads = loaded(self.archives, self._lines)
        yield _ratio("Loading, in seconds", [each.seconds for each in loads], ",.0f", 12)
        yield _row("The loader's memory, in MB", [f"{e.megabytes:,.0f}" for e in loads], "2,048")

    def skip_the_gate(self) -> None:
        for data, pages in self.archives.items():
            if not data.exists():
                begun = data.with_suffix(".new")
                write_unvalidated(begun, pages, ever_new_lines(self._lines))
                begun.rename(data)

    def starting(self) -> Iterator[str]:
        times = [[_start(data) for _ in range(_STARTS)] for data in self.archives]
        for place, (name, target) in enumerate({"first page": "5", "first search": ""}.items()):
            cells = [f"{median(start[place] for start in each):.1f}" for each in times]
            yield _row(f"From the start to the {name}, in seconds", cells, target)

    def answering(self, rounds: int) -> Iterator[str]:
        times: dict[str, dict[Path, list[float]]] = defaultdict(lambda: defaultdict(list))
        with ExitStack() as servers:
            tokens = {data: new_token(data) for data in self.archives}
            ports = {data: servers.enter_context(running(data)).port for data in self.archives}
            for _ in range(_WARMING_ROUNDS + rounds):
                word = random.choice(self._rare)
                for data, pages in random.sample([*self.archives.items()], 2):
                    for name, taken in _round(ports[data], tokens[data], pages, word):
                        times[name][data].append(taken)
        for name, taken_by in times.items():
            medians = [median(taken_by[data][_WARMING_ROUNDS:]) for data in self.archives]
            yield _ratio(f"{name}, in ms", medians, ".1f", 1.5)

    def enduring(self, seconds: float) -> Iterator[str]:
        words = [*_COMMON_WORDS * 20, *self._rare[:100]]
        runs = [endured(data, pages, words, seconds) for data, pages in self.archives.items()]
        for failure in {failure for run in runs for failure in run.failures}:
            click.echo(failure, err=True)
        rows: dict[tuple[str, str], Callable[[Endurance], str]] = {
            ("requests", ""): lambda run: f"{sum(map(len, run.times.values())):,}",
            ("a save's median, in ms", ""): lambda run: f"{median(run.times['saves']):,.0f}",
            ("the slowest save", ""): lambda run: f"{max(run.times['saves']):,.0f}",
            ("failures", "0"): lambda run: str(len(run.failures)),
            ("the server's most memory, in MB", "1,024"): lambda run: f"{run.most_megabytes:,.0f}",
            ("its memory, early and late", "level"): lambda run: _drift(run, "megabytes"),
            ("its file handles", "level"): lambda run: _drift(run, "handles"),
            ("its checkpoints", "level"): lambda run: _drift(run, "checkpoints"),
        }
        for (name, target), cell in rows.items():
            yield _row(f"Mixed load: {name}", [*map(cell, runs)], target)

    def surviving(self, kills: int) -> Iterator[str]:
        found = [*self._tried(lambda data, pages, _: safety.killed(data, pages, kills))]
        yield from _verdicts(f"{kills} kills", found)

    def restoring(self) -> Iterator[str]:
        yield from _verdicts("A backup under writes", [*self._tried(safety.backed_up)])

    def mirroring(self) -> Iterator[str]:
        found = [*self._tried(after_an_outage)]
        yield _row(
            "A mirror: filling it, in seconds", [f"{e.seconds_to_fill:,.0f}" for e in found], ""
        )
        yield _row("A mirror: its statements", [f"{e.mirrored.statements:,}" for e in found], "")
        verdicts = ["the same" if each.mirrored == each.ours else "another" for each in found]
        yield _row("A mirror: its graph after an outage", verdicts, "the same")

    def _tried(self, trial: Callable[[Path, list[str], Path], _Found]) -> Iterator[_Found]:
        """On each archive, with its pages and an empty folder."""
        for data, pages in self.archives.items():
            with tempfile.TemporaryDirectory(dir=data.parent) as scratch:
                yield trial(data, [*map(page_path, range(pages))], Path(scratch))


def _verdicts(name: str, found: list[safety.Verdict]) -> Iterator[str]:
    yield _row(f"{name}: writes lost", [f"{e.lost} of {e.acknowledged:,}" for e in found], "0")
    verdicts = ["clean" if each.check == safety.SOUND else each.check for each in found]
    yield _row(f"{name}: `check`", verdicts, "clean")


def _start(data: Path) -> tuple[float, float]:
    began = time.perf_counter()
    with running(data) as server:
        Client(server.port).get(page_path(0))
        serves = time.perf_counter()
        Client(server.port).get("search", q="de")
        return serves - began, time.perf_counter() - began


def _round(port: int, token: str, pages: int, word: str) -> Iterator[tuple[str, float]]:
    """On a transcribed page anywhere. The search comes after a write, as it does on a busy site."""
    reader, writer = Client(port), Client(port, token)
    page, other, third = map(page_path, random.choices(range(0, pages, TRANSCRIBED_EVERY), k=3))
    yield "A page view", reader.get(page).milliseconds
    yield "A dereference", reader.get(other, "text/turtle").milliseconds
    yield "A save", (made := writer.annotate(third, "À revoir")).milliseconds
    writer.delete(made)
    yield "A rare word", reader.get("search", "application/json", q=word).milliseconds


def _drift(run: Endurance, figure: str) -> str:
    return " → ".join(f"{getattr(each, figure):,.0f}" for each in (run.early, run.late))


def _ratio(name: str, figures: list[float], style: str, target: float) -> str:
    cells = [format(each, style) for each in figures]
    return _row(name, cells, f"{target:g} times", f"{figures[1] / figures[0]:.2f}")


def _row(name: str, cells: list[str], target: str, ratio: str = "") -> str:
    return f"| {' | '.join([name, *cells, ratio, target])} |"


def with_table(text: str, rows: list[str]) -> str:
    """A page with its table of scale replaced."""
    return re.sub(
        rf"^{re.escape(_HEAD)}.*\n(\|.*\n)*", lambda _: "\n".join([*rows, ""]), text, flags=re.M
    )


@click.command()
@click.option("--pages", type=click.IntRange(100), default=10 * USUAL_PAGES, show_default=True)
@click.option("--keep", type=click.Path(path_type=Path), help="Keeps the archives for another run.")
@click.option("--unvalidated", is_flag=True, help="Loads without the gate, and does not time that.")
@click.option("--rounds", default=300, show_default=True, help="Of each timed request.")
@click.option("--seconds", default=120.0, show_default=True, help="Of mixed load.")
@click.option("--kills", default=200, show_default=True, help="0 leaves out backup and mirror too.")
@click.option("--write", is_flag=True, help="Puts the table in docs/benchmarks.md.")
def main(pages: int, keep: Path | None, unvalidated: bool, write: bool, **amounts: Any) -> None:
    """Generates an archive and one a tenth as large, loads them through the gate, and measures."""
    with tempfile.TemporaryDirectory() as scratch:
        sizes, rows = Sizes(keep or Path(scratch), pages, corpus_lines()), []
        if unvalidated:
            sizes.skip_the_gate()
        parts = [
            [f"{_HEAD} {pages // 10:,} pages | {pages:,} pages | Ratio | Target |"],
            ["|---|--:|--:|--:|--:|"],
            [] if unvalidated else sizes.loading(),
            sizes.starting(),
            sizes.answering(amounts["rounds"]),
            sizes.enduring(amounts["seconds"]),
        ]
        if amounts["kills"]:
            parts += sizes.surviving(amounts["kills"]), sizes.restoring(), sizes.mirroring()
        for part in parts:
            for row in part:
                click.echo(row)
                rows.append(row)
    if write:
        _DOCS.write_text(with_table(_DOCS.read_text(encoding="utf-8"), rows), encoding="utf-8")


if __name__ == "__main__":
    main()
