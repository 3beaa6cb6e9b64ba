"""The front page."""

from contextlib import suppress

from flask import Blueprint, Response, render_template
from werkzeug.exceptions import NotAcceptable

from lodserver.dataset import VOID_PATH
from lodserver.formats import HTML
from lodserver.routes.context import archive, page_number, public_address
from lodserver.routes.linked import chosen_format
from lodserver.routes.pages import listing
from ontology.terms import MS

blueprint = Blueprint("home", __name__)


@blueprint.get("/")
def home() -> Response:
    """A program that asks for RDF is sent on to the description of the dataset."""
    with suppress(NotAcceptable):
        if chosen_format(None) != HTML:
            return Response(
                status=303, headers={"Location": public_address(VOID_PATH), "Vary": "Accept"}
            )
    reader = archive()
    counts = {
        "collection": reader.view.count(MS.Collection),
        "page": reader.view.count(MS.Surface),
        "image": reader.view.count(MS.Photo),
        "transcribed line": reader.view.count(MS.TranscriptionElement),
    }
    page = render_template("home.html", counts=counts, **listing(None, page_number()))
    return Response(page, headers={"Vary": "Accept"})
