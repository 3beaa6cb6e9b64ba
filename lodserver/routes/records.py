"""A manuscript's record and an authority's, as pages; and /catalogue, which lists them."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from flask import Blueprint, Response, render_template, request
from pyoxigraph import Literal, NamedNode
from werkzeug.exceptions import BadRequest, NotFound

from ingest.catalogue.keeping import fields_of
from lodserver.exporting.msdesc import RecordWriter
from lodserver.paging import Paging
from lodserver.routes.context import archive, page_number, site, user
from lodserver.routes.desks import named
from ontology.messages import say
from ontology.order import natural_key
from ontology.terms import DCTERMS, MS, OA, RDF, SKOS, lexical
from ontology.zones import Outline
from queries import authorities
from queries.catalogue.loci import Loci
from queries.catalogue.records import Node, Value, read_record
from queries.description import describe
from shapes.forms import Field

blueprint = Blueprint("records", __name__)
blueprint.add_app_template_test(lambda value: isinstance(value, Node), "part")
blueprint.add_app_template_filter(authorities.family_of, "family")

_PER_PAGE = 100


@blueprint.get("/catalogue")
def catalogue() -> str:
    kind, typed, view = request.args.get("of", ""), request.args.get("q", "")[:200], archive().view
    if kind and kind not in authorities.CLASSES:
        raise BadRequest("The parameter of is person, place or work.")
    if not kind:
        found = set(view.subjects(RDF.type, MS.Manuscript))
    else:
        found = authorities.called(view, kind, typed) if typed else authorities.every(view, kind)
    name = archive().name
    ordered = sorted(found, key=lambda each: (natural_key(name(each)), each.value))
    paging = Paging(len(ordered), page_number(), _PER_PAGE)
    return render_template("catalogue.html", kind=kind, things=ordered[paging.slice], paging=paging)


@blueprint.get("/catalogue/tei")
def as_tei() -> Response:
    file = RecordWriter(archive(), site().folder.forms).file(manuscript(request.args.get("of")))
    assert isinstance(file.content, bytes)
    response = Response(file.content, mimetype=file.media_type)
    response.headers.set("Content-Disposition", "attachment", filename=file.name)
    return response


def manuscript(iri: str | None) -> NamedNode:
    if not archive().is_a(thing := named(iri), MS.Manuscript):
        raise NotFound(say("There is nothing at %(iri)s.", iri=thing.value))
    return thing


def record_context(thing: NamedNode) -> dict[str, Any]:
    record = record_of(thing)
    events = record.every(MS.Origin, MS.Event, MS.CustodialEvent)
    return {
        "record": record,
        "fields": fields_of(site().folder.forms, record),
        "loci": Loci(archive(), thing),
        "timeline": sorted(events, key=_in_time)
        if len(events) > len(record.every(MS.Origin))
        else [],
    }


def authority_page(thing: NamedNode) -> str:
    reader, sender = archive(), user()
    uses = authorities.uses_of(reader.view, thing)
    is_editor = bool(sender and sender.ranks_as("editor"))
    return render_template(
        "authority.html",
        thing=thing,
        uses={
            role: sorted(each, key=lambda e: natural_key(reader.name(e)))
            for role, each in uses.items()
        },
        duplicates=authorities.likely_duplicates(reader.view, thing) if is_editor else [],
        description=describe(reader.view, thing),
        family=authorities.family_of(authorities.class_of(reader.view, thing)),
        **record_context(thing),
    )


@blueprint.app_template_filter()
def record_of(thing: NamedNode) -> Node:
    return read_record(archive().view.about, thing)[0]


@blueprint.app_template_filter()
def first_title(thing: NamedNode) -> str:
    items = record_of(thing).every(MS.Manuscript, MS.Item)
    return next((e.text(DCTERMS.title) for item in items for e in item.parts(MS.hasTitle)), "")


@blueprint.app_template_filter()
def by_group(things: list[Any]) -> Iterator[tuple[Any, list[Any]]]:
    """Fields, or a form's rows."""

    def field(thing: Any) -> Field:
        found: Field = getattr(thing, "field", thing)
        return found

    ordered = sorted(things, key=lambda each: site().folder.forms.place_of(field(each)))
    return ((group, [*run]) for group, run in groupby(ordered, lambda each: field(each).group))


@blueprint.app_template_filter()
def area(value: Value) -> tuple[NamedNode | None, Outline | None]:
    if not isinstance(value, Node):
        return NamedNode(lexical(value)), None
    boxes = (Outline.from_selector(each.text(RDF.value)) for each in value.parts(OA.hasSelector))
    return next(iter(value.links(OA.hasSource)), None), next(boxes, None)


@blueprint.app_template_filter()
def term_name(term: NamedNode | Literal, language: str) -> str:
    if isinstance(term, Literal):
        return term.value
    reader = archive()
    declared = reader.vocabulary.wording(term, SKOS.prefLabel, language)
    return declared if declared and not reader.view.describes(term) else reader.name(term)


def _in_time(event: Node) -> tuple[bool, str, int]:
    """Those without a date come last, but for the making of the book."""
    day = event.text(MS.notBefore) or event.text(MS.notAfter)
    return not day and not event.is_a(MS.Origin), day, int(event.text(MS.ordinal) or 0)
