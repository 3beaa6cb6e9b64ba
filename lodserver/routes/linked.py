"""How every linked-data address answers: one graph, in the format that the client asks for."""

from flask import Response, request
from werkzeug.exceptions import NotFound

from lodserver.formats import GRAPH_FORMATS, HTML, Format
from lodserver.negotiation import negotiate
from lodserver.routes.context import public_address

OFFERS = (HTML, *GRAPH_FORMATS)


def chosen_format(suffix: str | None) -> Format:
    if suffix is None:
        return negotiate(request.headers.get("Accept"), OFFERS)
    for offer in OFFERS:
        if offer.name == suffix:
            return offer
    raise NotFound(f"The suffixes are {', '.join(f'.{offer.name}' for offer in OFFERS)}.")


def linked_response(path: str, chosen: Format, body: str | bytes, query: str = "") -> Response:
    """The answer for a path such as `id/page`, with its ETag and links to its other formats."""
    response = Response(body, content_type=chosen.content_type)
    response.vary.add("Accept")
    response.cache_control.no_cache = True
    response.headers["Content-Location"] = public_address(f"{path}.{chosen.name}{query}")
    response.headers["Link"] = ", ".join(
        f'<{public_address(f"{path}.{offer.name}")}>; rel="alternate"; type="{offer.media_type}"'
        for offer in OFFERS
        if offer != chosen
    )
    response.add_etag()
    response.make_conditional(request)
    return response
