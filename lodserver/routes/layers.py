"""The choice of a page's main text, and a collection's error rates."""

from collections import defaultdict
from collections.abc import Iterator

from flask import Blueprint, render_template, request
from pyoxigraph import NamedNode
from werkzeug import Response
from werkzeug.exceptions import NotFound

from ingest.lines import as_main, set_aside
from lodserver.paging import Paging
from lodserver.routes.context import archive, no_content, onward, page_number, site
from lodserver.routes.credentials import signed_in_as
from lodserver.routes.desks import named
from lodserver.transcript import letter_differences
from ontology.error_rates import Errors
from ontology.messages import say
from ontology.terms import DCTERMS, MS
from queries.layers import errors_of
from store.change import Change

blueprint = Blueprint("layers", __name__)
blueprint.add_app_template_global(letter_differences)
blueprint.add_app_template_global(Errors.between, "errors_between")
blueprint.add_app_template_filter(lambda thing: errors_of(archive().view, thing), "errors")

_PAGES_LISTED = 100


@blueprint.post("/main-text")
def main_text() -> Response:
    editor, folder = signed_in_as("editor"), site().folder
    with folder.gate.turn():
        register, layer = folder.register(), named(request.form.get("iri"))
        surface = register.link_of(layer, MS.layerOf)
        if surface is None or not any(register.view.subjects(MS.inLayer, layer)):
            raise NotFound(say("There is no such text layer."))
        added = as_main(layer, (each.iri for each in archive().layers(surface)))
        removed, reason = set_aside(register, surface), "Choose the main text"
        folder.gate.apply(Change(added=added, removed=removed, author=editor.name, reason=reason))
    return onward() if "next" in request.form else no_content()


@blueprint.get("/error-rates")
def error_rates() -> str:
    reader, level = archive(), named(request.args.get("of"))
    if not reader.is_a(level, MS.Collection):
        raise NotFound(say("There is nothing at %(iri)s.", iri=level.value))
    pages = sorted(_measured_in(level), key=lambda each: (-each[1].character_rate, each[0].value))
    engines: dict[str, list[Errors]] = defaultdict(list)
    for page, _ in pages:
        for layer in reader.layers(page):
            if errors := errors_of(reader.view, layer.iri):
                engines[layer.making.software or layer.making.format].append(errors)
    paging = Paging(len(pages), page_number(), _PAGES_LISTED)
    return render_template(
        "error_rates.html",
        level=level,
        engines=[(name, len(each), Errors.total(each)) for name, each in sorted(engines.items())],
        pages=pages[paging.slice],
        paging=paging,
    )


def _measured_in(level: NamedNode) -> Iterator[tuple[NamedNode, Errors]]:
    for member in archive().view.subjects(DCTERMS.isPartOf, level):
        if errors := errors_of(archive().view, member):
            is_a_page = archive().is_a(member, MS.Surface)
            yield from [(member, errors)] if is_a_page else _measured_in(member)
