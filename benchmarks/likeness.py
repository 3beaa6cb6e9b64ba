"""Whether copies find their originals, and how soon: python -m benchmarks.likeness"""

import random
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from statistics import median

import numpy as np
import pyvips

from benchmarks.ground_truth import CORPUS
from ingest.report import Report
from lodserver.folder import DataFolder
from queries.search.compiler import Asked
from queries.search.searcher import Searcher
from store.change import PUBLIC
from store.descriptors import Descriptors
from store.index.contents import Contents
from store.index.documents import KIND, Document, Entry
from tiles.analysis.descriptors import LENGTH, SIDE, describe
from tiles.analysis.reading import pixels_of

DESCRIPTORS, COPIES, ROUNDS = 300_000, 3, 21

chance = random.Random(1)


def rescaled(image: pyvips.Image) -> pyvips.Image:
    return image.resize(chance.uniform(0.25, 0.9))


def recompressed(image: pyvips.Image) -> pyvips.Image:
    return pyvips.Image.jpegload_buffer(image.jpegsave_buffer(Q=chance.randint(15, 60)))


def turned(image: pyvips.Image) -> pyvips.Image:
    """By one to three degrees, on white or black, in a larger frame or in its own."""
    degrees = chance.uniform(1, 3) * chance.choice([-1, 1])
    whole = image.rotate(degrees, background=[chance.choice([0, 255])])
    return chance.choice([whole, whole.gravity("centre", image.width, image.height)])


CHANGES: dict[str, Callable[[pyvips.Image], pyvips.Image]] = {
    "Rescaled": rescaled,
    "Recompressed": recompressed,
    "Turned": turned,
    "All three": lambda image: recompressed(rescaled(turned(image))),
}


def find_copies(folder: DataFolder) -> None:
    rows = folder.view().select("SELECT * { ?photo ms:depicts ?page ; ms:blake3 ?sum }")
    originals = {
        row["page"].value: pyvips.Image.thumbnail(
            str(folder.vault.original(row["sum"].value)), 1600
        ).copy_memory()
        for row in rows
    }
    print(f"| A copy of each of {len(originals)} pages, {COPIES} times | Its original is first |")
    print("|---|--:|")
    for title, change in CHANGES.items():
        right = 0
        for page, image in [*originals.items()] * COPIES:
            name = folder.likeness.keep_upload(describe(pixels_of(change(image), SIDE)))
            right += folder.searcher().search(Asked(f"like:{name}")).iris()[0] == page
        print(f"| {title} | {right / len(originals) / COPIES:.1%} |", flush=True)


def time_queries(folder: DataFolder) -> None:
    """The real table and search, on an index of made-up pages with random descriptors."""
    iris = [f"{folder.iris.base}id/page_{number}" for number in range(DESCRIPTORS)]
    vectors = np.random.default_rng(1).integers(-40, 40, (DESCRIPTORS, LENGTH), np.int8)
    with closing(Descriptors(folder.path / "likeness.sqlite")) as file:
        file.settle(dict(zip(iris, vectors, strict=True)))
    contents, fields = Contents(), {KIND: " shelfmark "}
    contents.enter(Entry(iri, Document(iri, "", iri, fields, []), frozenset()) for iri in iris)
    usual, snapshot = folder.searcher(), contents.snapshot(PUBLIC, lambda _: None)
    searcher = Searcher(usual.archive, snapshot, folder.iris, 60, usual.examples)
    floats, ours, plain = vectors.astype(np.float32), [], []
    for number in range(1 + ROUNDS):
        asked, started = Asked(f"like:{folder.likeness.keep_upload(vectors[number])}"), time.time()
        if next(searcher.search(asked).hits(slice(20))).iri.value != iris[number]:
            raise SystemExit("A descriptor did not find itself.")
        ours.append(1000 * (time.time() - started))
        started = time.time()
        np.linalg.norm(floats - floats[number], axis=1).argmin()
        plain.append(1000 * (time.time() - started))
    print(f"\n| Over {DESCRIPTORS:,} descriptors | Median | Worst | The first | Plain NumPy |")
    times = (median(ours[1:]), max(ours[1:]), ours[0], median(plain))
    print(f"|---|{'--:|' * 4}\n| Milliseconds | {' | '.join(f'{each:,.0f}' for each in times)} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        with closing(DataFolder(Path(scratch))) as opened:
            opened.ingest([CORPUS / "pages"], Report())
            opened.likeness.catch_up(600)
            find_copies(opened)
        with closing(DataFolder(Path(scratch))) as opened:
            time_queries(opened)
