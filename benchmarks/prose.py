"""Real lines of French, for archives of any size."""

import gzip
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count
from pathlib import Path
from string import ascii_lowercase

_TEXT = Path(__file__).parents[2] / "shared/corpus/text/french-ground-truth-lines.txt.gz"
_LONG_WORD = re.compile(r"[^\W\d_]{6,}")


def corpus_lines() -> list[str]:
    if not _TEXT.exists():
        raise SystemExit(f"This benchmark takes its lines from {_TEXT}, which is missing.")
    return gzip.decompress(_TEXT.read_bytes()).decode().splitlines()


def rare_words(lines: Sequence[str]) -> list[str]:
    """The long words that stand only once, in the order in which they come."""
    counts = Counter(word for line in lines for word in _LONG_WORD.findall(line.lower()))
    return [word for word, times in counts.items() if times == 1]


def ever_new_lines(lines: Sequence[str] = ()) -> Iterator[str]:
    """Goes round the lines, and spells their rare words in a new way each time.

    So a rare word stays rare, and the vocabulary keeps growing, as in a real archive.
    """
    lines = lines or corpus_lines()
    rare = set(rare_words(lines))
    yield from lines
    for lap in count():
        yield from map(partial(_LONG_WORD.sub, partial(_respelt, rare, lap)), lines)


def _respelt(rare: set[str], lap: int, found: re.Match[str]) -> str:
    word, middle = found[0], len(found[0]) // 2
    extra = ascii_lowercase[lap % 26] * (lap // 26 + 1)
    return word[:middle] + extra + word[middle:] if word.lower() in rare else word
