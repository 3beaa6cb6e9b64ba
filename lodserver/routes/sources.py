"""/sources, where an admin chooses which libraries a search goes to."""

from flask import Blueprint, redirect, render_template, request, url_for
from werkzeug import Response

from lodserver.federation.registry import SourceError, described, kinds
from lodserver.routes.context import site
from lodserver.routes.credentials import signed_in_as

blueprint = Blueprint("sources", __name__)


@blueprint.get("/sources")
def sources() -> str:
    signed_in_as("admin")
    return _listed()


@blueprint.post("/sources")
def change() -> Response | tuple[str, int]:
    signed_in_as("admin")
    registry, form = site().folder.federation.sources, request.form
    try:
        if "remove" in form:
            registry.remove(form["remove"])
        else:
            name, address, kind = (form.get(each, "") for each in ("name", "address", "kind"))
            fields = form.get("fields", "").splitlines()
            registry.add(described(name, address, kind, fields, form.to_dict(flat=False)))
    except SourceError as error:
        return _listed(str(error)), 422
    return redirect(url_for(".sources"), 303)


def _listed(error: str = "") -> str:
    return render_template(
        "sources.html", federation=site().folder.federation, kinds=kinds(), error=error
    )
