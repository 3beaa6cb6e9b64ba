"""What stays the same in a name from one way of writing or transliterating it to another."""

import re
import unicodedata

from ontology.folding import fold

_UNWRITTEN = re.compile("[ʿʾʻʼ'`‘’ˁˀء\u0640\u200b-\u200f\u202a-\u202e]")
# The Continental letters, as English writes them.
_DIGRAPHS = str.maketrans(
    {"š": "sh", "ǧ": "j", "ğ": "j", "ḫ": "kh", "ẖ": "kh", "ġ": "gh", "ṯ": "th", "ḏ": "dh", "ḳ": "q"}
)
_ALIKE = (
    (r"\b([ae]l|ul|l|a[dnrstz]h?)[-‐–]|\b[ae]l\b", " "),
    (r"[\W_]+", " "),
    (r"\babd +([aeu]l(?=la))?|\babd[aeu]l ?", "abd "),
    (r"\bعبد ?", "عبد "),
    (r"\bال(?=\w\w)", ""),
    (r"\b(b|bin|ben)\b", "ibn"),
    (r"\bبن\b", "ابن"),
    (r"\b(abi|abou)\b", "abu"),
    (r"\bابي\b", "ابو"),
)


def bare(text: str) -> str:
    """Folded, and without ʿayn or hamza in Latin letters."""
    return _UNWRITTEN.sub("", fold(text)).replace("ة", "ه")


def keys_of(name: str) -> set[str]:
    """
    >>> sorted(keys_of("Maḥmūd b. ʿUmar al-Ǧaġmīnī"))
    ['mahmud ibn umar gagmini', 'mahmud ibn umar jaghmini']
    """
    keys = set()
    for spelling in (name, unicodedata.normalize("NFC", name).lower().translate(_DIGRAPHS)):
        key = bare(spelling)
        for pattern, replacement in _ALIKE:
            key = re.sub(pattern, replacement, key)
        keys.add(" ".join(key.split()))
    return keys - {""}


def is_called(name: str, typed: str, in_part: bool = False) -> bool:
    """Whether it has all the typed words, in any order."""
    return any(
        all(word in (key if in_part else key.split()) for word in wanted.split())
        for key in keys_of(name)
        for wanted in keys_of(typed)
    )
