"""The Flask app: its blueprints, and what every response has in common."""

from wsgiref.types import WSGIApplication

from flask import Flask, Response, request

from lodserver import problems
from lodserver.folder import DataFolder
from lodserver.mounting import mounted
from lodserver.passwords import Passwords
from lodserver.routes import (
    concept_editing,
    concepts,
    context,
    credentials,
    discovery,
    graph_store,
    home,
    iiif,
    resources,
    schema,
    search,
    signing_in,
    sparql,
    template_tools,
)
from tiles.service import ImageService

_OPENSEADRAGON_STYLE = "'sha256-9xTiqzfwFaL2SGb1rmr8gysEwVVjIvqWAgmZgqFqpEE='"
_YASGUI_STYLE = "'sha256-zCK2EVMoPc04mRF/g5CotUvxbJPWS+8V0b+s9ptqQIk='"
_POLICY = (
    f"default-src 'self'; style-src 'self' {_OPENSEADRAGON_STYLE} {_YASGUI_STYLE}; "
    "img-src 'self' data: blob:; base-uri 'none'; form-action 'self'"
)
_EXPOSED = "Content-Location, ETag, Link, Location, Retry-After, Vary, WWW-Authenticate"


def create_app(folder: DataFolder) -> WSGIApplication:
    app = flask_app(folder)
    return mounted(iiif.ImagesFirst(app.extensions[context.SITE].images, app), folder.iris.base)


def flask_app(folder: DataFolder) -> Flask:
    images = ImageService(folder.vault, folder.settings.max_image_pixels)
    app = Flask(__name__)
    app.extensions[context.SITE] = context.Site(folder, images, Passwords(folder.accounts))
    # A form's percent-encoding can make a query three times as long.
    longest_body = 3 * 1024 * folder.settings.sparql_max_query_kb + 4096
    app.config.update(MAX_CONTENT_LENGTH=longest_body, MAX_FORM_MEMORY_SIZE=longest_body)
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    pages = (home, resources, search, concepts, concept_editing, signing_in, schema)
    protocols = (sparql, graph_store, discovery, iiif)
    for module in (credentials, *pages, *protocols, template_tools, problems):
        app.register_blueprint(module.blueprint)
    app.after_request(_common_headers)
    return app


def _common_headers(response: Response) -> Response:
    headers = response.headers
    headers["Access-Control-Allow-Origin"] = "*"
    headers["Access-Control-Expose-Headers"] = _EXPOSED
    headers["X-Content-Type-Options"] = "nosniff"
    if request.method == "OPTIONS":
        headers["Access-Control-Allow-Methods"] = headers.get("Allow", "GET")
        headers["Access-Control-Allow-Headers"] = (
            "Accept, Authorization, Content-Type, If-None-Match, *"
        )
        headers["Access-Control-Max-Age"] = "86400"
    if response.mimetype == "text/html":
        headers["Content-Security-Policy"] = _POLICY
    return response
