"""Search beside its own SPARQL, here and on Virtuoso: python -m benchmarks.search [FOLDER [LINES]]

The archive takes most of an hour to make. A FOLDER keeps it from one run to the next.
"""

import json
import os
import re
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median, quantiles
from typing import NamedTuple
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

from benchmarks.archive import write_transcribed_archive
from benchmarks.search_queries import HARDER, searches
from benchmarks.sparql_peers import lodserver, virtuoso, write_dump
from ontology.terms import MS

LINES, ROUNDS = 1_000_000, 5
VIRTUOSO_SECONDS = 60
_ROOMY = {"sparql_timeout": 1800, "sparql_memory_mb": 8192}


class Fetched(NamedTuple):
    milliseconds: float
    body: bytes
    is_cut_short: bool


def fetch(request: Request) -> Fetched:
    started = time.perf_counter()
    try:
        with urlopen(request) as response:
            body, is_cut_short = response.read(), response.headers["X-SQL-State"] == "S1TAT"
    except HTTPError as error:
        if not error.headers.get("Server", "").startswith("Virtuoso"):
            raise
        body, is_cut_short = b"", True
        print(f"Virtuoso gave up: {error.readline().decode(errors='replace')}", file=sys.stderr)
    return Fetched(1000 * (time.perf_counter() - started), body, is_cut_short)


def search(port: int, text: str, format_name: str = "json") -> Fetched:
    parameters = urlencode({"q": text, "format": format_name})
    return fetch(Request(f"http://127.0.0.1:{port}/search?{parameters}"))


def ask(port: int, **form: str | int) -> Fetched:
    wanted = {"Accept": "application/sparql-results+json"}
    return fetch(Request(f"http://127.0.0.1:{port}/sparql", urlencode(form).encode(), wanted))


def bare_regex(text: str) -> str:
    """The least that any search by regex does: one word, line by line, with no folding."""
    word = re.findall(r"\w+", text)[0]
    return f'SELECT (COUNT(*) AS ?n) {{ ?line {MS.text} ?text FILTER REGEX(?text, "{word}", "i") }}'


def time_the_index(port: int, kinds: dict[str, list[str]]) -> dict[str, float]:
    """Prints a table, and gives each search's median."""
    print(f"The first search loads the index: {search(port, 'a').milliseconds:,.0f} ms.\n")
    rows = kinds | {"All five": [text for texts in kinds.values() for text in texts]}
    rows |= {f"`{text}`": [text] for text in HARDER}
    times: dict[str, list[float]] = {text: [] for text in (*rows["All five"], *HARDER)}
    as_pages: dict[str, list[float]] = {text: [] for text in times}
    for _ in range(ROUNDS):
        for text, each in times.items():
            each.append(search(port, text).milliseconds)
            as_pages[text].append(search(port, text, "html").milliseconds)
    print("| Searches | Median | 95th percentile | Worst | Median as HTML |\n|---|--:|--:|---|--:|")
    for name, texts in rows.items():
        taken = [each for text in texts for each in times[text]]
        worst = max(texts, key=lambda text: median(times[text]))
        print(
            f"| {name} | {median(taken):.0f} | {quantiles(taken, n=20, method='inclusive')[-1]:.0f}"
            f" | `{worst}`, {median(times[worst]):.0f}"
            f" | {median(each for text in texts for each in as_pages[text]):.0f} |",
            flush=True,
        )
    return {text: median(each) for text, each in times.items()}


def beside_the_peers(ours: int, theirs: int, text: str, milliseconds: float) -> str:
    answer = json.loads(search(ours, text).body)
    floors = [ask(port, query=bare_regex(text)) for port in (ours, theirs) for _ in range(2)]
    here = ask(ours, query=answer["sparql"])
    there = ask(theirs, query=answer["sparql"], timeout=1000 * VIRTUOSO_SECONDS)
    if _rows(here) != answer["total"]:
        sys.exit(f"{text} has {answer['total']} hits, and its SPARQL has {_rows(here)}.")
    cells = [
        "over " * each.is_cut_short
        + f"{each.milliseconds:,.0f} ({each.milliseconds / milliseconds:,.0f} times)"
        for each in (here, there, *floors[1::2])
    ]
    if not there.is_cut_short and _rows(there) != answer["total"]:
        cells[1] += f", {_rows(there):,} hits"
    return f"| `{text}` | {answer['total']:,} | {milliseconds:.0f} | {' | '.join(cells)} |"


def _rows(fetched: Fetched) -> int:
    return len(json.loads(fetched.body)["results"]["bindings"])


def main(kept: Path, lines: int) -> None:
    data, dump, kinds = kept / "data", kept / "dump.nt", searches()
    if not data.exists():
        write_transcribed_archive(kept / "loading", lines)
        (kept / "loading").rename(data)
    with ExitStack() as running:
        ours = running.enter_context(lodserver(data, sparql_cache_mb=0, **_ROOMY))
        medians = time_the_index(ours, kinds)
        if not dump.exists():
            write_dump(ours, kept / "dumping")
            (kept / "dumping").rename(dump)
        theirs = running.enter_context(virtuoso(dump, kept / "virtuoso"))
        print(f"\nOn {os.cpu_count()} cores. Milliseconds.\n")
        print("| Search | Hits | Index | Its SPARQL | On Virtuoso | Bare regex | On Virtuoso |")
        print(f"|---|{'--:|' * 6}")
        for first, *_ in kinds.values():
            print(beside_the_peers(ours, theirs, first, medians[first]), flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        size = int(sys.argv[2]) if sys.argv[2:] else LINES
        main(Path(sys.argv[1] if sys.argv[1:] else folder), size)
