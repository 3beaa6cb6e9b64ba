"""Compiles a search to standard SPARQL with REGEX filters."""

import re
from dataclasses import dataclass
from functools import cache, cached_property

from lark import Lark
from pyoxigraph import Literal

from ontology.terms import PREFIXES
from queries.named import named_query
from queries.patterns import pattern_for

LONGEST_SEARCH = 300
_PROSE_PUNCTUATION = ",.;:!?()،؛؟"


class SearchError(ValueError):
    """What was typed cannot be searched for."""


@dataclass(frozen=True)
class Search:
    patterns: tuple[str, ...]
    """One for each word or phrase. A page must match them all, on any of its lines."""

    @property
    def sparql(self) -> str:
        terms = (named_query("search_term", pattern=Literal(each)) for each in self.patterns)
        return "\n".join(
            [
                f"PREFIX ms: <{PREFIXES['ms']}>",
                "SELECT ?surface WHERE {",
                *terms,
                "  OPTIONAL { ?surface ms:sortKey ?key }",
                "}",
                "ORDER BY ?key ?surface",
            ]
        )

    def terms_in(self, text: str) -> int:
        return sum(bool(expression.search(text)) for expression in self._expressions)

    def marked(self, text: str) -> list[tuple[str, bool]]:
        """A text in stretches, each with whether it matches.

        >>> compile_search("ete").marked("Un été.")
        [('Un ', False), ('été', True), ('.', False)]
        """
        spans = sorted(match.span() for each in self._expressions for match in each.finditer(text))
        stretches, position = [], 0
        for start, end in spans:
            stretches += [(text[position:start], False), (text[max(start, position) : end], True)]
            position = max(position, end)
        return [stretch for stretch in (*stretches, (text[position:], False)) if stretch[0]]

    @cached_property
    def _expressions(self) -> list[re.Pattern[str]]:
        return [re.compile(pattern, re.IGNORECASE) for pattern in self.patterns]


def compile_search(text: str) -> Search:
    if len(text) > LONGEST_SEARCH:
        raise SearchError(f"A search can be at most {LONGEST_SEARCH} characters long.")
    terms = (
        token[1:-1] if token.type == "PHRASE" else token.strip(_PROSE_PUNCTUATION)
        for token in _parser().parse(text).scan_values(bool)
    )
    patterns = tuple(dict.fromkeys(filter(None, map(pattern_for, terms))))
    return Search(patterns)


@cache
def _parser() -> Lark:
    return Lark.open("search.lark", rel_to=__file__, parser="lalr")
