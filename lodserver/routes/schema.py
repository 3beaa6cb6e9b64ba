"""/ontology and /shapes."""

from flask import Blueprint, Response, render_template
from pyoxigraph import Triple

from lodserver.formats import HTML, write_graph
from lodserver.routes.linked import chosen_format, linked_response
from ontology.terms import OWL, RDFS
from ontology.vocabulary import core_vocabulary, is_ours
from shapes import SHAPES_FILE, core_shapes

blueprint = Blueprint("schema", __name__)


@blueprint.get("/<any(ontology, shapes):name>")
@blueprint.get("/<any(ontology, shapes):name>.<suffix>")
def schema(name: str, suffix: str | None = None) -> Response:
    chosen = chosen_format(suffix)
    if chosen == HTML:
        return linked_response(name, chosen, _ontology() if name == "ontology" else _shapes())
    triples: list[Triple] = core_vocabulary().triples if name == "ontology" else core_shapes()
    return linked_response(name, chosen, write_graph(triples, chosen))


def _ontology() -> str:
    vocabulary = core_vocabulary()
    properties = vocabulary.terms(OWL.DatatypeProperty) + vocabulary.terms(OWL.ObjectProperty)
    sections = {"Classes": vocabulary.terms(OWL.Class), "Properties": sorted(properties, key=str)}
    return render_template(
        "ontology.html",
        sections={title: list(filter(is_ours, terms)) for title, terms in sections.items()},
        relations={"Kind of": RDFS.subClassOf, "Refines": RDFS.subPropertyOf, "Value": RDFS.range},
    )


def _shapes() -> str:
    return render_template("shapes.html", turtle=SHAPES_FILE.read_text(encoding="utf-8"))
