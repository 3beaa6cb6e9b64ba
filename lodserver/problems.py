"""Errors as RFC 9457 problem documents, or as a page for a browser."""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import replace

from flask import Blueprint, Response, render_template, request
from werkzeug.exceptions import HTTPException, NotAcceptable
from werkzeug.http import HTTP_STATUS_CODES

from ingest.errors import DiskFullError
from ingest.formats.rdf import RdfError
from ingest.options import minding_the_disk
from lodserver.annotating.errors import ConflictError, MalformedError, UnfitError
from lodserver.formats import GRAPH_FORMATS, HTML, JSON, Format, write_graph
from lodserver.negotiation import negotiate
from lodserver.passwords import ThrottledError
from lodserver.routes.language import said
from ontology.messages import say
from ontology.terms import lexical
from queries.search.errors import SearchError
from shapes.violations import Violation, validation_report
from store.change import ForbiddenError, InvalidError, StaleError, TooLargeError
from store.integrity import UNWRITABLE
from store.sparql.errors import (
    BusyError,
    QueryError,
    QueryTimeoutError,
    QueryTooLongError,
    ServiceRefusedError,
)
from tiles.iiif import BadRequestError
from tiles.service import UnknownImageError

blueprint = Blueprint("problems", __name__)

_PROBLEM = Format("Problem", "application/problem+json", ("json",))
_MOST_VIOLATIONS = 1000
_TITLES = {
    400: say("Bad Request"),
    401: say("Unauthorized"),
    403: say("Forbidden"),
    404: say("Not Found"),
    409: say("Conflict"),
    410: say("Gone"),
    412: say("Precondition Failed"),
    422: say("Unprocessable Entity"),
    429: say("Too Many Requests"),
    500: say("Internal Server Error"),
}
_STATUS: dict[type[Exception], int] = {
    BadRequestError: 400,
    MalformedError: 400,
    ConflictError: 409,
    StaleError: 412,
    UnfitError: 422,
    QueryError: 400,
    ForbiddenError: 403,
    ServiceRefusedError: 403,
    UnknownImageError: 404,
    QueryTooLongError: 413,
    TooLargeError: 413,
    ThrottledError: 429,
    DiskFullError: 507,
    BusyError: 503,
    QueryTimeoutError: 504,
}


def status_of(error: Exception) -> int:
    return next(_STATUS[kind] for kind in type(error).__mro__ if kind in _STATUS)


def _problem(
    status: int, detail: str, violations: Sequence[Violation] = (), **more: object
) -> Response:
    title, chosen = HTTP_STATUS_CODES[status], _format(*GRAPH_FORMATS if violations else ())
    if chosen == HTML:
        response = Response(_page(_TITLES.get(status, title), detail), status)
    elif chosen == JSON:
        document = {"type": "about:blank", "title": title, "status": status, "detail": said(detail)}
        document |= {"violations": [*map(_as_json, violations)]} if violations else {}
        document |= more
        response = Response(json.dumps(document), status, mimetype="application/problem+json")
    else:
        report = write_graph(validation_report(violations), chosen)
        response = Response(report, status, content_type=chosen.content_type)
    response.vary.add("Accept")
    if status in (429, 503):
        response.retry_after = 60 if status == 429 else 5
    return response


def _page(title: str, detail: str) -> str:
    return render_template("problem.html", title=title, detail=detail)


def _format(*more: Format) -> Format:
    try:
        chosen = negotiate(request.headers.get("Accept"), (JSON, _PROBLEM, *more, HTML))
    except NotAcceptable:
        return JSON
    return JSON if chosen == _PROBLEM else chosen


def _as_json(violation: Violation) -> dict[str, str | None]:
    terms = {"node": violation.node, "path": violation.path, "value": violation.value}
    return {key: lexical(term) if term else None for key, term in terms.items()} | {
        "message": violation.message
    }


@blueprint.app_errorhandler(InvalidError)
def _invalid(error: InvalidError) -> Response:
    """A control character is a reason for refusal, and could not be written in the report."""
    violations = [
        replace(each, value=None) if each.value and UNWRITABLE.search(lexical(each.value)) else each
        for each in error.violations[:_MOST_VIOLATIONS]
    ]
    return _problem(422, str(error), violations)


@blueprint.app_errorhandler(SearchError)
def _unsearchable(error: SearchError) -> Response:
    return _problem(400, str(error), span=error.span, suggestion=error.suggestion)


@blueprint.app_errorhandler(RdfError)
def _unreadable(error: RdfError) -> Response:
    return _problem(400, f"The document is refused: {error}.")


@blueprint.app_errorhandler(HTTPException)
def _http_problem(error: HTTPException) -> Response:
    is_unrouted = error.code == 404 and error is request.routing_exception
    nothing = say(
        "There is nothing at %(iri)s. Check the address, or search for it.", iri=request.path
    )
    response = _problem(error.code or 500, nothing if is_unrouted else error.description or "")
    response.headers.extend(pair for pair in error.get_headers() if pair[0] != "Content-Type")
    return response


@blueprint.app_errorhandler(OSError)
@blueprint.app_errorhandler(sqlite3.OperationalError)
def _perhaps_a_full_disk(error: Exception) -> Response:
    try:
        with minding_the_disk():
            raise error
    except DiskFullError as full:
        return _problem(status_of(full), str(full))


def problem_for(error: Exception) -> Response:
    return _problem(status_of(error), str(error))


for _kind in _STATUS:
    blueprint.app_errorhandler(_kind)(problem_for)
