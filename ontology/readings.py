"""The forms in which a text is searched, each reached by a few regular-expression rewrites.

The rewrites are data. The index applies them, compiled SPARQL repeats them with REPLACE, and
highlighting follows them back, so the three cannot differ. Their patterns keep to what XPath, Rust
and Python all read alike.
"""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import regex

from ontology.folding import fold

Span: TypeAlias = tuple[int, int]


@dataclass(frozen=True)
class Rewrite:
    purpose: str
    pattern: str
    replacement: str
    """As SPARQL writes it: $1 is the first group."""
    only_with: str = ""
    """What a text must contain for this to apply to it."""

    def __call__(self, text: str) -> str:
        return self.expression.sub(self.template, text) if self.only_with in text else text

    @cached_property
    def expression(self) -> regex.Pattern[str]:
        return regex.compile(self.pattern)

    @cached_property
    def template(self) -> str:
        return self.replacement.replace("$", "\\")


_NAME = "[A-Za-z][A-Za-z0-9:]*"
# Strictly as attributes are written, or a stray < in OCR would hide all up to the next >.
_ATTRIBUTES = f"""( [A-Za-z :-]+= ?["'][^<>\\n]*|( {_NAME}=[^ <>\\n]+)+ ?/?)"""
_BRACKETS = r"\[\](){}<>⟨⟩〈〉〈〉⟦⟧〚〛⸢⸣⸤⸥⌈⌉⌊⌋‹›^"
_UNSEEN = "\u0640\u061c\u200b-\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff"  # and tatweel

CLEANING = (
    Rewrite("the end of a block is a space", "(</(p|div|li)>|<br ?/?>)", " $1"),
    # With no closing tag about, fil<i>us and qu<em> are an editor's letters.
    Rewrite("opening tags", f"<{_NAME}>", "", only_with="</"),
    Rewrite("other markup", f"<(/{_NAME}|{_NAME}( ?/|{_ATTRIBUTES})|div|span|br)>", ""),
    Rewrite("editorial brackets, tatweel, unseen characters", f"[{_BRACKETS}{_UNSEEN}]", ""),
    Rewrite(
        "hyphens at line ends",
        "([\\p{L}\\p{M}])([-‐‑=\u00ad]| ?[¬⸗])[ \\t\\r]*\\n[ \\t]*[=⸗]?|\u00ad",
        "$1",
    ),
    Rewrite("apostrophes", "[’‘ʼ]", "'"),
)
SEPARATING = Rewrite(
    "one space around each word",
    r"[^\p{L}\p{N}\p{M} ][^\p{L}\p{N}]*| [^\p{L}\p{N}]+",  # a lone space needs no replacing
    " ",
)
CITING = (
    Rewrite("f32 is f 32", r"([^ \p{N}])(\p{N})", "$1 $2"),
    Rewrite("zero padding", " 0+([0-9])", " $1"),
    Rewrite("32 verso is 32v", "([0-9]) ?(r|v|bis)(ecto|erso|o)? ", "$1$2 "),
)


class Reading(NamedTuple):
    is_folded: bool = True
    is_in_words: bool = True
    """Whether punctuation and line ends have become single spaces."""

    def of_clean(self, text: str) -> str:
        """
        >>> Reading().of_clean(clean("De l’<i>anti</i>-histo-\\nri[ci]té."))
        ' de l anti historicite '
        """
        text = fold(text) if self.is_folded else text
        return SEPARATING(f" {text} ") if self.is_in_words else text


WORDS = Reading()
WRITTEN_WORDS = Reading(is_folded=False)


def clean(text: str) -> str:
    for rewrite in CLEANING:
        text = rewrite(text)
    return text


def as_cited(shelfmark: str) -> str:
    """
    >>> as_cited("ms_fr_03951_10_f031v_032")
    ' ms fr 3951 10 f 31v 32 '
    """
    text = WORDS.of_clean(clean(shelfmark))
    for rewrite in CITING:
        text = rewrite(text)
    return text


_MAY_FOLD_UNEVENLY = regex.compile(r"[^\x00-\x7fà-åç-ÿ]")
_Edit: TypeAlias = tuple[int, int, int, int]  # its start and end afterwards, and before


class Traced:
    """A reading that knows where each stretch of it came from.

    >>> traced = Traced("un [Œ]uf", WORDS)
    >>> traced.text, traced.source_of((4, 8))
    (' un oeuf ', (4, 8))
    """

    def __init__(self, text: str, reading: Reading) -> None:
        self.text = text
        self._steps: list[list[_Edit]] = []
        self._length = len(text)
        for rewrite in CLEANING:
            self._rewrite(rewrite)
        if reading.is_folded:
            letters = _MAY_FOLD_UNEVENLY.finditer(self.text)
            self._note([(*letter.span(), len(fold(letter[0]))) for letter in letters])
            self.text = fold(self.text)
        if reading.is_in_words:
            self._note([(0, 0, 1)])
            self.text = f" {self.text} "
            self._rewrite(SEPARATING)

    def source_of(self, span: Span) -> Span:
        """What was dropped straight after the stretch, such as an accent, is counted in it."""
        start, end = span
        for edits in reversed(self._steps):
            start, end = _before(edits, start), _before(edits, end)
        return start, min(end, self._length)

    def _rewrite(self, rewrite: Rewrite) -> None:
        if rewrite.only_with in self.text:
            has_groups = "$" in rewrite.replacement
            self._note(
                [
                    (*each.span(), len(each.expand(rewrite.template) if has_groups else written))
                    for written in [rewrite.replacement]
                    for each in rewrite.expression.finditer(self.text)
                ]
            )
            self.text = rewrite(self.text)

    def _note(self, changes: list[tuple[int, int, int]]) -> None:
        edits, shift = [], 0
        for start, end, length in changes:
            if length != end - start:
                edits.append((start + shift, start + shift + length, start, end))
                shift += length - (end - start)
        self._steps.append(edits)


def _before(edits: list[_Edit], position: int) -> int:
    index = bisect_right(edits, position, key=lambda edit: edit[0])
    if not index:
        return position
    start, end, old_start, old_end = edits[index - 1]
    if position >= end:
        return old_end + position - end
    return min(old_start + position - start, old_end)
