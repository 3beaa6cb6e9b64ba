"""Statuses, the next page to transcribe, and moderation."""

from itertools import islice

from flask import Blueprint, redirect, render_template, request
from werkzeug import Response
from werkzeug.exceptions import BadRequest, NotFound

from lodserver.annotating.desk import check_is_current
from lodserver.routes.context import archive, searcher
from lodserver.routes.credentials import signed_in_as
from lodserver.routes.desks import at_the_desk, done, named, tags_given, work_at
from lodserver.routes.template_tools import href
from ontology.messages import say
from ontology.terms import DCTERMS, MS
from queries.search.fields import STATUSES
from store.change import is_held

blueprint = Blueprint("workflow", __name__)

_HELD_SHOWN = 100


@blueprint.post("/status")
def status() -> Response:
    with at_the_desk() as desk:
        thing, name = named(request.form.get("iri")), request.form.get("status", "")
        if name not in STATUSES:
            raise BadRequest(say("A status is one of: %(names)s.", names=", ".join(STATUSES)))
        if not any(archive().is_a(thing, kind) for kind in (MS.Surface, MS.Transcription)):
            raise NotFound(say("Only a page or a reading has a status."))
        if (reading := archive().work(thing)) and tags_given():
            check_is_current(reading, tags_given())
        desk.set_status(thing, STATUSES[name])
    return done()


@blueprint.get("/next-page")
def next_page() -> Response | tuple[str, int]:
    within, after = (
        named(request.args[name]) if name in request.args else None for name in ("within", "after")
    )
    if page := searcher().progress().next_page(within, after):
        return redirect(href(page))
    detail = say("Every other page here is waiting for review, or has been approved.")
    return render_template("problem.html", title=say("Nothing is left"), detail=detail), 200


@blueprint.get("/moderation")
def moderation() -> str:
    signed_in_as("editor")
    signed = archive().view.in_own_graphs(DCTERMS.created, is_held)
    oldest = sorted(signed, key=lambda quad: str(quad.object))
    works = (archive().work(named(str(quad.subject)[1:-1])) for quad in oldest)
    return render_template("moderation.html", held=list(islice(filter(None, works), _HELD_SHOWN)))


@blueprint.post("/moderation")
def moderate() -> Response:
    """The tag makes sure that what is accepted is what the editor saw."""
    with at_the_desk() as desk:
        work = work_at(named(request.form.get("iri")))
        decisions = {"accept": desk.accept, "decline": desk.decline}
        if (decision := request.form.get("decision", "")) not in decisions:
            raise BadRequest("The decision is accept or decline.")
        check_is_current(work, tags_given())
        decisions[decision](work)
    return done()
