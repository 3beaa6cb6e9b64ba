"""pySHACL, asked about chosen nodes of a graph and never about the whole of it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import chain, islice
from typing import Any

import rdflib
from pyoxigraph import NamedNode, Triple
from pyshacl.errors import ReportableRuntimeError
from pyshacl.pytypes import SHACLExecutor
from pyshacl.shape import Shape
from rdflib import SH
from rdflib.term import Node

from ontology.rdflib_terms import from_rdflib, rdflib_graph, to_rdflib
from ontology.terms import RDF, RDFS, Term
from ontology.vocabulary import Vocabulary
from shapes.data import Data, DataAsStore
from shapes.dependencies import Dependencies
from shapes.hierarchy import Hierarchy, classes_above, classes_below
from shapes.remembering import RememberingGraph, RememberingShapes
from shapes.violations import Violation, show
from shapes.wording import Wording, as_text

_NODES_AT_ONCE = 2000
_REPORTED = (SH.sourceConstraintComponent, SH.sourceShape, SH.resultSeverity)
_OF_A_LIST = {SH.property, SH.targetClass, SH.targetSubjectsOf, SH.targetObjectsOf, SH.targetNode}
# What to say where a shape has no sh:message: the constraint's parameter, and words around it.
_WORDING: dict[Node, tuple[Node, str]] = {
    SH.MinCountConstraintComponent: (SH.minCount, "is missing: it needs at least {}"),
    SH.MaxCountConstraintComponent: (SH.maxCount, "has too many values: it may have {}"),
    SH.ClassConstraintComponent: (SH["class"], "must point to an existing {}"),
    SH.DatatypeConstraintComponent: (SH.datatype, "must be a valid {}"),
    SH.NodeKindConstraintComponent: (SH.nodeKind, "must be of the kind {}"),
    SH.MinInclusiveConstraintComponent: (SH.minInclusive, "must be at least {}"),
    SH.MaxInclusiveConstraintComponent: (SH.maxInclusive, "must be at most {}"),
    SH.MinLengthConstraintComponent: (SH.minLength, "is too short: its least length is {}"),
    SH.PatternConstraintComponent: (SH.pattern, "must match the pattern {}"),
}


class Validator:
    """Judges data to which entailments have been added. It is for one thread at a time."""

    def __init__(self, shapes: Iterable[Triple], ontology: Iterable[Triple] = ()) -> None:
        shapes = list(shapes)
        self._wording = Wording(Vocabulary(shapes))
        self._graph = RememberingGraph(rdflib_graph(shapes))
        self._hierarchy = Hierarchy(ontology)
        self._for_node: dict[Term, list[Shape]] = defaultdict(list)
        self._for_class: dict[Term, list[Shape]] = defaultdict(list)
        self._for_subjects_of: dict[Term, list[Shape]] = defaultdict(list)
        self._for_objects_of: dict[Term, list[Shape]] = defaultdict(list)
        targeted = [
            each.node for each in RememberingShapes(self._graph).shapes if self._index(each)
        ]
        self._dependencies = Dependencies(self._graph, targeted)

    def check_change(self, data: Data, changed: list[Triple]) -> list[Violation]:
        """What is wrong with data that was valid until these triples were added or removed."""
        return self.check_nodes(data, self.affected(data, changed))

    def affected(self, data: Data, changed: list[Triple]) -> set[Term]:
        """The nodes whose verdict these triples may have changed."""
        data = self._hierarchy.over(data)
        retyped = [
            Triple(instance, RDF.type, kind)
            for triple in changed
            if triple.predicate == RDFS.subClassOf
            for kind in classes_below(data, triple.subject)
            for instance in data.subjects(RDF.type, kind)
        ]
        changed = changed + retyped
        return self._dependencies.affected(data, changed) | self.targets_in(changed)

    def targets_in(self, triples: list[Triple]) -> set[Term]:
        """The nodes that these triples may make the target of a shape."""
        values = {triple.object for triple in triples if triple.predicate in self._for_objects_of}
        return values | {triple.subject for triple in triples}

    def check_nodes(self, data: Data, nodes: Iterable[Term]) -> list[Violation]:
        data, remaining = self._hierarchy.over(data), iter(nodes)
        found: list[Violation] = []
        while batch := list(islice(remaining, _NODES_AT_ONCE)):
            found += self._check_batch(data, batch)
        return found

    @property
    def named_targets(self) -> list[Term]:
        """The nodes that a shape names, which must meet it even if nothing is said of them."""
        return list(self._for_node)

    def _check_batch(self, data: Data, nodes: list[Term]) -> Iterator[Violation]:
        focus: dict[Shape, list[Any]] = defaultdict(list)
        lineage = cache(partial(classes_above, data))
        for node in nodes:
            for shape in set(self._shapes_targeting(data, node, lineage)):
                focus[shape].append(to_rdflib(node))
        graph = rdflib.Graph(DataAsStore(data), bind_namespaces="none")
        for shape, batch in focus.items():
            yield from self._check_shape(shape, graph, batch)

    def _check_shape(self, shape: Shape, graph: rdflib.Graph, nodes: list[Any]) -> list[Violation]:
        try:
            _, results = shape.validate(SHACLExecutor(), graph, focus=nodes)
        except ReportableRuntimeError as error:  # such as a recursion that goes too deep
            if len(nodes) > 1:
                return [each for node in nodes for each in self._check_shape(shape, graph, [node])]
            message = f"a shape cannot be applied to it: {error.message.splitlines()[0]}"
            return [Violation(from_rdflib(nodes[0]), message)]
        return [self._violation(result, statements) for _, result, statements in results]

    def _index(self, shape: Shape) -> bool:
        """Files a shape under each of its targets, and says whether it has any."""
        tables = [self._for_node, self._for_class, self._for_class]
        tables += [self._for_objects_of, self._for_subjects_of]
        targeted = False
        for table, targets in zip(tables, shape.target(), strict=True):  # type: ignore[no-untyped-call]
            for target in targets:
                table[from_rdflib(target)] += self._taken_apart(shape)
                targeted = True
        return targeted

    def _taken_apart(self, shape: Shape) -> list[Shape]:
        """A shape that only lists property shapes is replaced by them.

        Each then judges a whole batch at once, where pySHACL would set it up anew for each node.
        """
        said = {
            each for each in self._graph.predicates(shape.node) if str(each).startswith(str(SH))
        }
        parts = [shape.get_other_shape(each) for each in shape.property_shapes()]  # type: ignore[no-untyped-call]
        is_a_list = said <= _OF_A_LIST and all(each and each.is_property_shape for each in parts)
        return parts if is_a_list else [shape]

    def _shapes_targeting(
        self, data: Data, node: Term, lineage: Callable[[Term], list[Term]]
    ) -> Iterator[Shape]:
        properties = data.properties(node) if isinstance(node, NamedNode) else {}
        yield from self._for_node.get(node, ())
        for kind in chain.from_iterable(map(lineage, properties.get(RDF.type, ()))):
            yield from self._for_class.get(kind, ())
        for predicate in properties:
            yield from self._for_subjects_of.get(predicate, ())
        for link, shapes in self._for_objects_of.items():
            if isinstance(link, NamedNode) and any(True for _ in data.subjects(link, node)):
                yield from shapes

    def _violation(self, result: Node, statements: list[tuple[Node, Node, Any]]) -> Violation:
        # pySHACL gives a node of another graph as the pair (graph, node).
        said = {
            predicate: value[1] if isinstance(value, tuple) else value
            for subject, predicate, value in statements
            if subject == result
        }
        path = said.get(SH.resultPath)
        return Violation(
            node=from_rdflib(said[SH.focusNode]),
            message=self._message(said),
            path=NamedNode(str(path)) if isinstance(path, rdflib.URIRef) else None,
            value=from_rdflib(said[SH.value]) if SH.value in said else None,
            _result=tuple((NamedNode(str(each)), from_rdflib(said[each])) for each in _REPORTED),
        )

    def _message(self, said: dict[Node, Node]) -> str:
        shape, component = said[SH.sourceShape], said[SH.sourceConstraintComponent]
        if own := list(self._graph.objects(shape, SH.message)):
            return str(min(own, key=lambda text: (getattr(text, "language", "") != "en", text)))
        rule = self._wording.rule_of(from_rdflib(shape))
        # A plain path is shown beside the message, and any other has to be in it.
        about = f"{as_text(rule.about)}: " if len(rule.about) > 1 else ""
        if component in _WORDING:
            parameter, wording = _WORDING[component]
            values = self._graph.objects(shape, parameter)
            return about + wording.format(" and ".join(show(from_rdflib(v)) for v in values))
        return f"{about}breaks the rule “{as_text(rule.demand)}”"
