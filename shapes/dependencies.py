"""Which nodes a changed statement can make invalid, worked out from the shapes themselves.

Validating a node is a walk: along property paths, and on into the shapes that those values must
meet. All such walks form a small automaton. Running it backwards from a changed statement finds
every node whose walk could have read that statement, and few others.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from pyoxigraph import NamedNode, Triple
from rdflib import RDF, SH, Graph, URIRef
from rdflib.term import Node

from ontology.terms import Term
from shapes.data import Data

_NESTED_SHAPE = (SH.node, SH.property, SH["not"], SH.qualifiedValueShape)
_NESTED_SHAPE_LIST = (SH["and"], SH["or"], SH.xone)
_SECOND_PROPERTY = (SH.equals, SH.disjoint, SH.lessThan, SH.lessThanOrEquals)
_REPEATS = {  # whether the path may be skipped, and whether it may be taken again
    SH.zeroOrMorePath: (True, True),
    SH.oneOrMorePath: (False, True),
    SH.zeroOrOnePath: (True, False),
}


class _Step(NamedTuple):
    origin: Hashable
    predicate: NamedNode | None = None  # None stays at the same node
    inverse: bool = False


class Dependencies:
    def __init__(self, shapes: Graph, targeted: Iterable[Node]) -> None:
        self._shapes = shapes
        self._targeted = set(targeted)
        self._steps_into: dict[Hashable, list[_Step]] = defaultdict(list)
        self._steps_reading: dict[NamedNode, list[_Step]] = defaultdict(list)
        self._closed: list[Hashable] = []
        self._traced: set[Node] = set()
        for shape in self._targeted:
            self._trace_shape(shape)

    def affected(self, data: Data, changed: Iterable[Triple]) -> set[Term]:
        """The nodes to validate again, given the data as it is after the change."""
        pending = self._reading(changed)
        seen: dict[Hashable, set[Term]] = defaultdict(set)
        while pending:
            state, nodes = pending.popitem()
            if new := nodes - seen[state]:
                seen[state] |= new
                for step in self._steps_into.get(state, ()):
                    pending[step.origin].update(_before(data, new, step))
        return set().union(*(seen[state] for state in self._targeted))

    def _reading(self, changed: Iterable[Triple]) -> dict[Hashable, set[Term]]:
        """The nodes at which each state reads one of these statements."""
        subjects: dict[NamedNode, set[Term]] = defaultdict(set)
        values: dict[NamedNode, set[Term]] = defaultdict(set)
        for triple in changed:
            subjects[triple.predicate].add(triple.subject)
            values[triple.predicate].add(triple.object)
        found: dict[Hashable, set[Term]] = defaultdict(set)
        for predicate, nodes in subjects.items():
            for step in self._steps_reading.get(predicate, ()):
                found[step.origin] |= values[predicate] if step.inverse else nodes
            for state in self._closed:
                found[state] |= nodes
        return found

    def _trace_shape(self, shape: Node) -> None:
        if shape in self._traced:
            return
        self._traced.add(shape)
        graph = self._shapes
        path = graph.value(shape, SH.path)
        at_values = shape if path is None else self._trace_path(path, shape)
        if (shape, SH["class"], None) in graph:
            self._trace_path(RDF.type, at_values)
        if (shape, SH.closed, None) in graph:
            self._closed.append(at_values)
        for constraint in _SECOND_PROPERTY:
            for predicate in graph.objects(shape, constraint):
                self._trace_path(predicate, shape)
        for nested in chain(self._nested_shapes(shape), self._rival_shapes(shape)):
            self._steps_into[nested].append(_Step(at_values))
            self._trace_shape(nested)

    def _nested_shapes(self, shape: Node) -> Iterator[Node]:
        for constraint in _NESTED_SHAPE:
            yield from self._shapes.objects(shape, constraint)
        for constraint in _NESTED_SHAPE_LIST:
            for members in self._shapes.objects(shape, constraint):
                yield from self._shapes.items(members)

    def _rival_shapes(self, shape: Node) -> Iterator[Node]:
        """The siblings' shapes, which a value must not meet if it is to count for this one."""
        graph = self._shapes
        if (shape, SH.qualifiedValueShapesDisjoint, None) in graph:
            for parent in graph.subjects(SH.property, shape):
                for sibling in graph.objects(parent, SH.property):
                    yield from graph.objects(sibling, SH.qualifiedValueShape)

    def _trace_path(self, path: Node, start: Hashable, inverse: bool = False) -> Hashable:
        """Adds the steps of a property path, and returns the state at which they end."""
        graph = self._shapes
        if isinstance(path, URIRef):
            step, end = _Step(start, NamedNode(str(path)), inverse), object()
            self._steps_into[end].append(step)
            self._steps_reading[NamedNode(str(path))].append(step)
            return end
        if inner := graph.value(path, SH.inversePath):
            return self._trace_path(inner, start, not inverse)
        if choices := graph.value(path, SH.alternativePath):
            return self._join(self._trace_path(one, start, inverse) for one in graph.items(choices))
        for kind, (may_skip, may_repeat) in _REPEATS.items():
            if inner := graph.value(path, kind):
                again = self._join([start])
                once = self._trace_path(inner, again, inverse)
                if may_repeat:
                    self._steps_into[again].append(_Step(once))
                return self._join([once, start] if may_skip else [once])
        sequence = list(graph.items(path))
        for part in reversed(sequence) if inverse else sequence:
            start = self._trace_path(part, start, inverse)
        return start

    def _join(self, states: Iterable[Hashable]) -> Hashable:
        joined = object()
        self._steps_into[joined] = [_Step(state) for state in states]
        return joined


def _before(data: Data, nodes: set[Term], step: _Step) -> Iterable[Term]:
    """The nodes from which a step leads to these."""
    predicate = step.predicate
    if predicate is None:
        return nodes
    if not step.inverse:
        return chain.from_iterable(data.subjects(predicate, node) for node in nodes)
    named = (node for node in nodes if isinstance(node, NamedNode))
    return chain.from_iterable(data.properties(node).get(predicate, ()) for node in named)
