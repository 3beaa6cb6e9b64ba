"""Making, changing and deleting annotations by the W3C protocol, and readings likewise."""

import json
import re
import unicodedata
from typing import Any
from urllib.parse import quote
from uuid import uuid4

from flask import Blueprint, Response, request
from pyoxigraph import NamedNode
from werkzeug.exceptions import (
    Conflict,
    PreconditionRequired,
    RequestEntityTooLarge,
    UnsupportedMediaType,
)
from werkzeug.urls import iri_to_uri

from lodserver.annotating.conformance import CONTEXT, Json, is_iri
from lodserver.annotating.desk import ANNOTATION_MODEL, check_is_current
from lodserver.annotating.errors import MalformedError, UnfitError
from lodserver.annotating.receiving import Receiver, parsed
from lodserver.formats import JSON_LD
from lodserver.negotiation import negotiate
from lodserver.routes.bodies import body
from lodserver.routes.context import archive, no_content, public_address, searcher, site
from lodserver.routes.credentials import author
from lodserver.routes.desks import at_the_desk, named, sender, tags_given, work_at
from lodserver.routes.linked import OFFERS
from ontology.iris import fingerprint
from ontology.messages import say
from ontology.terms import DCTERMS, MS
from queries.contents import Content, Reading
from queries.works import Work

blueprint = Blueprint("works", __name__)

MEDIA_TYPE = f'application/ld+json; profile="{CONTEXT}"'
MOST_STEPS, LONGEST_LABEL = 2000, 300

_LONGEST_BODY = 512 * 1024
_UUID = re.compile("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_JSON_FIRST = sorted(OFFERS, key=lambda offer: offer != JSON_LD)


@blueprint.post("/annotations/", defaults={"prefix": "annotations/"})
@blueprint.post("/readings/", defaults={"prefix": "id/reading-"})
def create(prefix: str) -> Response:
    """A client that chooses a UUID as Slug can safely send again what may not have arrived."""
    document, slug = _document(), request.headers.get("Slug", "").strip('"')
    iri = named(f"{site().folder.iris.base}{prefix}{slug if _UUID.fullmatch(slug) else uuid4()}")
    content = _content(document, iri, is_a_reading=prefix != "annotations/")
    with at_the_desk() as desk:
        if desk.gate.has_known(iri):
            raise Conflict(say("%(iri)s has been made already.", iri=iri.value))
        response = as_json(desk.create(iri, content, document.get("visibility")), 201)
    response.location = iri.value
    return response


@blueprint.put("/annotations/<path:name>", defaults={"prefix": "annotations/"})
@blueprint.put("/id/reading-<name>", defaults={"prefix": "id/reading-"})
def replace(prefix: str, name: str) -> Response:
    document, iri = _document(), named(f"{site().folder.iris.base}{prefix}{name}")
    content = _content(document, iri, work_at(iri).kind == MS.Transcription)
    if document.get("id", iri.value) != iri.value:
        raise UnfitError(say("The id must be that of what it replaces: %(iri)s", iri=iri.value))
    with at_the_desk() as desk:
        work = work_at(iri)
        desk.check_may_change(work)
        if not request.if_match:
            raise PreconditionRequired("Send the ETag that you read, in the header If-Match.")
        _check_precondition(work)
        saved = desk.replace(work, content, document.get("visibility"))
        return as_json(saved, 200 if saved.iri == iri else 202)


@blueprint.delete("/annotations/<path:name>", defaults={"prefix": "annotations/"})
@blueprint.delete("/id/reading-<name>", defaults={"prefix": "id/reading-"})
def delete(prefix: str, name: str) -> Response:
    with at_the_desk() as desk:
        work = work_at(named(f"{site().folder.iris.base}{prefix}{name}"))
        desk.check_may_change(work)
        _check_precondition(work)
        desk.delete(work)
    return no_content()


def is_wanted_as_json(work: Work) -> bool:
    """What came in as RDF has always had its graph as plain JSON-LD, and so needs the profile."""
    accept = request.headers.get("Accept", "")
    is_made_here = ANNOTATION_MODEL in work.links(DCTERMS.conformsTo)
    return (is_made_here or CONTEXT in accept) and negotiate(accept, _JSON_FIRST) == JSON_LD


def as_json(work: Work, status: int = 200) -> Response:
    response = json_response(sender().work(work), status)
    response.headers["Content-Location"] = iri_to_uri(work.iri.value)
    return with_protocol_headers(response, work)


def json_response(document: Json, status: int = 200) -> Response:
    response = Response(json.dumps(document, ensure_ascii=False), status, content_type=MEDIA_TYPE)
    response.vary.add("Accept")
    response.cache_control.no_cache = True
    return response


def with_protocol_headers(response: Response, work: Work) -> Response:
    path = site().folder.iris.path(work.iri) or ""
    links = ['<http://www.w3.org/ns/ldp#Resource>; rel="type"', *response.headers.getlist("Link")]
    history = public_address(f"history/{quote(path)}")
    response.headers["Link"] = ", ".join([*links, f'<{history}>; rel="version-history"'])
    is_changeable = path.startswith(("annotations/", "id/reading-"))
    response.headers["Allow"] = "GET, HEAD, OPTIONS" + ", PUT, DELETE" * is_changeable
    response.set_etag(f"{work.tag}-{fingerprint(response.get_data(as_text=True), 8)}")
    return response


def _check_precondition(work: Work) -> None:
    if request.if_match and not request.if_match.star_tag:
        check_is_current(work, tags_given())


def _document() -> Any:
    author()  # a stranger is turned away before anything is read
    if request.mimetype not in (JSON_LD.media_type, *JSON_LD.also_answers):
        raise UnsupportedMediaType(f"Send it as {MEDIA_TYPE}.")
    request.max_content_length = _LONGEST_BODY
    try:
        return parsed(body())
    except RequestEntityTooLarge:
        raise RequestEntityTooLarge(f"It can be at most {_LONGEST_BODY // 1024} kB.") from None


def _content(document: Any, iri: NamedNode, is_a_reading: bool) -> Content:
    if is_a_reading:
        return _reading(document)
    receiver = Receiver(
        archive(), site().folder.iris.base, lambda name: searcher().names().concepts_named(name)
    )
    return receiver.annotation(document, iri)


def _reading(document: Any) -> Reading:
    given = document if isinstance(document, dict) else {}
    label, items = given.get("label"), given.get("items")
    is_sound = isinstance(label, str) and isinstance(given.get("visibility", ""), str)
    if not (is_sound and isinstance(items, list) and all(map(is_iri, items))):
        raise MalformedError("A reading has a label, and the IRIs of its lines as items.")
    label = " ".join(unicodedata.normalize("NFC", str(label)).split())
    if not 0 < len(label) <= LONGEST_LABEL:
        raise UnfitError(
            say("A reading needs a name, of up to %(most)s characters.", most=LONGEST_LABEL)
        )
    if not 0 < len(items) <= MOST_STEPS or len(set(items)) < len(items):
        raise UnfitError(say("A reading has 1 to %(most)s lines, each once.", most=MOST_STEPS))
    return Reading(label, tuple(map(NamedNode, items)))
