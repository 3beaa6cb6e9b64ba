"""SHACL Core in plain words, for the reference pages and for comparing versions."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from pyoxigraph import Literal, NamedNode

from ontology.terms import RDF, SH, XSD, Term, lexical
from ontology.vocabulary import CLASS_KINDS, Vocabulary
from shapes.violations import show

Phrase: TypeAlias = list[str | Term]
"""Words, and terms that a page may make links of."""

_TARGETS = {
    SH.targetClass: "every ",
    SH.targetSubjectsOf: "whatever has ",
    SH.targetObjectsOf: "every value of ",
    SH.targetNode: "",
}
_BY_VALUE: dict[tuple[NamedNode, Term], str] = {
    (SH.datatype, XSD.string): "plain text",
    (SH.datatype, RDF.langString): "text with a language",
    (SH.datatype, XSD.integer): "a whole number",
    (SH.datatype, XSD.decimal): "a decimal number",
    (SH.datatype, XSD.boolean): "true or false",
    (SH.datatype, XSD.date): "a date",
    (SH.datatype, XSD.dateTime): "a date and time",
    (SH.datatype, XSD.gYear): "a year",
    (SH.nodeKind, SH.IRI): "a link",
    (SH.nodeKind, SH.BlankNodeOrIRI): "a link",
    (SH.nodeKind, SH.Literal): "a literal",
    (SH.minLength, Literal(1)): "not empty",
    (SH.uniqueLang, Literal(True)): "one for each language",
}
_AROUND_VALUE = {
    getattr(SH, "class"): "an existing {}",
    SH.datatype: "of the datatype {}",
    SH.nodeKind: "of the kind {}",
    SH.minInclusive: "at least {}",
    SH.minExclusive: "more than {}",
    SH.maxInclusive: "at most {}",
    SH.maxExclusive: "less than {}",
    SH.minLength: "at least {} characters long",
    SH.maxLength: "at most {} characters long",
    SH.pattern: "matching the pattern {}",
    SH.flags: "with the flags {}",
    SH.hasValue: "including {}",
    SH.equals: "the same as {}",
    SH.disjoint: "never the same as {}",
    SH.lessThan: "less than {}",
    SH.lessThanOrEquals: "no more than {}",
}
_BEFORE_LIST = {getattr(SH, "in"): "one of ", SH.languageIn: "in the language "}
_BEFORE_SHAPES = {
    getattr(SH, "and"): ("", " and "),
    getattr(SH, "or"): ("either ", " or "),
    SH.xone: ("just one of ", " and "),
}
_AFTER_PATH = {
    SH.inversePath: ", backwards",
    SH.zeroOrMorePath: ", followed any number of times",
    SH.oneOrMorePath: ", followed once or more",
    SH.zeroOrOnePath: ", or the thing itself",
}
_DEEPEST = 6


class Rule(NamedTuple):
    about: Phrase
    demand: Phrase
    note: str
    """What its author wrote of it, or what a refusal says."""


class Wording:
    def __init__(self, shapes: Vocabulary) -> None:
        self._shapes = shapes

    def in_force(self) -> list[Term]:
        """The shapes that have targets, and are not switched off."""
        subjects = dict.fromkeys(triple.subject for triple in self._shapes.triples)
        return [shape for shape in subjects if self.targets(shape) and self._is_on(shape)]

    def classes(self, shape: Term) -> list[Term]:
        said = self._shapes.about(shape)
        is_class = set(CLASS_KINDS) & set(said.get(RDF.type, ()))
        return said.get(SH.targetClass, []) + ([shape] if is_class else [])

    def targets(self, shape: Term) -> Phrase:
        said = self._shapes.about(shape) | {SH.targetClass: self.classes(shape)}
        kinds = [(words, said[kind]) for kind, words in _TARGETS.items() if said.get(kind)]
        return _joined(([words, *_listed(terms)] for words, terms in kinds), ", and ")

    def properties(self, shape: Term) -> list[Term]:
        """The property shapes that hold for a shape's own targets."""
        if SH.path in self._shapes.about(shape):
            return [shape]
        return [*filter(self._is_on, self._shapes.about(shape).get(SH.property, ()))]

    def rules(self, shape: Term) -> list[Rule]:
        own = [] if SH.path in self._shapes.about(shape) else self._demand(shape, 0, False)
        rules = [Rule(["the thing itself"], own, self._note(shape))] if own else []
        for each in self.properties(shape):
            rules.append(self.rule_of(each))
        return rules

    def rule_of(self, shape: Term) -> Rule:
        path = self._shapes.value(shape, SH.path)
        return Rule(self._path(path, 0) if path else [], self._demand(shape, 0), self._note(shape))

    def _is_on(self, shape: Term) -> bool:
        return self._shapes.value(shape, SH.deactivated) != Literal(True)

    def _note(self, shape: Term) -> str:
        shapes = self._shapes
        message = shapes.wording(shape, SH.message)
        return shapes.wording(shape, SH.description) or (message and f"If refused: “{message}”")

    def _path(self, path: Term | None, depth: int) -> Phrase:
        if path is None or depth > _DEEPEST:
            return ["…"]
        if isinstance(path, NamedNode):
            return [path]
        said = self._shapes.about(path)
        for kind, words in _AFTER_PATH.items():
            if kind in said:
                return _bracketed([*self._path(said[kind][0], depth + 1), words], depth)
        choices = self._shapes.value(path, SH.alternativePath)
        steps = (self._path(step, depth + 1) for step in self._shapes.members(choices or path))
        return _bracketed(_joined(steps, " or " if choices else " then "), depth)

    def _demand(self, shape: Term, depth: int, with_properties: bool = True) -> Phrase:
        said = self._shapes.about(shape)
        clauses = [self._count(shape, SH.minCount, SH.maxCount)] if SH.path in said else []
        for constraint, values in said.items():
            if with_properties or constraint != SH.property:
                for value in values:
                    clauses += self._clauses(shape, constraint, value, depth)
        if len(clauses) > 1 and clauses[0] == ["any number"]:
            del clauses[0]
        return _joined(clauses, "; ")

    def _clauses(
        self, shape: Term, constraint: NamedNode, value: Term, depth: int
    ) -> Iterator[Phrase]:
        shapes = self._shapes
        if (constraint, value) in _BY_VALUE:
            yield [_BY_VALUE[constraint, value]]
        elif constraint in _AROUND_VALUE:
            before, after = _AROUND_VALUE[constraint].split("{}")
            yield [before, value, after]
        elif constraint in _BEFORE_LIST:
            yield [_BEFORE_LIST[constraint], *_listed(shapes.members(value))]
        elif constraint in _BEFORE_SHAPES:
            before, between = _BEFORE_SHAPES[constraint]
            yield [
                before,
                *_joined((self._nested(m, depth) for m in shapes.members(value)), between),
            ]
        elif constraint in (SH.node, SH.property, getattr(SH, "not")):
            yield ["not " * (constraint == getattr(SH, "not")), *self._nested(value, depth)]
        elif constraint == SH.qualifiedValueShape:
            count = self._count(shape, SH.qualifiedMinCount, SH.qualifiedMaxCount)
            link = " " if SH.path in shapes.about(value) else " that is "
            yield [*count, link, *self._nested(value, depth)]
        elif (constraint, value) == (SH.closed, Literal(True)):
            ignored = _listed(shapes.members(shapes.value(shape, SH.ignoredProperties)))
            yield ["no properties but those named here", *([", and ", *ignored] if ignored else ())]

    def _nested(self, shape: Term, depth: int) -> Phrase:
        if depth >= _DEEPEST or (depth and isinstance(shape, NamedNode)):  # it may be recursive
            return ["as ", shape, " asks"]
        demand = self._demand(shape, depth + 1) or ["anything"]
        if path := self._shapes.value(shape, SH.path):
            if demand == self._count(shape, SH.minCount, SH.maxCount):
                return [
                    "with ",
                    *(["no"] if demand == ["none"] else demand),
                    " ",
                    *self._path(path, 1),
                ]
            return ["with ", *self._path(path, 1), " (", *demand, ")"]
        return _bracketed(demand, "; " in demand)

    def _count(self, shape: Term, lower: NamedNode, upper: NamedNode) -> Phrase:
        least, most = (lexical(self._shapes.value(shape, b) or Literal("")) for b in (lower, upper))
        least = "" if least == "0" else least
        if most == "0":
            words = "none"
        elif least and most:
            words = f"exactly {least}" if least == most else f"{least} to {most}"
        else:
            words = f"at least {least}" if least else f"at most {most}" if most else "any number"
        return [f"{words[:-2]} one" if words.endswith(" 1") else words]


def as_text(phrase: Phrase) -> str:
    return "".join(part if isinstance(part, str) else show(part) for part in phrase)


def _listed(terms: list[Term]) -> Phrase:
    before_last = _joined(([term] for term in terms[:-1]), ", ")
    return [*before_last, " or ", terms[-1]] if before_last else [*terms]


def _joined(phrases: Iterable[Phrase], between: str) -> Phrase:
    return [part for phrase in phrases for part in (between, *phrase)][1:]


def _bracketed(phrase: Phrase, is_needed: int) -> Phrase:
    return ["(", *phrase, ")"] if is_needed else phrase
