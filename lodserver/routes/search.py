"""/search, as a page, as JSON or as CSV."""

import json
from urllib.parse import urlencode

from flask import Blueprint, Response, render_template, request

from lodserver import results
from lodserver.formats import CSV, HTML, JSON
from lodserver.negotiation import negotiate
from lodserver.paging import Paging
from lodserver.results import HITS_PER_PAGE, SearchAddress
from lodserver.routes.context import page_number, public_address, searcher
from queries.search.errors import SearchError
from queries.search.fields import WHERE_TO_LOOK
from queries.search.searcher import Answer

blueprint = Blueprint("search", __name__)
blueprint.context_processor(lambda: {"where_to_look": WHERE_TO_LOOK})

_OFFERS = (HTML, JSON, CSV)


@blueprint.get("/search")
def search() -> Response:
    by_address = [offer for offer in _OFFERS if offer.name == request.args.get("format")]
    chosen = by_address[0] if by_address else negotiate(request.headers.get("Accept"), _OFFERS)
    address = SearchAddress.of(request.args)
    if chosen == HTML:
        response = _page(address)
    else:
        answer = searcher().search(address.asked)
        response = _json(address, answer) if chosen == JSON else _csv(address, answer)
    response.vary.add("Accept")
    return response


def _page(address: SearchAddress) -> Response:
    try:
        answer = searcher().search(address.asked)
        paging = Paging(answer.total, page_number(), HITS_PER_PAGE)
    except SearchError as error:
        return Response(render_template("search.html", address=address, error=error), 400)
    return Response(
        render_template(
            "search.html",
            address=address,
            answer=answer,
            paging=paging,
            hits=list(answer.hits(paging.slice, address.by_relevance)),
            warnings=results.warnings(answer),
        )
    )


def _json(address: SearchAddress, answer: Answer) -> Response:
    paging = Paging(answer.total, page_number(), HITS_PER_PAGE)
    parameters = address.parameters() | {"page": paging.page + 1, "format": JSON.name}
    following = public_address(f"search?{urlencode(parameters, doseq=True)}")
    hits = answer.hits(paging.slice, address.by_relevance)
    document = results.as_json(answer, hits, following if paging.page < paging.last else None)
    return Response(json.dumps(document, ensure_ascii=False), content_type=JSON.content_type)


def _csv(address: SearchAddress, answer: Answer) -> Response:
    return Response(
        results.as_csv(answer.hits(slice(None), address.by_relevance)),
        content_type=CSV.content_type,
        headers={"Content-Disposition": 'attachment; filename="search.csv"'},
    )
