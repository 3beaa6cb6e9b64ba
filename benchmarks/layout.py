"""Precision and recall of layout classes on pages not trained on: python -m benchmarks.layout"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyvips

from benchmarks.ground_truth import CORPUS, pages_in
from tests.painting import rich_page
from tiles.analysis.arrays import Array
from tiles.analysis.classes import NOTHING, TEXT, Example, Layout
from tiles.analysis.layout import layout_of
from tiles.analysis.reading import pixels_of
from tiles.analysis.sheet import Sheet
from tiles.analysis.tasks import SIDE

CLICKS = 3
"""For each class."""
GENERATED = range(100, 130)
SOURCES = (
    "pages/cremma-mss-20",
    "pages/cremma-mss-19",
    "mets/ocrd-gt-structure-text/bebel_frau_1879",
    "print-ocr/argus-des-brevets",
)
_CLASSES = {"StampZone": "seal", "footnote": "footnote", "page-number": "page number"}
_CLASSES |= {"NumberingZone": "page number", "NumPage": "page number"}


class Known(NamedTuple):
    layout: Layout
    truth: list[str]
    """The class of each object."""
    unseen: list[str]
    """Of the regions in which no object was found."""


def known(colours: Array, regions: list[tuple[str, Array]]) -> Known:
    """An object is of the class of the smallest region that has its centre."""
    layout, truth, used = layout_of(Sheet.of(colours)), [], set()
    regions = sorted(regions, key=lambda each: np.prod(each[1][2:] - each[1][:2]))
    for thing in layout.things:
        centre = np.reshape(thing.region, (2, 2)).mean(axis=0)
        holding = (
            n
            for n, (_, b) in enumerate(regions)
            if (b[:2] <= centre).all() & (centre <= b[2:]).all()
        )
        used.add(number := next(holding, None))
        truth.append(NOTHING if number is None else regions[number][0])
    return Known(layout, truth, [name for n, (name, _) in enumerate(regions) if n not in used])


def clicks(pages: list[Known]) -> list[Example]:
    """The largest object of each class on a page, on the first pages that have one."""
    examples: list[Example] = []
    for page in pages:
        for name in sorted(set(page.truth) - {TEXT, NOTHING}):
            things = (
                t for t, true in zip(page.layout.things, page.truth, strict=True) if true == name
            )
            if sum(each.name == name for each in examples) < CLICKS:
                examples.append(
                    Example(name, max(things, key=lambda t: t.features["ink"]).features)
                )
    return examples


def report(title: str, trials: list[tuple[Known, list[Example]]]) -> None:
    true: Counter[str] = Counter()
    found, right = [true.copy(), true.copy()], [true.copy(), true.copy()]
    for page, examples in trials:
        true.update([*page.truth, *page.unseen])
        for way, given in enumerate(((), examples)):
            classes = page.layout.classes(given)
            found[way].update(classes)
            right[way].update(a for a, b in zip(classes, page.truth, strict=True) if a == b)
    for name in sorted(true.keys() - {NOTHING}):
        shares = (
            f"{right[way][name] / whole:.2f}" if found[way][name] else "–"
            for way in (0, 1)
            for whole in (found[way][name], true[name])
        )
        print(f"| {title} | {name} | {true[name]} | {' | '.join(shares)} |", flush=True)


def corpus_pages(source: str) -> Iterator[Known]:
    for page in pages_in(CORPUS / source):
        regions = [(_CLASSES.get(kind.partition(":")[0], TEXT), box) for kind, box in page.regions]
        yield known(pixels_of(pyvips.Image.new_from_file(str(page.image)), SIDE), regions)


def generated_page(seed: int) -> Known:
    image, marks = rich_page(seed)
    return known(np.asarray(image), [(name, np.divide(box, image.size * 2)) for name, box in marks])


def main() -> None:
    print("| Pages | Class | Objects | Precision | Recall | Trained: precision | Recall |")
    print("|---|---|" + "--:|" * 5)
    for source in SOURCES:
        pages = [*corpus_pages(source)]
        trials = [(page, clicks([each for each in pages if each is not page])) for page in pages]
        report(source.rpartition("/")[2], trials)
    pages = [*map(generated_page, GENERATED)]
    report("Generated", [(page, clicks(pages[:CLICKS])) for page in pages[CLICKS:]])


if __name__ == "__main__":
    main()
