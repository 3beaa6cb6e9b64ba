"""How harvesters find what there is: VoID, the dump, the sitemap and robots.txt."""

import math
from collections.abc import Sequence

from flask import Blueprint, Response, render_template, request
from pyoxigraph import NamedNode
from werkzeug.exceptions import NotFound
from werkzeug.urls import iri_to_uri

from lodserver.dataset import DUMP_PATH, VOID_PATH, void
from lodserver.formats import HTML, N_TRIPLES, write_graph
from lodserver.routes.context import public_address, root_path, site
from lodserver.routes.linked import chosen_format, linked_response
from lodserver.routes.sending import send
from ontology.terms import MS
from store.change import PUBLIC, PUBLIC_GRAPH

blueprint = Blueprint("discovery", __name__)

PLACES_IN_A_SITEMAP = 49_000  # the protocol allows 50,000 addresses


@blueprint.get(f"/{VOID_PATH}")
@blueprint.get(f"/{VOID_PATH}.<suffix>")
def dataset(suffix: str | None = None) -> Response:
    chosen, folder = chosen_format(suffix), site().folder
    if chosen != HTML:
        triples = void(folder, public_address(""))
        return linked_response(VOID_PATH, chosen, write_graph(triples, chosen))
    view = folder.view()
    page = render_template(
        "dataset.html",
        classes=view.tallies.classes(),
        properties=view.tallies.properties(),
        graphs=view.named_graphs(),
        licence=folder.settings.license and NamedNode(folder.settings.license),
    )
    return linked_response(VOID_PATH, chosen, page)


@blueprint.get(f"/{DUMP_PATH}")
def dump() -> Response:
    folder = site().folder
    etag = str(folder.view().position)
    if request.if_none_match.contains_weak(etag):
        response = Response(status=304)
    elif request.method == "HEAD":
        response = Response(iter(()), content_type="application/gzip")
    else:
        body = folder.queries.dump(PUBLIC_GRAPH, N_TRIPLES.media_type, PUBLIC, gzipped=True)
        response = send(body, "application/gzip", is_gzip_file=True)
    response.set_etag(etag)
    response.cache_control.no_cache = True
    response.headers["Content-Disposition"] = f'attachment; filename="{DUMP_PATH}"'
    return response


@blueprint.get("/sitemap.xml")
@blueprint.get("/sitemap-<int:part>.xml")
def sitemap(part: int | None = None) -> Response:
    view, iris = site().folder.view(), site().folder.iris
    parts = math.ceil((view.count(MS.Collection) + view.count(MS.Surface)) / PLACES_IN_A_SITEMAP)
    if part is None and parts > 1:
        entries = [(public_address(f"sitemap-{n}.xml"), None) for n in range(1, parts + 1)]
        return _sitemap("sitemapindex", "sitemap", entries)
    if part is not None and not 1 <= part <= parts:
        raise NotFound("/sitemap.xml lists the parts that there are.")
    start = ((part or 1) - 1) * PLACES_IN_A_SITEMAP
    fronts = () if start else ("", "ontology", "shapes", VOID_PATH)
    places = [
        (iri_to_uri(public_address(iri.removeprefix(iris.base))), changed)
        for iri, changed in view.shelved(slice(start, start + PLACES_IN_A_SITEMAP))
        if iri.startswith(iris.base) and "#" not in iri
    ]
    return _sitemap("urlset", "url", [*((public_address(path), None) for path in fronts), *places])


@blueprint.get("/robots.txt")
def robots() -> Response:
    """Keeps crawlers from running queries, searches and downloads for every link they see."""
    costly = "".join(
        f"Disallow: {root_path()}{path}\n"
        for path in ("sparql?", "search", "store", "dump", "sign-in")
    )
    text = f"User-agent: *\n{costly}\nSitemap: {public_address('sitemap.xml')}\n"
    return Response(text, content_type="text/plain; charset=utf-8")


def _sitemap(root: str, item: str, entries: Sequence[tuple[str, str | None]]) -> Response:
    document = render_template("sitemap.xml", root=root, item=item, entries=entries)
    return send(document.encode(), "application/xml")
