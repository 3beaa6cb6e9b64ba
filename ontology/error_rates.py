"""How far a machine's reading is from the truth, in characters and in words."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

from pyoxigraph import Literal, NamedNode
from rapidfuzz.distance import Levenshtein

from ontology.alignment import Group
from ontology.terms import MS, XSD

COUNTS = (MS.characterErrors, MS.characters, MS.wordErrors, MS.words)
RATES = (MS.characterErrorRate, MS.wordErrorRate)


class Errors(NamedTuple):
    """Insertions, deletions and substitutions, and the length of the truth."""

    in_characters: int = 0
    characters: int = 0
    in_words: int = 0
    words: int = 0

    @classmethod
    def between(cls, truth: Iterable[str], read: Iterable[str]) -> Self:
        """
        >>> Errors.between(["la mer"], ["la", "rner"])
        Errors(in_characters=2, characters=6, in_words=1, words=2)
        """
        ours, theirs = running(truth), running(read)
        in_words = Levenshtein.distance(words := _words(ours), _words(theirs))
        return cls(Levenshtein.distance(ours, theirs), len(ours), in_words, len(words))

    @classmethod
    def of_page(cls, truth: Sequence[str], read: Sequence[str], groups: list[Group]) -> Self:
        """Reading the lines in another order is no error."""
        firsts = {number: group.truth[0] for group in groups for number in group.read}
        ranks, rank = [], -1
        for number in range(len(read)):
            ranks.append(rank := firsts.get(number, rank))
        return cls.between(
            truth, (read[n] for n in sorted(range(len(read)), key=ranks.__getitem__))
        )

    @classmethod
    def total(cls, parts: Iterable[Sequence[int]]) -> Self:
        return cls(*map(sum, zip(*parts, strict=True)))

    @property
    def character_rate(self) -> float:
        return self.in_characters / max(self.characters, 1)

    @property
    def word_rate(self) -> float:
        return self.in_words / max(self.words, 1)

    def rates(self) -> dict[NamedNode, Literal]:
        written = (
            f"{r:.6f}".rstrip("0").rstrip(".") for r in (self.character_rate, self.word_rate)
        )
        return {t: Literal(w, datatype=XSD.decimal) for t, w in zip(RATES, written, strict=True)}

    def facts(self) -> dict[NamedNode, Literal]:
        counts = dict(zip(COUNTS, map(Literal, self), strict=True))
        return counts | self.rates() if self.characters > 0 else {}


def running(lines: Iterable[str]) -> str:
    """A line end counts as a space. A soft hyphen stands for nothing on the page."""
    return " ".join(lines).replace("\n", " ").replace("\u00ad", "")


def _words(text: str) -> list[str]:
    """As jiwer counts them, so that figures compare: a lone no-break space parts no words."""
    return [word for word in re.split(r"\s{2,}| ", text.strip()) if word]
