"""The page on which an editor teaches the layout of a manuscript by examples.

The profile travels in the form until it is saved, so trying things out changes nothing.
"""

import unicodedata
from collections import Counter
from dataclasses import replace

from flask import Blueprint, redirect, render_template, request, url_for
from pyoxigraph import NamedNode
from werkzeug import Response
from werkzeug.exceptions import BadRequest

from lodserver.analysing.profiles import MOST_EXAMPLES, Profile, profile_for
from lodserver.annotating.errors import UnfitError
from lodserver.routes.analysis import analyst, one_of, start_on_layout, thing_of_kind
from lodserver.routes.bodies import as_an_upload
from lodserver.routes.context import archive, language, site
from lodserver.routes.credentials import signed_in_as
from lodserver.routes.language import said
from lodserver.routes.records import term_name
from ontology.messages import say
from ontology.terms import MS
from queries.analysis import LAYOUT_CLASSES, class_name
from queries.catalogue.terms import Terms
from tiles.analysis.classes import MARGINALIA, NOTHING, TEXT, Layout, Region
from tiles.analysis.tasks import Grey, Method, Threshold

blueprint = Blueprint("training", __name__)

_LONGEST_NAME = 60


@blueprint.get("/analysis/layout")
def show() -> str:
    signed_in_as("editor")
    page = thing_of_kind("page", MS.Surface)
    return _page(page, profile_for(archive(), page)[0], MARGINALIA)


@blueprint.post("/analysis/layout")
def step() -> str | Response:
    with as_an_upload():
        who, form = signed_in_as("editor").name, request.form
        page, profile = thing_of_kind("page", MS.Surface), _draft()
    chosen, error = one_of("class", [*_classes()]), ""
    recorder, action = analyst().recorder, form.get("action", "")
    if "object" in form:
        profile, error = _clicked(profile, page, chosen)
    elif action == "name":
        chosen, error = _named(form.get("name", ""), chosen, who)
    elif action == "forget":
        profile = replace(profile, given=())
    elif action in ("save", "run"):
        with site().folder.gate.turn():
            recorder.save_profile(volume := _volume(page), profile, who)
        if action == "run":
            start_on_layout(volume, who)
            return redirect(url_for("analysis.overview", of=volume.value), 303)
    page = thing_of_kind("turn", MS.Surface) if "turn" in form else page
    return _page(page, profile, chosen, error)


def _draft() -> Profile:
    method = Method(Grey(one_of("grey", [*Grey])), Threshold(one_of("threshold", [*Threshold])))
    try:
        return replace(Profile.read(request.form.get("draft", "")), method=method)
    except ValueError:
        raise BadRequest("The field draft is not a layout profile.") from None


def _clicked(profile: Profile, page: NamedNode, chosen: str) -> tuple[Profile, str]:
    things = analyst().layout(page, profile.method).things
    if not 0 <= (number := request.form.get("object", -1, type=int)) < len(things):
        raise BadRequest("The page has no object of that number.")
    changed = profile.toggling(chosen, _name_of(page), things[number])
    if len(changed.given) > MOST_EXAMPLES:
        return profile, say("A profile can have at most %(most)s examples.", most=MOST_EXAMPLES)
    return changed, ""


def _named(typed: str, chosen: str, who: str) -> tuple[str, str]:
    label = unicodedata.normalize("NFC", " ".join(typed.split()))
    if not any(map(str.isalnum, label)) or len(label) > _LONGEST_NAME:
        return chosen, say("Give the class a name of at most %(most)s letters.", most=_LONGEST_NAME)
    with site().folder.gate.turn():
        return class_name(analyst().recorder.class_called(label, who), site().folder.iris), ""


def _page(page: NamedNode, profile: Profile, chosen: str, error: str = "") -> str:
    try:
        layout = analyst().layout(page, profile.method)
    except UnfitError as unfit:
        layout, error = Layout([], [], (0, 0)), unfit.args[0]
    classes, members = _classes(), archive().view.members(archive().ancestors(page)[-1])
    found = [each if each in classes else NOTHING for each in layout.classes(profile.examples)]
    given = (profile.class_given(_name_of(page), thing) for thing in layout.things)
    things = [
        (thing.region, own if own in classes else found[number], own, number)
        for number, (thing, own) in enumerate(zip(layout.things, given, strict=True))
    ]
    place = members.index(page)
    around = [members[n : n + 1] if n >= 0 else [] for n in (place - 1, place + 1)]
    return render_template(
        "training.html",
        page=page,
        volume=_volume(page),
        neighbours=[
            next((e for e in each if archive().is_a(e, MS.Surface)), None) for each in around
        ],
        profile=profile,
        is_saved=profile_for(archive(), page)[0] == profile,
        classes=classes,
        chosen=chosen,
        blocks=layout.blocks,
        things=sorted(things, key=lambda each: -_area(each[0])),  # small ones on top, to be clicked
        examples=Counter(each.name for each in profile.given),
        error=error,
    )


def _area(region: Region) -> float:
    return (region[2] - region[0]) * (region[3] - region[1])


def _classes() -> dict[str, str]:
    """Their labels, by their names in a profile."""
    terms, iris = Terms(archive()), site().folder.iris
    labels = {class_name(e, iris): term_name(e, language()) for e in terms.of(LAYOUT_CLASSES)}
    return {TEXT: said(say("main text")), NOTHING: said(say("nothing of interest")), **labels}


def _volume(page: NamedNode) -> NamedNode:
    """Whose profile this is: the level that has one, or the manuscript, or the page's own level."""
    above = archive().ancestors(page)[::-1]
    manuscripts = (each for each in above if archive().is_a(each, MS.Manuscript))
    owner = profile_for(archive(), page)[1]
    return min(owner or above[-1], next(manuscripts, above[0]), key=above.index)


def _name_of(page: NamedNode) -> str:
    return site().folder.iris.path(page) or page.value
