"""/concepts, and the pages of concepts and their schemes."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from flask import Blueprint, render_template, request
from pyoxigraph import NamedNode
from werkzeug.exceptions import NotFound

from lodserver.paging import Paging
from lodserver.results import ARCHIVE, HITS_PER_PAGE, SearchAddress
from lodserver.routes.context import archive, page_number, searcher, site
from ontology.messages import say
from ontology.order import natural_key
from ontology.terms import SKOS
from queries.concepts import Concepts
from queries.search.facets import written

blueprint = Blueprint("concepts", __name__)

_NAMES_PER_PAGE = 120


@blueprint.get("/concepts")
def concepts() -> str:
    """A concept that keeps the IRI of its own thesaurus has its page here."""
    if "iri" in request.args:
        return concept_page(asked_for("iri"), page_number())
    known = Concepts(archive().view)
    if name := request.args.get("q", "").strip():
        listed = _listed(searcher().names().concepts_called(name), page_number())
        return render_template("concepts.html", name=name, **listed)
    listed = _listed(known.tops(None), page_number())
    return render_template("concepts.html", schemes=by_name(known.schemes()), **listed)


def has_concept_page(thing: NamedNode) -> bool:
    return archive().is_a(thing, SKOS.Concept) or archive().is_a(thing, SKOS.ConceptScheme)


def asked_for(parameter: str) -> NamedNode:
    with suppress(ValueError):
        if has_concept_page(thing := NamedNode(request.values.get(parameter, ""))):
            return thing
    raise NotFound(say("There is no such concept or scheme here. It may have been deleted."))


def concept_page(thing: NamedNode, page: int) -> str:
    known = Concepts(archive().view)
    # `thing` is for what has an address of its own here, and so can be had as data.
    is_ours = site().folder.iris.path(thing) is not None and "#" not in thing.value
    subject = {"subject": thing, "thing": thing if is_ours else None}
    if not known.has(thing):
        size = len(known.members(thing))
        return render_template(
            "scheme.html", size=size, **subject, **_listed(known.tops(thing), page)
        )
    address = SearchAddress(f"concept:{written(thing.value, site().folder.iris)}", order=ARCHIVE)
    answer = searcher().search(address.asked)
    paging = Paging(answer.total, page, HITS_PER_PAGE)
    tags = list(answer.hits(paging.slice, by_relevance=False))
    return render_template(
        "concept.html", known=known, address=address, paging=paging, tags=tags, **subject
    )


@blueprint.app_template_filter()
def by_name(things: Iterable[NamedNode]) -> list[NamedNode]:
    name = archive().name
    return sorted(things, key=lambda thing: (natural_key(name(thing)), thing.value))


def _listed(things: Iterable[NamedNode], page: int) -> dict[str, Any]:
    in_order = by_name(things)
    paging = Paging(len(in_order), page, _NAMES_PER_PAGE)
    return {"listed": in_order[paging.slice], "paging": paging, "known": Concepts(archive().view)}
