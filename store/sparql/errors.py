"""The ways in which a user's query ends without an answer."""

import re
from collections.abc import Callable


class QueryError(Exception):
    """The query is at fault, as its message explains."""


class QueryTooLongError(QueryError):
    def __init__(self, limit_kb: int) -> None:
        super().__init__(
            f"The query is longer than {limit_kb} kB, the limit in the setting sparql_max_query_kb."
        )


class QueryTimeoutError(QueryError):
    pass


class ServiceRefusedError(QueryError):
    pass


class BusyError(QueryError):
    """Too many queries are waiting; the same query may succeed later."""


def syntax_error(
    noun: str, error: SyntaxError, relocate: Callable[[int, int], tuple[int, int]] | None = None
) -> QueryError:
    """Oxigraph lists every token that it tried, which says little; where it stopped says much."""
    place = re.match(r"error at (\d+):(\d+): (.*)", str(error), re.DOTALL)
    if not place:
        return QueryError(f"The {noun} cannot be parsed: {error}")
    line, column = int(place[1]), int(place[2])
    reasons = re.findall(r"(?:^|, |of |expected )((?:The|Prefix|IRI|Variables) [^,]+)", place[3])
    return misread(noun, *(relocate(line, column) if relocate else (line, column)), *reasons[:1])


def misread(
    noun: str,
    line: int,
    column: int,
    advice: str = "Check its brackets, its quotes and its prefixes",
) -> QueryError:
    return QueryError(
        f"The {noun} has a syntax error at or before line {line}, column {column}. {advice}."
    )
