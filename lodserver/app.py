"""The Flask app: its blueprints, and what every response has in common."""

from wsgiref.types import WSGIApplication

from flask import Flask, Response, request
from flask_babel import Babel

from lodserver import problems
from lodserver.folder import DataFolder
from lodserver.monitoring import Monitor
from lodserver.mounting import mounted
from lodserver.passwords import Passwords
from lodserver.routes import (
    administration,
    analysis,
    arrangements,
    baskets,
    comparing,
    concept_editing,
    concepts,
    containers,
    context,
    copies,
    credentials,
    discovery,
    downloads,
    everywhere,
    graph_store,
    harvesting,
    headwords,
    history,
    home,
    iiif,
    intake,
    joining,
    language,
    layers,
    names,
    operations,
    presentation,
    record_editing,
    records,
    resources,
    review,
    saved,
    schema,
    search,
    search_by_image,
    signing_in,
    sources,
    sparql,
    sru,
    template_tools,
    training,
    viewer,
    work_tools,
    workflow,
    works,
)
from lodserver.throttle import Throttle
from ontology.terms import MS
from tiles.service import ImageService

_OPENSEADRAGON_STYLE = "'sha256-9xTiqzfwFaL2SGb1rmr8gysEwVVjIvqWAgmZgqFqpEE='"
_YASGUI_STYLE = "'sha256-zCK2EVMoPc04mRF/g5CotUvxbJPWS+8V0b+s9ptqQIk='"
_POLICY = (
    f"default-src 'self'; style-src 'self' {_OPENSEADRAGON_STYLE} {_YASGUI_STYLE}; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; img-src 'self' data: blob:"
)
# Turning a page loads no new document, and the next leaf may be any library's.
_WITH_REMOTE_IMAGES = " https: http:; connect-src 'self' https: http:"
_EXPOSED = (
    "Accept-Post, Allow, Content-Location, ETag, Link, Location, Retry-After, Vary, "
    "WWW-Authenticate"
)


def create_app(folder: DataFolder) -> WSGIApplication:
    app = flask_app(folder)
    site = app.extensions[context.SITE]
    first = iiif.ImagesFirst(site.images, folder.withheld_images, app, site.monitor.count_tile)
    return mounted(first, folder.iris.base)


def flask_app(folder: DataFolder) -> Flask:
    images = ImageService(folder.vault, folder.settings.max_image_pixels)
    app = Flask(__name__)
    app.extensions[context.SITE] = context.Site(
        folder,
        images,
        Passwords(folder.accounts),
        sign_ins=Throttle(most=30, minutes=5),
        mailings=Throttle(most=10, minutes=60),
        pictures=Throttle(most=200, minutes=10),
        costly=Throttle(most=folder.settings.rate_limit, minutes=1),
        monitor=Monitor(folder),
    )
    # A form's percent-encoding can make a query three times as long.
    longest_body = 3 * 1024 * folder.settings.sparql_max_query_kb + 4096
    app.config.update(MAX_CONTENT_LENGTH=longest_body, MAX_FORM_MEMORY_SIZE=longest_body)
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    Babel(app, locale_selector=context.language)
    app.before_request(operations.begin)
    app.after_request(_common_headers)  # the first to be registered is the last to run
    pages = (home, resources, viewer, search, concepts, concept_editing, schema, history, workflow)
    people = (credentials, signing_in, joining, administration, language)
    protocols = (
        sparql,
        graph_store,
        works,
        containers,
        names,
        discovery,
        iiif,
        presentation,
        harvesting,
    )
    study = (layers, headwords, downloads, arrangements, comparing, records, record_editing, copies)
    for module in (
        *people,
        *pages,
        *study,
        *(analysis, training, search_by_image),
        *(everywhere, sources, sru, saved, baskets),
        intake,
        review,
        *protocols,
        operations,
        template_tools,
        work_tools,
        problems,
    ):
        app.register_blueprint(module.blueprint)
    return app


def _common_headers(response: Response) -> Response:
    headers = response.headers
    headers["Access-Control-Allow-Origin"] = "*"
    headers["Access-Control-Expose-Headers"] = _EXPOSED
    headers["X-Content-Type-Options"] = "nosniff"
    if request.method == "OPTIONS":
        headers["Access-Control-Allow-Methods"] = headers.get("Allow", "GET")
        headers["Access-Control-Allow-Headers"] = (
            "Accept, Authorization, Content-Type, If-Match, If-None-Match, Prefer, *"
        )
        headers["Access-Control-Max-Age"] = "86400"
    if response.mimetype == "text/html":
        # Anyone may embed a page that only shows things.
        can_act = context.user() or request.blueprint in ("signing_in", "joining")
        policy = _POLICY + _WITH_REMOTE_IMAGES * context.archive().view.tallies.uses(MS.imageFile)
        headers["Content-Security-Policy"] = policy + "; frame-ancestors 'self'" * bool(can_act)
    return response
