"""/search, as a page, as JSON or as CSV."""

import json
from urllib.parse import urlencode

from flask import Blueprint, Response, render_template, request

from lodserver import results
from lodserver.asking import Asking
from lodserver.federation.rounds import HITS_FROM_EACH
from lodserver.formats import CSV, HTML, JSON, Format
from lodserver.negotiation import negotiate
from lodserver.paging import Paging
from lodserver.results import EVERYWHERE, HITS_PER_PAGE, SearchAddress
from lodserver.routes.context import lent, page_number, public_address, searcher
from lodserver.routes.everywhere import search_everywhere
from queries.search.errors import SearchError
from queries.search.fields import WHERE_TO_LOOK
from queries.search.searcher import Answer

blueprint = Blueprint("search", __name__)
blueprint.app_context_processor(lambda: {"where_to_look": WHERE_TO_LOOK})

_OFFERS = (HTML, JSON, CSV)


@blueprint.get("/search")
def search() -> Response:
    by_address = [offer for offer in _OFFERS if offer.name == request.args.get("format")]
    chosen = by_address[0] if by_address else negotiate(request.headers.get("Accept"), _OFFERS)
    asking = Asking(SearchAddress.of(request.args), searcher())
    try:
        response = _response(asking, chosen)
    except SearchError as error:
        if chosen != HTML:
            raise
        response = Response(
            render_template("search.html", address=asking.address, error=lent(error)), 400
        )
    response.vary.add("Accept")
    return response


def _response(asking: Asking, chosen: Format) -> Response:
    if "ranked" in request.args:
        return _for_another_site(asking)
    if asking.address.scope == EVERYWHERE and asking.answer.search.tree:
        return search_everywhere(asking, chosen)
    if chosen == CSV:
        return _csv(asking.address, asking.answer)
    paging = Paging(asking.answer.total, page_number(), HITS_PER_PAGE)
    return _page(asking, paging) if chosen == HTML else _json(asking, paging)


def _page(asking: Asking, paging: Paging) -> Response:
    address, answer = asking.address, asking.answer
    return Response(
        render_template(
            "search.html",
            asking=lent(asking),
            address=address,
            answer=lent(answer),
            paging=paging,
            hits=list(answer.hits(paging.slice, address.by_relevance)),
            warnings=results.warnings(answer),
        )
    )


def _json(asking: Asking, paging: Paging) -> Response:
    address, answer = asking.address, asking.answer
    parameters = address.parameters() | {"page": paging.page + 1, "format": JSON.name}
    following = public_address(f"search?{urlencode(parameters, doseq=True)}")
    hits = answer.hits(paging.slice, address.by_relevance)
    document = results.as_json(answer, hits, following if paging.page < paging.last else None)
    return _as_json(document | results.about_the_expansion(asking.expansion))


def _for_another_site(asking: Asking) -> Response:
    """Whatever its scope, it is passed on to nobody."""
    most = min(max(request.args.get("ranked", 1, type=int), 1), HITS_FROM_EACH)
    found, total = asking.ranked(asking.answer, most)
    keys = ("iri", "shelfmark", "snippet", "score", "kind", "sameAs", "link")
    hits = [dict(zip(keys, each, strict=True)) for each in found]
    return _as_json({"total": total, "hits": hits, "base": asking.searcher.iris.base})


def _as_json(document: object) -> Response:
    return Response(json.dumps(document, ensure_ascii=False), content_type=JSON.content_type)


def _csv(address: SearchAddress, answer: Answer) -> Response:
    return Response(
        results.as_csv(answer.hits(slice(None), address.by_relevance)),
        content_type=CSV.content_type,
        headers={"Content-Disposition": 'attachment; filename="search.csv"'},
    )
