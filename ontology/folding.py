"""The differences between spellings that a reader does not count as differences."""

import re
import unicodedata
from functools import cache

# What folding drops, each written as the inside of a regular expression's class.
_ACCENTS = "\u00ad\u0300-\u036f\u1dc0-\u1dff"  # and the soft hyphen
_HEBREW_POINTS = "\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7"
_ARABIC_MARKS = "\u0610-\u061a\u0640\u064b-\u065f\u0670\u200c-\u200f"  # and tatweel and joiners

_IGNORED = re.compile(f"[{_ACCENTS}{_HEBREW_POINTS}{_ARABIC_MARKS}]")
_EQUIVALENTS = str.maketrans(
    {"’": "'", "‘": "'", "ʼ": "'", "œ": "oe", "æ": "ae", "ø": "o", "ł": "l", "ٱ": "ا", "ى": "ي"}
)
_ALPHABETS = (range(0x21, 0x700), range(0x1E00, 0x2020), range(0xFB00, 0xFB07))


def fold(text: str) -> str:
    """The text without case, accents, vowel marks or ligatures.

    >>> fold("L’Œuvre d'ÉCHECS ſans ﬁn")
    "l'oeuvre d'echecs sans fin"
    """
    bare = _IGNORED.sub("", unicodedata.normalize("NFD", text)).casefold()
    return unicodedata.normalize("NFC", bare.translate(_EQUIVALENTS))


def marks_after(letter: str) -> str:
    """The dropped characters that can follow a letter, as the inside of a class."""
    if "\u0600" <= letter <= "\u06ff":
        return _ARABIC_MARKS
    return _HEBREW_POINTS if "\u0590" <= letter <= "\u05ff" else _ACCENTS


@cache
def spellings() -> dict[str, str]:
    """Folding turned round: each folded form, with the single characters that fold to it.

    >>> spellings()["oe"]
    'Œœ'
    """
    found: dict[str, str] = {}
    for alphabet in _ALPHABETS:
        for character in map(chr, alphabet):
            if folded := fold(character):
                found[folded] = found.get(folded, "") + character
    return found
