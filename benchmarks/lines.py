"""Line finding against the corpus, beside Tesseract: python -m benchmarks.lines"""

import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pyvips

from benchmarks.ground_truth import CORPUS, Page, matched, pages_in
from benchmarks.processes import require
from tiles.analysis.arrays import Array
from tiles.analysis.tasks import Task, lines_in
from tiles.pyramid import Recipe, develop
from tiles.vault import Vault, checksum_of

TUNED_ON = ("cremma-mss-19", "timeuscorpus", "lectaurep-repertoires")


def pyramid_of(image: Path, vault: Vault) -> Path:
    return vault.pyramid(develop(image, checksum_of(image), vault, Recipe())[0].image)


def ours(page: Page, vault: Vault) -> tuple[Array, float]:
    task, started = Task(pyramid_of(page.image, vault)), time.perf_counter()
    if (lines := lines_in(task)) is None:
        raise SystemExit(f"{page.image} cannot be read.")
    boxes = [[*np.min(each, axis=0), *np.max(each, axis=0)] for each in lines]
    return np.array(boxes).clip(0, 1), time.perf_counter() - started


def tesseracts(page: Page, _: Vault) -> tuple[Array, float]:
    command = [require("tesseract", "tesseract-ocr"), str(page.image), "-", "--psm", "3", "tsv"]
    started, alone = time.perf_counter(), os.environ | {"OMP_THREAD_LIMIT": "1"}
    table = subprocess.run(command, capture_output=True, text=True, check=True, env=alone).stdout
    seconds, image = time.perf_counter() - started, pyvips.Image.new_from_file(str(page.image))
    rows = [row.split("\t")[6:10] for row in table.splitlines() if row.startswith("4\t")]
    boxes = np.array(rows, float).reshape(-1, 4)
    boxes[:, 2:] += boxes[:, :2]
    return boxes / ([image.width, image.height] * 2), seconds


def main(vault: Vault) -> None:
    print("| Source | Tuned on | Lines | F1 | Tesseract | Seconds | At worst | Tesseract's |")
    print("|---|---|" + "--:|" * 6)
    for source in sorted((CORPUS / "pages").iterdir()):
        pages = [*pages_in(source)]
        # Some sources have no images, and one gives every line the whole page as its outline.
        if not any(len(np.unique(page.lines, axis=0)) > 1 for page in pages):
            continue
        true, scores, seconds = sum(len(page.lines) for page in pages), [], []
        for finder in (ours, tesseracts):
            found, times = zip(*(finder(page, vault) for page in pages), strict=True)
            right = sum(map(matched, found, (page.lines for page in pages)))
            scores.append(f"{2 * right / (true + sum(map(len, found))):.2f}")
            seconds += [f"{np.mean(times):.1f}", f"{max(times):.1f}"]
        tuned = "yes" if source.name in TUNED_ON else "no"
        print(
            f"| {' | '.join([source.name, tuned, str(true), *scores, *seconds[:3]])} |", flush=True
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Vault(Path(folder)))
