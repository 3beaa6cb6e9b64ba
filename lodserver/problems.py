"""Errors as RFC 9457 problem documents, or as a page for a browser."""

import json

from flask import Blueprint, Response, render_template, request
from werkzeug.exceptions import HTTPException, NotAcceptable
from werkzeug.http import HTTP_STATUS_CODES

from lodserver.formats import HTML, JSON
from lodserver.negotiation import negotiate
from queries.search import SearchError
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

_STATUS: dict[type[Exception], int] = {
    BadRequestError: 400,
    QueryError: 400,
    SearchError: 400,
    ServiceRefusedError: 403,
    UnknownImageError: 404,
    QueryTooLongError: 413,
    BusyError: 503,
    QueryTimeoutError: 504,
}


def status_of(error: Exception) -> int:
    return next(_STATUS[kind] for kind in type(error).__mro__ if kind in _STATUS)


def _problem(status: int, detail: str) -> Response:
    title = HTTP_STATUS_CODES[status]
    if _is_browser():
        response = Response(render_template("problem.html", title=title, detail=detail), status)
    else:
        document = {"type": "about:blank", "title": title, "status": status, "detail": detail}
        response = Response(json.dumps(document), status, mimetype="application/problem+json")
    response.vary.add("Accept")
    if status == 503:
        response.retry_after = 5
    return response


def _is_browser() -> bool:
    try:
        return negotiate(request.headers.get("Accept"), (JSON, HTML)) == HTML
    except NotAcceptable:
        return False


@blueprint.app_errorhandler(HTTPException)
def _http_problem(error: HTTPException) -> Response:
    response = _problem(error.code or 500, error.description or "")
    response.headers.extend(pair for pair in error.get_headers() if pair[0] != "Content-Type")
    return response


for _kind in _STATUS:
    blueprint.app_errorhandler(_kind)(lambda error: _problem(status_of(error), str(error)))
