"""The class hierarchy as SHACL sees it: the ontology's, and any rdfs:subClassOf in the data."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

from pyoxigraph import NamedNode, Triple

from ontology.terms import RDFS, Properties, Term, reachable
from shapes.data import Data


class Hierarchy:
    def __init__(self, ontology: Iterable[Triple]) -> None:
        self.above: dict[Term, list[Term]] = defaultdict(list)
        self.below: dict[Term, list[NamedNode]] = defaultdict(list)
        for triple in ontology:
            narrow, broad = triple.subject, triple.object
            is_link = triple.predicate == RDFS.subClassOf and isinstance(broad, NamedNode)
            if is_link and isinstance(narrow, NamedNode):
                self.above[narrow].append(broad)
                self.below[broad].append(narrow)

    def over(self, data: Data) -> Data:
        return _WithHierarchy(data, self)


@dataclass(frozen=True)
class _WithHierarchy:
    data: Data
    hierarchy: Hierarchy

    def properties(self, subject: NamedNode) -> Properties:
        said = self.data.properties(subject)
        if above := self.hierarchy.above.get(subject):
            return said | {RDFS.subClassOf: [*{*above, *said.get(RDFS.subClassOf, ())}]}
        return said

    def subjects(self, predicate: NamedNode, value: Term) -> Iterable[NamedNode]:
        known = self.hierarchy.below.get(value, ()) if predicate == RDFS.subClassOf else ()
        return chain(known, self.data.subjects(predicate, value))


def classes_above(data: Data, kind: Term) -> list[Term]:
    """A class and all that are broader."""
    return reachable(
        kind,
        lambda each: (
            data.properties(each).get(RDFS.subClassOf, ()) if isinstance(each, NamedNode) else ()
        ),
    )


def classes_below(data: Data, kind: Term) -> list[Term]:
    return reachable(kind, lambda each: data.subjects(RDFS.subClassOf, each))
