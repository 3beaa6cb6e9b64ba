"""/id/{slug} and /annotations/{id}: every IRI that the site mints."""

from contextlib import suppress
from urllib.parse import quote, unquote

from flask import Blueprint, Response, request
from pyoxigraph import NamedNode, Triple
from werkzeug.exceptions import Gone, NotFound

from lodserver.formats import HTML, write_graph
from lodserver.routes.context import also_read, archive, page_number, public_address, site
from lodserver.routes.linked import OFFERS, chosen_format, linked_response
from lodserver.routes.pages import page_of
from lodserver.routes.template_tools import href
from lodserver.routes.works import as_json, is_wanted_as_json, with_protocol_headers
from ontology.messages import say
from ontology.terms import DCTERMS, RDFS
from queries.authorities import class_of
from queries.description import describe

blueprint = Blueprint("resources", __name__)


@blueprint.get("/id/<path:name>", defaults={"space": "id"})
@blueprint.get("/annotations/<path:name>", defaults={"space": "annotations"})
def resource(space: str, name: str) -> Response:
    return _answer(_path(f"{space}/{name}"))


@blueprint.before_app_request
def _any_other_iri() -> Response | None:
    """An editor may describe an IRI anywhere under the base, and it answers if no route does."""
    if isinstance(request.routing_exception, NotFound) and request.method in ("GET", "HEAD"):
        with suppress(NotFound):
            return _answer(_path(request.path.lstrip("/")))
    return None


def _answer(path: str) -> Response:
    stem, _, suffix = path.rpartition(".")
    if suffix in {offer.name for offer in OFFERS} and not archive().view.describes(_iri(path)):
        return dereference(stem, suffix)
    return dereference(path, None)


def dereference(path: str, suffix: str | None) -> Response:
    thing = _iri(path)
    if not archive().view.describes(thing):
        also_read(archive().view.published_about(thing))
    view = archive().view
    if not view.describes(thing) and next(view.triples(None, None, thing), None) is None:
        if view.version(thing) and not view.is_out_of_sight(thing):
            raise Gone(say("%(iri)s has been deleted.", iri=thing.value))
        raise NotFound(
            say(
                "There is nothing at %(iri)s. Check the address, or search for it.", iri=thing.value
            )
        )
    if (
        (heir := archive().link(thing, DCTERMS.isReplacedBy))
        and not archive().kind(thing)
        and class_of(view, heir)
    ):
        return Response(
            status=301, headers={"Location": href(heir) + (f".{suffix}" if suffix else "")}
        )
    if not (work := archive().work(thing)):
        return _described(thing, path, suffix)
    if suffix is None and is_wanted_as_json(work):
        response = as_json(work)
    else:
        response = with_protocol_headers(_described(thing, path, suffix), work)
    response.make_conditional(request)
    return response


def _described(thing: NamedNode, path: str, suffix: str | None) -> Response:
    view = archive().view
    chosen, page = chosen_format(suffix), page_number()
    query = f"?page={page}" if page > 1 else ""
    if chosen == HTML:
        return linked_response(path, chosen, page_of(thing, page), query)
    description = describe(view, thing, page)
    triples, following = description.triples, f"?page={page + 1}"
    if description.has_more:
        triples.append(Triple(thing, RDFS.seeAlso, NamedNode(thing.value + following)))
    response = linked_response(path, chosen, write_graph(triples, chosen), query)
    if description.has_more:
        address = public_address(f"{path}.{chosen.name}{following}")
        response.headers["Link"] += f', <{address}>; rel="next"'
    return response


def _path(decoded: str) -> str:
    """Undoes the server's decoding, so that whatever was asked for makes a valid IRI."""
    return quote(decoded, safe="/!$&'()*+,;=:@")


def _iri(path: str) -> NamedNode:
    """The IRI as it was sent, or else with the letters that the client had to encode put back."""
    base = site().folder.iris.base
    as_sent = NamedNode(base + path)
    if "%" in path and not archive().view.version(as_sent):
        with suppress(ValueError):
            return NamedNode(base + unquote(path))
    return as_sent
