"""The fields of a record, from the shapes: ours that have sh:order, and all of a site's own."""

from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum, auto

from pyoxigraph import Literal, NamedNode

from ontology.records import AUTHORITIES
from ontology.terms import MS, RDF, RDFS, SH, SKOS, XSD, Term, lexical, shorten
from shapes.schema import Schema

_OURS = "https://w3id.org/lodserver/shapes#"
_LAST = float("inf")


class Holds(StrEnum):
    TEXT = auto()
    FLAG = auto()
    CHOICE = auto()
    TERM = auto()
    AUTHORITY = auto()
    AREA = auto()
    LINK = auto()
    PART = auto()


@dataclass(frozen=True)
class Field:
    path: NamedNode
    holds: Holds
    shape: Term
    group: Term | None
    order: float
    of: NamedNode | None
    """Its datatype, its list, or the class of its values."""
    inner: Term | None
    """The shape of a part, where the part's class does not say it all."""
    choices: tuple[Term, ...]
    pattern: str
    is_single: bool
    is_long: bool
    withheld_with: Term | None

    @property
    def name(self) -> str:
        return shorten(self.path.value)


class Forms:
    def __init__(self, schema: Schema) -> None:
        self._shapes, self.vocabulary = schema.shapes, schema.vocabulary
        self._fields: dict[tuple[Term | None, Term | None], list[Field]] = {}

    def of(self, kind: NamedNode | None, inner: Term | None = None) -> list[Field]:
        if (kind, inner) not in self._fields:
            kinds = set(self.vocabulary.lineage(kind)) if kind else set()
            triples = self._shapes.triples
            nodes: list[Term] = [
                t.subject for t in triples if t.predicate == SH.targetClass and t.object in kinds
            ]
            nodes += [each for each in (*kinds, inner) if each and self._shapes.about(each)]
            found: dict[NamedNode, Field] = {}
            for field in (field for node in nodes for field in self._declared_by(node)):
                known = found.setdefault(field.path, field)
                found[field.path] = replace(known, is_single=known.is_single or field.is_single)
            self._fields[kind, inner] = sorted(found.values(), key=self.place_of)
        return self._fields[kind, inner]

    def place_of(self, field: Field) -> tuple[float, str, float]:
        return self._order(field.group), str(field.group), field.order

    def within(self, field: Field) -> list[Field]:
        return self.of(field.of, field.inner)

    def label(self, field: Field, language: str) -> str:
        spoken = self.vocabulary.speaking(language)
        return self._wording(field.shape, SH.name, language) or spoken.label(field.path)

    def hint(self, field: Field, language: str) -> str:
        own = self._wording(field.shape, SH.description, language)
        return own or self.vocabulary.speaking(language).comment(field.path)

    def heading(self, group: Term | None, language: str) -> str:
        return self._wording(group, RDFS.label, language) if group else ""

    def _wording(self, node: Term, predicate: NamedNode, language: str) -> str:
        wording = self._shapes.wording
        return wording(node, predicate, language) or wording(node, predicate)

    def _order(self, node: Term | None) -> float:
        with suppress(ValueError):
            return float(lexical((node and self._shapes.value(node, SH.order)) or Literal("inf")))
        return _LAST

    def _declared_by(self, node: Term) -> list[Field]:
        is_ours, shapes = lexical(node).startswith(_OURS), self._shapes
        return [
            self._field(shape, path)
            for shape in shapes.about(node).get(SH.property, ())
            if isinstance(path := shapes.value(shape, SH.path), NamedNode)
            and path != RDF.type
            and (shapes.value(shape, SH.order) or not is_ours)
            and shapes.value(shape, SH.maxCount) != Literal(0)
        ]

    def _field(self, shape: Term, path: NamedNode) -> Field:
        said = {term: values[0] for term, values in self._shapes.about(shape).items()}
        holds, of = self._holding(said)
        return Field(
            path,
            holds,
            shape,
            said.get(SH.group),
            self._order(shape),
            of if isinstance(of, NamedNode) else None,
            said.get(SH.node),
            tuple(self._shapes.members(said.get(getattr(SH, "in")))),
            lexical(said.get(SH.pattern, Literal(""))),
            said.get(SH.maxCount) == Literal(1),
            said.get(MS.isLong) == Literal(True),
            said.get(MS.withheldWith),
        )

    def _holding(self, said: dict[NamedNode, Term]) -> tuple[Holds, Term | None]:
        kind = said.get(MS.choicesFrom) or said.get(getattr(SH, "class"))
        lineage = self.vocabulary.lineage(kind) if kind else []
        if getattr(SH, "in") in said:
            return Holds.CHOICE, None
        if kind in AUTHORITIES:
            return Holds.AUTHORITY, kind
        if kind in (MS.Area, MS.Zone, MS.Surface):
            return Holds.AREA, kind
        if MS.RecordPart in lineage or kind == MS.Division or SH.node in said:
            return Holds.PART, kind or MS.RecordPart
        if kind == SKOS.Concept or (MS.choicesFrom in said and kind != RDFS.Resource):
            return Holds.TERM, said.get(MS.choicesFrom)
        if kind or said.get(SH.nodeKind) in (SH.IRI, SH.BlankNodeOrIRI):
            return Holds.LINK, None
        datatype = said.get(SH.datatype)
        return Holds.FLAG if datatype == XSD.boolean else Holds.TEXT, datatype
