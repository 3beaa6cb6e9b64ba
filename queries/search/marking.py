"""Where a search's terms stand in a text as it was written."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

import regex

from ontology.readings import Reading, Span, Traced
from queries.search.patterns import Phrase
from queries.search.tree import Near, Regex, Text, Words

_SECONDS_FOR_A_TEXT = 0.2


class Stretch(NamedTuple):
    text: str
    term: int | None = None
    """The number of the term that it matches."""


Marked: TypeAlias = list[Stretch]


@dataclass(frozen=True)
class Marker:
    terms: Sequence[Text]

    def marked(self, lines: Sequence[str]) -> list[Marked]:
        """The lines of one text. A match may run from one line into the next."""
        text = "\n".join(lines)
        readings: dict[Reading, Traced] = {}
        marks: list[int | None] = [None] * len(text)
        edges = {0, len(text)}
        for number, term in reversed([*enumerate(self.terms)]):
            traced = readings.get(term.reading) or Traced(text, term.reading)
            readings[term.reading] = traced
            for start, end in map(traced.source_of, _spans(term, traced.text)):
                marks[start:end] = [number] * (end - start)
                edges.update((start, end))
        starts = [0, *accumulate(len(line) + 1 for line in lines)]
        in_order = sorted(edges)
        return [
            _stretches(text, marks, [start, *(e for e in in_order if start < e < end - 1), end - 1])
            for start, end in pairwise(starts)
        ]


def terms_in(line: Marked) -> set[int]:
    return {stretch.term for stretch in line if stretch.term is not None}


def _stretches(text: str, marks: list[int | None], edges: list[int]) -> Marked:
    stretches: Marked = []
    for start, end in pairwise(edges):
        if start < end and stretches and stretches[-1].term == marks[start]:
            stretches[-1] = Stretch(stretches[-1].text + text[start:end], marks[start])
        elif start < end:
            stretches.append(Stretch(text[start:end], marks[start]))
    return stretches


def _spans(term: Text, text: str) -> Iterator[Span]:
    if isinstance(term, Regex):
        yield from _matches(term.pattern, text)
    elif isinstance(term, Words):
        yield from _phrases(term.forms, text)
    elif isinstance(term, Near):
        for start, end in _matches(term.regex, text, overlapped=True):
            sides = _phrases((*term.left, *term.right), text[start:end])
            yield from ((start + first, start + last) for first, last in sides)


def _phrases(forms: Sequence[Phrase], text: str) -> Iterator[Span]:
    for form in forms:
        opening, rest = form.words[0].opening, form.words[-1].rest
        yield from _matches(f"(?<={opening}){form.core}(?={rest} )", text)


def _matches(pattern: str, text: str, overlapped: bool = False) -> Iterator[Span]:
    """Marks are a courtesy, so a pattern that takes too long just marks less."""
    expression = regex.compile(pattern, regex.MULTILINE)
    with suppress(TimeoutError):
        for match in expression.finditer(text, overlapped=overlapped, timeout=_SECONDS_FOR_A_TEXT):
            yield match.span()
