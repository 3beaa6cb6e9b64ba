"""/compare: up to four pages side by side."""

from flask import Blueprint, render_template, request, url_for
from pyoxigraph import NamedNode

from lodserver.annotating.errors import UnfitError
from lodserver.routes.context import archive, site
from lodserver.routes.page_names import page_called
from lodserver.routes.staging import stage_for
from lodserver.routes.viewer import leafing_at
from ontology.messages import say
from ontology.terms import MS

blueprint = Blueprint("comparing", __name__)

MOST_PAGES = 4


@blueprint.get("/compare")
def desk() -> tuple[str, int]:
    names, pages, error = [*filter(str.strip, request.args.getlist("page"))], [], None
    for name in names[:MOST_PAGES]:
        try:
            pages.append(page_called(name))
        except UnfitError as fault:
            error = str(fault)
    if len(names) > MOST_PAGES:
        error = say("The desk holds four pages. Take one away to make room.")

    def address(place: int, instead: NamedNode | None) -> str:
        changed = filter(None, [*pages[:place], instead, *pages[place + 1 :]])
        return url_for(".desk", page=[*map(short_name, changed)], linked=request.args.get("linked"))

    panes = []
    for place, page in enumerate(pages):
        leafing = leafing_at(page)
        here = leafing.pages.index(page)
        turns = {rel: leafing.at(here + step) for rel, step in (("prev", -1), ("next", 1))}
        links = {
            rel: address(place, e)
            for rel, e in turns.items()
            if e and archive().is_a(e, MS.Surface)
        }
        lines = [each for each in archive().works_on(page) if each.kind == MS.TranscriptionElement]
        panes.append(
            {
                "page": page,
                "lines": lines,
                "without": address(place, None),
                **links,
                **stage_for(page),
            }
        )
    return render_template(
        "compare.html", panes=panes, error=error, most=MOST_PAGES
    ), 422 if error else 200


@blueprint.app_template_filter()
def short_name(page: NamedNode) -> str:
    return page.value.removeprefix(f"{site().folder.iris.base}id/")
