"""Natural order, as keys that any plain string comparison puts in that order."""

import re
import unicodedata

LEVEL_SEPARATOR = " "
"""Sorts before every character of a key, so that a level stays together with what it holds."""

_PIECES = re.compile(r"(\d+)|[^\W\d_]+")
# Keys are stored, so these two must stay as they are, however searching comes to fold letters.
_IGNORED = re.compile(
    "[\u00ad\u0300-\u036f\u1dc0-\u1dff\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7"
    "\u0610-\u061a\u0640\u064b-\u065f\u0670\u200c-\u200f]"
)
_EQUIVALENTS = str.maketrans(
    {"ʼ": "'", "œ": "oe", "æ": "ae", "ø": "o", "ł": "l", "ٱ": "ا", "ى": "ي"}
)


def natural_key(name: str) -> str:
    """A key that compares numbers by value, and ignores case, accents and punctuation.

    >>> sorted(["p10", "P2", "p1v", "p 01"], key=natural_key)
    ['p 01', 'p1v', 'P2', 'p10']
    """
    bare = _IGNORED.sub("", unicodedata.normalize("NFD", name)).casefold()
    pieces = _PIECES.finditer(unicodedata.normalize("NFC", bare.translate(_EQUIVALENTS)))
    return ".".join(_number_key(piece[1]) if piece[1] else piece[0] for piece in pieces)


def _number_key(digits: str) -> str:
    value = "".join(str(unicodedata.decimal(digit)) for digit in digits).lstrip("0")
    # The length comes first, in digits that themselves sort: 0 to 8, then 90 to 98, and so on.
    nines, rest = divmod(len(value), 9)
    return f"{'9' * nines}{rest}{value}"
