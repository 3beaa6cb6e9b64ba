"""The example queries over HTTP, beside two peers: python -m benchmarks.sparql [FOLDER]

The archive takes minutes to load. A FOLDER keeps it from one run to the next.
"""

import http.client
import json
import os
import sys
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path
from shutil import copytree
from statistics import median
from typing import NamedTuple
from urllib.parse import urlencode

from benchmarks.archive import USUAL_PAGES, write_archive
from benchmarks.sparql_peers import lodserver, oxigraph, virtuoso, write_dump
from queries.gallery import examples
from store.sparql.outline import QueryOutline

ROUNDS, SECONDS_FOR_MORE = 7, 2
TARGET_RATIO, TARGET_SLACK_MS, LONGEST_MS = 1.2, 3, 2000


class Timing(NamedTuple):
    milliseconds: float
    rows: int | None


def ask(port: int, query: str) -> Timing:
    """The rows are None where the server refused."""
    gives_graph = QueryOutline(query).gives_graph
    headers = {
        "Content-Type": "application/x-www-form-urlencoded",
        "Accept": "application/n-triples" if gives_graph else "application/sparql-results+json",
    }
    body = urlencode({"query": query}).encode()
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        started = time.perf_counter()
        connection.request("POST", "/sparql", body, headers)
        response = connection.getresponse()
        answer = response.read()
        milliseconds = 1000 * (time.perf_counter() - started)
    if response.status != 200:
        return Timing(milliseconds, None)
    if gives_graph:
        return Timing(milliseconds, sum(line[:1] == b"<" for line in answer.splitlines()))
    return Timing(milliseconds, len(json.loads(answer)["results"]["bindings"]))


def measure(ports: dict[str, int], query: str) -> dict[str, Timing]:
    """After one warming round, the servers take turns. Quick queries get many more rounds."""
    first = {name: ask(port, query) for name, port in ports.items()}
    times: dict[str, list[float]] = {name: [] for name in ports}
    started, rounds = time.monotonic(), 0
    while rounds < ROUNDS or time.monotonic() - started < SECONDS_FOR_MORE:
        rounds += 1
        for name, port in ports.items():
            times[name].append(ask(port, query).milliseconds)
    return {name: Timing(median(times[name]), first[name].rows) for name in ports}


def row(name: str, timings: dict[str, Timing]) -> str:
    ours, peer = timings["Cache off"], timings["oxigraph serve"]
    if ours.rows is None or ours.rows != peer.rows:
        sys.exit(f"{name}: lodserver gave {ours.rows} rows, and oxigraph serve {peer.rows}.")
    cells = [
        "refused"
        if each.rows is None
        else f"{each.milliseconds:,.1f}" + f" ({each.rows} rows)" * (each.rows != ours.rows)
        for each in timings.values()
    ]
    allowed = min(TARGET_RATIO * peer.milliseconds + TARGET_SLACK_MS, LONGEST_MS)
    ratio, verdict = ours.milliseconds / peer.milliseconds, ours.milliseconds <= allowed
    cells = [name, f"{ours.rows:,}", *cells, f"{ratio:.2f}", "yes" if verdict else "no"]
    return f"| {' | '.join(cells)} |"


def main(kept: Path, scratch: Path) -> None:
    data, twin, dump = kept / "data", scratch / "twin", scratch / "dump.nt"
    if not data.exists():
        write_archive(kept / "loading", USUAL_PAGES)
        (kept / "loading").rename(data)
    with ExitStack() as running:
        copytree(data, twin)
        ports = {
            "Cache off": running.enter_context(lodserver(data, cache_mb=0)),
            "Cache on": running.enter_context(lodserver(twin, cache_mb=64)),
        }
        statements = write_dump(ports["Cache off"], dump)
        ports["oxigraph serve"] = running.enter_context(oxigraph(dump, scratch / "oxigraph"))
        ports["Virtuoso"] = running.enter_context(virtuoso(dump, scratch / "virtuoso"))
        print(f"{statements:,} statements, on {os.cpu_count()} cores. Median milliseconds.\n")
        print(f"| Example | Rows | {' | '.join(ports)} | Ratio | Within target |")
        print(f"|---|{'--:|' * (len(ports) + 2)}---|")
        for name, example in examples().items():
            print(row(name, measure(ports, example.query)), flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1] if sys.argv[1:] else folder), Path(folder))
