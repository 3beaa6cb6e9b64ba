"""A manifest of 2,000 pages, beside one of 200: python -m benchmarks.manifests"""

import json
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import median
from urllib.request import urlopen

from benchmarks.archive import write_volumes
from benchmarks.sparql_peers import lodserver

SIZES, ROUNDS = (200, 2000), 15


def main(data: Path) -> None:
    slugs = write_volumes(data, SIZES)
    times: dict[int, list[float]] = defaultdict(list)
    with lodserver(data) as port:
        for _ in range(1 + ROUNDS):
            for pages, slug in zip(SIZES, slugs, strict=True):
                started = time.perf_counter()
                with urlopen(f"http://127.0.0.1:{port}/iiif/manifest/{slug}") as answer:
                    body = answer.read()
                times[pages].append(1000 * (time.perf_counter() - started))
                if len(json.loads(body)["items"]) != pages:
                    raise SystemExit(f"The manifest of {slug} lacks pages.")
    small, large = (median(times[pages][1:]) for pages in SIZES)
    print("| 200 pages | 2,000 pages | Ratio |\n|--:|--:|--:|")
    print(f"| {small:.0f} | {large:.0f} | {large / small:.1f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
