"""A save at the usual size, beside one on a near-empty site: python -m benchmarks.saves [FOLDER]

The large archive takes minutes to load. A FOLDER keeps it from one run to the next.
"""

import http.client
import json
import random
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from shutil import copytree
from statistics import median, quantiles
from typing import Any

from benchmarks.archive import USUAL_PAGES, write_archive
from benchmarks.prose import corpus_lines
from benchmarks.sparql_peers import lodserver
from lodserver.accounts import Accounts

ROUNDS, WARMING_ROUNDS = 200, 10
_BASE = "http://127.0.0.1:8000/"
_TRANSCRIBED = [f"{_BASE}id/ms_fr_00000_f{leaf:03}" for leaf in range(0, 100, 6)]


class Annotator:
    def __init__(self, port: int, token: str) -> None:
        self._port = port
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/ld+json"}

    def round(self, page: str, text: str) -> Iterator[tuple[str, float]]:
        """It leaves the page as it was, so that the small site stays small."""
        for name, motivation in (("note", "commenting"), ("line", "supplementing")):
            document = {
                "@context": "http://www.w3.org/ns/anno.jsonld",
                "type": "Annotation",
                "motivation": motivation,
                "body": {"type": "TextualBody", "value": text},
                "target": f"{page}#xywh=300,3300,2000,120",
            }
            taken, made = self.send("POST", "annotations/", document)
            yield f"A new {name}", taken
            path = made["Location"].removeprefix(_BASE)
            document["body"] = {"type": "TextualBody", "value": f"{text}."}
            yield f"A corrected {name}", self.send("PUT", path, document, made["ETag"])[0]
            yield f"A deleted {name}", self.send("DELETE", path)[0]

    def send(
        self, method: str, path: str, document: Any = None, tag: str = "*"
    ) -> tuple[float, Any]:
        body = json.dumps(document) if document else None
        with closing(http.client.HTTPConnection("127.0.0.1", self._port)) as connection:
            started = time.perf_counter()
            connection.request(method, f"/{path}", body, self._headers | {"If-Match": tag})
            response = connection.getresponse()
            answer = response.read()
            milliseconds = 1000 * (time.perf_counter() - started)
        if response.status >= 300:
            sys.exit(f"{method} {path} got {response.status}: {answer[:300]!r}")
        return milliseconds, response.headers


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
            with closing(Accounts(scratch / size / "accounts.sqlite")) as accounts:
                token = accounts.create_token(accounts.add("annotator", "contributor", None).name)
            annotators[size] = Annotator(running.enter_context(lodserver(scratch / size)), token)
            annotators[size].send("GET", "search?q=de")  # saves then keep the index in memory too
        chance, lines = random.Random(1), [line for line in corpus_lines() if line.strip()]
        for _ in range(WARMING_ROUNDS + ROUNDS):
            page, text = chance.choice(_TRANSCRIBED), chance.choice(lines)
            for size in chance.sample(list(annotators), 2):
                for name, taken in annotators[size].round(page, text):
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
