"""Finding lines, judging findings, and analysing whole collections."""

import re
from dataclasses import replace
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from pyoxigraph import NamedNode
from werkzeug import Response
from werkzeug.exceptions import BadRequest, NotFound

from lodserver.analysing.analyst import DIRECTIONS, Analyst
from lodserver.analysing.background import analyst_for
from lodserver.analysing.profiles import profile_for
from lodserver.analysing.runs import Sought
from lodserver.annotating.errors import ConflictError
from lodserver.intake.jobs import State
from lodserver.routes.context import archive, searcher, site
from lodserver.routes.credentials import author, signed_in_as
from lodserver.routes.desks import at_the_desk, done, named, rights, work_at
from ontology.messages import say
from ontology.recutting import merged, split_at, split_in_rows
from ontology.terms import MS
from ontology.zones import Outline
from queries.analysis import LAYOUT_CLASSES, Proposal, name_of_proposed
from queries.catalogue.terms import Terms
from queries.search.compiler import Asked
from queries.search.facets import written
from store.change import ForbiddenError

blueprint = Blueprint("analysis", __name__)
blueprint.add_app_template_filter(name_of_proposed)
blueprint.add_app_template_filter(lambda tag: archive().link(tag, MS.review), "review_of")


def analyst() -> Analyst:
    return analyst_for(site().folder, archive())


def thing_of_kind(name: str, kind: NamedNode) -> NamedNode:
    thing = named(request.values.get(name))
    if not archive().is_a(thing, kind):
        raise NotFound(say("There is nothing at %(iri)s.", iri=thing.value))
    return thing


def one_of(name: str, choices: list[str]) -> str:
    if (value := request.form.get(name, "")) not in choices:
        raise BadRequest(f"The field {name} must be one of: {', '.join(filter(None, choices))}.")
    return value


@blueprint.app_template_filter()
def can_be_analysed(surface: NamedNode) -> bool:
    return site().folder.pictures(archive()).of(surface) is not None


@blueprint.app_template_filter()
def as_example(thing: NamedNode) -> str:
    """The search for what looks like a page, a note or a tag."""
    iris = site().folder.iris
    name = re.fullmatch(r"(?:id|annotations)/([\w-]+)", iris.path(thing) or "")
    return f"like:{name[1]}" if name else f'like:"{thing.value}"'


@blueprint.post("/analysis/lines")
def lines() -> Response:
    """Proposed lines are common to all who may transcribe the page."""
    who, page, own = author(), thing_of_kind("page", MS.Surface), rights()
    if objection := own and own.objection_to_transcribing(page):
        raise ForbiddenError(objection)
    action = one_of("action", ["find", "split", "rows", "merge", "drop", "clear"])
    if action == "find":
        analyst().find_lines(page, one_of("direction", [*DIRECTIONS]), who.name)
        return done()
    with site().folder.gate.turn():
        proposal = Proposal.on(archive(), page) or Proposal()
        outlines = () if action == "clear" else tuple(_recut(proposal, action))
        analyst().recorder.propose(page, replace(proposal, outlines=outlines), who.name)
    return done()


def _recut(proposal: Proposal, action: str) -> list[Outline]:
    outlines = proposal.outlines
    names = [*map(name_of_proposed, outlines)]
    if (name := request.form.get("line", "")) not in names:
        raise ConflictError(say("Someone changed this meanwhile. Look at it again."))
    place = names.index(name)
    line, later = outlines[place], outlines[place + 1 :]
    if action == "merge":
        if not later:
            raise ConflictError(say("No proposed line follows this one."))
        return [*outlines[:place], merged(line, later[0]), *later[1:]]
    parts = split_in_rows(line) if action == "rows" else []
    if action == "split":
        x, _, width, _ = line.box
        at = request.form.get("x", -1.0, type=float)
        parts = split_at(line, at if x < at < x + width else x + width / 2)
        parts = parts[::-1] if proposal.is_right_to_left else parts
    return [*outlines[:place], *parts, *later]


@blueprint.post("/analysis/findings")
def findings() -> Response:
    with at_the_desk() as desk:
        works = [work_at(named(iri)) for iri in request.form.getlist("iri")]
        desk.review(works, is_accepted=one_of("decision", ["accept", "reject"]) == "accept")
    return done()


@blueprint.get("/analysis")
def overview() -> str:
    signed_in_as("editor")
    place = thing_of_kind("of", MS.Collection)
    _, owner = profile_for(archive(), place)
    return render_template(
        "analysis.html",
        place=place,
        first=next(archive().surfaces_in(place), None),
        owner=owner,
        runs=site().folder.runs.of(_key(place)),
        classes=_classes_in(place),
    )


@blueprint.post("/analysis")
def steer() -> Response:
    who, place = signed_in_as("editor"), thing_of_kind("of", MS.Collection)
    runs, action = site().folder.runs, one_of("action", [*Sought, "stop"])
    if action == "stop":
        runs.move(request.form.get("run", 0, type=int) % 2**63, State.STOPPED)
    else:
        runs.add(_key(place), Sought(action), one_of("direction", [*DIRECTIONS]), who.name)
    return redirect(url_for("analysis.overview", of=place.value), 303)


def start_on_layout(place: NamedNode, who: str) -> None:
    site().folder.runs.add(_key(place), Sought.LAYOUT, "", who)


def _key(place: NamedNode) -> str:
    return site().folder.iris.path(place) or place.value


def _classes_in(place: NamedNode) -> list[dict[str, Any]]:
    iris, found = site().folder.iris, []
    within = f"within:{written(place.value, iris)}"
    for concept in filter(archive().view.describes, Terms(archive()).of(LAYOUT_CLASSES)):
        text = f"concept:{written(concept.value, iris)}"
        if total := searcher().search(Asked(text, filters=(within,))).total:
            found.append({"concept": concept, "total": total, "q": text, "within": within})
    return found
