"""Gives a line that was drawn, or moved, its position among those of its page."""

from pyoxigraph import Literal, NamedNode, Quad

from ontology.line_order import is_right_to_left, place_among
from ontology.recutting import lying_on
from ontology.terms import MS, PROV
from ontology.zones import Box
from queries.analysis import Proposal
from queries.archive import Archive
from queries.contents import Annotation
from queries.layers import Line
from queries.works import Work
from store.change import PUBLIC_GRAPH, GraphName
from store.entries import Delta
from store.outcome import NO_CHANGE


def placed(
    archive: Archive,
    iri: NamedNode,
    line: Annotation,
    graph: GraphName,
    before: Work | None,
    quads: set[Quad],
) -> tuple[set[Quad], Delta]:
    """Its statements with its position, and the change to the lines that make room for it.

    Only lines in its own graph move, so private work leaves no trace in public.
    """
    is_revision = any(quad.predicate == PROV.wasRevisionOf for quad in quads)
    if is_revision or (before and before.graph == graph and not _has_moved(before, line)):
        return quads, NO_CHANGE
    others = [
        each
        for each in archive.lines(line.surface)
        if each.iri != iri and each.position and _graph_of(archive, each) in (PUBLIC_GRAPH, graph)
    ]
    count = _as_proposed(Proposal.on(archive, line.surface), others, line)
    count = _lines_before(others, line) if count is None else count
    position = others[count - 1].position + 1 if count else 1
    kept = {quad for quad in quads if quad.predicate not in (MS.position, MS.inLayer)}
    kept.add(Quad(iri, MS.position, Literal(position), graph))
    # In its neighbour's layer, so that a phrase is found across the two.
    if layer := others and archive.link(others[max(count - 1, 0)].iri, MS.inLayer):
        kept.add(Quad(iri, MS.inLayer, layer, graph))
    removed, added = [], []
    for each in others[count:]:
        position = max(position + 1, each.position)
        if position != each.position and _graph_of(archive, each) == graph:
            removed.append(Quad(each.iri, MS.position, Literal(each.position), graph))
            added.append(Quad(each.iri, MS.position, Literal(position), graph))
    return kept, Delta(removed, added)


def _as_proposed(proposal: Proposal | None, others: list[Line], line: Annotation) -> int | None:
    """Lines that were found together keep the order that they were found in."""
    drawn = {number: each.outline for number, each in enumerate(others) if each.outline}
    if not (proposal and drawn and line.outlines):
        return None
    own, *ranks = lying_on([line.outlines[0], *drawn.values()], proposal.outlines)
    known = [(rank, number) for rank, number in zip(ranks, drawn, strict=True) if rank is not None]
    if own is None or not known or own in ranks:
        return None
    earlier = [each for each in known if each[0] < own]
    return max(earlier)[1] + 1 if earlier else min(known)[1]


def _lines_before(others: list[Line], line: Annotation) -> int:
    drawn = [(number, each.outline.box) for number, each in enumerate(others) if each.outline]
    if not line.outlines or not drawn:
        return len(others)
    place = place_among([box for _, box in drawn], line.outlines[0].box, _is_right_to_left(line))
    return drawn[place - 1][0] + 1 if place else drawn[0][0]


def _has_moved(before: Work, line: Annotation) -> bool:
    """Adjusting a zone's edges does not count: the order may have come from a file."""
    old = Annotation.of(before).outlines
    return bool(old and line.outlines) and not _holds_centre(old[0].box, line.outlines[0].box)


def _holds_centre(outer: Box, inner: Box) -> bool:
    x, y = inner.x + inner.width / 2, inner.y + inner.height / 2
    return 0 <= x - outer.x <= outer.width and 0 <= y - outer.y <= outer.height


def _graph_of(archive: Archive, line: Line) -> object:
    return next(archive.view.quads(line.iri, MS.position, None)).graph_name


def _is_right_to_left(line: Annotation) -> bool:
    if line.wording.direction in ("ltr", "rtl"):
        return line.wording.direction == "rtl"
    return is_right_to_left(line.wording.text)
