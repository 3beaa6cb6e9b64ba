"""The little that the validator needs from a graph, and that dressed up as an rdflib store.

pySHACL then reads only what the shapes ask about, however large the graph behind it is.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, Protocol

from pyoxigraph import NamedNode
from rdflib.store import Store
from rdflib.term import Node, URIRef

from ontology.rdflib_terms import from_rdflib, to_rdflib
from ontology.terms import Properties, Term

_predicate = lru_cache(maxsize=1024)(to_rdflib)


class Data(Protocol):
    def properties(self, subject: NamedNode) -> Properties: ...

    def subjects(self, predicate: NamedNode, value: Term) -> Iterable[NamedNode]: ...


class DataAsStore(Store):
    def __init__(self, data: Data) -> None:
        super().__init__()
        self._data = data
        self._converted: dict[Node, dict[Node, list[Node]]] = {}
        self.verdicts: dict[Any, Any] = {}
        """What has been found about this data, for as long as it is being judged."""

    def triples(self, triple_pattern: Any, context: Any = None) -> Iterator[Any]:
        subject, predicate, value = triple_pattern
        if subject is None:
            for found in self._data.subjects(NamedNode(str(predicate)), from_rdflib(value)):
                yield (to_rdflib(found), predicate, value), ()
            return
        properties = self._properties(subject)
        for each in properties if predicate is None else (predicate,):
            for held in properties.get(each, ()):
                if value is None or held == value:
                    yield (subject, each, held), ()

    def _properties(self, subject: Node) -> dict[Node, list[Node]]:
        found = self._converted.get(subject)
        if found is None:
            is_iri = isinstance(subject, URIRef)
            properties = self._data.properties(NamedNode(str(subject))) if is_iri else {}
            found = self._converted[subject] = {
                _predicate(predicate): [to_rdflib(value) for value in values]
                for predicate, values in properties.items()
            }
        return found
