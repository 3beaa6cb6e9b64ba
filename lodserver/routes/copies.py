"""/copies, /collation and /incipits: what several manuscripts have, side by side."""

from itertools import islice

from flask import Blueprint, render_template, request
from pyoxigraph import NamedNode

from lodserver.routes.context import archive, searcher, site
from lodserver.routes.records import record_of
from ontology.messages import say
from ontology.terms import MS
from queries.catalogue.copies import MOST_WORDS, beginning_like, collate, without_chapters, words_of

blueprint = Blueprint("copies", __name__)

_MOST = 12


@blueprint.get("/copies")
def table() -> tuple[str, int]:
    chosen, error = _chosen(MS.Manuscript)
    records = {each: without_chapters(record_of(each)) for each in chosen}
    return render_template("copies.html", records=records, error=error), 422 if error else 200


@blueprint.get("/collation")
def collation() -> tuple[str, int]:
    chosen, error = _chosen(MS.Collection, MS.Surface, MS.Transcription)
    witnesses = [[*islice(words_of(archive(), each), MOST_WORDS + 1)] for each in chosen]
    if any(len(each) > MOST_WORDS for each in witnesses):
        witnesses = []
        error = say(
            "A text has more than %(most)s words. Collate its pages.", most=f"{MOST_WORDS:,}"
        )
    places = collate(witnesses) if len(witnesses) > 1 else []
    page = render_template("collation.html", chosen=chosen, places=places, error=error)
    return page, 422 if error else 200


@blueprint.get("/incipits")
def incipits() -> str:
    text = request.args.get("like", "")
    return render_template("incipits.html", text=text, found=beginning_like(archive(), text))


def _chosen(*kinds: NamedNode) -> tuple[list[NamedNode], str]:
    """By slug, address or shelfmark."""
    reader, chosen, error = archive(), [], ""
    for name in filter(None, map(str.strip, request.args.getlist("of")[:_MOST])):
        slug = name.partition("?")[0].rpartition("/id/")[2]
        is_a_slug = slug.isascii() and slug.replace("_", "").replace("-", "").isalnum()
        found = [site().folder.iris.thing(slug)] if is_a_slug else []
        found = [*filter(reader.view.describes, found)] or [*searcher().names().places(name)]
        found = [each for each in found if any(reader.is_a(each, kind) for kind in kinds)]
        if len(found) == 1:
            chosen += found
        else:
            error = say(
                "No one thing here is called “%(name)s”. Give its whole shelfmark, or its address.",
                name=name[:200],
            )
    return [*dict.fromkeys(chosen)], error
