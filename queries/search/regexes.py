"""Reads a user's /regex/, and writes it again for text that has been folded."""

import unicodedata
from functools import cache
from itertools import groupby
from typing import NamedTuple

import regex
from lark import Lark, Token, Transformer, UnexpectedInput
from lark.exceptions import VisitError

from ontology.folding import fold
from ontology.messages import say
from ontology.readings import clean
from queries.search.errors import BadValueError
from queries.search.patterns import Phrase, Word, any_of, escaped, in_either_form
from queries.search.tree import All, Either, Node, Regex, Words, joined

_WIDEST_FOLDED_RANGE = 2000
_MOST_REPEATS = 1000
_ESCAPED_IN_A_CLASS = regex.compile(r"[\\\[\]^&~|-]")
_LETTERS = regex.compile(r"[\p{L}\p{N}]+")


class _Part(NamedTuple):
    pattern: str
    letters: str = ""
    """What it stands for, if that is one run of letters."""
    implied: Node | None = None
    repeats: int = 1


def read_regex(source: str, is_exact: bool) -> Regex:
    r"""
    >>> read_regex(r"Œuvres? [éx]\d", is_exact=False).pattern
    '(oe)uvres?\\s+[éxe]\\d'
    """
    rewriter = _Rewriter(is_exact)
    try:
        whole = rewriter.transform(_parser().parse(unicodedata.normalize("NFC", source)))
        regex.compile(whole.pattern, cache_pattern=False)
    except UnexpectedInput as error:
        rest = source[error.pos_in_stream :] if getattr(error, "token", 1) != "" else ""
        raise BadValueError(
            say(
                "This regex cannot be read from “%(rest)s” on. It may not have look-around, "
                "back-references or flags, and \\ must go before a sign that is meant as itself.",
                rest=rest[:12],
            )
            if rest
            else say("This regex ends before a bracket is closed.")
        ) from None
    except VisitError as error:
        raise error.orig_exc from None
    except regex.error as error:
        raise BadValueError(
            say(
                "This regex cannot be read: %(error)s.",
                error=str(error).partition(" at position")[0],
            )
        ) from None
    return Regex(whole.pattern, frozenset(rewriter.classes), whole.implied, is_exact=is_exact)


@cache
def _parser() -> Lark:
    return Lark.open("../regex.lark", rel_to=__file__, parser="lalr")


class _Rewriter(Transformer[Token, _Part]):
    def __init__(self, is_exact: bool) -> None:
        self._is_exact = is_exact
        self.classes: set[str] = set()

    def start(self, branches: list[_Part]) -> _Part:
        implied = [branch.implied for branch in branches]
        return _Part(
            "|".join(branch.pattern for branch in branches),
            implied=joined(Either, implied) if all(implied) else None,
            repeats=max(branch.repeats for branch in branches),
        )

    def group(self, parts: list[_Part]) -> _Part:
        return parts[0]._replace(pattern=f"({parts[0].pattern})")

    def branch(self, pieces: list[_Part]) -> _Part:
        implied = [piece.implied for piece in pieces]
        for are_letters, run in groupby(pieces, lambda piece: bool(piece.letters)):
            letters = "".join(piece.letters for piece in run)
            word = Word(fold(letters), may_begin_earlier=True, may_go_on=True)
            implied += [Words((Phrase((word,)),))] if are_letters else []
        return _Part(
            "".join(piece.pattern for piece in pieces),
            implied=joined(All, implied),
            repeats=max((piece.repeats for piece in pieces), default=1),
        )

    def piece(self, parts: list[_Part]) -> _Part:
        atom, repeat = parts[0], str(parts[1] or "") if parts[1:] else ""
        if not repeat or not atom.pattern:
            return atom
        bounds = [int(number) for number in regex.findall("[0-9]+", repeat)] or [1]
        if atom.repeats * max(bounds) > _MOST_REPEATS:
            raise BadValueError(
                say(
                    "A regex may repeat a part at most %(most_repeats)s times.",
                    most_repeats=f"{_MOST_REPEATS:,}",
                )
            )
        is_needed = repeat[0] == "+" or (repeat[0] == "{" and bounds[0] > 0)
        pattern = f"({atom.pattern})" if atom.pattern in (r"\s+", "^", "$") else atom.pattern
        implied = atom.implied if is_needed else None
        return _Part(pattern + repeat, implied=implied, repeats=atom.repeats * max(*bounds, 1))

    def letter(self, tokens: list[Token]) -> _Part:
        character = _unescaped(tokens[0])
        if character.isspace():  # so that it runs across line ends, as a phrase does
            return _Part(r"\s+")
        text = clean(character) if self._is_exact else fold(clean(character))
        pattern = f"({text})" if len(text) > 1 else in_either_form(escaped(text))
        return _Part(pattern if self._is_exact or len(text) > 1 else escaped(text), _letters(text))

    def anchor(self, tokens: list[Token]) -> _Part:
        self.classes |= {r"\w"} if tokens[0].startswith("\\") else set()
        return _Part(str(tokens[0]))

    def sort(self, tokens: list[Token]) -> _Part:
        self.classes.add(str(tokens[0]))
        return _Part(str(tokens[0]))

    def span(self, tokens: list[Token]) -> range:
        ends = [_unescaped(each) for each in regex.findall(r"\\u.{4}|\\.|.", tokens[0], regex.S)]
        if ends[0] > ends[-1]:
            raise BadValueError(
                say("In this regex the range %(tokens)s runs backwards.", tokens=tokens[0])
            )
        return range(ord(ends[0]), ord(ends[-1]) + 1)

    def choice(self, parts: list[Token | range]) -> _Part:
        spans = [part for part in parts if isinstance(part, range)]
        opening, *sorts = (str(part) for part in parts if not isinstance(part, range))
        written = [
            "-".join(_in_a_class(chr(end)) for end in dict.fromkeys((span[0], span[-1])))
            for span in spans
        ]
        members = (chr(code) for span in spans if len(span) < _WIDEST_FOLDED_RANGE for code in span)
        folded = set() if self._is_exact else {fold(clean(member)) for member in members}
        more = [f for f in sorted(folded) if len(f) == 1 and not any(ord(f) in s for s in spans)]
        pattern = f"{opening}{''.join([*written, *sorts, *map(_in_a_class, more)])}]"
        self.classes.add(pattern)
        ligatures = [each for each in sorted(folded) if len(each) > 1 and opening == "["]
        return _Part(any_of([pattern, *ligatures]))


def _letters(text: str) -> str:
    return text if _LETTERS.fullmatch(text) else ""


def _unescaped(written: str) -> str:
    character = chr(int(written[2:], 16)) if len(written) > 2 else written[-1]
    if unicodedata.category(character) == "Cs":
        raise BadValueError(say("In this regex %(written)s is not a character.", written=written))
    return character


def _in_a_class(character: str) -> str:
    return _ESCAPED_IN_A_CLASS.sub(r"\\\g<0>", character)
