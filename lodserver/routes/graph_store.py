"""/store: the SPARQL 1.1 Graph Store HTTP Protocol."""

import codecs
import secrets
from collections.abc import Iterator
from contextlib import closing, contextmanager
from io import BytesIO
from urllib.parse import quote

from flask import Blueprint, Response, request
from pyoxigraph import NamedNode, Quad, RdfFormat
from werkzeug.exceptions import BadRequest, NotFound, PreconditionFailed, UnsupportedMediaType
from werkzeug.formparser import FormDataParser
from werkzeug.http import parse_options_header

from ingest.formats.rdf import SYNTAXES, Document, RdfError, syntax_of
from lodserver.formats import DATASET_FORMATS, GRAPH_FORMATS
from lodserver.negotiation import negotiate
from lodserver.routes.bodies import form_fields, upload
from lodserver.routes.context import audience, no_content, site
from lodserver.routes.credentials import writer
from lodserver.routes.sending import send, takes_gzip
from store.change import PUBLIC_GRAPH, ForbiddenError, GraphName, in_graph
from store.sparql.scope import Scope
from store.writes import Writer

blueprint = Blueprint("graph_store", __name__)

_METHODS = ["GET", "PUT", "POST", "DELETE"]
_MOST_PARTS = 1000


@blueprint.route("/store", methods=_METHODS)
@blueprint.route("/store/<path:name>", methods=_METHODS)
def graph_store(name: str | None = None) -> Response:
    if request.method in ("GET", "HEAD"):
        return _get(_addressed(name))
    author, graph = writer(), _addressed(name)
    if graph is None:
        return _post_to_the_store(author)
    if not audience().may_see(graph):
        raise ForbiddenError(f"The graph {graph} is not yours.")
    quads = [] if request.method == "DELETE" else [_placed(quad, graph) for quad in _statements()]
    if request.method == "PUT" and graph == PUBLIC_GRAPH and not quads:
        raise BadRequest(
            "The document holds no statements, and would leave the archive empty. "
            "If that is what you want, use DELETE."
        )
    with _as_last_read(author, graph) as existed:
        if request.method == "DELETE" and not existed:
            raise _absent(graph)
        if request.method == "POST":
            author.add(quads)
        else:
            author.replace(graph, quads)
    return no_content(201 if quads and not existed else 204)


def _addressed(name: str | None) -> GraphName | None:
    """The graph that the address means; None for the store as a whole."""
    base, fields = site().folder.iris.base, form_fields(request.query_string)
    names = [value for key, value in fields if key == "graph"]
    names += [f"{base}store?default" for key, _ in fields if key == "default"]
    names += [base + "store/" + quote(name, safe="/!$&'()*+,;=:@")] if name else []
    if len(names) > 1:
        raise BadRequest("Name one graph: with ?default, with ?graph=IRI, or by a path.")
    return Scope(base, audience()).graph(names[0]) if names else None


def _get(graph: GraphName | None) -> Response:
    folder = site().folder
    view = folder.view(audience())
    if graph and not view.has_graph(graph):
        raise _absent(graph)
    chosen = negotiate(request.headers.get("Accept"), GRAPH_FORMATS if graph else DATASET_FORMATS)
    etag = f"{view.position}-{chosen.name}{'-gzip' * takes_gzip()}"
    if request.method == "HEAD" or request.if_none_match.contains_weak(etag):
        status = 304 if request.if_none_match.contains_weak(etag) else 200
        response = Response(iter(()), status, content_type=chosen.content_type)
    else:
        response = send(
            folder.queries.dump(graph, chosen.media_type, audience()), chosen.content_type
        )
    response.set_etag(etag)
    response.vary.update(("Accept", "Accept-Encoding"))
    response.cache_control.no_cache = True
    return response


def _post_to_the_store(author: Writer) -> Response:
    """Statements that name no graph make a new one, unless their syntax could have named it."""
    if request.method != "POST":
        raise BadRequest("Say which graph: ?default for the public one, or ?graph=IRI.")
    quads = _statements()
    if request.mimetype in {each.media_type for each in DATASET_FORMATS} or any(
        quad.graph_name != PUBLIC_GRAPH for quad in quads
    ):
        author.add(quads)
        return no_content()
    if not quads:
        return no_content()
    graph = NamedNode(f"{site().folder.iris.base}store/{secrets.token_hex(8)}")
    author.add([_placed(quad, graph) for quad in quads])
    response = no_content(201)
    response.location = graph.value
    return response


@contextmanager
def _as_last_read(author: Writer, graph: GraphName) -> Iterator[bool]:
    """Takes the turn to write, checks the request's conditions, and says if the graph exists."""
    with author.gate.turn():
        exists, wanted = author.view.has_graph(graph), request.if_match
        positions = {etag.partition("-")[0] for etag in wanted.as_set(include_weak=True)}
        if wanted and not (exists and (wanted.star_tag or str(author.view.position) in positions)):
            raise PreconditionFailed("The store has changed since that ETag. Read it again.")
        if exists and request.if_none_match.star_tag:
            raise PreconditionFailed("The graph exists already.")
        yield exists


def _placed(quad: Quad, graph: GraphName) -> Quad:
    if quad.graph_name not in (PUBLIC_GRAPH, graph):
        raise BadRequest(
            f"The document has statements in another graph, {quad.graph_name}. "
            "To write to several graphs, POST it to /store with no parameter."
        )
    return in_graph(quad, graph)


def _statements() -> list[Quad]:
    data = upload()
    if request.mimetype != "multipart/form-data":
        return _parsed(data, request.content_type or "", "")
    parser = FormDataParser(max_form_parts=_MOST_PARTS, silent=False)
    try:
        _, fields, files = parser.parse(
            BytesIO(data), request.mimetype, len(data), dict(request.mimetype_params)
        )
    except ValueError as error:
        raise BadRequest(f"The form cannot be read: {error}") from None
    if fields or not files:
        raise BadRequest("Every part of the form must be a file, with a filename.")
    parts = []
    for _, file in files.items(multi=True):
        with closing(file):
            parts.append((file.read(), file.content_type or "", file.filename or ""))
    return [quad for part in parts for quad in _parsed(*part)]


def _parsed(data: bytes, content_type: str, file_name: str) -> list[Quad]:
    media_type, options = parse_options_header(content_type.lower())
    syntax = syntax_of(file_name, data[:1024], True) or RdfFormat.from_media_type(media_type)
    syntax = RdfFormat.TURTLE if syntax == RdfFormat.N3 else syntax
    if syntax is None:
        known = ", ".join(each.media_type for each in SYNTAXES.values())
        raise UnsupportedMediaType(f"The Content-Type must be one of {known}.")
    folder = site().folder
    with folder.snapshots.scratch() as scratch:
        (scratch / "body").write_bytes(data)
        most = folder.settings.max_change_statements
        document = Document(scratch / "body", syntax, folder.iris.base, most, _encoding(options))
        statements = document.read(folder.workers, patiently=False)
    with closing(statements):
        if statements.warnings and not statements:
            raise RdfError(f"it holds no statements; {statements.warnings[0]}")
        return list(statements)


def _encoding(options: dict[str, str]) -> str | None:
    try:
        "".encode(options.get("charset", "utf-8"))
        return codecs.lookup(options["charset"]).name if "charset" in options else None
    except LookupError:
        raise UnsupportedMediaType(f"The charset {options['charset']} is not known.") from None


def _absent(graph: GraphName) -> NotFound:
    return NotFound(f"There is no graph {graph}. A graph exists while it holds something.")
