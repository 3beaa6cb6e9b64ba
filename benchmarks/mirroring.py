"""Whether a mirror that was killed among writes comes to hold the public graph again."""

import gzip
import time
from collections.abc import Iterable, Sequence
from io import BufferedReader
from pathlib import Path
from typing import NamedTuple
from urllib.request import Request, urlopen

from benchmarks.clients import Client
from benchmarks.processes import OXIGRAPH, free_port, listening, running
from benchmarks.safety import Scribes

_GRAPH = "urn:benchmark:mirror"


class Digest(NamedTuple):
    """The same for the same lines in any order, without holding them."""

    statements: int
    checksum: int


class Copies(NamedTuple):
    seconds_to_fill: float
    ours: Digest
    mirrored: Digest


def after_an_outage(data: Path, pages: Sequence[str], scratch: Path, seconds: float = 5) -> Copies:
    port, scribes = free_port(), Scribes(data, pages)
    store = f"http://127.0.0.1:{port}"
    command: list[str | Path] = [OXIGRAPH, "serve", "-l", scratch, "--bind", f"127.0.0.1:{port}"]
    with running(data, mirror_query=f"{store}/sparql", mirror_graph=_GRAPH) as site:
        with listening(command, port) as mirror:
            seconds_to_fill = _seconds_to_catch_up(site.port)
            with scribes.writing(site.port):
                time.sleep(seconds)
                mirror.kill()
                time.sleep(seconds)
        with listening(command, port):
            _seconds_to_catch_up(site.port)
            with urlopen(f"http://127.0.0.1:{site.port}/dump.nt.gz") as dump:
                ours = digest(BufferedReader(gzip.GzipFile(fileobj=dump)))
            asked = Request(
                f"{store}/store?graph={_GRAPH}", None, {"Accept": "application/n-triples"}
            )
            with urlopen(asked) as copy:
                return Copies(seconds_to_fill, ours, digest(BufferedReader(copy)))


def digest(lines: Iterable[bytes]) -> Digest:
    count = checksum = 0
    for line in lines:
        count, checksum = count + 1, checksum + hash(line)
    return Digest(count, checksum)


def _seconds_to_catch_up(port: int) -> float:
    began = time.perf_counter()
    while b"lodserver_mirror_lag 0.0\n" not in Client(port).get("metrics", "*/*").body:
        time.sleep(0.5)
    return time.perf_counter() - began
