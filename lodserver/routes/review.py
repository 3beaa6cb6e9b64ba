"""/ingest/review: the files that stayed out, and the ways to mend each."""

from contextlib import suppress
from typing import Any

from flask import Blueprint, Response, jsonify, redirect, render_template, request, url_for
from werkzeug import Response as AnyResponse
from werkzeug.exceptions import BadRequest, NotFound, UnprocessableEntity

from ingest.errors import HeldError
from ingest.review import DUPLICATE, Entry
from ingest.shelfmarks import Parts
from ingest.sources import stamp_of
from lodserver.intake.decisions import Case, try_again
from lodserver.intake.previews import preview_of
from lodserver.paging import Paging
from lodserver.routes.context import archive, page_number, public_address, site
from lodserver.routes.credentials import signed_in_as
from lodserver.routes.intake import answer, to_job, wants_json
from lodserver.routes.language import said
from ontology.messages import say
from ontology.terms import MS
from ontology.views import VIEWS, view_meant_by
from queries.photos import Photo

blueprint = Blueprint("review", __name__)

_PER_PAGE = 12
_PLACING = ("rename", "split", "attach")
DECISIONS = {
    "name": (*_PLACING, "retry", "discard"),
    "taken": ("replace", *_PLACING, "discard"),
    "waiting": ("rename", "replace", "retry", "discard"),
    "file": ("retry", "discard"),
    DUPLICATE: ("keep", "discard", "discard-earlier"),
}


@blueprint.get("/ingest/review")
def queue() -> Response:
    name, review = signed_in_as("editor").name, site().folder.review
    paging = Paging(review.count(), page_number(), _PER_PAGE)
    cases = [Case(site().folder, entry, name) for entry in review.entries(paging.slice)]
    if wants_json():
        return answer(jsonify(total=paging.total, files=[*map(_as_json, cases)]))
    return answer(_page(cases, paging))


@blueprint.post("/ingest/review")
def try_all_again() -> AnyResponse:
    name, folder = signed_in_as("editor").name, site().folder
    folder.review.forget_the_vanished()
    entries = [entry for entry in folder.review.entries() if entry.fault != DUPLICATE]
    return to_job(try_again(folder, name, entries)) if entries else _to_queue()


@blueprint.post("/ingest/review/<int(max=999999999):number>")
def decide(number: int) -> AnyResponse:
    name = signed_in_as("editor").name
    case = Case(site().folder, _entry(number), name)
    allowed = DECISIONS[case.entry.fault]
    if (decision := request.form.get("decision", "")) not in allowed:
        raise BadRequest(f"The decision on this file is one of: {', '.join(allowed)}.")
    try:
        job = _carried_out(case, decision)
    except HeldError as error:
        detail = say("Nothing was done: %(why)s.", why=str(error))
        if wants_json():
            raise UnprocessableEntity(detail) from None
        return answer(_page([case], None, error=detail, tried=decision), 422)
    return to_job(job) if job else _to_queue()


@blueprint.get("/ingest/review/<int(max=999999999):number>/preview.jpg")
def preview(number: int) -> Response:
    signed_in_as("editor")
    path, picture = _entry(number).source.path, None
    with suppress(OSError):
        picture = preview_of(path, stamp_of(path))
    # No content, and not an error: many a held file has nothing to show.
    return Response(picture, 200 if picture else 204, mimetype="image/jpeg")


def _carried_out(case: Case, decision: str) -> int | None:
    form = request.form
    match decision:
        case "rename":
            return case.rename(form.get("name", ""))
        case "split":
            return case.split(Parts(*(form.get(name, "") for name in Parts._fields)))
        case "attach":
            return case.attach(form.get("page", ""), form.get("view", ""))
        case "retry" | "replace":
            return try_again(case.folder, case.author, [case.entry], decision == "replace")
        case "keep":
            case.folder.review.dismiss(case.entry)
        case "discard-earlier":
            case.discard_earlier()
        case _:
            case.discard()
    return None


def _entry(number: int) -> Entry:
    entry = site().folder.review.entry(number)
    if entry is None or entry.job:
        raise NotFound(say("This file is no longer in the queue. Someone has dealt with it."))
    return entry


def _to_queue() -> AnyResponse:
    return redirect(url_for(".queue"), 303)


def _page(cases: list[Case], paging: Paging | None, **more: object) -> str:
    return render_template(
        "review.html",
        cases=cases,
        paging=paging,
        decisions=DECISIONS,
        views=VIEWS,
        view_meant_by=view_meant_by,
        photo_in=_photo_in,
        waiting_for=site().folder.review.waiting_for,
        held=site().folder.review.count(),
        **more,
    )


def _photo_in(case: Case) -> Photo | None:
    iri = case.photo if case.entry.fault in ("taken", DUPLICATE) else None
    surface = iri and archive().link(iri, MS.depicts)
    return (
        next((each for each in archive().photos(surface) if each.iri == iri), None)
        if surface
        else None
    )


def _as_json(case: Case) -> dict[str, Any]:
    entry = case.entry
    return {
        "id": public_address(f"ingest/review/{entry.id}"),
        "file": entry.shown,
        "fault": entry.fault,
        "cause": said(entry.cause),
        "parts": case.parts and case.parts._asdict(),
        "decisions": DECISIONS[entry.fault],
    }
