"""/ontology and /shapes."""

from flask import Blueprint, Response, render_template, url_for

from lodserver.formats import HTML, write_graph
from lodserver.reference.entries import Reference
from lodserver.routes.context import archive, site
from lodserver.routes.linked import chosen_format, linked_response

blueprint = Blueprint("schema", __name__)

_NAMES = ("ontology", "shapes")


@blueprint.get("/<any(ontology, shapes):name>")
@blueprint.get("/<any(ontology, shapes):name>.<suffix>")
def schema(name: str, suffix: str | None = None) -> Response:
    chosen, in_force = chosen_format(suffix), site().folder.schema
    if chosen == HTML:
        pages = {each: url_for("schema.schema", name=each) for each in _NAMES}
        page = render_template(f"{name}.html", reference=_reference(), pages=pages)
        return linked_response(name, chosen, page)
    part = in_force.vocabulary if name == "ontology" else in_force.shapes
    return linked_response(name, chosen, write_graph(part.triples, chosen))


def both_in_one_file(style: str) -> str:
    pages = dict.fromkeys(_NAMES, "")
    return render_template("reference_file.html", reference=_reference(), pages=pages, style=style)


def _reference() -> Reference:
    return Reference(site().folder.schema, archive().view.tallies)
