"""Which lines of one text are which lines of another, by their letters alone."""

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from ontology.folding import fold

MOST_LINES, MOST_LETTERS = 2500, 200_000

# How many lines of each text may stand for one another.
_STEPS = ((1, 1), (1, 2), (2, 1), (1, 3), (3, 1))
_SHARE_THAT_MAY_DIFFER = 0.68  # unrelated lines of one language differ in more
_FOR_A_MATCH = 1.5  # letters, so that a misread "1" between two sure lines is still that line
_FOR_JOINING = 0.6
_LIKENESS_OUT_OF_ORDER, _SHORTEST_OUT_OF_ORDER = 0.6, 6
_LINES_IN_A_PARAGRAPH = 2.5


class Group(NamedTuple):
    """The numbers of lines that stand for one another."""

    truth: tuple[int, ...]
    read: tuple[int, ...]


def can_align(*texts: Sequence[str]) -> bool:
    return all(0 < len(t) <= MOST_LINES and sum(map(len, t)) <= MOST_LETTERS for t in texts)


def align(truth: Sequence[str], read: Sequence[str]) -> list[Group]:
    """In the order of the truth. A line that has no counterpart is in no group.

    >>> [tuple(g) for g in align(["la mer et la terre", "fin"], ["12", "la rner", "et la tcrre"])]
    [((0,), (1, 2))]
    """
    if not can_align(truth, read):
        return []
    ours, theirs = ([" ".join(fold(line).split()) for line in text] for text in (truth, read))
    is_in_paragraphs = max(map(len, ours)) > _LINES_IN_A_PARAGRAPH * max(map(len, theirs))
    groups = _by_paragraph(ours, theirs) if is_in_paragraphs else _in_order(ours, theirs)
    return sorted(_with_those_out_of_order(groups, ours, theirs))


def _in_order(truth: list[str], read: list[str]) -> list[Group]:
    """The run of steps that accounts for the most letters."""
    gains = {step: _gains(truth, read, *step) for step in _STEPS}
    best = np.zeros((len(truth) + 1, len(read) + 1), np.float32)
    for row in range(1, len(truth) + 1):
        scores = best[row - 1].copy()
        for (ours, theirs), gain in gains.items():
            if ours <= row and theirs <= len(read):
                reached = best[row - ours, :-theirs] + gain[row - ours]
                np.maximum(scores[theirs:], reached, out=scores[theirs:])
        best[row] = np.maximum.accumulate(scores)
    groups, row, column = [], len(truth), len(read)
    while row and column:
        for (ours, theirs), gain in gains.items():
            start = row - ours, column - theirs
            if min(start) >= 0 and best[start] + gain[start] == best[row, column]:
                groups.append(Group((*range(start[0], row),), (*range(start[1], column),)))
                row, column = start
                break
        else:
            is_missing = best[row - 1, column] == best[row, column]
            row, column = row - is_missing, column - (not is_missing)
    return groups


def _gains(truth: list[str], read: list[str], ours: int, theirs: int) -> NDArray[np.float32]:
    one, other = _joined(truth, ours), _joined(read, theirs)
    lengths = np.maximum.outer(*(np.array([*map(len, t)], np.float32) for t in (one, other)))
    gains: NDArray[np.float32] = (_SHARE_THAT_MAY_DIFFER * lengths).astype(np.float32)
    gains -= cdist(one, other, scorer=Levenshtein.distance, dtype=np.float32)
    gains += _FOR_A_MATCH - _FOR_JOINING * (ours + theirs - 2)
    return gains


def _joined(lines: list[str], count: int) -> list[str]:
    return [" ".join(lines[start : start + count]) for start in range(len(lines) - count + 1)]


def _by_paragraph(truth: list[str], read: list[str]) -> list[Group]:
    """Each line that was read goes to the paragraph that has most of its letters."""
    ends = [[*accumulate(len(line) + 1 for line in text)] for text in (truth, read)]
    votes: dict[int, Counter[int]] = defaultdict(Counter)
    for ours, theirs in _same_letters(" ".join(truth), " ".join(read)):
        votes[bisect_right(ends[1], theirs)][bisect_right(ends[0], ours)] += 1
    lines: dict[int, list[int]] = defaultdict(list)
    for number, counts in votes.items():
        ((paragraph, letters),) = counts.most_common(1)
        if 2 * letters >= len(read[number].replace(" ", "")):
            lines[paragraph].append(number)
    return [Group((paragraph,), tuple(numbers)) for paragraph, numbers in lines.items()]


def _same_letters(truth: str, read: str) -> Iterator[tuple[int, int]]:
    for ours, theirs, size in Levenshtein.opcodes(truth, read).as_matching_blocks():
        for letter in re.finditer(r"\S", truth[ours : ours + size] if size > 1 else ""):
            yield ours + letter.start(), theirs + letter.start()


def _with_those_out_of_order(groups: list[Group], truth: list[str], read: list[str]) -> list[Group]:
    """Columns and marginal notes are read in many orders. A sure match overrules a doubtful one."""

    def is_sure(group: Group) -> bool:
        one, other = (
            " ".join(t[n] for n in ns) for t, ns in zip((truth, read), group, strict=True)
        )
        return Levenshtein.normalized_similarity(one, other) >= _LIKENESS_OUT_OF_ORDER

    sure = [*filter(is_sure, groups)]
    taken = [{n for group in sure for n in group[side]} for side in (0, 1)]
    ours, theirs = (
        [n for n, line in enumerate(text) if n not in used and len(line) >= _SHORTEST_OUT_OF_ORDER]
        for text, used in zip((truth, read), taken, strict=True)
    )
    likeness = cdist(
        [truth[n] for n in ours],
        [read[n] for n in theirs],
        scorer=Levenshtein.normalized_similarity,
        score_cutoff=_LIKENESS_OUT_OF_ORDER,
    )
    moved = [
        Group((ours[row],), (theirs[column],))
        for row, column in enumerate(likeness.argmax(axis=1) if theirs else ())
        if likeness[row, column] and likeness[:, column].argmax() == row
    ]
    return [*_first_come([*sure, *moved, *groups])]


def _first_come(groups: list[Group]) -> Iterator[Group]:
    truth: set[int] = set()
    read: set[int] = set()
    for group in groups:
        if truth.isdisjoint(group.truth) and read.isdisjoint(group.read):
            truth.update(group.truth)
            read.update(group.read)
            yield group
