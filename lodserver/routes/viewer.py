"""A surface's page, which is also the workbench, and its strip of thumbnails."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeAlias

from flask import Blueprint, render_template, request
from pyoxigraph import NamedNode

from lodserver.leafing import Leafing
from lodserver.routes.context import archive, root_path, site, user
from lodserver.routes.desks import named
from lodserver.routes.staging import facing, stage_for
from lodserver.routes.template_tools import line_id, page_address
from lodserver.routes.trail import followed_trail
from lodserver.transcript import dressed
from ontology.iris import document_of
from ontology.terms import DCTERMS, MS, RDF
from queries.analysis import LAYOUT_CLASSES, Proposal
from queries.catalogue.terms import Terms
from queries.contents import Annotation
from queries.layers import Layer, collations
from queries.search.marking import Marker
from queries.sequences import Codex
from queries.works import Work
from store.change import WITHHELD

blueprint = Blueprint("viewer", __name__)

_Entry: TypeAlias = tuple[Work, Annotation, str]

MEMBERS_PER_PAGE = 60
_THUMBNAILS = 16
_LAYERS = {"line": MS.TranscriptionElement, "note": MS.Note, "tag": MS.ConceptTag}


@blueprint.get("/strip")
def strip() -> str:
    """More thumbnails, for a strip that has been scrolled to its end."""
    start, stop = (min(max(request.args.get(n, 0, type=int), 0), 10**9) for n in ("from", "to"))
    leafing = _leafing(named(request.args.get("of")))
    return render_template(
        "strip.html", leafing=leafing, strip=leafing.pages[start : min(stop, start + _THUMBNAILS)]
    )


def viewer(surface: NamedNode) -> str:
    reader = archive()
    texts = reader.layers(surface)
    shown = _shown(texts)
    trail, works = followed_trail(), reader.works_on(surface, shown.iri if shown else None)
    compared = collations(reader.view, surface, texts)
    readings = reader.readings_of(work.iri for work in works)
    chosen = request.args.get("reading")
    layers = _layers(works, trail.marker if trail else Marker(()))
    proposal = Proposal.on(reader, surface) if user() else None
    drawn = [outline for _, line, _ in layers["line"] for outline in line.outlines]
    return render_template(
        "viewer.html",
        thing=surface,
        layers=layers | {"tag": [each for each in layers["tag"] if not each[0].links(MS.review)]},
        findings=_by_class([each for each in layers["tag"] if each[0].links(MS.review)]),
        proposal=proposal,
        proposed=proposal.still_open(drawn) if proposal else [],
        texts=texts,
        shown=shown,
        collations=compared,
        readings=readings,
        reading=next((each for each in readings if each.iri.value == chosen), None),
        trail=trail,
        is_withheld=reader.view.home_of(surface) == WITHHELD,
        selected=(selected := request.args.get("line", "")),
        lacks_the_line=selected not in ("", *(line_id(work.iri) for work in works)),
        **_among_its_neighbours(surface),
    )


def _shown(texts: list[Layer]) -> Layer | None:
    """The one that is asked for, else that of the line that is, else the main text."""
    wanted = request.args.get("layer")
    with suppress(ValueError):
        line = site().folder.iris.annotation(request.args.get("line", ""))
        wanted = wanted or archive().text(line, MS.inLayer)
    return next((each for each in texts if each.iri.value == wanted), next(iter(texts), None))


def _by_class(findings: list[_Entry]) -> list[tuple[NamedNode, int, list[_Entry]]]:
    """Each class with the number of its colour, and its findings from the top of the page down."""
    known = Terms(archive()).of(LAYOUT_CLASSES) if findings else []
    classes: dict[NamedNode, list[_Entry]] = defaultdict(list)
    for entry in sorted(findings, key=lambda each: [o.box.y for o in each[1].outlines]):
        classes[entry[1].concepts[0]].append(entry)
    order = [*dict.fromkeys([*known, *classes])]
    return [(each, number, classes[each]) for number, each in enumerate(order) if each in classes]


def _layers(works: list[Work], marker: Marker) -> dict[str, list[_Entry]]:
    contents = {work.iri: Annotation.of(work) for work in works}
    quotes = {line_id(iri): each.quote for iri, each in contents.items() if each.quote}
    works = sorted(works, key=lambda work: work.text(MS.sharedBy))  # partners' come last
    lines = [work.iri for work in works if work.kind == MS.TranscriptionElement]
    wordings = [contents[iri].wording for iri in lines]
    html = dict(zip(lines, dressed(wordings, marker, quotes, root_path()), strict=True))
    for iri, each in contents.items():
        if each.kind == MS.Note:
            (html[iri],) = dressed([each.wording], marker, {}, root_path())
    return {
        name: [(w, contents[w.iri], html.get(w.iri, "")) for w in works if w.kind == kind]
        for name, kind in _LAYERS.items()
    }


def leafing_at(surface: NamedNode) -> Leafing:
    """An order that lacks the page is passed over."""
    leafing = _leafing(archive().link(surface, DCTERMS.isPartOf) or surface)
    is_sound = leafing.order is None or surface in leafing.pages[:]
    return (
        leafing
        if is_sound
        else replace(leafing, codex=Codex(archive(), archive().ancestors(surface)[-1]), order=None)
    )


def _leafing(collection: NamedNode) -> Leafing:
    order, foliation = (
        _asked("order", MS.PageOrder, MS.VirtualManuscript),
        _asked("foliation", MS.Foliation),
    )
    volume = order if order and archive().is_a(order, MS.VirtualManuscript) else collection
    return Leafing(Codex(archive(), volume), order, foliation, request.args.get("facing") == "1")


def _asked(name: str, *kinds: NamedNode) -> NamedNode | None:
    with suppress(ValueError):
        thing = NamedNode(request.args.get(name, ""))
        return thing if any(archive().is_a(thing, kind) for kind in kinds) else None
    return None


def _among_its_neighbours(surface: NamedNode) -> dict[str, Any]:
    leafing, stage = leafing_at(surface), stage_for(surface, request.args.get("photo"))
    place = leafing.pages.index(surface)
    opening = leafing.opening(place) if leafing.is_facing else [place]
    for other in filter(None, (leafing.at(each) for each in opening if each != place)):
        is_on_the_left = (place == opening[1]) != (leafing.codex.direction == "right-to-left")
        stage["images"] += facing(
            surface, other, is_on_the_left, page_address(other, **leafing.parameters())
        )
    start = max(place - _THUMBNAILS // 2, 0)
    return stage | {
        "leafing": leafing,
        "previous": leafing.at(opening[0] - 1),
        "following": leafing.at(opening[-1] + 1),
        "place": place + 1,
        "places": len(leafing.pages),
        "list_page": 1 if leafing.order else place // MEMBERS_PER_PAGE + 1,
        "strip": leafing.pages[start : start + _THUMBNAILS],
        "strip_start": start,
    }


@blueprint.app_template_filter()
def has_page(sequence: NamedNode, surface: NamedNode) -> bool:
    return sequence in map(document_of, archive().view.subjects(MS.shows, surface))


@blueprint.app_template_global()
def virtual_manuscripts(having: NamedNode | None = None) -> list[NamedNode]:
    found = set(archive().view.subjects(RDF.type, MS.VirtualManuscript))
    return sorted((e for e in found if not having or has_page(e, having)), key=archive().name)
