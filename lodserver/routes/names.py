"""/names: the concepts, people and places that are picked by typing."""

import unicodedata

from flask import Blueprint, Response, jsonify, request
from pyoxigraph import NamedNode
from werkzeug.exceptions import BadRequest

from ingest.statements import about
from lodserver.routes.concepts import by_name
from lodserver.routes.context import archive, searcher, site
from lodserver.routes.credentials import author, writer
from ontology.folding import fold
from ontology.iris import slugify
from ontology.messages import say
from ontology.terms import DCTERMS, RDF, RDFS, SKOS
from queries import authorities
from queries.concepts import Concepts
from store.entries import Delta

blueprint = Blueprint("names", __name__)

_MOST, _LONGEST = 12, 200


@blueprint.get("/names")
def find() -> Response:
    kind, typed = _kind(), request.args.get("q", "").strip()[:_LONGEST]
    if kind == "concept":
        found = set(searcher().names().concepts_called(typed))
    else:
        found = authorities.called(archive().view, kind, typed)
    name, wanted = archive().name, fold(typed)
    likeliest = sorted(by_name(found), key=lambda each: not fold(name(each)).startswith(wanted))
    return jsonify(names=[*map(_entry, likeliest[:_MOST])])


@blueprint.post("/names")
def add() -> tuple[Response, int]:
    author()
    editor, kind = writer(by_form=True), _kind()
    name = " ".join(unicodedata.normalize("NFC", request.form.get("name", "")).split())
    if not 0 < len(name) <= _LONGEST:
        raise BadRequest(say("It needs a name."))
    is_a, naming = SKOS.Concept, SKOS.prefLabel
    if kind != "concept":
        is_a, naming = authorities.CLASSES[kind][0], RDFS.label
    with editor.gate.turn():
        thing = site().folder.register().mint(f"{kind}-{slugify(name)}", name)
        editor.apply(Delta((), about(thing, {RDF.type: is_a, naming: name})), f"Add a {kind}")
    return jsonify(_entry(thing)), 201


def _kind() -> str:
    if (kind := request.values.get("kind", "concept")) not in ("concept", *authorities.CLASSES):
        raise BadRequest("The kind is concept, person, place or work.")
    return kind


def _entry(thing: NamedNode) -> dict[str, str]:
    """With a hint that tells namesakes apart."""
    reader = archive()
    above = map(reader.name, by_name(Concepts(reader.view).broader(thing)))
    hint = ", ".join(above) or reader.text(thing, DCTERMS.description, RDFS.comment)
    return {"id": thing.value, "name": reader.name(thing), "hint": hint[:_LONGEST]}
