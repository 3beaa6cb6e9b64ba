"""The editors' side of the catalogue: the form, a record's history, and merging authorities."""

from collections.abc import Iterator
from functools import partial

from flask import Blueprint, redirect, render_template, request
from pyoxigraph import Literal, NamedNode
from werkzeug import Response
from werkzeug.exceptions import NotFound

from ingest.catalogue.keeping import Keeper, fields_of
from ingest.catalogue.shelving import shelve
from ingest.catalogue.values import Values
from ingest.meeting import key_of, keys_of_level
from lodserver.annotating.errors import UnfitError
from lodserver.record_form import RecordForm, name_of, without_empty_parts
from lodserver.routes.context import archive, language, site
from lodserver.routes.credentials import signed_in_as
from lodserver.routes.desks import named
from lodserver.routes.template_tools import href
from ontology.iris import slugify
from ontology.messages import say
from ontology.terms import MS, RDF, RDFS, shorten
from queries import authorities
from queries.catalogue.records import Node, read_record
from queries.catalogue.versions import differences
from store.change import WITHHELD, InvalidError, StaleError

blueprint = Blueprint("record_editing", __name__)

_LONGEST_FORM = 16 * 1024 * 1024
_NOT_SAVING = {"add", "remove", "raise"}


@blueprint.route("/catalogue/edit", methods=["GET", "POST"])
def edit() -> Response | tuple[str, int]:
    request.max_content_length = request.max_form_memory_size = _LONGEST_FORM
    editor, keeper, sent = signed_in_as("editor"), site().folder.keeper(), request.form
    iri, record = _subject(keeper)
    former, fields = record.text(MS.shelfmark), fields_of(keeper.forms, record)
    form = RecordForm(keeper.forms, Values(archive(), keeper.naming), language(), sent)
    form.fill(record, fields)
    current = keeper.register.view.version(iri) if iri else 0
    version, status, theirs = sent.get("version", current, type=int), 200, []
    if request.method == "POST" and _NOT_SAVING.isdisjoint(sent):
        try:
            if saved := _save(keeper, form, iri, record, former, editor.name, version):
                return redirect(href(saved), 303)
        except StaleError:
            assert iri  # a new record has no version
            past = keeper.register.view.past()
            then = read_record(partial(past.quads, version), iri)[0]
            theirs, version, status = [*differences(then, keeper.read(iri))], current, 409
        status = 409 if status == 409 else 422
        record = _subject(keeper)[1]  # saving has changed it
        RecordForm(form.forms, form.values, language(), sent).fill(record, fields)
    sheet = form.sheet(record, fields)
    page = render_template(
        "record_form.html",
        iri=iri,
        sheet=sheet,
        form=form,
        version=version,
        status=status,
        theirs=theirs,
    )
    return page, status


@blueprint.get("/catalogue/history")
def history() -> str:
    """For editors alone, since an earlier version may show what is now withheld."""
    signed_in_as("editor")
    keeper = site().folder.keeper()
    iri, view = _stored(keeper), keeper.register.view
    past, before, versions = view.past(), Node(), []
    for position in past.positions(iri):
        record = read_record(partial(past.quads, position), iri)[0]
        if changes := [*differences(before, record)]:
            versions.append((view.signature(position), changes))
        before = record
    return render_template(
        "record_history.html", iri=iri, versions=versions[::-1], version=view.version(iri)
    )


@blueprint.post("/catalogue/history")
def restore() -> Response:
    """What is withheld now stays so."""
    editor, keeper = signed_in_as("editor"), site().folder.keeper()
    iri, past = _stored(keeper), keeper.register.view.past()
    if (position := request.form.get("to", type=int)) not in past.positions(iri):
        raise NotFound(say("There is no such version."))
    then, record = read_record(partial(past.quads, position or 0), iri)[0], keeper.read(iri)
    withheld = {each.name for each in record.walk() if each.text(MS.isWithheld) == "true"}
    for field in fields_of(keeper.forms, record):
        if field.path != MS.withholds:
            record.values[field.path] = then.all(field.path)
    for event in (each for each in record.walk() if each.name in withheld):
        event.values[MS.isWithheld] = [Literal(True)]
    keeper.save(iri, record, editor.name, "Restore a record", request.form.get("version", type=int))
    return redirect(href(iri), 303)


