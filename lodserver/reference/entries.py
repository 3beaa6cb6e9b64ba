"""What the reference says of each class, property and shape."""

import re
from dataclasses import dataclass
from functools import cached_property

from pyoxigraph import NamedNode

from lodserver.reference.diagram import Diagram, Link, draw
from ontology.iris import slugify
from ontology.messages import say
from ontology.terms import OWL, RDFS, SH, Term, lexical
from ontology.vocabulary import CLASS_KINDS, PROPERTY_KINDS
from shapes.schema import Schema
from shapes.wording import Phrase, Rule, Wording
from store.tallies import Tallies

_RELATIONS: dict[str, NamedNode] = {
    say("A kind of"): RDFS.subClassOf,
    say("Refines"): RDFS.subPropertyOf,
    say("The same as"): OWL.equivalentClass,
    say("Means the same as"): OWL.equivalentProperty,
    say("Said of"): RDFS.domain,
    say("Value"): RDFS.range,
    say("Never also"): OWL.disjointWith,
}


@dataclass(frozen=True)
class ShapeEntry:
    anchor: str
    title: str
    targets: Phrase
    classes: list[Term]
    rules: list[Rule]


class Reference:
    def __init__(self, schema: Schema, tallies: Tallies) -> None:
        self.vocabulary = schema.vocabulary
        self._shapes = schema.shapes
        self._wording = Wording(schema.shapes)
        self.instances = tallies.classes()
        self.uses = tallies.properties()

    @cached_property
    def classes(self) -> list[NamedNode]:
        return self.vocabulary.terms(*CLASS_KINDS)

    @cached_property
    def properties(self) -> list[NamedNode]:
        properties = self.vocabulary.terms(*PROPERTY_KINDS)
        return sorted(properties, key=lambda term: self.vocabulary.label(term).casefold())

    @cached_property
    def shapes(self) -> list[ShapeEntry]:
        entries: dict[str, ShapeEntry] = {}
        for shape in self._wording.in_force():
            name = (
                re.sub(".*[/#:]", "", lexical(shape)) if isinstance(shape, NamedNode) else "Shape"
            )
            anchor = f"shape-{slugify(name)}"
            anchor += f"-{len(entries)}" if anchor in entries else ""
            title = self._shapes.wording(shape, RDFS.label) or self._shapes.wording(shape, SH.name)
            entries[anchor] = ShapeEntry(
                anchor,
                title or re.sub("(?<=[a-z])[A-Z]", lambda start: f" {start[0].lower()}", name),
                self._wording.targets(shape),
                self._wording.classes(shape),
                self._wording.rules(shape),
            )
        return list(entries.values())

    def relations(self, term: NamedNode) -> dict[str, list[NamedNode]]:
        related = {words: self.vocabulary.choices(term, each) for words, each in _RELATIONS.items()}
        related[say("Kinds of it")] = [
            kind for kind in self.classes if term in self.vocabulary.choices(kind, RDFS.subClassOf)
        ]
        return {words: terms for words, terms in related.items() if terms}

    def rules_for(self, kind: NamedNode) -> list[Rule]:
        """Those of its own shapes. Shapes for several classes at once are only linked to."""
        return [rule for shape in self.shapes if shape.classes == [kind] for rule in shape.rules]

    def other_shapes_for(self, kind: NamedNode) -> list[ShapeEntry]:
        lineage = set(self.vocabulary.lineage(kind))
        return [
            each for each in self.shapes if each.classes != [kind] and lineage & {*each.classes}
        ]

    @cached_property
    def diagram(self) -> Diagram:
        parents = {kind: self._parent(kind) for kind in self.classes}
        return draw(
            parents, [link for link in self._links() if {link.start, link.end} <= {*parents}]
        )

    def _parent(self, kind: NamedNode) -> NamedNode | None:
        broader = self.vocabulary.choices(kind, RDFS.subClassOf)
        return next((each for each in broader if each in self.classes), None)

    def _links(self) -> list[Link]:
        vocabulary, shapes, wording = self.vocabulary, self._shapes, self._wording
        found: list[tuple[Term, Term | None, Term | None]] = [
            (start, link, end)
            for link in self.properties
            for start in vocabulary.choices(link, RDFS.domain)
            for end in vocabulary.choices(link, RDFS.range)
        ]
        found += [
            (start, shapes.value(each, SH.path), shapes.value(each, getattr(SH, "class")))
            for shape in wording.in_force()
            for start in wording.classes(shape)
            for each in wording.properties(shape)
        ]
        return [
            Link(start, link, end)
            for start, link, end in dict.fromkeys(found)
            if isinstance(start, NamedNode)
            and isinstance(link, NamedNode)
            and isinstance(end, NamedNode)
        ]
