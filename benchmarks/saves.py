"""A save at the usual size, beside one on a near-empty site: python -m benchmarks.saves [FOLDER]

The large archive takes minutes to load. A FOLDER keeps it from one run to the next.
"""

import random
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from shutil import copytree
from statistics import median, quantiles

from benchmarks.archive import TRANSCRIBED_EVERY, USUAL_PAGES, page_path, write_archive
from benchmarks.clients import Client, new_token
from benchmarks.prose import corpus_lines
from benchmarks.sparql_peers import lodserver

ROUNDS, WARMING_ROUNDS = 200, 10
_TRANSCRIBED = [*map(page_path, range(0, 100, TRANSCRIBED_EVERY))]


def saves(client: Client, page: str, text: str) -> Iterator[tuple[str, float]]:
    """They leave the page as it was, so that the small site stays small."""
    for name, motivation in (("note", "commenting"), ("line", "supplementing")):
        made = client.annotate(page, text, motivation)
        yield f"A new {name}", made.milliseconds
        yield f"A corrected {name}", client.correct(made, page, f"{text}.", motivation).milliseconds
        yield f"A deleted {name}", client.delete(made).milliseconds


def main(kept: Path, scratch: Path) -> None:
    if not (kept / "data").exists():
        write_archive(kept / "loading", USUAL_PAGES)
        (kept / "loading").rename(kept / "data")
    copytree(kept / "data", scratch / "usual")
    write_archive(scratch / "small", 100)
    times: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    with ExitStack() as running:
        annotators = {}
        for size in ("small", "usual"):
            token = new_token(scratch / size)
            annotators[size] = Client(running.enter_context(lodserver(scratch / size)), token)
            annotators[size].get("search", q="de")  # saves then keep the index in memory too
        chance, lines = random.Random(1), [line for line in corpus_lines() if line.strip()]
        for _ in range(WARMING_ROUNDS + ROUNDS):
            page, text = chance.choice(_TRANSCRIBED), chance.choice(lines)
            for size in chance.sample(list(annotators), 2):
                for name, taken in saves(annotators[size], page, text):
                    times[name][size].append(taken)
    print("| Save | Near-empty | Usual size | Its 95th percentile | Ratio |\n|---|--:|--:|--:|--:|")
    for name, sizes in times.items():
        small, usual = (sizes[size][WARMING_ROUNDS:] for size in ("small", "usual"))
        figures = (median(small), median(usual), quantiles(usual, n=20)[-1])
        cells = " | ".join(f"{each:.1f}" for each in figures)
        print(f"| {name} | {cells} | {median(usual) / median(small):.2f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1] if sys.argv[1:] else folder), Path(folder))
