"""The graph as one audience sees it. All reading in this process goes through a view."""

from collections.abc import Callable, Iterator

from pyoxigraph import NamedNode, Quad, QuerySolution, QuerySolutions, Triple

from ontology.terms import PREFIXES, RDF, Term
from store.change import PUBLIC_GRAPH, WITHHELD, Audience, GraphName, is_published
from store.graph import Graph, graphs_in, is_empty
from store.journal import Journal, Signature
from store.past import Past
from store.shelving import Members
from store.tallies import Tallies


class View:
    """What it returns lazily belongs to the thread that asked."""

    def __init__(self, graph: Graph, journal: Journal, audience: Audience) -> None:
        self._graph = graph
        self._journal = journal
        self.audience = audience

    @property
    def position(self) -> int:
        """How many journal entries it shows. While this stands still, so does everything in it."""
        return self._graph.position

    def triples(
        self,
        subject: NamedNode | None = None,
        predicate: NamedNode | None = None,
        value: Term | None = None,
    ) -> Iterator[Triple]:
        return (quad.triple for quad in self.quads(subject, predicate, value))

    def quads(
        self, subject: NamedNode | None, predicate: NamedNode | None, value: Term | None
    ) -> Iterator[Quad]:
        graphs = self.audience.graphs
        if subject and len(graphs) > 2:  # one look at them all is then the quicker
            everywhere = self._graph.quads_for_pattern(subject, predicate, value)
            yield from (quad for quad in everywhere if quad.graph_name in graphs)
            return
        for graph in graphs:
            yield from self._graph.quads_for_pattern(subject, predicate, value, graph)

    def in_own_graphs(
        self, predicate: NamedNode, which: Callable[[object], bool]
    ) -> Iterator[Quad]:
        for graph in filter(which, self.audience.own_graphs):
            yield from self._graph.quads_for_pattern(None, predicate, None, graph)

    def about(self, subject: NamedNode) -> Iterator[Quad]:
        return self.quads(subject, None, None)

    def value(self, subject: NamedNode, predicate: NamedNode) -> Term | None:
        return next((triple.object for triple in self.triples(subject, predicate)), None)

    def subjects(self, predicate: NamedNode, value: Term) -> Iterator[NamedNode]:
        for triple in self.triples(None, predicate, value):
            if isinstance(triple.subject, NamedNode):
                yield triple.subject

    def holds(self, quad: Quad) -> bool:
        return quad.graph_name in self.audience.graphs and quad in self._graph

    def describes(self, subject: NamedNode) -> bool:
        return next(self.triples(subject), None) is not None

    def home_of(self, thing: NamedNode) -> GraphName:
        """Where what is said in public about it belongs: with it, if it is withheld."""
        graphs = {quad.graph_name for quad in self.quads(thing, RDF.type, None)}
        return WITHHELD if graphs == {WITHHELD} else PUBLIC_GRAPH

    def select(self, query: str) -> list[QuerySolution]:
        """Runs one of our own queries. It has no time limit: users' queries go to the workers."""
        solutions = self._graph.query(
            query,
            prefixes=PREFIXES,
            default_graph=list(self.audience.graphs),
            named_graphs=list(self.audience.own_graphs),
        )
        if not isinstance(solutions, QuerySolutions):
            raise TypeError("Only a SELECT query has solutions.")
        return list(solutions)

    def members(self, collection: NamedNode | None) -> Members:
        return self._journal.members(collection, self.audience)

    def shelved(self, part: slice) -> list[tuple[str, str]]:
        return self._journal.shelved(self.audience, part)

    @property
    def tallies(self) -> Tallies:
        return self._journal.tallies(self.audience)

    def count(self, kind: NamedNode) -> int:
        """How many instances a class has, at no cost."""
        return self.tallies.instances(kind)

    def named_graphs(self) -> list[NamedNode]:
        return [name for name in graphs_in(self._graph) if self.audience.may_see(name)]

    def has_graph(self, name: GraphName) -> bool:
        visible = self.audience.may_see(name)
        return name == PUBLIC_GRAPH or (visible and not is_empty(self._graph, name))

    def quads_in(self, graph: GraphName) -> Iterator[Quad]:
        if self.audience.may_see(graph):
            yield from self._graph.quads_for_pattern(None, None, None, graph)

    def published_about(self, subject: NamedNode) -> list[NamedNode]:
        """The published graphs that say something of a subject."""
        names = {quad.graph_name for quad in self._graph.quads_for_pattern(subject, None, None)}
        return [name for name in names if isinstance(name, NamedNode) and is_published(name)]

    def version(self, resource: NamedNode) -> int:
        """The journal position of the last change to a resource; 0 if it never existed."""
        history = self._journal.history(resource, self.audience)
        return history[-1][0] if history else 0

    def authors(self, resource: NamedNode) -> set[str]:
        """Everyone who ever changed a resource."""
        return {author for _, author in self._journal.history(resource, self.audience)}

    def past(self) -> Past:
        return Past(self._journal, self.audience)

    def signature(self, position: int) -> Signature:
        return self._journal.signature(position)

    def edits(self, before: int, most: int) -> list[Signature]:
        """Everyone's: show one only together with something that it changed in this view."""
        return self._journal.edits(before, most)

    def is_out_of_sight(self, resource: NamedNode) -> bool:
        """Whether it now is, or last was, only where this audience cannot see."""
        if self.describes(resource):
            return False
        visible = {str(graph) for graph in self.audience.graphs}
        is_elsewhere = any(self._graph.quads_for_pattern(resource, None, None))
        return is_elsewhere or visible.isdisjoint(self._journal.last_graphs(resource))
