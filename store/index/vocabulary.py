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
    codes: Numbers
    """The same, as code points."""
    starts: Numbers

    def matching(self, pattern: str, seconds: float) -> Mask:
        """The words that a pattern finds, which may take in the space on either side."""
        matches = regex.finditer(pattern, self.text, timeout=seconds)
        return self._around([match.start() for match in matches])

    def containing(self, letters: str) -> Mask:
        """As `matching`, for plain letters, and much quicker where most words have them."""
        first = len(letters) - len(letters.lstrip(" "))  # a space is the worst letter to begin with
        found = np.flatnonzero(self.codes == ord(letters[first])) - first
        for place, letter in enumerate(letters):
            found = found[self.codes.take(found + place, mode="clip") == ord(letter)]
        return self._around(found)

    def mask(self, numbers: Numbers | list[int]) -> Mask:
        mask = np.zeros(len(self.words), dtype=bool)
        mask[numbers] = True
        mask[0] = False
        return mask

    def extended(self, words: list[str]) -> "Listing":
        lengths = np.array([len(word) + 2 for word in words])
        text = f" {'  '.join(words)} "
        return Listing(
            self.words + words,
            self.text + text,
            np.append(self.codes, np.frombuffer(text.encode("utf-32-le"), "<u4")),
            np.append(self.starts, len(self.text) + lengths.cumsum() - lengths),
        )

    def _around(self, places: Numbers | list[int]) -> Mask:
        return self.mask(np.searchsorted(self.starts, places, side="right") - 1)


_NO_WORDS = Listing([], "", np.array([], "<u4"), np.array([], int))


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
            listing = listing.extended(fold(" ".join(new)).split(" ") if is_folded else new)
            self._listings[is_folded] = listing
        return listing
