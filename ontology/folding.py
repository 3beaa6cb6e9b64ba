"""The differences between letters that a reader does not count as differences."""

import unicodedata
from functools import cache

MARKS = (
    "\u0300-\u036f\u1ab0-\u1ace\u1dc0-\u1dff\ufe20-\ufe2f"  # accents
    "\u0483-\u0489"  # Cyrillic titla and breathings
    "\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7\ufb1e"  # Hebrew points
    "\u0610-\u061a\u064b-\u065f\u0670\u06d6-\u06dc\u06df-\u06e4\u06e7\u06e8\u06ea-\u06ed"  # Arabic
    "\u093c"  # the nukta; Devanagari's vowel signs are kept
)
"""What folding drops, as the inside of a regular expression's class."""

_BLOCKS = (
    "\u00aa-\u06ff\u0929\u0931\u0934\u0958-\u095f\u0966-\u096f\u1d43-\u1d6a\u1d9c\u1da0\u1dbb"
    "\u1e00-\u1fff\u2070-\u2079\u207f-\u2089\ua730-\ua75f\ufb00-\ufbb1\ufbfc-\ufbff\ufdf2\ufe80-\ufefc"
)
# What Unicode's own decompositions leave apart.
_EQUIVALENTS = str.maketrans(
    {"œ": "oe", "æ": "ae", "ꜳ": "aa", "ꜵ": "ao", "ꜷ": "au", "ꜹ": "av", "ꝏ": "oo"}
    | {"װ": "וו", "ױ": "וי", "ײ": "יי"}
    | dict(zip("øłđħıꝛ", "oldhir", strict=True))
    | dict.fromkeys("ٱٲٳ", "ا")
    | dict.fromkeys("ىیے", "ي")
    | {"ک": "ك"}
)


def fold(text: str) -> str:
    """The text without case, accents, vowel marks or ligatures, and with digits from 0 to 9.

    Each character folds alone, so a text can be folded in pieces.

    >>> fold("Œuvre d'ÉCHECS ſans ﬁn ٣٢")
    "oeuvre d'echecs sans fin 32"
    """
    return text.lower().translate(_table())


@cache
def spellings() -> dict[str, str]:
    """Folding turned round: each folded form, with the lower-case letters that fold to it.

    >>> spellings()["oe"]
    'œ'
    """
    found: dict[str, str] = {}
    for code, folded in _table().items():
        if folded:
            found[folded] = found.get(folded, "") + chr(code)
    return found


@cache
def _table() -> dict[int, str]:
    table = dict.fromkeys(map(ord, _members(MARKS)), "")
    for character in _members(_BLOCKS):
        if character.isalnum() and character == character.lower():
            parts = unicodedata.normalize("NFKD", character).casefold()
            if "\u0345" in unicodedata.normalize("NFD", character):  # casefold makes it a full iota
                parts = unicodedata.normalize("NFD", character)
            folded = "".join(
                str(unicodedata.decimal(part, part)) for part in parts if table.get(ord(part)) != ""
            ).translate(_EQUIVALENTS)
            if folded != character and folded.isalnum():
                table[ord(character)] = folded
    return table


def _members(characters: str) -> list[str]:
    """
    >>> _members("a-cx")
    ['a', 'b', 'c', 'x']
    """
    members: list[str] = []
    for before, character in zip(f" {characters}", characters, strict=False):
        if before == "-":
            members += map(chr, range(ord(members[-1]) + 1, ord(character) + 1))
        elif character != "-":
            members.append(character)
    return members
