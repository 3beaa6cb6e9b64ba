"""How the numbers of a volume's pages run on."""

import re
from collections.abc import Iterable, Iterator

UNNUMBERED = "-"

_LABEL = re.compile(
    r"(.*?)(\d+|(?<![a-z])[ivxlc]+?)( ?(?:bis|ter)? ?)(r|v|recto|verso|a|b)?(\W*)", re.I
)
_OTHER_SIDE = {"r": "v", "recto": "verso", "a": "b"}
_FRONT = {back: front for front, back in _OTHER_SIDE.items()}
_ROMAN = [
    hundreds + tens + units
    for hundreds in ("", "c", "cc", "ccc")
    for tens in ("", "x", "xx", "xxx", "xl", "l", "lx", "lxx", "lxxx", "xc")
    for units in ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
]


def following(label: str) -> str:
    """
    >>> [*map(following, ["f. 9r", "f. 9v", "12bis v", "iv", "IIIv", "[٩]", "Cover"])]
    ['f. 9v', 'f. 10r', '13r', 'v', 'IVr', '[١٠]', '']
    """
    if label.lower() in _ROMAN[1:] and (label.islower() or label.isupper()):
        return _next_number(label)
    if not (parts := _LABEL.fullmatch(label)):
        return ""
    before, number, between, side, after = parts.groups("")
    if side.lower() in _OTHER_SIDE:
        return f"{before}{number}{between}{_OTHER_SIDE[side.lower()]}{after}"
    front = between * between.isspace() + _FRONT[side.lower()] if side else ""
    return f"{before}{later}{front}{after}" if (later := _next_number(number)) else ""


def _next_number(number: str) -> str:
    if number.isdecimal():
        zero = ord(number[0]) - int(number[0])
        return "".join(chr(zero + int(digit)) for digit in str(int(number[-9:]) + 1))
    later = _ROMAN[_ROMAN.index(number.lower()) + 1] if number.lower() in _ROMAN[:-1] else ""
    return later.upper() if number.isupper() else later


def run_on(typed: Iterable[str]) -> Iterator[str]:
    """A blank goes on from the number before it, and a dash leaves a page out of the count.

    >>> [*run_on(["", "1r", "", "-", "", "7r"])]
    ['', '1r', '1v', '', '2r', '7r']
    """
    last = ""
    for label in typed:
        if label != UNNUMBERED:
            last = label or following(last)
        yield "" if label == UNNUMBERED else last


def as_typed(labels: Iterable[str]) -> Iterator[str]:
    """The least that `run_on` needs to give them again."""
    last = ""
    for label in labels:
        yield "" if label == following(last) else label or UNNUMBERED
        last = label or last


def is_a_side(label: str) -> bool:
    return bool(re.search(r"(?i)\d ?(bis)? ?(r|v|recto|verso)\W*$", label))


def is_a_verso(label: str) -> bool:
    return is_a_side(label) and bool(re.search(r"(?i)(v|verso)\W*$", label))
