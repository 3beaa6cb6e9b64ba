"""Spares pySHACL the work that it would repeat for each node."""

from typing import Any, Self

import rdflib
from pyshacl.shape import Shape
from pyshacl.shapes_graph import ShapesGraph
from rdflib import SH

_OF_A_SIMPLE_TEST = {SH["in"], SH["class"]}


class RememberingGraph(rdflib.Graph):
    """It reads each shape afresh for every node, which would be a third of all its work."""

    def __init__(self, graph: rdflib.Graph) -> None:
        super().__init__(graph.store, graph.identifier, bind_namespaces="none")
        self._found: dict[Any, list[Any]] = {}

    def triples(self, triple: Any) -> Any:
        if (found := self._found.get(triple)) is None:
            found = self._found[triple] = list(super().triples(triple))
        return iter(found)

    def add(self, triple: Any) -> Self:
        self._found.clear()
        return super().add(triple)


class RememberingShapes(ShapesGraph):
    """It puts a nested shape to the same class or page thousands of times, and words each "no"."""

    def lookup_shape_from_node(self, node: Any) -> Any:
        shape = super().lookup_shape_from_node(node)
        is_simple = set(self.graph.predicates(node)) <= _OF_A_SIMPLE_TEST
        return _SimpleTest(shape) if is_simple else shape


class _SimpleTest:
    """A shape that leads to no other, so that its verdict does not depend on the way to it."""

    def __init__(self, shape: Shape) -> None:
        self._shape = shape

    def __getattr__(self, name: str) -> Any:
        return getattr(self._shape, name)

    def validate(self, executor: Any, data: Any, focus: Any, **options: Any) -> Any:
        verdicts, key = data.store.verdicts, (self._shape, focus)
        if key not in verdicts:
            verdicts[key] = self._shape.validate(executor, data, focus, **options)
        return verdicts[key]
