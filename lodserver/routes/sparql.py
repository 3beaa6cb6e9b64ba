"""/sparql: queries and updates by the SPARQL 1.1 Protocol."""

from collections.abc import Sequence

from flask import Blueprint, Response, request
from werkzeug.datastructures import MultiDict
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge, UnsupportedMediaType

from lodserver.dataset import service_description
from lodserver.formats import GRAPH_FORMATS, HTML, RESULT_FORMATS, Format, write_graph
from lodserver.negotiation import negotiate
from lodserver.routes.bodies import body, decoded, form_fields, upload
from lodserver.routes.context import audience, no_content, public_address, site, user
from lodserver.routes.credentials import writer
from lodserver.routes.editor import editor_page
from lodserver.routes.sending import send
from store.sparql.errors import QueryTooLongError
from store.sparql.outline import Dataset

blueprint = Blueprint("sparql", __name__)

_FORM = "application/x-www-form-urlencoded"
_DIRECT = {"application/sparql-query": "query", "application/sparql-update": "update"}


@blueprint.route("/sparql", methods=["GET", "POST"])
@blueprint.route("/sparql/", methods=["GET", "POST"], endpoint="with_a_slash")
def sparql() -> Response:
    parameters = _parameters()
    queries, updates = parameters.getlist("query"), parameters.getlist("update")
    if updates and request.method != "POST":
        raise BadRequest("An update must be sent by POST.")
    if not queries and request.method != "POST":
        response = _about_the_service()
    elif len(queries) + len(updates) != 1:
        raise BadRequest("Send exactly one query or update, as a parameter or as the body.")
    elif updates:
        writer().update(
            updates[0], _dataset(parameters, "using-graph-uri", "using-named-graph-uri")
        )
        response = no_content()
    else:
        response = _answer(queries[0], parameters)
    response.vary.add("Accept")
    return response


def _parameters() -> MultiDict[str, str]:
    """Those of the address and of the body."""
    pairs = form_fields(request.query_string)
    if request.method == "POST":
        name = _DIRECT.get(request.mimetype)
        if not name and request.mimetype != _FORM:
            kinds = ", ".join(_DIRECT)
            raise UnsupportedMediaType(f"A POST must have the Content-Type {kinds} or {_FORM}.")
        if name == "update":
            writer()  # turns a stranger away before the body is read
        pairs += [(name, decoded(_body()))] if name else form_fields(_body())
    return MultiDict(pairs)


def _body() -> bytes:
    sender = user()
    try:
        return upload() if sender and sender.ranks_as("editor") else body()
    except RequestEntityTooLarge:
        raise QueryTooLongError(site().folder.settings.sparql_max_query_kb) from None


def _dataset(parameters: MultiDict[str, str], default: str, named: str) -> Dataset:
    """A form sends its empty fields too."""
    return Dataset(*([*filter(None, parameters.getlist(name))] for name in (default, named)))


def _answer(query: str, parameters: MultiDict[str, str]) -> Response:
    pool = site().folder.queries
    dataset = _dataset(parameters, "default-graph-uri", "named-graph-uri")
    chosen = _format(
        GRAPH_FORMATS if pool.outline(query).gives_graph else RESULT_FORMATS, parameters
    )
    if chosen == HTML:
        return editor_page(query, dataset)
    is_plain = not (user() or dataset or parameters.keys() & {"format", "output"})
    if is_plain and (elsewhere := site().folder.mirror.address_for(query)):
        headers = {"Location": elsewhere, "Cache-Control": "no-store"}
        said = "The site's mirror answers this. Follow the redirect, as curl does with -L.\n"
        return Response(said, 303, headers, mimetype="text/plain")
    answer = pool.answer(query, chosen.media_type, audience(), dataset)
    response = send(answer.body, chosen.content_type)
    response.headers["Cache-Status"] = f"lodserver; {'hit' if answer.was_cached else 'fwd=miss'}"
    return response


def _format(formats: Sequence[Format], parameters: MultiDict[str, str]) -> Format:
    """Accept decides. `format=` and `output=` count only where it names none of our formats."""
    accept = request.headers.get("Accept", "")
    asked = parameters.get("format") or parameters.get("output")
    if not any(each.media_type in accept for each in formats):
        for each in formats:
            if asked in (*each.names, each.media_type):
                return each
    return negotiate(accept, (*formats, HTML))


def _about_the_service() -> Response:
    chosen = negotiate(request.headers.get("Accept"), (*GRAPH_FORMATS, HTML))
    if chosen == HTML:
        return editor_page(None, Dataset())
    triples = service_description(site().folder, audience(), public_address(""))
    return send(write_graph(triples, chosen), chosen.content_type)
