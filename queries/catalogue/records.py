"""A record as a tree. Its parts are fragments of its own IRI, so it is one document."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from pyoxigraph import Literal, NamedNode, Quad

from ontology.iris import document_of
from ontology.terms import MS, OA, RDF, Term, lexical
from queries.works import About

Value: TypeAlias = "Term | Node"

UPWARDS = (MS.inRecord, MS.divisionOf, MS.subordinateTo)
DERIVED = (*UPWARDS, MS.ordinal, MS.notBefore, MS.notAfter)


@dataclass
class Node:
    values: dict[NamedNode, list[Value]] = field(default_factory=dict)
    name: str = ""
    """Its fragment. The record itself, and a part that is new, have none."""

    @classmethod
    def a(cls, kind: NamedNode) -> "Node":
        return cls({RDF.type: [kind]})

    def all(self, predicate: NamedNode) -> list[Value]:
        return self.values.get(predicate, [])

    def add(self, predicate: NamedNode, *values: Value) -> "Node":
        known = self.values.setdefault(predicate, [])
        known += (each for each in values if isinstance(each, Node) or each not in known)
        return self

    def is_a(self, *kinds: NamedNode) -> bool:
        return any(each in kinds for each in self.all(RDF.type))

    def text(self, predicate: NamedNode) -> str:
        return next((e.value for e in self.all(predicate) if isinstance(e, Literal)), "")

    def links(self, predicate: NamedNode) -> list[NamedNode]:
        return [each for each in self.all(predicate) if isinstance(each, NamedNode)]

    def parts(self, *predicates: NamedNode) -> list["Node"]:
        chosen = (each for term in predicates or self.values for each in self.all(term))
        return [each for each in chosen if isinstance(each, Node)]

    def walk(self) -> Iterator["Node"]:
        yield self
        for part in self.parts():
            yield from part.walk()

    def every(self, *kinds: NamedNode) -> list["Node"]:
        return [each for each in self.walk() if each.is_a(*kinds)]

    @property
    def is_empty(self) -> bool:
        return not any(self.values[e] for e in self.values if e not in (RDF.type, *DERIVED))

    def iri(self, record: NamedNode) -> NamedNode:
        return NamedNode(f"{record.value}#{self.name}") if self.name else record

    @property
    def address(self) -> str:
        """Of a zone: its page, and the box on that."""
        boxes = (each.text(RDF.value) for each in self.parts(OA.hasSelector))
        return "#".join([*(each.value for each in self.links(OA.hasSource)[:1]), *boxes])


def read_record(about: About, iri: NamedNode) -> tuple[Node, set[Quad]]:
    """With the quads that it was read from."""
    quads: set[Quad] = set()
    seen = {iri}

    def read(subject: NamedNode) -> Node:
        node, said = Node(name=subject.value.removeprefix(iri.value)[1:]), [*about(subject)]
        quads.update(said)
        for _, predicate, value, _ in sorted(said, key=lambda quad: str(quad.triple)):
            is_a_part = isinstance(value, NamedNode) and document_of(value) == iri
            if is_a_part and predicate not in UPWARDS and value not in seen:
                seen.add(part := NamedNode(lexical(value)))
                node.add(predicate, read(part))
            else:
                node.add(predicate, value)
        for values in node.values.values():
            values.sort(key=_place)
        return node

    return read(iri), quads


def _place(value: Value) -> int:
    return int(value.text(MS.ordinal) or 0) if isinstance(value, Node) else 0
