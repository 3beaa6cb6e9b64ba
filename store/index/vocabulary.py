"""The distinct words of one field. A pattern is tried on each of them once, not on every text."""

from typing import NamedTuple

import numpy as np
import regex

from ontology.folding import fold
from store.index.postings import Mask, Numbers


class Listing(NamedTuple):
    """The words in the order of their numbers, as written or as folded."""

    words: list[str]
    text: str
    """Each word between two spaces of its own."""
    signatures: Numbers
    """Of each word, a bit for each pair of neighbours among its letters and those two spaces."""
    starts: Numbers

    def matching(self, pattern: str, seconds: float) -> Mask:
        """The words that a pattern finds, which may take in the space on either side."""
        matches = regex.finditer(pattern, self.text, timeout=seconds)
        places = [match.start() for match in matches]
        return self.mask(np.searchsorted(self.starts, places, side="right") - 1)

    def containing(self, letters: str) -> Mask:
        """As `matching`, for plain letters. It reads only the words that have all their pairs."""
        wanted, words = np.bitwise_or.reduce(_pairs(letters)), self.words
        likely = np.flatnonzero(self.signatures & wanted == wanted).tolist()
        return self.mask([number for number in likely if letters in f" {words[number]} "])

    def mask(self, numbers: Numbers | list[int]) -> Mask:
        mask = np.zeros(len(self.words), dtype=bool)
        mask[numbers] = True
        mask[0] = False
        return mask

    def extended(self, words: list[str]) -> "Listing":
        lengths = np.array([len(word) + 2 for word in words])
        text, starts = f" {'  '.join(words)} ", lengths.cumsum() - lengths
        pairs = np.append(_pairs(text), np.uint64(0))
        pairs[starts + lengths - 1] = 0
        return Listing(
            self.words + words,
            self.text + text,
            np.append(self.signatures, np.bitwise_or.reduceat(pairs, starts)),
            np.append(self.starts, len(self.text) + starts),
        )


def _folded(words: list[str]) -> list[str]:
    """Most are as they were, and so need not be in memory twice."""
    forms = fold(" ".join(words)).split(" ")
    return [word if form == word else form for word, form in zip(words, forms, strict=True)]


def _pairs(text: str) -> Numbers:
    """One of 64 bits for each character but the last, by a hash of it and the next."""
    codes = np.frombuffer(text.encode("utf-32-le"), "<u4")
    hashes = (codes[:-1] * np.uint32(0x85EBCA6B) + codes[1:]) * np.uint32(0x9E3779B1)
    bits: Numbers = np.uint64(1) << (hashes >> 26).astype(np.uint8)
    return bits


_NO_WORDS = Listing([], "", np.array([], np.uint64), np.array([], int))


class Vocabulary(dict[str, int]):
    """Gives a word its number when first asked for it. One thread adds; any may read listings."""

    def __init__(self) -> None:
        super().__init__({"": 0})
        self.words = [""]
        self._listings = dict.fromkeys((False, True), _NO_WORDS.extended([""]))

    def __missing__(self, word: str) -> int:
        self[word] = len(self.words)
        self.words.append(word)
        return self[word]

    def listing(self, is_folded: bool) -> Listing:
        listing = self._listings[is_folded]
        if new := self.words[len(listing.words) :]:
            listing = listing.extended(_folded(new) if is_folded else new)
            self._listings[is_folded] = listing
        return listing
