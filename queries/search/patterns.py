"""Words as regular expressions, for a text in which every word stands between single spaces."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import regex

from ontology.folding import MARKS, fold
from ontology.messages import say
from ontology.readings import clean
from queries.search.errors import BadValueError

FURTHEST_SPELLING, LONGEST_LOOSE_WORD = 2, 30

_LETTER, _LETTERS = "[^ ]", "[^ ]*"
_WORD = regex.compile(r"[\p{L}\p{N}*?][\p{L}\p{N}\p{M}*?]*")
_PIECE = regex.compile(r"\*+|\?|.\p{M}*")
_HYPHEN = regex.compile("[-‐‑]")
_SPECIAL = regex.compile(r"[\\|.?*+(){}\[\]^$-]")


@dataclass(frozen=True)
class Word:
    text: str
    """With * for any letters, and ? for one."""
    is_exact: bool = False
    distance: int = 0
    may_begin_earlier: bool = False
    may_go_on: bool = False

    @property
    def core(self) -> str:
        """
        >>> Word("hi*t?").core
        'hi[^ ]*t[^ ]'
        """
        if self.distance:
            return _within(self.text, self.distance)
        if not self.text.strip("*"):
            return f"{_LETTER}+"
        return "".join(map(self._piece, _PIECE.findall(self.text)))

    @property
    def opening(self) -> str:
        return "" if self.may_begin_earlier else " "

    @property
    def rest(self) -> str:
        """What may follow in the same word. An accent would make the last letter another."""
        return (f"([^ {MARKS}]{_LETTERS})?" if self.is_exact else _LETTERS) * self.may_go_on

    def _piece(self, piece: str) -> str:
        if piece[0] in "*?":
            return _LETTER if piece == "?" else _LETTERS
        return in_either_form(piece) if self.is_exact else piece


@dataclass(frozen=True)
class Phrase:
    words: tuple[Word, ...]

    @property
    def regex(self) -> str:
        first, last = self.words[0], self.words[-1]
        closing = "" if last.rest == _LETTERS else f"{last.rest} "
        return f"{first.opening}{self.core}{closing}"

    @property
    def whole_words(self) -> str:
        """It takes in the rest of the words at its ends, but not the spaces."""
        return _LETTERS * self.words[0].may_begin_earlier + self.core + self.words[-1].rest

    @property
    def closed(self) -> "Phrase":
        closed = (replace(word, may_begin_earlier=False, may_go_on=False) for word in self.words)
        return Phrase(tuple(closed))

    @property
    def core(self) -> str:
        return " ".join(word.core for word in self.words)


def forms_of(typed: str, *, is_exact: bool = False, is_whole: bool = False) -> tuple[Phrase, ...]:
    """A hyphen may have stood at a line end, where the two halves are read as one word.

    >>> [form.regex for form in forms_of("l’Anti-hist", is_whole=True)]
    [' l anti hist ', ' l antihist ']
    """
    text = _comparable(typed, is_exact)
    spellings = [text, *(text[: h.start()] + text[h.end() :] for h in _HYPHEN.finditer(text))]
    forms = []
    for texts in dict.fromkeys(tuple(_WORD.findall(spelling)) for spelling in spellings):
        words = [Word(each, is_exact) for each in texts]
        if words and not is_whole:
            words[0] = replace(words[0], may_begin_earlier=True)
            words[-1] = replace(words[-1], may_go_on=True)
        forms += [Phrase(tuple(words))] if words else []
    return tuple(forms)


def loose_form(typed: str, distance: int, *, is_exact: bool) -> Phrase:
    """Whole words within an edit distance. Of d'echec~1, the longest word is the loose one."""
    texts = _WORD.findall(_comparable(typed, is_exact))
    longest = max(texts, key=len, default="")
    if not longest or "*" in typed or "?" in typed or len(longest) > LONGEST_LOOSE_WORD:
        raise BadValueError(
            say(
                "~ goes after a word of up to %(longest_loose_word)s letters, with no * or ?.",
                longest_loose_word=LONGEST_LOOSE_WORD,
            ),
            typed,
        )
    if distance > FURTHEST_SPELLING:
        raise BadValueError(
            say(
                "A spelling can differ by at most %(furthest_spelling)s letters.",
                furthest_spelling=FURTHEST_SPELLING,
            ),
            f"{typed}~{FURTHEST_SPELLING}",
        )
    loose = texts.index(longest)
    return Phrase(tuple(Word(w, is_exact, distance * (n == loose)) for n, w in enumerate(texts)))


def any_of(patterns: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(patterns))
    return distinct[0] if len(distinct) == 1 else f"({'|'.join(distinct)})"


def escaped(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", text)


def in_either_form(letter: str) -> str:
    """Only ms:text is sure to be composed; a label may not be."""
    return any_of(unicodedata.normalize(form, letter) for form in ("NFC", "NFD"))


def _comparable(typed: str, is_exact: bool) -> str:
    text = clean(unicodedata.normalize("NFC", typed))
    return text if is_exact else fold(text)


@lru_cache(4096)
def _within(word: str, distance: int) -> str:
    """All that is at most so many edits away. Sharing them out between halves keeps it short.

    >>> bool(regex.fullmatch(_within("langue", 2), "lngua"))
    True
    """
    if distance == 0:
        return word
    if len(word) == 1:
        spaced = (
            _up_to(before) + word + _up_to(distance - before) for before in range(distance + 1)
        )
        return any_of([_up_to(distance), *spaced])
    left, right = word[: len(word) // 2], word[len(word) // 2 :]
    return any_of(_within(left, n) + _within(right, distance - n) for n in range(distance + 1))


def _up_to(letters: int) -> str:
    return f"{_LETTER}?" * letters
