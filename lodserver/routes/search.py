"""/search, as a page or as JSON."""

import json
from urllib.parse import urlencode

from flask import Blueprint, Response, render_template, request

from lodserver.formats import HTML, JSON
from lodserver.negotiation import negotiate
from lodserver.results import search_results
from lodserver.routes.context import audience, page_number, public_address, site
from queries.hits import LINES_SHOWN

blueprint = Blueprint("search", __name__)


@blueprint.get("/search")
def search() -> Response:
    text, page = request.args.get("q", ""), page_number()
    by_address = request.args.get("format") == JSON.name
    chosen = JSON if by_address else negotiate(request.headers.get("Accept"), (HTML, JSON))
    results = search_results(site().folder, audience(), text, page)
    if chosen == HTML:
        body = render_template("search.html", results=results, lines_shown=LINES_SHOWN)
    else:
        parameters = urlencode({"q": text, "page": page + 1, "format": JSON.name})
        following = public_address(f"search?{parameters}") if page < results.paging.last else None
        body = json.dumps(results.as_json(following), ensure_ascii=False)
    return Response(body, content_type=chosen.content_type, headers={"Vary": "Accept"})
