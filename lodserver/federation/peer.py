"""Asks another lodserver. It answers only for itself, so two that list each other do not loop."""

import json
from typing import Any

from lodserver.federation.kinds import (
    Found,
    Question,
    Results,
    Source,
    SourceKind,
    with_parameters,
)
from lodserver.settings import is_trial_address


def root_of(address: str) -> str:
    return address.partition("#")[0].partition("?")[0].removesuffix("/search").rstrip("/") + "/"


def _search(source: Source, question: Question) -> Results:
    asked, root = question.asked, root_of(source.address)
    parameters = {"q": asked.text, "filter": asked.filters, "ranked": question.limit}
    parameters |= {"match": "any"} if asked.any_word else {}
    parameters |= {"whole": 1} if asked.whole_words else {}
    said = json.loads(
        question.fetch(with_parameters(f"{root}search", parameters), "application/json")
    )
    # A site on trial has IRIs that do not lead to it, and that other such sites have too.
    base = str(said.get("base", root))
    return Results(
        [_found(each, base if is_trial_address(base) else root, root) for each in said["hits"]],
        said["total"],
    )


def _found(hit: dict[str, Any], base: str, root: str) -> Found:
    iri, link = (
        root + each.removeprefix(base) if each.startswith(base) else each
        for each in (hit["iri"], hit.get("link", ""))
    )
    return Found(
        iri,
        hit["shelfmark"],
        hit["snippet"],
        hit.get("score"),
        hit["kind"],
        hit.get("sameAs", ()),
        link,
    )


KIND = SourceKind("lodserver", _search)
