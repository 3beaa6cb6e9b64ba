"""What goes with a record into the graph that only editors read, and what comes back with it."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field

from pyoxigraph import NamedNode, Quad

from ingest.register import Register
from ontology.iris import document_of
from ontology.records import AUTHORITIES
from ontology.terms import DCTERMS, MS, OA, RDF, Term, reachable_from
from store.change import PUBLIC_GRAPH, WITHHELD, GraphName, in_graph, is_published

# What has one of these to a thing belongs to it. Of any other link to it, only the link moves.
_BELONGING = {
    *(DCTERMS.isPartOf, MS.depicts, MS.onSurface, MS.layerOf, OA.hasSource),
    *(MS.divisionOf, MS.foundIn, MS.arranges, MS.proposedFor, MS.profileOf),
}


def graph_for(is_withheld: object) -> GraphName:
    return WITHHELD if is_withheld else PUBLIC_GRAPH


@dataclass
class Placement:
    """Gathers one change: the quads that it has looked at, and those that there should be."""

    register: Register
    stored: set[Quad] = field(default_factory=set)
    _from: dict[Term, set[Quad]] = field(default_factory=lambda: defaultdict(set))
    _to: dict[Term, set[Quad]] = field(default_factory=lambda: defaultdict(set))

    def is_withheld(self, thing: Term) -> bool:
        """As it will be."""
        if not isinstance(thing, NamedNode):
            return False
        typed = [quad for quad in self._about(thing) if quad.predicate == RDF.type]
        return bool(typed) and all(quad.graph_name == WITHHELD for quad in typed)

    def place_what_is_in(self, record: NamedNode, is_whole: bool, has_images: bool) -> None:
        """Its levels, pages and photos, and all that is written on them."""
        view, waiting = self.register.view, [record]
        moved: dict[Term, bool] = {record: is_whole}
        links: list[Quad] = []
        for thing in waiting:  # grows as more is found
            for link in view.quads(None, None, thing):
                subject = link.subject
                if not isinstance(subject, NamedNode) or document_of(subject) == record:
                    continue
                if link.predicate not in _BELONGING:
                    links.append(link)
                elif subject not in moved and (is_whole or not view.value(subject, MS.withholds)):
                    is_out = is_whole or (has_images and link.predicate == MS.depicts)
                    parts = [each for each in self._with_fragments(subject) if each not in moved]
                    moved |= dict.fromkeys(parts, is_out)
                    waiting += parts
        for reading in self._readings_of_only(moved, links):
            waiting += (parts := self._with_fragments(reading))
            moved |= dict.fromkeys(parts, is_whole)
        for thing in waiting[1:]:
            self._move(view.about(thing), graph_for(moved[thing]))
        for link in links:
            if link.subject not in moved:
                is_out = moved[link.object] or self.is_withheld(link.subject)
                self._move([link], graph_for(is_out))

    def place_authorities(self) -> None:
        """One that only withheld statements name is withheld itself, since a name can endanger."""
        waiting = [*{quad.object for quad in self.stored | self.wanted}]
        for thing in waiting:  # grows with those that they name
            if not isinstance(thing, NamedNode) or not self.register.iris.is_minted(thing):
                continue
            own = self._about(thing)
            if not any(q.predicate == RDF.type and q.object in AUTHORITIES for q in own):
                continue
            links = ({*self.register.links_to(thing)} - self.stored) | self._to[thing]
            redirects = {q.subject for q in links if q.predicate == DCTERMS.isReplacedBy}
            graphs = {quad.graph_name for quad in links if quad.subject not in redirects}
            graphs = {e for e in graphs if e in (PUBLIC_GRAPH, WITHHELD) or is_published(e)}
            graph = graph_for(graphs == {WITHHELD} if graphs else self.is_withheld(thing))
            if any(quad.graph_name != graph for quad in own):
                others = (q for e in redirects if isinstance(e, NamedNode) for q in self._about(e))
                self._move([*own, *others], graph)
                waiting += (quad.object for quad in own)

    def _readings_of_only(self, lines: Container[Term], links: list[Quad]) -> list[NamedNode]:
        view = self.register.view
        steps = (each.subject for each in links if each.predicate == MS.reads)
        return [
            reading
            for reading in {
                reading for step in steps for reading in view.subjects(MS.hasStep, step)
            }
            if all(
                t.object in lines
                for e in self._with_fragments(reading)
                for t in view.triples(e, MS.reads)
            )
        ]

    def want(self, quads: Iterable[Quad]) -> None:
        for quad in quads:
            self._from[quad.subject].add(quad)
            self._to[quad.object].add(quad)

    @property
    def wanted(self) -> set[Quad]:
        return {quad for quads in self._from.values() for quad in quads}

    def _about(self, thing: NamedNode) -> list[Quad]:
        kept = (quad for quad in self.register.view.about(thing) if quad not in self.stored)
        return [*kept, *self._from[thing]]

    def _move(self, quads: Iterable[Quad], graph: GraphName) -> None:
        for quad in quads:
            if quad.graph_name != graph:
                self.stored.add(quad)
                self._from[quad.subject].discard(quad)
                self._to[quad.object].discard(quad)
                self.want([in_graph(quad, graph)])

    def _with_fragments(self, thing: NamedNode) -> list[NamedNode]:
        def inside(node: NamedNode) -> Iterator[NamedNode]:
            for _, _, value in self.register.view.triples(node):
                if isinstance(value, NamedNode) and value.value.startswith(prefix):
                    yield value

        prefix = f"{document_of(thing).value}#"
        return reachable_from([thing], inside)
