"""A page's public annotations, in the forms that IIIF viewers read."""

import re

from pyoxigraph import NamedNode

from ingest.iiif.values import Json
from ingest.statements import MEDIA_FRAGMENTS
from lodserver.presenting.canvases import Frame
from lodserver.presenting.publisher import CONTEXT, Publisher, sparse
from ontology import rich_text
from ontology.terms import MS
from ontology.zones import Outline
from queries.contents import HTML, Annotation, Target
from queries.works import Work

# Mirador shows only comments and tags, unless it is set up to show more.
MOTIVATIONS: dict[NamedNode, str | list[str]] = {
    MS.TranscriptionElement: ["supplementing", "commenting"],
    MS.Note: "commenting",
    MS.ConceptTag: "tagging",
}


def annotation_page(publisher: Publisher, surface: NamedNode) -> Json:
    """Partners publish their own."""
    works = (each for each in publisher.archive.works_on(surface) if not each.links(MS.sharedBy))
    return {
        "@context": CONTEXT,
        "id": publisher.at("annotations", surface),
        "type": "AnnotationPage",
        "items": [annotation(publisher, work) for work in works],
    }


def annotation(publisher: Publisher, work: Work) -> Json:
    archive, content = publisher.archive, Annotation.of(work)
    canvas, frame = publisher.canvas_of(content.surface), Frame.of(archive, content.surface)
    targets = [_target(canvas, frame, each) for each in content.targets]
    bodies = _bodies(publisher, content)
    originals = [] if work.modified else work.links(MS.original)
    return sparse(
        {
            "id": next(iter(originals), work.iri).value,
            "type": "Annotation",
            "motivation": MOTIVATIONS[work.kind],
            "body": bodies[0] if len(bodies) == 1 else bodies,
            "target": targets[0] if len(targets) == 1 else targets,
            "creator": work.creator
            and {"id": work.creator.value, "name": archive.name(work.creator)},
            "created": work.created,
            "modified": work.modified,
        }
    )


def _bodies(publisher: Publisher, content: Annotation) -> list[Json]:
    if content.concepts:
        names = (
            {"type": "TextualBody", "value": publisher.archive.name(e)} for e in content.concepts
        )
        on_the_web = (each.value for each in content.concepts if each.value.startswith("http"))
        links = (
            {"type": "SpecificResource", "source": each, "purpose": "identifying"}
            for each in on_the_web
        )
        return [*(name | {"purpose": "tagging"} for name in names), *links]
    text, html, language, direction = content.wording
    html = html and rich_text.sanitised(html, relinked_to=publisher.iris.base)
    # Viewers show even plain text as HTML.
    html = html or (rich_text.as_html(text) if re.search(r"<|&\w+;|&#|\n", text) else None)
    value = {"value": html or text, "format": HTML if html else "text/plain"}
    return [
        sparse({"type": "TextualBody", **value, "language": language, "textDirection": direction})
    ]


def _target(canvas: str, frame: Frame, target: Target) -> Json | str:
    if target is None:
        return canvas
    if not isinstance(target, Outline):
        selector: Json | list[Json] = sparse({"type": "TextQuoteSelector", **target._asdict()})
    elif target.is_rectangle or not (
        scaled := Outline.through(frame.point(*p) for p in target.points)
    ):
        return f"{canvas}#{frame.fragment(target.box)}"
    else:
        box = {"type": "FragmentSelector", "conformsTo": MEDIA_FRAGMENTS.value}
        selector = [
            box | {"value": frame.fragment(target.box)},
            {"type": "SvgSelector", "value": scaled.selector},
        ]
    return {"type": "SpecificResource", "source": canvas, "selector": selector}
