"""/oai for harvesters, and /partners for the editors who choose whom to follow."""

from flask import Blueprint, Response, redirect, render_template, request, url_for
from werkzeug import Response as AnyResponse
from werkzeug.exceptions import NotFound

from ingest.errors import HeldError
from lodserver.oai import Repository
from lodserver.routes.context import site
from lodserver.routes.credentials import signed_in_as
from lodserver.routes.presentation import publisher
from ontology.messages import say

blueprint = Blueprint("harvesting", __name__)


@blueprint.route("/oai", methods=["GET", "POST"])
def oai() -> Response:
    given = (request.form if request.method == "POST" else request.args).to_dict(flat=False)
    return Response(Repository(publisher(), site().folder.feed).answer(given), mimetype="text/xml")


@blueprint.get("/partners")
def partners() -> str:
    signed_in_as("editor")
    return _listed()


@blueprint.post("/partners")
def change_partners() -> AnyResponse | tuple[str, int]:
    signed_in_as("editor")
    following, form = site().folder.following, request.form
    try:
        if "address" in form:
            following.ask_soon(following.add(form["address"].strip(), form.get("name", "")))
        elif not (partner := following.named(form.get("iri", ""))):
            raise NotFound(say("There is no such partner."))
        else:
            (following.remove if form.get("action") == "remove" else following.ask_soon)(partner)
    except HeldError as error:
        why = say("%(name)s was refused: %(why)s.", name=form.get("address", ""), why=str(error))
        return _listed(why), 422
    return redirect(url_for(".partners"), 303)


def _listed(error: str = "") -> str:
    folder = site().folder
    known, held = folder.following.partners.all(), folder.review.count()
    return render_template("partners.html", partners=known, held=held, error=error)
