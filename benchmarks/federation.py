"""A search of several sources, beside its slowest source alone: python -m benchmarks.federation"""

import json
import shutil
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from statistics import median
from typing import Any
from urllib.parse import urlencode
from urllib.request import Request, urlopen

from benchmarks.archive import write_archive
from benchmarks.sparql_peers import lodserver, oxigraph, write_dump
from lodserver.accounts import Accounts
from lodserver.federation.endpoint import as_sparql
from lodserver.federation.registry import Sources, described
from lodserver.federation.rounds import HITS_FROM_EACH
from queries.search.portable import Term

PAGES, ROUNDS = 2000, 21
DELAY = 0.3  # seconds
SEARCHES = (("suspendues", False), ("paris", False), ("de", False), ("de", True))


def timed(address: str, **parameters: object) -> tuple[float, Any]:
    accept = "application/sparql-results+json" if "query" in parameters else "application/json"
    started = time.perf_counter()
    with urlopen(
        Request(f"{address}?{urlencode(parameters)}", headers={"Accept": accept})
    ) as answer:
        body = answer.read()
    return 1000 * (time.perf_counter() - started), json.loads(body)


def main(scratch: Path) -> None:
    with ExitStack() as running:
        sites = []
        write_archive(scratch / "archive", PAGES)
        for number in range(3):
            shutil.copytree(scratch / "archive", scratch / str(number))
            port = running.enter_context(
                lodserver(scratch / str(number), fetch_private_addresses=True)
            )
            sites.append(f"http://127.0.0.1:{port}/")
        write_dump(port, scratch / "dump.nt")
        port = running.enter_context(oxigraph(scratch / "dump.nt", scratch / "oxigraph"))
        endpoint = f"http://127.0.0.1:{port}/sparql"
        registry = Sources(
            running.enter_context(closing(Accounts(scratch / "0" / "accounts.sqlite"))), 30
        )
        for site in sites[1:]:
            registry.add(described(site, site, "lodserver", [], {}))
        fields = registry.add(described("plain", endpoint, "sparql", [], {})).fields
        print("| Search | Hits | Whole | Slowest in it | Its limit | Slowest alone | Its limit |")
        print("|---|" + "--:|" * 6)
        for text, is_one_far in SEARCHES:
            if is_one_far:
                endpoint = running.enter_context(far_away(endpoint))
                registry.remove("plain")
                registry.add(described("far", endpoint, "sparql", [], {}))
            sparql = as_sparql(Term(text), fields, HITS_FROM_EACH)
            figures = compared(text, sites, endpoint, sparql)
            print(f"| `{text}`{', one far away' * is_one_far} | {figures} |")


@contextmanager
def far_away(endpoint: str) -> Iterator[str]:
    """An address at which the same answers come later."""

    class Delaying(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            self.pass_on(None)

        def do_POST(self) -> None:
            self.pass_on(self.rfile.read(int(self.headers["Content-Length"])))

        def pass_on(self, form: bytes | None) -> None:
            time.sleep(DELAY)
            asked = Request(endpoint + self.path[1:], form, {"Accept": self.headers["Accept"]})
            with urlopen(asked) as answer:
                self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n" + answer.read())

    with ThreadingHTTPServer(("127.0.0.1", 0), Delaying) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def compared(text: str, sites: list[str], endpoint: str, sparql: str) -> str:
    times: dict[str, list[float]] = defaultdict(list)
    for _ in range(ROUNDS):
        whole, said = timed(f"{sites[0]}search", q=text, scope="all")
        if any(each["status"] == "failed" for each in said["sources"]):
            raise SystemExit(f"A source failed: {said['sources']}")
        alone = [timed(f"{site}search", q=text, ranked=HITS_FROM_EACH)[0] for site in sites]
        times["whole"].append(whole)
        times["in it"].append(max(each["milliseconds"] or 0 for each in said["sources"]))
        times["alone"].append(max(*alone, timed(endpoint, query=sparql)[0]))
    whole, within, apart = map(median, times.values())
    figures = said["total"], whole, within, 1.2 * within + 20, apart, 1.2 * apart + 20
    return " | ".join(f"{each:,.0f}" for each in figures)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
