"""A compact digest of a vocabulary, which can tell that some letters are in none of its words.

A search matches inside words, so it is a Bloom filter of every run of up to four letters.
"""

import base64
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

_RUN, _PROBES, _BITS_FOR_EACH, _MOST_BYTES = 4, 5, 10, 2_000_000


@dataclass(frozen=True)
class Digest:
    bits: bytes

    @classmethod
    def of(cls, words: Iterable[str]) -> Self:
        longest = {run for word in words for run in _runs(word, _RUN)}
        runs = {
            each for run in longest for length in range(1, _RUN + 1) for each in _runs(run, length)
        }
        bits = np.zeros(8 * min(len(runs) * _BITS_FOR_EACH // 8 + 64, _MOST_BYTES), bool)
        bits[_places(runs, len(bits))] = True
        return cls(np.packbits(bits).tobytes())

    @classmethod
    def read(cls, text: str) -> Self:
        if not (bits := base64.b64decode(text, validate=True)):
            raise ValueError(text)
        return cls(bits)

    @property
    def text(self) -> str:
        return base64.b64encode(self.bits).decode()

    def may_have(self, letters: str) -> bool:
        """
        >>> digest = Digest.of(["langue", "parole"])
        >>> digest.may_have("angu"), digest.may_have("ro"), digest.may_have("signe")
        (True, True, False)
        """
        places = _places(_runs(letters, _RUN), 8 * len(self.bits)).tolist()
        return all(self.bits[place // 8] & 128 >> place % 8 for place in places)


def _runs(word: str, length: int) -> list[str]:
    return [word[n : n + length] for n in range(max(len(word) - length, 0) + 1) if word]


def _places(runs: Iterable[str], size: int) -> NDArray[np.int64]:
    encoded = [run.encode(errors="replace") for run in runs]
    first = np.array([*map(zlib.crc32, encoded)], np.int64)
    step = np.array([zlib.crc32(each[::-1] + b"#") | 1 for each in encoded], np.int64)
    found: NDArray[np.int64] = ((first + step * np.arange(_PROBES)[:, None]) % size).ravel()
    return found
