"""What differs between two versions of a record."""

from collections.abc import Iterator
from typing import NamedTuple

from pyoxigraph import NamedNode

from ontology.terms import DCTERMS, MS, RDF, Term
from queries.catalogue.records import DERIVED, Node

_UNTOLD = {*DERIVED, RDF.type, MS.ingestKey, MS.sortKey, DCTERMS.identifier, DCTERMS.conformsTo}


class Difference(NamedTuple):
    path: tuple[NamedNode, ...]
    value: Term
    is_added: bool


def differences(before: Node, after: Node) -> Iterator[Difference]:
    old, new = dict.fromkeys(_facts(before)), dict.fromkeys(_facts(after))
    yield from (Difference(*each, is_added=False) for each in old if each not in new)
    yield from (Difference(*each, is_added=True) for each in new if each not in old)


def _facts(
    node: Node, above: tuple[NamedNode, ...] = ()
) -> Iterator[tuple[tuple[NamedNode, ...], Term]]:
    for predicate, values in node.values.items():
        for value in values if predicate not in _UNTOLD else ():
            if isinstance(value, Node):
                yield from _facts(value, (*above, predicate))
            else:
                yield (*above, predicate), value
