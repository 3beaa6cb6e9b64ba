"""A surface's page, which is also the workbench, and its strip of thumbnails."""

from contextlib import suppress
from typing import Any

from flask import Blueprint, render_template, request
from pyoxigraph import NamedNode

from lodserver.routes.context import archive, root_path, site
from lodserver.routes.desks import named
from lodserver.routes.template_tools import href, image_identifier, line_id
from lodserver.routes.trail import followed_trail
from lodserver.transcript import dressed
from ontology.terms import DCTERMS, MS
from queries.archive import Photo
from queries.contents import Annotation
from queries.layers import Layer, collations
from queries.search.marking import Marker
from queries.works import Work
from tiles.service import UnknownImageError

blueprint = Blueprint("viewer", __name__)

MEMBERS_PER_PAGE = 60
_THUMBNAILS = 16
_LAYERS = {"line": MS.TranscriptionElement, "note": MS.Note, "tag": MS.ConceptTag}


@blueprint.get("/strip")
def strip() -> str:
    """More thumbnails, for a strip that has been scrolled to its end."""
    start, stop = (min(max(request.args.get(n, 0, type=int), 0), 10**9) for n in ("from", "to"))
    members = archive().view.members(named(request.args.get("of")))
    return render_template("strip.html", strip=members[start : min(stop, start + _THUMBNAILS)])


def viewer(surface: NamedNode) -> str:
    reader = archive()
    photos = reader.photos(surface)
    asked = [
        photo for photo in photos if request.args.get("photo") in (photo.name, photo.iri.value)
    ]
    photo = next(iter(asked + photos), None)
    texts = reader.layers(surface)
    shown = _shown(texts)
    trail, works = followed_trail(), reader.works_on(surface, shown.iri if shown else None)
    compared = collations(reader.view, surface, texts)
    readings = reader.readings_of(work.iri for work in works)
    chosen = request.args.get("reading")
    return render_template(
        "viewer.html",
        thing=surface,
        size=reader.size(surface),
        photos=photos,
        photo=photo,
        tile_source=tile_source(photo) if photo else None,
        layers=_layers(works, trail.marker if trail else Marker(())),
        texts=texts,
        shown=shown,
        collations=compared,
        readings=readings,
        reading=next((each for each in readings if each.iri.value == chosen), None),
        trail=trail,
        selected=request.args.get("line", ""),
        **_neighbours(surface),
    )


def _shown(texts: list[Layer]) -> Layer | None:
    """The one that is asked for, else that of the line that is, else the main text."""
    wanted = request.args.get("layer")
    with suppress(ValueError):
        line = site().folder.iris.annotation(request.args.get("line", ""))
        wanted = wanted or archive().text(line, MS.inLayer)
    return next((each for each in texts if each.iri.value == wanted), next(iter(texts), None))


def _layers(works: list[Work], marker: Marker) -> dict[str, list[tuple[Work, Annotation, str]]]:
    contents = {work.iri: Annotation.of(work) for work in works}
    quotes = {line_id(iri): each.quote for iri, each in contents.items() if each.quote}
    lines = [iri for iri, each in contents.items() if each.kind == MS.TranscriptionElement]
    wordings = [contents[iri].wording for iri in lines]
    html = dict(zip(lines, dressed(wordings, marker, quotes, root_path()), strict=True))
    for iri, each in contents.items():
        if each.kind == MS.Note:
            (html[iri],) = dressed([each.wording], marker, {}, root_path())
    return {
        name: [(w, contents[w.iri], html.get(w.iri, "")) for w in works if w.kind == kind]
        for name, kind in _LAYERS.items()
    }


def _neighbours(surface: NamedNode) -> dict[str, Any]:
    collection = archive().link(surface, DCTERMS.isPartOf)
    siblings = archive().view.members(collection)
    place = siblings.index(surface)
    start = max(place - _THUMBNAILS // 2, 0)
    return {
        "collection": collection,
        "previous": next(iter(siblings[place - 1 : place]), None),
        "following": next(iter(siblings[place + 1 : place + 2]), None),
        "place": place + 1,
        "places": len(siblings),
        "list_page": place // MEMBERS_PER_PAGE + 1,
        "strip": siblings[start : start + _THUMBNAILS],
        "strip_start": start,
    }


def tile_source(photo: Photo) -> dict[str, Any] | None:
    """The info.json, inside the page and with a relative id, so that it works at any address."""
    with suppress(UnknownImageError):
        return site().images.information(image_identifier(photo), href(photo.service))
    return None
