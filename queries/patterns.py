"""Regular expressions that match every spelling of a text that folds like it.

They mean the same to Python and to SPARQL, both with case ignored, so one pattern finds a line and
marks the words in it.
"""

from functools import cache

from ontology.folding import fold, marks_after, spellings

_SPECIAL = set(r"\|.?*+(){}[]^$-")
_LONGEST_LIGATURE = 3


def pattern_for(text: str) -> str:
    r"""
    >>> import re
    >>> re.search(pattern_for("oeuvre d'echecs"), "l’ŒUVRE  d’Échecs", re.IGNORECASE)[0]
    'ŒUVRE  d’Échecs'
    """
    return r"\s+".join(_word(word) for word in fold(text).split())


def _word(folded: str) -> str:
    pieces = []
    while folded:
        starts = (folded[:length] for length in range(_LONGEST_LIGATURE, 1, -1))
        piece = next((start for start in starts if start in spellings()), folded[0])
        pieces.append(_piece(piece))
        folded = folded[len(piece) :]
    return "".join(pieces)


@cache
def _piece(folded: str) -> str:
    """One letter, or the few that can also be written as a ligature."""
    forms = {_lower(form) for form in spellings().get(folded, folded)}
    one_character = "".join(map(_escaped, sorted(forms)))
    pattern = f"[{one_character}]" if len(forms) > 1 else one_character
    if folded[-1].isalpha():
        pattern += f"[{marks_after(folded[-1])}]*"
    return pattern if len(folded) == 1 else f"({_piece(folded[0])}{_word(folded[1:])}|{pattern})"


def _lower(character: str) -> str:
    return character.lower() if len(character.lower()) == 1 else character


def _escaped(character: str) -> str:
    return f"\\{character}" if character in _SPECIAL else character
