"""/iiif/manifest, /iiif/collection and what they lead to: annotations, search and activity."""

import json
from urllib.parse import urlencode

from flask import Blueprint, Response, request
from pyoxigraph import NamedNode
from werkzeug.exceptions import BadRequest, Gone, NotFound

from ingest.iiif.partners import FEED
from ingest.iiif.values import Json
from lodserver.presenting import content_search
from lodserver.presenting.annotations import annotation_page
from lodserver.presenting.canvases import canvas
from lodserver.presenting.finding import answer_to, completions, matches
from lodserver.presenting.manifests import MOST_PAGES_GATHERED, collection, leaves_in, manifest
from lodserver.presenting.publisher import CONTEXT, Publisher
from lodserver.routes.context import page_number, public_address, site
from lodserver.routes.desks import named
from lodserver.routes.iiif import as_json_ld
from ontology.terms import MS
from queries.sequences import Codex, Leaf

blueprint = Blueprint("presentation", __name__)

_DISCOVERY = "http://iiif.io/api/discovery/1/context.json"
_ACTIVITIES_PER_PAGE = 100


def publisher() -> Publisher:
    """These documents are for anyone's viewer, so they are the same whoever asks."""
    folder = site().folder
    return Publisher(folder.archive(), folder.iris, folder.settings, public_address)


@blueprint.get("/iiif/manifest/<path:slug>")
def manifest_of(slug: str) -> Response:
    codex = _codex(slug)
    leaves = [Leaf(codex.iri)] if codex.archive.is_a(codex.iri, MS.Surface) else leaves_in(codex)
    if not leaves:
        raise NotFound(
            f"This has no pages, or more than {MOST_PAGES_GATHERED:,} in the levels below it. "
            f"Its parts are listed at {publisher().at('collection', codex.iri)}."
        )
    return _sent(manifest(publisher(), codex, leaves))


@blueprint.get("/iiif/collection/")
@blueprint.get("/iiif/collection/<path:slug>")
def collection_of(slug: str = "") -> Response:
    return _sent(collection(publisher(), _place(slug, MS.Collection) if slug else None))


@blueprint.get("/iiif/annotations/<path:slug>")
def annotations_on(slug: str) -> Response:
    return _sent(annotation_page(publisher(), _place(slug, MS.Surface)))


@blueprint.get("/iiif/painting/<path:slug>")
def painting_on(slug: str) -> Response:
    surface = _place(slug, MS.Surface)
    empty = {"id": publisher().at("painting", surface), "type": "AnnotationPage", "items": []}
    pages = canvas(publisher(), surface, "", is_paged=False)["items"]
    return _sent({"@context": CONTEXT} | next(iter(pages), empty))


@blueprint.get("/iiif/search/<any('1', '2'):version>/<path:slug>")
def search(version: str, slug: str) -> Response:
    codex, page = _codex(slug), page_number()
    answer = answer_to(site().folder.searcher(), request.args.get("q", ""))
    found, has_more = matches(codex.archive, answer, _scope(codex), page)
    wanted = request.args.get("motivation", "").split()
    found = [each for each in found if content_search.is_motivated_by(each, wanted)]

    def address(number: int) -> str:
        given = {name: request.args[name] for name in ("q", "motivation") if name in request.args}
        query = urlencode(given | ({"page": number} if number > 1 else {}))
        return f"{publisher().at(f'search/{version}', codex.iri)}?{query}"

    before, after = address(page - 1) if page > 1 else None, address(page + 1) if has_more else None
    paged = content_search.Paged(address(page), address(1), before, after, _ignored("date", "user"))
    results = content_search.results_1 if version == "1" else content_search.results_2
    return _sent(results(publisher(), found, paged))


@blueprint.get("/iiif/autocomplete/<any('1', '2'):version>/<path:slug>")
def autocomplete(version: str, slug: str) -> Response:
    if "q" not in request.args:
        raise BadRequest("Give the beginning of a word as the parameter q.")
    codex, begun, least = _codex(slug), request.args["q"], request.args.get("min", 1, type=int)
    searching = publisher().at(f"search/{version}", codex.iri)
    words = [
        (word, count, f"{searching}?{urlencode({'q': word})}")
        for word, count in completions(site().folder.searcher(), begun, _scope(codex))
        if count >= least
    ]
    address = f"{publisher().at(f'autocomplete/{version}', codex.iri)}?{urlencode({'q': begun})}"
    return _sent(
        content_search.terms(int(version), address, words, _ignored("motivation", "date", "user"))
    )


@blueprint.get(f"/{FEED}")
def activity() -> Response:
    """IIIF Change Discovery, at level 2."""
    start, whole = (page_number() - 1) * _ACTIVITIES_PER_PAGE, public_address(FEED)
    found, total = site().folder.feed.activities(slice(start, start + _ACTIVITIES_PER_PAGE))
    number, last = page_number(), max(-(-total // _ACTIVITIES_PER_PAGE), 1)

    def page(number: int) -> Json:
        return {"id": f"{whole}?page={number}", "type": "OrderedCollectionPage"}

    feed = {"id": whole, "type": "OrderedCollection"}
    if "page" not in request.args:
        about = {"summary": site().folder.settings.title, "totalItems": total}
        return _sent(
            {"@context": _DISCOVERY, **feed, **about, "first": page(1), "last": page(last)}
        )
    if number > last:
        raise NotFound(f"The feed ends at page {last}.")
    items = [
        {
            "type": kind,
            "object": {"id": publisher().at("manifest", NamedNode(volume)), "type": "Manifest"},
            "endTime": time,
        }
        for volume, kind, time in found
    ]
    around = {
        name: page(n) for name, n in (("prev", number - 1), ("next", number + 1)) if 0 < n <= last
    }
    return _sent(
        {
            "@context": _DISCOVERY,
            **page(number),
            "partOf": feed,
            "startIndex": start,
            **around,
            "orderedItems": items,
        }
    )


def _place(slug: str, *kinds: NamedNode) -> NamedNode:
    folder = site().folder
    thing, public = named(f"{folder.iris.base}id/{slug}"), folder.archive()
    if any(public.is_a(thing, kind) for kind in kinds):
        return thing
    if (item := folder.feed.item(thing.value)) and item.is_deleted:
        raise Gone(f"{thing.value} has been deleted.")
    raise NotFound(f"There is no such collection or page as {thing.value}.")


def _codex(slug: str) -> Codex:
    return Codex(site().folder.archive(), _place(slug, MS.Collection, MS.Surface))


def _scope(codex: Codex) -> frozenset[NamedNode]:
    """A match on a page that the manifest lacks would mislead a viewer."""
    return frozenset(leaf.surface for leaf in codex.own_leaves() if leaf.surface) or frozenset(
        [codex.iri]
    )


def _ignored(*names: str) -> list[str]:
    return [name for name in names if name in request.args]


def _sent(document: Json) -> Response:
    context = document["@context"]
    return as_json_ld(
        json.dumps(document, ensure_ascii=False),
        context if isinstance(context, str) else context[-1],
    )
