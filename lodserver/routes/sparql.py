"""/sparql: queries by the SPARQL 1.1 Protocol."""

import os
from collections.abc import Sequence
from itertools import islice
from typing import IO, Any
from urllib.parse import parse_qsl

import pyoxigraph as ox
from flask import Blueprint, Response, render_template, request
from werkzeug.datastructures import MultiDict
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge, UnsupportedMediaType
from werkzeug.wsgi import FileWrapper

from lodserver.formats import GRAPH_FORMATS, HTML, RESULT_FORMATS, Format, write_graph
from lodserver.negotiation import negotiate
from lodserver.problems import status_of
from lodserver.routes.context import audience, site
from ontology.terms import RDF, SD
from queries.named import named_query
from store.sparql.errors import QueryError, QueryTooLongError
from store.sparql.outline import Dataset

blueprint = Blueprint("sparql", __name__)

_FORM = "application/x-www-form-urlencoded"
_QUERY = "application/sparql-query"
_UPDATE = "application/sparql-update"
_ROWS_SHOWN = 500
_BLOCK = 256 * 1024


@blueprint.route("/sparql", methods=["GET", "POST"])
def sparql() -> Response:
    parameters = _parameters()
    queries = parameters.getlist("query")
    if "update" in parameters or request.mimetype == _UPDATE:
        raise BadRequest("This endpoint answers queries only; it does not take SPARQL Update.")
    if not queries and request.method != "POST":
        response = _about_the_service()
    elif len(queries) == 1:
        response = _answer(queries[0], parameters)
    else:
        raise BadRequest("Send exactly one query, in the parameter query or as the body.")
    response.vary.add("Accept")
    return response


def _parameters() -> MultiDict[str, str]:
    """Those of the address and of the body. Text that is not UTF-8 is refused, and not garbled."""
    try:
        pairs = _decoded(request.query_string)
        if request.method == "POST" and request.mimetype == _FORM:
            pairs += _decoded(request.get_data())
        elif request.method == "POST" and request.mimetype == _QUERY:
            pairs.append(("query", request.get_data().decode("utf-8-sig")))
        elif request.method == "POST" and request.mimetype != _UPDATE:
            raise UnsupportedMediaType(f"A POST must have the Content-Type {_QUERY} or {_FORM}.")
    except UnicodeDecodeError:
        raise BadRequest("The query must be encoded as UTF-8.") from None
    except RequestEntityTooLarge:
        raise QueryTooLongError(site().folder.settings.sparql_max_query_kb) from None
    return MultiDict(pairs)


def _decoded(form: bytes) -> list[tuple[str, str]]:
    return parse_qsl(form.decode(), keep_blank_values=True, errors="strict")


def _answer(query: str, parameters: MultiDict[str, str]) -> Response:
    pool = site().folder.queries
    dataset = Dataset(
        parameters.getlist("default-graph-uri"), parameters.getlist("named-graph-uri")
    )
    gives_graph = pool.outline(query).gives_graph
    chosen = _format(GRAPH_FORMATS if gives_graph else RESULT_FORMATS, parameters)
    if chosen == HTML:
        return _as_page(query, gives_graph, dataset)
    result = pool.run(query, chosen.media_type, audience(), dataset)
    length = result.seek(0, os.SEEK_END)
    result.seek(0)
    response = Response(FileWrapper(result, _BLOCK), content_type=chosen.content_type)
    response.content_length = length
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


def _as_page(query: str, gives_graph: bool, dataset: Dataset) -> Response:
    as_rows = ox.RdfFormat.N_TRIPLES if gives_graph else ox.QueryResultsFormat.JSON
    try:
        with site().folder.queries.run(query, as_rows.media_type, audience(), dataset) as result:
            table = _triples(result) if gives_graph else _solutions(result)
    except QueryError as error:
        return Response(render_template("sparql.html", query=query, error=error), status_of(error))
    formats = GRAPH_FORMATS if gives_graph else RESULT_FORMATS
    page = render_template("sparql.html", query=query, formats=formats, most=_ROWS_SHOWN, **table)
    return Response(page)


def _triples(result: IO[bytes]) -> dict[str, Any]:
    quads = islice(ox.parse(result, ox.RdfFormat.N_TRIPLES), _ROWS_SHOWN + 1)
    rows = [(quad.subject, quad.predicate, quad.object) for quad in quads]
    return {"columns": ["subject", "predicate", "object"], "rows": rows}


def _solutions(result: IO[bytes]) -> dict[str, Any]:
    answer = ox.parse_query_results(result, ox.QueryResultsFormat.JSON)
    if isinstance(answer, ox.QueryBoolean):
        return {"columns": ["answer"], "rows": [[ox.Literal(bool(answer))]]}
    columns = [variable.value for variable in answer.variables]
    return {"columns": columns, "rows": [list(row) for row in islice(answer, _ROWS_SHOWN + 1)]}


def _about_the_service() -> Response:
    chosen = negotiate(request.headers.get("Accept"), (*GRAPH_FORMATS, HTML))
    if chosen == HTML:
        return Response(render_template("sparql.html", query=named_query("pages_with_a_word")))
    service = ox.NamedNode(f"{site().folder.iris.base}sparql")
    kinds = [ox.RdfFormat.from_media_type(each.media_type) for each in GRAPH_FORMATS]
    kinds += [ox.QueryResultsFormat.from_media_type(each.media_type) for each in RESULT_FORMATS]  # type: ignore[misc]
    facts = [
        (RDF.type, SD.Service),
        (SD.endpoint, service),
        (SD.supportedLanguage, SD.SPARQL11Query),
    ]
    facts += [(SD.resultFormat, ox.NamedNode(kind.iri)) for kind in kinds if kind]
    body = write_graph((ox.Triple(service, *fact) for fact in facts), chosen)
    return Response(body, content_type=chosen.content_type)
