"""The HTML of a resource: a level of the archive, the viewer, or a plain description."""

from typing import Any

from flask import render_template
from pyoxigraph import NamedNode
from werkzeug.exceptions import NotFound

from lodserver.paging import Paging
from lodserver.routes.concepts import concept_page, has_concept_page
from lodserver.routes.context import archive, searcher
from lodserver.routes.headwords import entry_page
from lodserver.routes.records import authority_page, record_context
from lodserver.routes.staging import sources_of
from lodserver.routes.trail import followed_trail
from lodserver.routes.viewer import MEMBERS_PER_PAGE, viewer
from ontology.messages import say
from ontology.terms import MS, OA, by_subject
from queries.authorities import class_of
from queries.description import describe
from queries.divisions import contents_of
from queries.sequences import leaves_of


def page_of(thing: NamedNode, page: int) -> str:
    if archive().is_a(thing, MS.Surface):
        return viewer(thing)
    if archive().is_a(thing, MS.Collection):
        context = listing(thing, page) | {"trail": followed_trail()}
        progress = searcher().progress().of(thing)
        if archive().is_a(thing, MS.VirtualManuscript):
            leaves = leaves_of(archive(), thing)
            paging = Paging(len(leaves), page, MEMBERS_PER_PAGE)
            context |= {"leaves": leaves[paging.slice], "paging": paging}
        context["contents"] = contents_of(archive(), thing)
        context["has_entries"] = archive().view.count(MS.Entry) and any(
            searcher().entries_in(thing)
        )
        context |= record_context(thing) if archive().is_a(thing, MS.Manuscript) else {}
        return render_template("collection.html", thing=thing, progress=progress, **context)
    if archive().is_a(thing, MS.Transcription):
        return render_template("reading.html", thing=thing, reading=archive().work(thing))
    if archive().is_a(thing, MS.Entry):
        return entry_page(thing)
    if class_of(archive().view, thing):
        return authority_page(thing)
    if has_concept_page(thing):
        return concept_page(thing, page)
    return _description(thing, page)


def listing(collection: NamedNode | None, page: int) -> dict[str, Any]:
    members = archive().view.members(collection)
    paging = Paging(len(members), page, MEMBERS_PER_PAGE)
    if page > paging.last:
        raise NotFound(say("This list ends at page %(page)s.", page=paging.last))
    return {"members": members[paging.slice], "paging": paging}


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
        tile_source=next(iter(sources_of(photos[0])), None)
        if photos and photos[0].iri == thing
        else None,
        line=reader.annotation(shown) if shown and reader.link(shown, MS.onSurface) else None,
    )
