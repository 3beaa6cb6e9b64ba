"""What the routes of saved searches and of baskets share: a search's hits, as they are kept."""

from collections.abc import Callable
from typing import NamedTuple

from flask import request
from pyoxigraph import NamedNode
from werkzeug.exceptions import BadRequest

from lodserver.asking import Asking
from lodserver.federation.kinds import Found
from lodserver.federation.merging import as_text
from lodserver.federation.rounds import HERE
from lodserver.keeping import Kept
from lodserver.routes.context import site
from ontology.messages import say

_LONGEST_NAME = 120


class Hits(NamedTuple):
    keys: list[str]
    """Their IRIs, less the base where it is ours, so that they outlast a move of the site."""
    read: Callable[[str], Kept]


def hits_of(asking: Asking, kept_round: str = "") -> Hits:
    answer = asking.answer
    elsewhere: dict[str, Kept] = {}
    if asking.address.scope == "all" and answer.search.tree:
        for each in asking.everywhere(site().folder.federation, kept_round).standing().hits:
            if each.sources[0] is not HERE:
                elsewhere[each.found.iri] = Kept(each.found, each.sources[0])

    def read(key: str) -> Kept:
        return elsewhere.get(key) or as_kept(asking.found(answer.hit_at(NamedNode(in_full(key)))))

    return Hits([*map(key_of, answer.iris()), *elsewhere], read)


def as_kept(found: Found) -> Kept:
    return Kept(found._replace(iri=key_of(found.iri), link=key_of(found.link)), "")


def key_of(iri: str) -> str:
    return iri.removeprefix(site().folder.iris.base)


def in_full(key: str) -> str:
    return key if not key or ":" in key.partition("/")[0] else site().folder.iris.base + key


def name_given(usual: str = "") -> str:
    if not (
        name := as_text(request.form.get("name", ""), _LONGEST_NAME)
        or as_text(usual, _LONGEST_NAME)
    ):
        raise BadRequest(say("Give it a name."))
    return name
