"""The editors' forms for foliations, page orders, virtual manuscripts and placed details."""

import re
from collections.abc import Iterator
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from pyoxigraph import NamedNode
from werkzeug import Response
from werkzeug.exceptions import NotFound

from ingest.iiif.values import web_address
from ingest.page_text import plain
from lodserver.annotating.errors import UnfitError
from lodserver.arranging import KINDS, Arranger
from lodserver.routes.context import archive, onward, site
from lodserver.routes.credentials import signed_in_as
from lodserver.routes.desks import named
from lodserver.routes.page_names import page_called
from lodserver.routes.template_tools import href
from ontology import selectors
from ontology.foliation import as_typed, run_on
from ontology.messages import say
from ontology.terms import DCTERMS, MS, RDF, RDFS
from queries.sequences import DIRECTIONS, LAYOUTS, Codex, Leaf, leaves_of
from store.change import StaleError

blueprint = Blueprint("arrangements", __name__)
blueprint.add_app_template_global(lambda iri: Codex(archive(), iri), "codex")

_LONGEST_FORM, _LONGEST_TYPED = 8 * 1024 * 1024, 2000


@blueprint.get("/arrangements")
def overview() -> str:
    signed_in_as("editor")
    return render_template(
        "arrangements.html", volume=_thing("of", MS.Collection), directions=DIRECTIONS
    )


@blueprint.post("/arrangements")
def set_viewing() -> Response:
    arranger, form, volume = _arranger(), request.form, _thing("of", MS.Collection)
    licence = web_address({"id": form.get("license")})
    if form.get("license", "").strip() and not licence:
        raise UnfitError(say("A link begins with https://"))
    arranger.restate(
        volume,
        {
            MS.direction: form.get("direction") if form.get("direction") in DIRECTIONS else None,
            MS.layout: form.get("layout") if form.get("layout") in LAYOUTS else None,
            MS.mainFoliation: _thing("foliation", MS.Foliation) if form.get("foliation") else None,
            DCTERMS.license: NamedNode(licence) if licence else None,
        },
    )
    return redirect(href(volume), 303)


@blueprint.get("/arrangements/edit")
def edit() -> str:
    subject = _subject(_arranger())
    iri, volume = subject["iri"], subject["volume"]
    own = leaves_of(archive(), iri) if iri else []
    pages = Codex(archive(), volume).own_leaves() if volume else []
    if subject["kind"] == "foliation":
        numbers = dict(own)
        shown = [numbers.get(page.surface, "") for page in pages]
        rows = [
            (p.surface, *each, True) for p, *each in zip(pages, as_typed(shown), shown, strict=True)
        ]
    else:
        kept = {leaf.surface for leaf in own}
        rows = [(surface, label, "", True) for surface, label in own]
        rows += [(each.surface, "", "", not iri) for each in pages if each.surface not in kept]
    name, version = (archive().name(iri), archive().view.version(iri)) if iri else ("", 0)
    return render_template("arrangement.html", rows=rows, name=name, version=version, **subject)


@blueprint.post("/arrangements/edit")
def save() -> Response | tuple[str, int]:
    request.max_content_length = request.max_form_memory_size = _LONGEST_FORM
    arranger, form = _arranger(), request.form
    subject, name, version = (
        _subject(arranger),
        _typed(form.get("name", "")),
        form.get("version", type=int),
    )
    iri, volume, kind = subject["iri"], subject["volume"], subject["kind"]
    if iri and "delete" in form:
        arranger.delete(iri, version)
        return redirect(
            url_for(".overview", of=volume.value) if volume else url_for("home.home"), 303
        )
    rows = _rows()
    try:
        run = [Leaf(surface, label) for surface, label, _, is_in in rows if is_in] + [*_added()]
        if kind == "foliation":
            numbered = zip(run, run_on(leaf.label for leaf in run), strict=True)
            run = [Leaf(leaf.surface, label) for leaf, label in numbered if label]
        with arranger.gate.turn():
            saved = iri or arranger.mint(name, volume)
            facts = {RDF.type: KINDS[kind], RDFS.label: name, MS.arranges: volume}
            arranger.save(saved, facts, run, version if iri else None)
    except (UnfitError, StaleError) as error:
        is_stale = isinstance(error, StaleError)
        why = (
            say("Someone changed this meanwhile. Saving again replaces what they did.")
            if is_stale
            else str(error)
        )
        typed = {"rows": rows, "name": name, "version": archive().view.version(iri) if iri else 0}
        return render_template(
            "arrangement.html", error=why, **typed, **subject
        ), 409 if is_stale else 422
    return redirect(url_for(".overview", of=volume.value) if volume else href(saved), 303)


@blueprint.post("/arrangements/add")
def add_page() -> Response:
    arranger, page = _arranger(), _thing("page", MS.Surface)
    with arranger.gate.turn():
        volume = _thing("iri", MS.VirtualManuscript)
        run = [*leaves_of(archive(), volume), Leaf(page)]
        arranger.save(volume, {RDFS.label: archive().label(volume)}, run, None)
    return redirect(href(volume), 303)


@blueprint.post("/arrangements/detail")
def place_detail() -> Response:
    """From four numbers, or from the link that the viewer gives to a view."""
    arranger, photo = _arranger(), _thing("iri", MS.Photo)
    surface, written = (
        archive().link(photo, MS.depicts) or photo,
        request.form.get("at", "").strip(),
    )
    try:
        fragment = "xywh=" + re.sub("^.*xywh=", "", written)
        box = (
            selectors.from_fragment(fragment, archive().size(surface)).selector if written else None
        )
    except selectors.SelectorError as error:
        raise UnfitError(str(error)) from None
    arranger.restate(photo, {MS.placedAt: box})
    return onward()


def _arranger() -> Arranger:
    editor, folder = signed_in_as("editor"), site().folder
    return Arranger(folder.register(), folder.gate, editor.name)


def _thing(parameter: str, kind: NamedNode) -> NamedNode:
    if not archive().is_a(thing := named(request.values.get(parameter)), kind):
        raise NotFound(say("There is nothing at %(iri)s.", iri=thing.value))
    return thing


def _subject(arranger: Arranger) -> dict[str, Any]:
    """What is being edited, or made."""
    if request.values.get("iri"):
        iri = _thing("iri", MS.Sequence)
        return {
            "iri": iri,
            "kind": arranger.kind_of(iri) or "order",
            "volume": archive().link(iri, MS.arranges),
        }
    kind = request.values.get("kind", "") if request.values.get("kind") in KINDS else "virtual"
    return {
        "iri": None,
        "kind": kind,
        "volume": None if kind == "virtual" else _thing("of", MS.Collection),
    }


def _rows() -> list[tuple[NamedNode | None, str, str, bool]]:
    """In the order of the numbers that were typed. A row whose number was changed wins a tie."""
    form, rows = request.form, []
    for index, page in enumerate(form.getlist("page"), start=1):
        place = form.get(f"place-{index}", index, type=int)
        label, is_in = _typed(form.get(f"label-{index}", "")), f"out-{index}" not in form
        rows.append(
            (
                (place, (place > index) - (place < index), index),
                (named(page) if page else None, label, "", is_in),
            )
        )
    return [row for _, row in sorted(rows, key=lambda each: each[0])]


def _added() -> Iterator[Leaf]:
    for line in filter(None, map(_typed, request.form.get("more", "").splitlines())):
        yield Leaf(None, line[1:].strip()) if line.startswith("-") else Leaf(page_called(line))


def _typed(text: str) -> str:
    return " ".join(plain(text).split())[:_LONGEST_TYPED]
