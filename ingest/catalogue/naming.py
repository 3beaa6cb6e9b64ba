"""Turns the people, places, works and terms that a record names into IRIs, making those it must."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from pyoxigraph import Literal, NamedNode, Quad

from ingest.register import Register
from ontology.iris import slugify
from ontology.records import AUTHORITIES, NAME_FORMS
from ontology.terms import DCTERMS, MS, RDF, RDFS, SKOS, lexical
from queries import authorities
from queries.catalogue.records import Node, Value
from queries.catalogue.terms import Terms, key_of


def authority(kind: NamedNode, name: Literal) -> Node:
    return Node.a(kind).add(RDFS.label, name)


def new_term(scheme: NamedNode | None, name: str) -> Node:
    concept = Node.a(SKOS.Concept).add(SKOS.prefLabel, Literal(name))
    return concept.add(SKOS.inScheme, scheme) if scheme else concept


@dataclass
class Naming:
    """It remembers what it has read, so it is for one form or one ingest."""

    register: Register
    terms: Terms
    said: set[Quad] = field(default_factory=set)
    """Of the things that it made or added to, and that have yet to be stored."""
    _new_terms: dict[tuple[str, str], NamedNode] = field(default_factory=dict)

    def resolve(self, record: Node) -> None:
        for node in record.walk():
            for predicate, values in node.values.items():
                resolved = values if predicate == MS.withholds else [*map(self._resolved, values)]
                node.values[predicate] = []
                node.add(predicate, *resolved)

    def forget(self) -> None:
        """What was refused must not be named again."""
        self.said.clear()
        self._new_terms.clear()
        self.__dict__.pop("_by_name", None)

    def named(self, kind: NamedNode | None, name: str) -> list[NamedNode]:
        """By the whole of one of their names."""
        family = authorities.family_of(kind)
        found = {e for key in authorities.keys([name]) for e in self._by_name[family, key]}
        return sorted(found, key=str)

    def _resolved(self, value: Value) -> Value:
        if isinstance(value, Node) and value.is_a(*AUTHORITIES) and not value.name:
            return self._authority(value)
        if isinstance(value, Node) and value.is_a(SKOS.Concept) and not value.name:
            value = self._term(value)
        if isinstance(value, NamedNode):
            self.said.update(Quad(*each) for each in self.terms.description(value))
        return value

    def _term(self, concept: Node) -> NamedNode:
        name, schemes = concept.text(SKOS.prefLabel), concept.links(SKOS.inScheme)
        if (key := (str(schemes), key_of(name))) not in self._new_terms:
            self._new_terms[key] = self._mint(f"concept-{slugify(name[:60])}", name)
            self._say(self._new_terms[key], concept)
            self.said.update(Quad(*t) for e in schemes for t in self.terms.description(e))
        return self._new_terms[key]

    def _authority(self, given: Node) -> NamedNode:
        kind, label = given.links(RDF.type)[0], given.text(RDFS.label)
        family = authorities.family_of(kind)
        names = [lexical(e) for t in NAME_FORMS for e in given.all(t) if isinstance(e, Literal)]
        if known := next(self._same(given, kind, names), None):
            had = self._texts(known, *NAME_FORMS)
            given = Node(dict(given.values)).add(SKOS.altLabel, *given.all(RDFS.label))
            for predicate in (RDF.type, RDFS.label):
                del given.values[predicate]
            for predicate in (*NAME_FORMS, MS.born, MS.died):
                is_settled = predicate in (MS.born, MS.died) and self._texts(known, predicate)
                new = (e for e in given.all(predicate) if getattr(e, "value", "") not in had)
                given.values[predicate] = [] if is_settled else [*new]
        thing = known or self._mint(f"{family}-{slugify(label[:60])}", label)
        self._say(thing, given)
        for key in authorities.keys(names):
            self._by_name[family, key].add(thing)
        return thing

    def _same(self, given: Node, kind: NamedNode, names: list[str]) -> Iterator[NamedNode]:
        """Two catalogues may use one key for two people, and two people may have one name."""
        view, key = self.register.view, given.text(MS.ingestKey)
        words = {word for each in authorities.keys(names) for word in each.split()}
        for keyed in view.subjects(MS.ingestKey, Literal(key)) if key else ():
            keyed = self.register.link_of(keyed, DCTERMS.isReplacedBy) or keyed
            theirs = authorities.keys(authorities.names_of(view, keyed))
            is_akin = (
                authorities.class_of(view, keyed)
                in authorities.CLASSES[authorities.family_of(kind)]
            )
            if is_akin and any(words.intersection(each.split()) for each in theirs):
                yield keyed
        for namesake in (each for name in names for each in self.named(kind, name)):
            keys = self._texts(namesake, MS.ingestKey)
            if not key or not keys or key in keys:
                yield namesake

    def _texts(self, thing: NamedNode, *predicates: NamedNode) -> set[str]:
        quads = (*self.register.view.about(thing), *(q for q in self.said if q.subject == thing))
        return {lexical(quad.object) for quad in quads if quad.predicate in predicates}

    def _mint(self, slug: str, key: str) -> NamedNode:
        taken = {quad.subject for quad in self.said if isinstance(quad.subject, NamedNode)}
        return self.register.mint(slug, key, taken)

    def _say(self, thing: NamedNode, node: Node) -> None:
        for predicate, values in node.values.items():
            self.said.update(Quad(thing, predicate, e) for e in values if not isinstance(e, Node))

    @cached_property
    def _by_name(self) -> dict[tuple[str, str], set[NamedNode]]:
        view = self.register.view
        found: dict[tuple[str, str], set[NamedNode]] = defaultdict(set)
        for family in authorities.CLASSES:
            for thing in authorities.every(view, family):
                for key in authorities.keys(authorities.names_of(view, thing)):
                    found[family, key].add(thing)
        return found
