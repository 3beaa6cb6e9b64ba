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
    starts: Numbers

    def matching(self, pattern: str, seconds: float) -> Mask:
        """The words that a pattern finds, which may take in the space on either side."""
        matches = regex.finditer(pattern, self.text, timeout=seconds)
        found = [match.start() for match in matches]
        return self.mask(np.searchsorted(self.starts, found, side="right") - 1)

    def mask(self, numbers: Numbers | list[int]) -> Mask:
        mask = np.zeros(len(self.words), dtype=bool)
        mask[numbers] = True
        mask[0] = False
        return mask

    def extended(self, words: list[str]) -> "Listing":
        lengths = np.array([len(word) + 2 for word in words])
        return Listing(
            self.words + words,
            f"{self.text} {'  '.join(words)} ",
            np.append(self.starts, len(self.text) + lengths.cumsum() - lengths),
        )


class Vocabulary(dict[str, int]):
    """Gives a word its number when first asked for it. One thread adds; any may read listings."""

    def __init__(self) -> None:
        super().__init__({"": 0})
        self.words = [""]
        self._listings = dict.fromkeys((False, True), Listing([""], "  ", np.array([0])))

    def __missing__(self, word: str) -> int:
        self[word] = len(self.words)
        self.words.append(word)
        return self[word]

    def listing(self, is_folded: bool) -> Listing:
        listing = self._listings[is_folded]
        if new := self.words[len(listing.words) :]:
            listing = listing.extended(fold(" ".join(new)).split(" ") if is_folded else new)
            self._listings[is_folded] = listing
        return listing
