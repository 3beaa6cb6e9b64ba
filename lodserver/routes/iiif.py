"""/iiif/3/{id}: the IIIF Image API 3.0."""

import json
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Blueprint, Response, redirect, request
from werkzeug.exceptions import NotAcceptable
from werkzeug.wrappers import Response as AnyResponse

from lodserver.formats import JSON, JSON_LD, Format
from lodserver.negotiation import negotiate
from lodserver.routes.context import public_address, site
from lodserver.routes.linked import OFFERS
from lodserver.routes.resources import dereference
from tiles.iiif import BadRequestError
from tiles.service import CONTEXT, PROFILE, ImageService, UnknownImageError

blueprint = Blueprint("iiif", __name__)

_PREFIX = "/iiif/3/"
# An identifier is the hash of the original, so what an address shows can never change.
_ETAG = '"1"'
_IMAGE_HEADERS = (
    ("Cache-Control", "public, max-age=31536000, immutable"),
    ("ETag", _ETAG),
    ("Access-Control-Allow-Origin", "*"),
    ("Link", f'<{PROFILE}>;rel="profile"'),
)


class ImagesFirst:
    """Answers for pixels before Flask is entered, which would take longer than the tile does."""

    def __init__(self, images: ImageService, app: WSGIApplication) -> None:
        self._images = images
        self._app = app

    def __call__(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        path, method = environ["PATH_INFO"], environ["REQUEST_METHOD"]
        if path.startswith(_PREFIX) and path.count("/") == 7 and method in ("GET", "HEAD"):
            image, _, parameters = path[len(_PREFIX) :].partition("/")
            try:
                body, media_type = self._images.image(image, parameters)
            except (BadRequestError, UnknownImageError):
                return self._app(environ, start)  # to be explained
            if environ.get("HTTP_IF_NONE_MATCH") == _ETAG:
                start("304 Not Modified", [*_IMAGE_HEADERS])
                return []
            length = ("Content-Length", str(len(body)))
            start("200 OK", [("Content-Type", media_type), length, *_IMAGE_HEADERS])
            return [body] if method == "GET" else []
        return self._app(environ, start)


@blueprint.get(f"{_PREFIX}<image>/<path:parameters>")
def pixels(image: str, parameters: str) -> Response:
    """Reached by the requests that ImagesFirst cannot answer, and raises their fault again."""
    body, media_type = site().images.image(image, parameters)
    return Response(body, mimetype=media_type)


@blueprint.get(f"{_PREFIX}<image>/info.json")
def information(image: str) -> Response:
    document = site().images.information(image, public_address(f"iiif/3/{image}"))
    as_plain_json = _preferred(JSON_LD, JSON) == JSON
    content_type = JSON.media_type if as_plain_json else f'{JSON_LD.media_type};profile="{CONTEXT}"'
    response = Response(json.dumps(document, indent=2), content_type=content_type)
    response.vary.add("Accept")
    response.headers["Link"] = f'<{PROFILE}>;rel="profile"'
    response.add_etag()
    response.make_conditional(request)
    return response


@blueprint.get(f"{_PREFIX}<image>")
def service(image: str) -> AnyResponse:
    """IIIF sends clients on to info.json. Those that ask for RDF or a page get our description."""
    name, dot, suffix = image.partition(".")
    site().images.information(name, "")
    names_iiif = "iiif.io" in request.headers.get("Accept", "")
    if dot or (_preferred(JSON, *OFFERS) != JSON and not names_iiif):
        return dereference(f"iiif/3/{name}", suffix if dot else None)
    response = redirect(public_address(f"iiif/3/{name}/info.json"), 303)
    response.vary.add("Accept")
    return response


def _preferred(*offers: Format) -> Format:
    try:
        return negotiate(request.headers.get("Accept"), offers)
    except NotAcceptable:
        return offers[0]
