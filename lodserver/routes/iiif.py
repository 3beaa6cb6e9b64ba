"""Pixels: the IIIF Image API 3.0 and 2.1, Deep Zoom and Zoomify."""

import json
from collections.abc import Callable, Container, Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Blueprint, Response, redirect, request
from werkzeug.exceptions import NotAcceptable, NotFound
from werkzeug.wrappers import Response as AnyResponse

from lodserver.formats import JSON, JSON_LD, Format
from lodserver.negotiation import negotiate
from lodserver.routes.context import public_address, site, user
from lodserver.routes.linked import OFFERS
from lodserver.routes.resources import dereference
from tiles import dialects
from tiles.iiif import BadRequestError, Size
from tiles.service import CONTEXT, PROFILE, ImageService, UnknownImageError

blueprint = Blueprint("iiif", __name__)

_PREFIXES = "/iiif/3/", "/iiif/2/"
_SERVICE = "/iiif/<any('3', '2'):version>/<image>"
# An identifier is the hash of the original, so what an address shows can never change.
_ETAG = '"1"'
_IMAGE_HEADERS = (
    ("Cache-Control", "public, max-age=31536000, immutable"),
    ("ETag", _ETAG),
    ("Access-Control-Allow-Origin", "*"),
)
_PROFILES = {
    v: ("Link", f'<{p}>;rel="profile"') for v, p in (("3", PROFILE), ("2", dialects.PROFILE_2))
}


class ImagesFirst:
    """Answers for pixels before Flask is entered, which would take longer than the tile does."""

    def __init__(
        self,
        images: ImageService,
        withheld: Container[str],
        app: WSGIApplication,
        count: Callable[[], None] = lambda: None,
    ) -> None:
        self._count = count
        self._withheld = withheld
        self._images = images
        self._app = app

    def __call__(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        path, method = environ["PATH_INFO"], environ["REQUEST_METHOD"]
        if path.startswith(_PREFIXES) and path.count("/") == 7 and method in ("GET", "HEAD"):
            _, _, version, image, parameters = path.split("/", 4)
            if image in self._withheld:
                return self._app(environ, start)  # which knows who is asking
            try:
                body, media_type = _pixels(self._images, version, image, parameters)
            except (BadRequestError, UnknownImageError):
                return self._app(environ, start)  # to be explained
            if environ.get("HTTP_IF_NONE_MATCH") == _ETAG:
                start("304 Not Modified", [*_IMAGE_HEADERS, _PROFILES[version]])
                return []
            self._count()
            length = ("Content-Length", str(len(body)))
            start(
                "200 OK",
                [("Content-Type", media_type), length, *_IMAGE_HEADERS, _PROFILES[version]],
            )
            return [body] if method == "GET" else []
        return self._app(environ, start)


@blueprint.before_request
def _keep_withheld_images_for_editors() -> None:
    image, sender = (request.view_args or {}).get("image", ""), user()
    if image in site().folder.withheld_images and not (sender and sender.ranks_as("editor")):
        raise UnknownImageError("There is no image with this identifier.")


@blueprint.after_request
def _and_out_of_caches(response: Response) -> Response:
    if (request.view_args or {}).get("image", "") in site().folder.withheld_images:
        response.headers["Cache-Control"] = "private, no-store"
    return response


def _pixels(images: ImageService, version: str, image: str, parameters: str) -> tuple[bytes, str]:
    return images.image(
        image, dialects.from_version_2(parameters) if version == "2" else parameters
    )


@blueprint.get(f"{_SERVICE}/<path:parameters>")
def pixels(version: str, image: str, parameters: str) -> Response:
    """Reached by the requests that ImagesFirst cannot answer, and raises their fault again."""
    body, media_type = _pixels(site().images, version, image, parameters)
    return Response(body, mimetype=media_type)


@blueprint.get(f"{_SERVICE}/info.json")
def information(version: str, image: str) -> Response:
    document = site().images.information(image, public_address(f"iiif/{version}/{image}"))
    if version == "2":  # which is plain JSON unless JSON-LD is asked for
        response = as_json_ld(
            json.dumps(dialects.information_2(document), indent=2), dialects.CONTEXT_2, JSON
        )
    else:
        response = as_json_ld(json.dumps(document, indent=2), CONTEXT)
    response.headers.set(*_PROFILES[version])
    return response


@blueprint.get(_SERVICE)
def service(version: str, image: str) -> AnyResponse:
    """IIIF sends clients on to info.json. Those that ask for RDF or a page get our description."""
    name, dot, suffix = image.partition(".")
    site().images.information(name, "")
    names_iiif = "iiif.io" in request.headers.get("Accept", "")
    if version == "3" and (dot or (_preferred(JSON, *OFFERS) != JSON and not names_iiif)):
        return dereference(f"iiif/3/{name}", suffix if dot else None)
    response = redirect(public_address(f"iiif/{version}/{name}/info.json"), 303)
    response.vary.add("Accept")
    return response


@blueprint.get("/deepzoom/<image>.dzi")
def deep_zoom(image: str) -> Response:
    return _for_ever(dialects.deep_zoom_description(*_frame(image)), "application/xml")


@blueprint.get("/deepzoom/<image>_files/<path:parameters>")
def deep_zoom_tile(image: str, parameters: str) -> Response:
    return _tile(image, dialects.deep_zoom_tile(parameters, *_frame(image)))


@blueprint.get("/zoomify/<image>/<path:parameters>")
def zoomify(image: str, parameters: str) -> Response:
    size, _ = _frame(image)
    if parameters == "ImageProperties.xml":
        return _for_ever(dialects.zoomify_description(size), "application/xml")
    return _tile(image, dialects.zoomify_tile(parameters, size))


def as_json_ld(text: str, context: str, usual: Format = JSON_LD) -> Response:
    is_plain = _preferred(usual, JSON_LD, JSON) == JSON
    response = Response(
        text,
        content_type=JSON.media_type if is_plain else f'{JSON_LD.media_type};profile="{context}"',
    )
    response.vary.add("Accept")
    response.add_etag()
    response.make_conditional(request)
    return response


def _frame(image: str) -> tuple[Size, int]:
    said = site().images.information(image, "")
    return Size(said["width"], said["height"]), said["tiles"][0]["width"]


def _tile(image: str, parameters: str | None) -> Response:
    if parameters is None:
        raise NotFound("The image has no such tile.")
    return _for_ever(*site().images.image(image, parameters))


def _for_ever(body: bytes | str, media_type: str) -> Response:
    response = Response(body, headers=[*_IMAGE_HEADERS], mimetype=media_type)
    response.make_conditional(request)
    return response


def _preferred(*offers: Format) -> Format:
    try:
        return negotiate(request.headers.get("Accept"), offers)
    except NotAcceptable:
        return offers[0]
