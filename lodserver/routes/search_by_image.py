"""Takes a picture to search by, and leads to the search."""

import shutil
from pathlib import Path
from tempfile import NamedTemporaryFile
from uuid import uuid4

import pyvips
from flask import Blueprint, redirect, render_template, request, url_for
from werkzeug import Response
from werkzeug.exceptions import RequestEntityTooLarge

from lodserver.annotating.errors import UnfitError
from lodserver.intake.previews import preview_of
from lodserver.problems import problem_for, status_of
from lodserver.results import SearchAddress
from lodserver.routes.context import client, site
from ontology.messages import say
from queries.search.errors import SearchError
from store.change import RefusedError, TooLargeError
from tiles.analysis.descriptors import SIDE, describe
from tiles.analysis.reading import pixels_of
from tiles.scans import format_of

blueprint = Blueprint("search_by_image", __name__)

MOST_MB = 30


@blueprint.post("/search/by-image")
def upload() -> Response:
    """The form's field `picture`, or else the body itself."""
    site().pictures.take(client())
    request.max_content_length = MOST_MB * 1024 * 1024
    with NamedTemporaryFile() as file:
        try:
            is_a_form = request.mimetype == "multipart/form-data"
            sent = request.files.get("picture") if is_a_form else None
            shutil.copyfileobj(sent.stream if sent else request.stream, file)
        except RequestEntityTooLarge:
            too_large = say("A picture to search by can have at most %(most)s MB.", most=MOST_MB)
            raise TooLargeError(too_large) from None
        file.flush()
        path = Path(file.name)
        small = format_of(path) and preview_of(path, uuid4().hex)
    if not small:
        raise UnfitError(
            say("This is no picture that can be read. Send a JPEG, PNG, TIFF or WebP.")
        )
    descriptor = describe(pixels_of(pyvips.Image.jpegload_buffer(small), SIDE))
    words = request.args.get("q") or (request.form.get("q", "") if is_a_form else "")
    text = f"{words} like:{site().folder.likeness.keep_upload(descriptor)}".strip()
    return redirect(url_for("search.search", q=text, format=request.args.get("format")), 303)


@blueprint.errorhandler(UnfitError)
@blueprint.errorhandler(TooLargeError)
def _with_the_form_again(error: RefusedError) -> Response | tuple[str, int]:
    if request.accept_mimetypes.best != "text/html":
        return problem_for(error)
    refusal = {
        "address": SearchAddress(),
        "error": SearchError(str(error)),
        "is_of_a_picture": True,
    }
    return render_template("search.html", **refusal), status_of(error)
