"""From what is typed to its tree. A fault is given with its place, and with what may be meant."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeAlias, cast

import regex
from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedInput, UnexpectedToken
from lark.lexer import TerminalDef

from ontology.messages import say
from ontology.readings import Span, clean
from queries.search.errors import BadValueError, SearchError
from queries.search.fields import FIELDS, TAKING_A_SHELFMARK, Names, Reader, Wording
from queries.search.patterns import Phrase, escaped, forms_of, loose_form
from queries.search.regexes import read_regex
from queries.search.tree import (
    All,
    Either,
    Kind,
    Near,
    Node,
    Not,
    OfKind,
    Regex,
    Text,
    Words,
    joined,
    of_kind,
    parts_of,
)
from store.index.documents import TEXT

LONGEST_SEARCH = 300
USUAL_GAP, WIDEST_GAP = 5, 50

Syntax: TypeAlias = Tree[Token]

_MODIFIERS = {"word": "is_whole", "exact": "is_exact"}
_NOT_A_SIGN = regex.compile(r"""[\s\p{C}\p{M}\p{Pd}\p{Pi}\p{Pf},.;:!?¿¡'"/_…·،؛؟।॥]""")
_QUESTION_MARKS = regex.compile(r"(?<![\p{L}\p{N}\p{M}*?])\?+(?![\p{L}\p{N}*?])")
_FOOTNOTE_MARKS = regex.compile(r"(?<=[.,;:!])\*+(?![\w*?])|(?<![\w?*(])\*+\)")
_ENDING_A_QUESTION = regex.compile(r"(?<!\S)([^\s*?]+)\?(?![\p{L}\p{N}*?])")
_PART_OF_A_SHELFMARK = regex.compile(r"\w{1,3}\W*|\w+\.|\W+|folio")
_HEAVIEST = 1000


def field_names() -> tuple[str, ...]:
    return (*FIELDS, *_MODIFIERS)


def parse(text: str) -> Syntax:
    if len(text) > LONGEST_SEARCH:
        raise SearchError(
            say(
                "A search can be at most %(longest_search)s characters long.",
                longest_search=LONGEST_SEARCH,
            )
        )
    try:
        return _parser(field_names()).parse(text)
    except (UnexpectedToken, UnexpectedCharacters) as error:
        raise _explained(text, error) from None


@cache
def _parser(names: tuple[str, ...]) -> Lark:
    def with_names(terminal: TerminalDef) -> None:
        if terminal.name == "FIELD":
            terminal.pattern.value = terminal.pattern.value.replace("NAME", f"({'|'.join(names)})")

    # The basic lexer reads a keyword as one even where it cannot stand, so that it is reported.
    return Lark.open(
        "../search.lark",
        rel_to=__file__,
        parser="lalr",
        lexer="basic",
        edit_terminals=with_names,
        propagate_positions=True,
    )


def _explained(text: str, error: UnexpectedInput) -> SearchError:
    tokens = list(_parser(field_names()).lex(text))
    fault: Token = getattr(error, "token", tokens[-1])
    before = [each for each in tokens if fault.type == "$END" or _span(each) < _span(fault)]
    unclosed = sum((each.type == "_OPEN") - (each.type == "_CLOSE") for each in before)
    if before and before[-1].type in ("_OR", "_AND", "_NOT", "_MINUS", "NEAR", "FIELD"):
        fault, cause = before[-1], say("%(before)s needs a word after it.", before=before[-1])
    elif fault.type == "$END":
        fault, cause = _last_unclosed(tokens), say("This bracket is never closed.")
    elif fault.type == "_CLOSE":
        cause = say("This bracket was never opened.")
    elif fault.type == "DISTANCE":
        cause = say("~ goes after one word. For words close together, write a NEAR/5 b.")
    else:
        cause = say("%(fault)s needs a word before it.", fault=fault)
    start, end = _span(fault)
    repairs = [text.rstrip() + ")" * unclosed] if fault.type == "_OPEN" else []
    without = f"{text[:start]} {text[end:]}"
    repairs += [without, without.rstrip() + ")" * unclosed, re.sub("[()]", " ", text).lower()]
    return SearchError(cause, (start, end), next(filter(None, map(_if_sound, repairs)), None))


def _last_unclosed(tokens: list[Token]) -> Token:
    opened = []
    for token in tokens:
        if token.type == "_OPEN":
            opened.append(token)
        elif token.type == "_CLOSE":
            opened.pop()
    return opened[-1]


def _if_sound(text: str) -> str | None:
    with suppress(UnexpectedInput):
        _parser(field_names()).parse(text)
        return " ".join(text.split())
    return None


def _span(part: Token | Syntax) -> Span:
    place = part.meta if isinstance(part, Tree) else part
    return place.start_pos or 0, place.end_pos or 0


@dataclass(frozen=True)
class Meaning:
    """Gives syntax its meaning, under what the fields and options around it have said."""

    text: str
    names: Names
    any_word: bool = False
    is_whole: bool = False
    is_exact: bool = False
    field: Reader | Wording | None = None
    weight: float = 1

    def of(self, syntax: Syntax | Token | None) -> Node | None:
        """None for what means nothing, such as a comma."""
        if not isinstance(syntax, Tree) or not syntax.children:
            return None
        with self._blaming(syntax):
            return cast(Node | None, getattr(self, f"_{syntax.data}")(syntax, *syntax.children))

    def source_of(self, syntax: Syntax) -> str:
        return self.text if syntax.data == "start" else self.text[slice(*_span(syntax))]

    @contextmanager
    def _blaming(self, part: Syntax | Token) -> Iterator[None]:
        try:
            yield
        except BadValueError as error:
            start, end = _span(part)
            mended = error.instead and self.text[:start] + error.instead + self.text[end:]
            raise SearchError(str(error), (start, end), mended) from None

    def _start(self, _: Syntax, inner: Syntax) -> Node | None:
        return self.of(inner)

    _group = _start

    def _either(self, _: Syntax, *parts: Syntax) -> Node | None:
        return joined(Either, map(self.of, parts))

    def _every(self, _: Syntax, *parts: Syntax) -> Node | None:
        nodes = [self.of(part) for part in self.with_shelfmarks_whole(list(parts))]
        if not self.any_word:
            return joined(All, nodes)
        words = [node for node in nodes if isinstance(node, Text | Either)]
        return joined(All, [joined(Either, words), *(n for n in nodes if n not in words)])

    def _negation(self, _: Syntax, inner: Syntax) -> Node | None:
        node = self.of(inner)
        if node == of_kind(Kind.SHELFMARK):  # which every page has, whatever else it has
            return OfKind(frozenset(Kind) - {Kind.SHELFMARK})
        return node and Not(node)

    def _weighted(self, _: Syntax, inner: Syntax, weight: Token) -> Node | None:
        return replace(self, weight=min(self.weight * float(weight[1:]), _HEAVIEST)).of(inner)

    def _fielded(self, _: Syntax, written: Token, inner: Syntax) -> Node | None:
        name = written[:-1].casefold().replace("ı", "i").replace("\u0307", "")
        if name in _MODIFIERS:
            return replace(self, **{_MODIFIERS[name]: True}).of(inner)  # type: ignore[arg-type]
        return replace(self, field=FIELDS[name]).of(inner)

    def _near(self, _: Syntax, *parts: Syntax | Token) -> Node | None:
        sides = [self.of(part) for part in parts[::2]]
        pairs: list[Node] = []
        for left, operator, right in zip(sides, parts[1::2], sides[1:], strict=False):
            with self._blaming(operator):
                pairs.append(_near(left, right, _gap(str(operator))))
        return joined(All, pairs)

    def _word(self, syntax: Syntax, word: Token, distance: Token | None = None) -> Node | None:
        if distance and not callable(self.field):
            loose = loose_form(word, int(distance[1:] or 1), is_exact=self.is_exact)
            # Adding ~ to a word should never lose a hit, so it still matches inside longer words.
            return self._in_text(syntax, Words((*self._forms(word), loose)))
        return self._phrase(syntax, word)

    def _phrase(self, syntax: Syntax, token: Token) -> Node | None:
        typed = token[1:-1] if token.type == "PHRASE" else str(token)
        if callable(self.field):
            with self._blaming(token):
                return self.field(typed.strip(), self.names)
        if forms := self._forms(typed):
            return self._in_text(syntax, Words(forms))
        signs = _NOT_A_SIGN.sub("", clean(typed))
        return self._in_text(syntax, Regex(escaped(signs))) if signs else None

    def _regex(self, syntax: Syntax, token: Token) -> Node | None:
        if self.field:
            raise BadValueError(say("A regex cannot follow a field. Use * and ? there."))
        return self._in_text(syntax, read_regex(token[1:].rpartition("/")[0], self.is_exact))

    def _forms(self, typed: str) -> tuple[Phrase, ...]:
        typed = _FOOTNOTE_MARKS.sub(" ", _QUESTION_MARKS.sub(" ", typed))
        if not self.is_whole or " " in typed.strip():
            typed = _ENDING_A_QUESTION.sub(r"\1 ", typed)
        return forms_of(typed, is_exact=self.is_exact, is_whole=self.is_whole)

    def _in_text(self, syntax: Syntax, term: Words | Regex) -> Node:
        is_in_field = isinstance(self.field, Wording) and isinstance(term, Words)
        return replace(
            term,
            typed=self.source_of(syntax),
            field=cast(Wording, self.field).predicate.value if is_in_field else TEXT,
            is_exact=self.is_exact,
            weight=self.weight,
        )

    def with_shelfmarks_whole(self, parts: list[Syntax]) -> Iterator[Syntax]:
        """Reads cote:Ms. fr. 3951 as if it had quotes, which end after its last number."""
        while parts:
            part, taken = parts.pop(0), 0
            if part.data == "fielded" and _opens_a_shelfmark(*part.children):
                for count, word in enumerate(map(_plain_word, parts), start=1):
                    if any(map(str.isdigit, word)):
                        taken = count
                    elif not _PART_OF_A_SHELFMARK.fullmatch(word):
                        break
            if taken:
                value = cast(Syntax, part.children[1])
                start, end = _span(value)[0], _span(parts[taken - 1])[1]
                value.children = [Token("WORD", self.text[start:end], start, end_pos=end)]
            del parts[:taken]
            yield part


def _opens_a_shelfmark(name: Syntax | Token, value: Syntax | Token) -> bool:
    return str(name)[:-1].lower() in TAKING_A_SHELFMARK and bool(_plain_word(value))


def _plain_word(part: Syntax | Token) -> str:
    is_plain = isinstance(part, Tree) and part.data == "word" and len(part.children) == 1
    return str(cast(Syntax, part).children[0]) if is_plain else ""


def _gap(operator: str) -> int:
    number = operator[len("NEAR/") :] if "/" in operator else str(USUAL_GAP)
    if not re.fullmatch("[0-9]+", number):
        raise BadValueError(say("NEAR/ needs the most words that may stand between."), "NEAR/5")
    if int(number) > WIDEST_GAP:
        raise BadValueError(
            say("NEAR reaches at most %(widest_gap)s words.", widest_gap=WIDEST_GAP),
            f"NEAR/{WIDEST_GAP}",
        )
    return int(number)


def _near(left: Node | None, right: Node | None, gap: int) -> Near:
    sides = [parts_of(side, Either) if side else () for side in (left, right)]
    words = [[part for part in side if isinstance(part, Words)] for side in sides]
    if not all(words) or list(map(len, words)) != list(map(len, sides)):
        raise BadValueError(
            say("NEAR stands between words, phrases, or these joined by OR."), "AND"
        )
    terms = words[0] + words[1]
    if len({(term.field, term.is_exact) for term in terms}) > 1:
        raise BadValueError(
            say("A field or exact: must cover both sides, as in exact:(a NEAR/5 b).")
        )
    return Near(
        tuple(form for term in words[0] for form in term.forms),
        tuple(form for term in words[1] for form in term.forms),
        gap,
        typed=" … ".join(" / ".join(term.typed for term in side) for side in words),
        field=terms[0].field,
        is_exact=terms[0].is_exact,
        weight=max(term.weight for term in terms),
    )
