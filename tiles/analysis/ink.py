"""Tells ink from paper: evens out the lighting, goes to grey, and binarises."""

import cv2
import numpy as np

from tiles.analysis.arrays import Array, Blobs, blurred, closed, grown, scaled, within
from tiles.analysis.tasks import Grey, Threshold

_THICKEST_STROKE = 1 / 90  # of the page's longer side
_FAINTEST_INK = 22  # out of 255, below which a page is blank
_COLOURS, _SAMPLES = 6, 20_000


def positive(colours: Array) -> Array:
    """Microfilm may have light writing on a dark ground."""
    grey = cv2.cvtColor(within(colours, 1000), cv2.COLOR_RGB2GRAY)
    detail = (grey.astype(np.float32) - cv2.medianBlur(grey, 15)).clip(-80, 80)
    light, dark = (np.sum(each[each > 0] ** 3) for each in (detail, -detail))
    return 255 - colours if light > 2 * dark else colours


def paper_of(colours: Array) -> Array:
    """The page as it would look with no writing, shadows and stains included. It is small."""
    small = within(colours, 1000)
    stroke = max(_THICKEST_STROKE * max(small.shape), 5)
    return cv2.blur(closed(cv2.medianBlur(small, 3), stroke, stroke), (3, 3))


def edges_of(paper: Array, shape: tuple[int, ...]) -> Array:
    """A mask of where the sheet gives way to a table, a binding or a hole."""
    lightest, darkest = grown(paper, 9, 9), 255 - grown(255 - paper, 9, 9)
    step = (lightest - darkest) / (lightest + 20.0)
    found: Array = cv2.resize((step.max(axis=2) > 0.3).astype(np.uint8), shape[1::-1])
    return found


def evened(colours: Array, paper: Array) -> Array:
    """As on white paper under an even light."""
    # Dividing by the dark of a table or a mount would turn its grain into ink.
    least = max(int(0.45 * np.percentile(paper[::4, ::4], 90)), 1)
    paper = cv2.resize(paper, colours.shape[1::-1])
    return 255 - cv2.divide(cv2.subtract(paper, colours), np.maximum(paper, least), scale=255)


def darkness_of(even: Array, grey: Grey = Grey.MEAN) -> Array:
    """From 0 for paper to 255."""
    taken = 255 - even
    if grey == Grey.MEAN:
        return cv2.transform(taken, np.full((1, 3), 1 / 3))
    if grey == Grey.PRINCIPAL:
        sample = _sample(taken)
        axis = np.abs(np.linalg.eigh(sample.T @ sample)[1][:, -1])
        return cv2.transform(taken, axis[None] / axis.sum())
    inked = taken[taken.max(axis=2) > 2 * _FAINTEST_INK]
    return (
        _by_colour(taken, _clusters(_sample(inked), _COLOURS)) if len(inked) else darkness_of(even)
    )


def ink_of(darkness: Array, threshold: Threshold = Threshold.LOCAL) -> Array:
    level = max(cv2.threshold(darkness, 0, 1, cv2.THRESH_OTSU)[0], _FAINTEST_INK)
    if threshold == Threshold.GLOBAL:
        return (darkness > level).astype(np.uint8)
    if threshold == Threshold.CLUSTERS:
        paper, faint, dark = np.sort(_clusters(_sample(darkness[..., None]), 3)[:, 0])
        weak, strong = (paper + faint) / 2, (faint + dark) / 2
        return _joined(darkness > max(weak, _FAINTEST_INK), darkness > max(strong, _FAINTEST_INK))
    near = _darkest_near(darkness)
    weak = np.maximum(0.3 * near, max(0.45 * level, 0.6 * _FAINTEST_INK))
    strong = np.maximum(0.55 * near, max(0.8 * level, _FAINTEST_INK))
    is_crisp = darkness - blurred(darkness, 3, 3) > 0.2 * strong
    return _joined(darkness > weak, (darkness > strong) & is_crisp)


def _darkest_near(darkness: Array) -> Array:
    """What shows through from the back is faint beside the writing that is near it."""
    reach = max(darkness.shape) / 60
    peaks = scaled(grown(darkness, reach, reach), 1 / 8)
    return cv2.resize(blurred(peaks, 2, 2), darkness.shape[::-1])


def _joined(weak: Array, strong: Array) -> Array:
    """Faint strokes count where they hang on to dark ones."""
    blobs = Blobs.of(weak)
    return blobs.mask(blobs.totals(strong) >= 3)


def _sample(pixels: Array) -> Array:
    flat = pixels.reshape(-1, pixels.shape[-1])
    chosen = np.random.default_rng(0).integers(len(flat), size=_SAMPLES)
    found: Array = flat[chosen].astype(np.float32)
    return found


def _clusters(sample: Array, count: int) -> Array:
    cv2.setRNGSeed(1)
    until = cv2.TERM_CRITERIA_EPS + cv2.TERM_CRITERIA_MAX_ITER, 20, 0.5
    labels = np.zeros((len(sample), 1), np.int32)
    return cv2.kmeans(sample, count, labels, until, 2, cv2.KMEANS_PP_CENTERS)[2]


def _by_colour(taken: Array, inks: Array) -> Array:
    """Each ink is measured along its own colour, so that a pale red comes out as dark as black."""
    pixels = taken.astype(np.float32)
    strengths = np.linalg.norm(inks, axis=1)
    along = pixels @ (inks / strengths[:, None]).T
    darkest = [strengths[inks @ ink / strengths > 0.98 * np.linalg.norm(ink)].max() for ink in inks]
    share = along.max(axis=2) / np.array(darkest)[along.argmax(axis=2)]
    found: Array = np.clip(200 * share, 0, 255).astype(np.uint8)
    return found
