"""The example queries over HTTP, beside two peers: python -m benchmarks.sparql [FOLDER]

The archive takes minutes to load. A FOLDER keeps it from one run to the next.
"""

import http.client
import json
import os
import random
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

ROUNDS, SECONDS_FOR_MORE = 21, 3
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


def measure(ports: dict[str, int], query: str) -> dict[str, list[Timing]]:
    """After one warming round, the servers take turns in a shuffled order, for several seconds."""
    timings: dict[str, list[Timing]] = {name: [] for name in ports}
    chance, started, rounds = random.Random(1), time.monotonic(), 0
    while rounds <= ROUNDS or time.monotonic() - started < SECONDS_FOR_MORE:
        rounds += 1
        for name in chance.sample(list(ports), len(ports)):
            timings[name].append(ask(ports[name], query))
    return {name: each[1:] for name, each in timings.items()}


def row(name: str, timings: dict[str, list[Timing]]) -> str:
    """The two are compared round by round, since a shared host's speed drifts between rounds."""
    rows = {server: each[0].rows for server, each in timings.items()}
    if not rows["Cache off"] or rows["Cache off"] != rows["oxigraph serve"]:
        sys.exit(f"{name} did not give the same rows everywhere: {rows}")
    times = {server: [t.milliseconds for t in each] for server, each in timings.items()}
    pairs = list(zip(times["Cache off"], times["oxigraph serve"], strict=True))
    excess = median(ours - TARGET_RATIO * theirs for ours, theirs in pairs)
    is_met = excess <= TARGET_SLACK_MS and max(times["Cache off"]) <= LONGEST_MS
    cells = [
        f"{median(each):,.1f}" + f" ({rows[server]} rows)" * (rows[server] != rows["Cache off"])
        for server, each in times.items()
    ]
    cells += [f"{median(ours / theirs for ours, theirs in pairs):.2f}", "yes" if is_met else "no"]
    return f"| {name} | {rows['Cache off']:,} | {' | '.join(cells)} |"


def main(kept: Path, scratch: Path) -> None:
    data, twin, dump = kept / "data", scratch / "twin", scratch / "dump.nt"
    if not data.exists():
        write_archive(kept / "loading", USUAL_PAGES)
        (kept / "loading").rename(data)
    with ExitStack() as running:
        copytree(data, twin)
        ports = {
            "Cache off": running.enter_context(lodserver(data, sparql_cache_mb=0)),
            "Cache on": running.enter_context(lodserver(twin, sparql_cache_mb=64)),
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
