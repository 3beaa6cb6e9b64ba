"""Keeps queries from calling other servers, which Oxigraph has no switch for.

Whether the word "service" is the keyword or harmless text depends on the whole grammar, so a second
reading of that grammar could always be fooled. We ask Oxigraph's own parser instead: with the word
replaced by nonsense, a query still parses only if it never used the word as a keyword.
"""

import re
import secrets
import string
from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress

from pyoxigraph import Quad, Store

from ontology.terms import PREFIXES
from store.sparql.errors import ServiceRefusedError
from store.sparql.outline import AS_SPARQL, GAP, IRI, NAME, QueryOutline

_WORD = re.compile("service", AS_SPARQL)
_FETCHING = re.compile("service|load", AS_SPARQL)
_CALL = re.compile(rf"service(?P<gap>{GAP})(?P<silent>silent{GAP})?(?P<to>{IRI}|{NAME})", AS_SPARQL)
_OPENS_GROUP = re.compile(GAP + r"\{", AS_SPARQL)


def check_services(query: str, base: str, allowed: Collection[str]) -> None:
    """Raises unless each SERVICE in the query names an allowed endpoint. Calls none of them.

    It uses the parser, which can crash, so it belongs in a worker.
    """
    if not _WORD.search(query):
        return
    nonsense: dict[str, str] = defaultdict(_nonsense)
    disarmed = _WORD.sub(lambda word: nonsense[word[0]], _allowed_as_graphs(query, base, allowed))
    try:
        with suppress(RuntimeError):  # it parsed, and then failed to run
            Store().query(disarmed, base_iri=base, prefixes=PREFIXES)
    except SyntaxError:
        if _where_parsing_stops(disarmed, base) == _where_parsing_stops(query, base):
            raise
        listed = f": {', '.join(allowed)}." if allowed else ", and this site lists none."
        raise ServiceRefusedError(
            f"SERVICE may call only the endpoints in the setting sparql_services{listed}"
        ) from None


def quads_inserted_by(update: str) -> list[Quad]:
    """Runs one INSERT on an empty store, once it is shown to parse with no keyword that fetches."""
    if _FETCHING.search(update):
        nonsense: dict[str, str] = {}
        disarmed = _FETCHING.sub(
            lambda word: nonsense.setdefault(word[0], _nonsense()[: len(word[0])]), update
        )
        Store().update(disarmed, prefixes=PREFIXES)
    store = Store()
    store.update(update, prefixes=PREFIXES)
    return list(store)


def _allowed_as_graphs(query: str, base: str, allowed: Collection[str]) -> str:
    """Turns the allowed calls into GRAPH patterns, which have the same syntax and length."""
    outline = QueryOutline(query, base)
    if not allowed or outline.form is None:  # without a form, some prefixes were not read
        return query

    def replace(call: re.Match[str]) -> str:
        if outline.expand(call["to"]) in allowed and _OPENS_GROUP.match(query, call.end()):
            after_silent = " " * 6 + call["silent"][6:] if call["silent"] else ""
            return f"GRAPH  {call['gap']}{after_silent}{call['to']}"
        return call[0]

    return _CALL.sub(replace, query)


def _nonsense() -> str:
    # Unforeseeable, so that a query cannot declare a prefix for it to turn into.
    return "q" + "".join(secrets.choice(string.ascii_letters) for _ in range(6))


def _where_parsing_stops(query: str, base: str) -> str:
    """Tells a plain syntax error from a call. The null character keeps the query from running."""
    try:
        Store().query(query + "\n\0", base_iri=base, prefixes=PREFIXES)
    except SyntaxError as error:
        return str(error).partition(": ")[0]
    return ""