@blueprint.post("/catalogue/merge")
def merge() -> Response:
    editor, keeper = signed_in_as("editor"), site().folder.keeper()
    view, winner = keeper.register.view, _stored(keeper)
    typed, kind = request.form.get("other", "").strip(), authorities.class_of(view, winner)
    values = Values(archive(), keeper.naming)
    found = (
        [picked]
        if (picked := values.picked(typed))
        else keeper.naming.named(kind, typed)
        if kind
        else []
    )
    others = [
        e
        for e in found
        if e != winner
        and kind
        and authorities.class_of(view, e) in authorities.CLASSES[authorities.family_of(kind)]
    ]
    if len(others) != 1:
        raise UnfitError(say("Pick one other record of the same kind."))
    if (
        view.has_graph(WITHHELD)
        and len({any(q.graph_name == WITHHELD for q in view.about(e)) for e in (winner, *others)})
        > 1
    ):
        raise UnfitError(
            say("One of them is withheld and the other is public. Merging would show its names.")
        )
    keeper.merge(others[0], winner, editor.name)
    return redirect(href(winner), 303)


def _stored(keeper: Keeper) -> NamedNode:
    iri, reader = named(request.args.get("of")), keeper.archive
    is_a_volume = reader.is_a(iri, MS.Collection) and not reader.is_a(iri, MS.Sequence)
    if "#" in iri.value or not (is_a_volume or authorities.class_of(reader.view, iri)):
        raise NotFound(say("There is nothing at %(iri)s.", iri=iri.value))
    return iri


def _subject(keeper: Keeper) -> tuple[NamedNode | None, Node]:
    """Any level of the archive becomes a manuscript by being catalogued."""
    if "of" not in request.args:
        kinds = authorities.CLASSES.get(request.args.get("new", ""), (MS.Manuscript,))
        return None, Node.a(kinds[0])
    record = keeper.read(iri := _stored(keeper))
    return iri, record.add(RDF.type, MS.Manuscript) if record.is_a(MS.Collection) else record


def _save(
    keeper: Keeper,
    form: RecordForm,
    iri: NamedNode | None,
    record: Node,
    former: str,
    author: str,
    version: int,
) -> NamedNode | None:
    """None if the form has errors."""
    without_empty_parts(record)
    is_a_manuscript = record.is_a(MS.Manuscript)
    naming = MS.shelfmark if is_a_manuscript else RDFS.label
    with keeper.gate.turn():
        name = record.text(naming)
        for why in _objections(
            keeper, name, iri, is_new=is_a_manuscript and key_of(name) != key_of(former)
        ):
            form.errors[name_of(record, shorten(naming.value))].append(why)
        if form.errors:
            return None
        prefix = (
            "" if is_a_manuscript or iri else f"{authorities.family_of(record.links(RDF.type)[0])}-"
        )
        saved = iri or keeper.register.mint(prefix + slugify(name), name)
        if is_a_manuscript:
            shelve(keeper.register, record, None, is_new=not iri, former=former)
        try:
            keeper.save(saved, record, author, "Catalogue", version if iri else None)
        except InvalidError as error:
            form.note(error.violations, saved)
            return None
    return saved


def _objections(keeper: Keeper, name: str, iri: NamedNode | None, is_new: bool) -> Iterator[str]:
    """A folder goes by its own name too, wherever it lies."""
    register, key = keeper.register, key_of(name)
    others = (each for each in register.view.subjects(RDF.type, MS.Collection) if each != iri)
    if not name:
        yield say("This cannot be left empty.")
    elif is_new and any(
        key in keys_of_level(register.text_of(each, MS.shelfmark) or "") for each in others
    ):
        yield say(
            "Something here has this shelfmark already. Search for it, and catalogue it there."
        )
