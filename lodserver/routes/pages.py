"""The HTML of a resource: a level of the archive, the viewer, or a plain description."""

from contextlib import suppress
from typing import Any

from flask import render_template, request
from pyoxigraph import NamedNode
from werkzeug.exceptions import NotFound

from lodserver.paging import Paging
from lodserver.routes.concepts import concept_page, has_concept_page
from lodserver.routes.context import archive, site
from lodserver.routes.template_tools import href, image_identifier
from lodserver.routes.trail import followed_trail
from ontology.terms import DCTERMS, MS, OA, RDFS, by_subject, lexical
from queries.archive import Photo
from queries.description import describe
from queries.search.documents import record_predicates
from queries.search.marking import Marker
from tiles.service import UnknownImageError

MEMBERS_PER_PAGE = 60


def page_of(thing: NamedNode, page: int) -> str:
    if archive().is_a(thing, MS.Surface):
        return _viewer(thing)
    if archive().is_a(thing, MS.Collection):
        context = listing(thing, page) | {"record": _record(thing), "trail": followed_trail()}
        return render_template("collection.html", thing=thing, **context)
    if has_concept_page(thing):
        return concept_page(thing, page)
    return _description(thing, page)


def listing(collection: NamedNode | None, page: int) -> dict[str, Any]:
    members = archive().view.members(collection)
    paging = Paging(len(members), page, MEMBERS_PER_PAGE)
    if page > paging.last:
        raise NotFound(f"This list ends at page {paging.last}.")
    return {"members": members[paging.slice], "paging": paging}


def _viewer(surface: NamedNode) -> str:
    reader = archive()
    photos = reader.photos(surface)
    asked = [photo for photo in photos if photo.name == request.args.get("photo")]
    photo = next(iter(asked + photos), None)
    siblings = reader.view.members(reader.link(surface, DCTERMS.isPartOf))
    place = siblings.index(surface)
    trail = followed_trail()
    marker, lines = trail.marker if trail else Marker(()), reader.lines(surface)
    return render_template(
        "viewer.html",
        thing=surface,
        size=reader.size(surface),
        photos=photos,
        photo=photo,
        tile_source=_tile_source(photo) if photo else None,
        lines=lines,
        marked_lines=marker.marked([line.text for line in lines]),
        notes=reader.annotations(surface, MS.Note),
        tags=reader.annotations(surface, MS.ConceptTag),
        marker=marker,
        trail=trail,
        selected=request.args.get("line", ""),
        previous=next(iter(siblings[place - 1 : place]), None),
        following=next(iter(siblings[place + 1 : place + 2]), None),
        place=place + 1,
        places=len(siblings),
        list_page=place // MEMBERS_PER_PAGE + 1,
    )


def _tile_source(photo: Photo) -> dict[str, Any] | None:
    """The info.json, inside the page and with a relative id, so that it works at any address."""
    with suppress(UnknownImageError):
        return site().images.information(image_identifier(photo), href(photo.service))
    return None


def _record(collection: NamedNode) -> list[tuple[NamedNode, str]]:
    """All by which a search finds it, but for the name that heads its page."""
    reader = archive()
    return [
        (predicate, text)
        for predicate in (MS.shelfmark, MS.formerShelfmark, RDFS.label, *record_predicates())
        for text in sorted({lexical(t.object) for t in reader.view.triples(collection, predicate)})
        if text != reader.label(collection)
        and not (predicate == MS.shelfmark and text.endswith(f" / {reader.label(collection)}"))
    ]


def _description(thing: NamedNode, page: int) -> str:
    reader = archive()
    description = describe(reader.view, thing, page)
    ways_to_a_surface = (MS.onSurface, MS.depicts, MS.layerOf, OA.hasSource)
    surface = next(filter(None, (reader.link(thing, way) for way in ways_to_a_surface)), None)
    photos = reader.photos(surface) if surface else []
    photos.sort(key=lambda photo: photo.iri != thing)
    shown = next(reader.view.subjects(OA.hasTarget, thing), thing) if surface else None
    return render_template(
        "description.html",
        thing=thing,
        own=by_subject(description.own),
        links=description.links,
        page=page,
        has_more=description.has_more,
        surface=surface,
        photo=photos[0] if photos else None,
        line=reader.annotation(shown) if shown and reader.link(shown, MS.onSurface) else None,
    )
