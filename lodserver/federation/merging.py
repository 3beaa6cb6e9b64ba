"""Makes what sources send safe to show, and merges their lists into one."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from ingest.page_text import plain
from lodserver.federation.kinds import Found, Results
from queries.search.tree import Kind

_LONGEST_TITLE, _LONGEST_SNIPPET, _LONGEST_ADDRESS, _MOST_TWINS = 300, 600, 2000, 5
_RANK_AT_HALF = 10
_STEERING = re.compile("[\x80-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


@dataclass
class Merged:
    found: Found
    score: float
    sources: list[str]


def tidied(results: Results, limit: int) -> Results:
    hits = [*map(tidy, results.hits[:limit])]
    total = results.total if type(results.total) is int else 0
    return Results(hits, min(max(total or 0, len(hits)), 10**12))


def tidy(found: Found) -> Found:
    """Whatever a source sends is text of a modest length, and only a web address is a link."""
    iri, link = (as_text(each, _LONGEST_ADDRESS) for each in (found.iri, found.link))
    score: Any = found.score
    is_a_number = type(score) in (int, float) and 0 <= score < 1e100 and math.isfinite(score)
    twins = found.same_as if isinstance(found.same_as, list | tuple) else ()
    return Found(
        iri,
        as_text(found.title, _LONGEST_TITLE) or iri,
        as_text(found.snippet, _LONGEST_SNIPPET),
        score if is_a_number else None,
        str(found.kind) if found.kind in list(Kind) else Kind.CATALOGUE.value,
        [as_text(each, _LONGEST_ADDRESS) for each in twins[:_MOST_TWINS]],
        next(filter(is_on_the_web, (link, iri)), ""),
    )


def as_text(value: object, most: int) -> str:
    text = plain(_STEERING.sub("", value[: 2 * most])) if isinstance(value, str) else ""
    return text if len(text) <= most else f"{text[: most - 1]}…"


def is_on_the_web(address: str) -> bool:
    try:
        parts = urlsplit(address)
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and bool(parts.hostname) and " " not in address


def merged(lists: Iterable[tuple[str, Results]]) -> list[Merged]:
    """A resource has its words from the first source that has it, and its best score."""
    known: dict[object, Merged] = {}
    found: list[Merged] = []
    for source, (hits, _) in lists:
        best = max((each.score or 0 for each in hits), default=0)
        for rank, hit in enumerate(hits):
            by_rank = 1 / (1 + rank / _RANK_AT_HALF)
            score = (by_rank + (hit.score or 0) / best) / 2 if best else by_rank
            keys = [_key(source, each) for each in (hit.iri, *hit.same_as)]
            if not (same := next((known[key] for key in keys if key in known), None)):
                found.append(same := Merged(hit, score, []))
            same.score, same.sources = (
                max(same.score, score),
                [*dict.fromkeys([*same.sources, source])],
            )
            known |= dict.fromkeys(keys, same)
    return sorted(found, key=lambda each: -each.score)


def _key(source: str, iri: str) -> object:
    """A catalogue's own number for a record means nothing elsewhere."""
    if is_on_the_web(iri):
        return iri.partition("://")[2].rstrip("/")
    return iri if re.match("(?i)(urn|ark|doi|info):", iri) else (source, iri)
