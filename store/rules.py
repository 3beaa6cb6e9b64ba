"""All that a schema asks of the data: what follows from it, and what it must not say."""

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from pyoxigraph import NamedNode, Quad, Store

from ontology.entailment import Entailments, axioms_in, derive_entailments
from ontology.iris import Iris
from shapes.as_stored import as_stored
from shapes.schema import Schema
from shapes.violations import Violation
from store.change import PUBLIC_GRAPH, GraphName, validated_with
from store.entries import Delta
from store.graph import Graph, graphs_in
from store.integrity import dangling, misspelt, unservable
from store.outcome import Outcome

if TYPE_CHECKING:
    from shapes.validator import Validator


class Rules:
    """For one thread at a time."""

    def __init__(self, schema: Schema, iris: Iris) -> None:
        self.schema = schema
        self.iris = iris

    @cached_property
    def entailments(self) -> Entailments:
        return derive_entailments(as_stored(axioms_in(self.schema.vocabulary.triples)))

    @cached_property
    def validator(self) -> "Validator":
        # pySHACL is slow to import, and a command that only reads never needs it.
        from shapes.validator import Validator

        return Validator(as_stored(self.schema.shapes.triples), self.schema.vocabulary.triples)

    def entailed_by(self, quads: Iterable[Quad]) -> Iterator[Quad]:
        for quad in quads:
            for fact in self.entailments.following([(quad.predicate, quad.object)]):
                yield Quad(quad.subject, *fact, quad.graph_name)

    def broken_by_statements(self, quads: Collection[Quad]) -> list[Violation]:
        """What is wrong with them in any company."""
        return [*unservable(quads), *misspelt(quads, self.schema.vocabulary, self.iris)]

    def broken_by_change(
        self, current: Graph | Store, delta: Delta
    ) -> Iterator[tuple[GraphName, list[Violation]]]:
        """Each graph that would be invalid after a change, with the reasons."""
        removed, added = _by_graph(delta.removed), _by_graph(delta.added)
        for graph in self.graphs_relying_on(current, delta):
            names = validated_with(graph)
            part = Delta(
                *([q for n in names for q in side.get(n, ())] for side in (removed, added))
            )
            outcome = Outcome(current, graph, part)
            found = self.validator.check_change(outcome, outcome.removed + outcome.added)
            found += dangling(outcome, self.iris, outcome.added, outcome.removed)
            if found:
                yield graph, found

    def graphs_relying_on(self, current: Graph | Store, delta: Delta) -> list[GraphName]:
        """The graphs that are written to, the public one first, and those that it may upset."""
        changed = [*delta.removed, *delta.added]
        names = {quad.graph_name for quad in changed}
        if PUBLIC_GRAPH in names and any(graphs_in(current)):
            public = [quad.triple for quad in changed if quad.graph_name == PUBLIC_GRAPH]
            for node in self.validator.affected(Outcome(current, None, delta), public):
                if isinstance(node, NamedNode):
                    about = current.quads_for_pattern(node, None, None)
                    links = current.quads_for_pattern(None, None, node)
                    names.update(quad.graph_name for quad in chain(about, links))
        named = [name for name in names if isinstance(name, NamedNode)]
        return [PUBLIC_GRAPH, *named] if PUBLIC_GRAPH in names else [*named]


def _by_graph(quads: Iterable[Quad]) -> dict[object, list[Quad]]:
    graphs: dict[object, list[Quad]] = {}
    for quad in quads:
        graphs.setdefault(quad.graph_name, []).append(quad)
    return graphs
