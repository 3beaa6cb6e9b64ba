"""/sru, for catalogues and their clients."""

from flask import Blueprint, Response, request

from lodserver.routes.context import site
from lodserver.routes.presentation import publisher
from lodserver.sru import Request

blueprint = Blueprint("sru", __name__)


@blueprint.route("/sru", methods=["GET", "POST"])
def sru() -> Response:
    asked = Request(publisher(), site().folder.searcher(), request.values.to_dict())
    wants_its_type = "application/sru+xml" in request.headers.get("Accept", "")
    response = Response(
        asked.answer(), mimetype="application/sru+xml" if wants_its_type else "text/xml"
    )
    response.vary.add("Accept")
    return response
