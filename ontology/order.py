"""Natural order, as keys that any plain string comparison puts in that order."""

import re
import unicodedata

from ontology.folding import fold

LEVEL_SEPARATOR = " "
"""Sorts before every character of a key, so that a level stays together with what it holds."""

_PIECES = re.compile(r"(\d+)|[^\W\d_]+")


def natural_key(name: str) -> str:
    """A key that compares numbers by value, and ignores case, accents and punctuation.

    >>> sorted(["p10", "P2", "p1v", "p 01"], key=natural_key)
    ['p 01', 'p1v', 'P2', 'p10']
    """
    return ".".join(
        _number_key(piece[1]) if piece[1] else piece[0] for piece in _PIECES.finditer(fold(name))
    )


def _number_key(digits: str) -> str:
    value = "".join(str(unicodedata.decimal(digit)) for digit in digits).lstrip("0")
    # The length comes first, in digits that themselves sort: 0 to 8, then 90 to 98, and so on.
    nines, rest = divmod(len(value), 9)
    return f"{'9' * nines}{rest}{value}"
