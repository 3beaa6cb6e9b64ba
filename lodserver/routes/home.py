"""The front page."""

from flask import Blueprint, render_template

from lodserver.routes.context import archive, page_number
from lodserver.routes.pages import listing
from ontology.terms import MS

blueprint = Blueprint("home", __name__)


@blueprint.get("/")
def home() -> str:
    reader = archive()
    counts = {
        "collection": reader.view.count(MS.Collection),
        "page": reader.view.count(MS.Surface),
        "image": reader.view.count(MS.Photo),
        "transcribed line": reader.view.count(MS.TranscriptionElement),
    }
    return render_template("home.html", counts=counts, **listing(None, page_number()))
