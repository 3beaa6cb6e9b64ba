"""What templates may call to show a work."""

from collections.abc import Iterator
from typing import Any

from flask import Blueprint, url_for
from markupsafe import Markup
from pyoxigraph import NamedNode

from lodserver.annotating.rights import visibility_of
from lodserver.routes.context import archive, root_path, site
from lodserver.routes.desks import rights, sender
from lodserver.transcript import differences, dressed, running_on
from ontology.terms import MS
from queries.contents import Annotation, Reading, Wording, content_of
from queries.search.fields import STATUSES
from queries.search.marking import Marker
from queries.works import Work

blueprint = Blueprint("work_tools", __name__)
blueprint.add_app_template_filter(content_of, "content")
blueprint.add_app_template_filter(lambda work: visibility_of(work.graph), "visibility")
blueprint.add_app_template_filter(lambda work: sender().work(work), "as_sent")
blueprint.add_app_template_global(differences)


@blueprint.app_context_processor
def _names() -> dict[str, Any]:
    return {"rights": rights(), "statuses": STATUSES, "base": site().folder.iris.base}


@blueprint.app_template_filter()
def status(thing: NamedNode) -> str:
    stated = archive().view.value(thing, MS.status)
    return next((name for name, term in STATUSES.items() if term == stated), "untouched")


@blueprint.app_template_filter()
def history_address(work: Work, **parameters: Any) -> str:
    path = site().folder.iris.path(work.iri)
    return url_for("history.history", path=path, **parameters) if path else ""


@blueprint.app_template_filter()
def as_html(wording: Wording) -> Markup:
    return dressed([wording], Marker(()), {}, root_path())[0]


@blueprint.app_template_filter()
def words_of(work: Work | None) -> str:
    """What two versions are compared by."""
    content, name = work and content_of(work), archive().name
    if isinstance(content, Reading):
        return "\n".join([content.label, *map(name, content.elements)])
    return content.wording.text or ", ".join(map(name, content.concepts)) if content else ""


@blueprint.app_template_filter()
def lines_of(reading: Work) -> Iterator[tuple[Work, Annotation, Markup]]:
    for line in filter(None, map(archive().work, Reading.of(reading).elements)):
        content = Annotation.of(line)
        yield line, content, running_on(content.wording, root_path())


@blueprint.app_template_filter()
def steps_of(reading: Work) -> list[dict[str, str]]:
    """What the composer lists."""
    return [
        {
            "iri": line.iri.value,
            "text": content.wording.text,
            "page": archive().name(content.surface),
        }
        for line, content, _ in lines_of(reading)
    ]
