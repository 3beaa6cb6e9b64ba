"""SHACL Core in plain words, for the reference pages and for comparing versions."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from pyoxigraph import Literal, NamedNode

from ontology.messages import Message, say
from ontology.terms import RDF, SH, XSD, Term, lexical
from ontology.vocabulary import CLASS_KINDS, Vocabulary
from shapes.violations import show

Phrase: TypeAlias = list[str | Term]
"""Words, and terms that a page may make links of."""

_TARGETS = {
    SH.targetClass: say("every "),
    SH.targetSubjectsOf: say("whatever has "),
    SH.targetObjectsOf: say("every value of "),
    SH.targetNode: "",
}
_BY_VALUE: dict[tuple[NamedNode, Term], str] = {
    (SH.datatype, XSD.string): say("plain text"),
    (SH.datatype, RDF.langString): say("text with a language"),
    (SH.datatype, XSD.integer): say("a whole number"),
    (SH.datatype, XSD.decimal): say("a decimal number"),
    (SH.datatype, XSD.boolean): say("true or false"),
    (SH.datatype, XSD.date): say("a date"),
    (SH.datatype, XSD.dateTime): say("a date and time"),
    (SH.datatype, XSD.gYear): say("a year"),
    (SH.nodeKind, SH.IRI): say("a link"),
    (SH.nodeKind, SH.BlankNodeOrIRI): say("a link"),
    (SH.nodeKind, SH.Literal): say("a literal"),
    (SH.minLength, Literal(1)): say("not empty"),
    (SH.uniqueLang, Literal(True)): say("one for each language"),
}
_BEFORE_VALUE = {
    getattr(SH, "class"): say("an existing "),
    SH.datatype: say("of the datatype "),
    SH.nodeKind: say("of the kind "),
    SH.minInclusive: say("at least "),
    SH.minExclusive: say("more than "),
    SH.maxInclusive: say("at most "),
    SH.maxExclusive: say("less than "),
    SH.minLength: say("at least "),
    SH.maxLength: say("at most "),
    SH.pattern: say("matching the pattern "),
    SH.flags: say("with the flags "),
    SH.hasValue: say("including "),
    SH.equals: say("the same as "),
    SH.disjoint: say("never the same as "),
    SH.lessThan: say("less than "),
    SH.lessThanOrEquals: say("no more than "),
}
_AFTER_VALUE = dict.fromkeys((SH.minLength, SH.maxLength), say(" characters long"))
_BEFORE_LIST = {getattr(SH, "in"): say("one of "), SH.languageIn: say("in the language ")}
_BEFORE_SHAPES = {
    getattr(SH, "and"): ("", say(" and ")),
    getattr(SH, "or"): (say("either "), say(" or ")),
    SH.xone: (say("just one of "), say(" and ")),
}
_AFTER_PATH = {
    SH.inversePath: say(", backwards"),
    SH.zeroOrMorePath: say(", followed any number of times"),
    SH.oneOrMorePath: say(", followed once or more"),
    SH.zeroOrOnePath: say(", or the thing itself"),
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
        return _joined(([words, *_listed(terms)] for words, terms in kinds), say(", and "))

    def properties(self, shape: Term) -> list[Term]:
        """The property shapes that hold for a shape's own targets."""
        if SH.path in self._shapes.about(shape):
            return [shape]
        return [*filter(self._is_on, self._shapes.about(shape).get(SH.property, ()))]

    def rules(self, shape: Term) -> list[Rule]:
        own = [] if SH.path in self._shapes.about(shape) else self._demand(shape, 0, False)
        rules = [Rule([say("the thing itself")], own, self._note(shape))] if own else []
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
        refusal = message and say("If refused: “%(message)s”", message=Message(message))
        return Message(shapes.wording(shape, SH.description)) or refusal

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
        return _bracketed(_joined(steps, say(" or ") if choices else say(" then ")), depth)

    def _demand(self, shape: Term, depth: int, with_properties: bool = True) -> Phrase:
        said = self._shapes.about(shape)
        clauses = [self._count(shape, SH.minCount, SH.maxCount)] if SH.path in said else []
        for constraint, values in said.items():
            if with_properties or constraint != SH.property:
                for value in values:
                    clauses += self._clauses(shape, constraint, value, depth)
        if len(clauses) > 1 and clauses[0] == [say("any number")]:
            del clauses[0]
        return _joined(clauses, "; ")

    def _clauses(
        self, shape: Term, constraint: NamedNode, value: Term, depth: int
    ) -> Iterator[Phrase]:
        shapes = self._shapes
        if (constraint, value) in _BY_VALUE:
            yield [_BY_VALUE[constraint, value]]
        elif constraint in _BEFORE_VALUE:
            yield [_BEFORE_VALUE[constraint], value, _AFTER_VALUE.get(constraint, "")]
        elif constraint in _BEFORE_LIST:
            yield [_BEFORE_LIST[constraint], *_listed(shapes.members(value))]
        elif constraint in _BEFORE_SHAPES:
            before, between = _BEFORE_SHAPES[constraint]
            yield [
                before,
                *_joined((self._nested(m, depth) for m in shapes.members(value)), between),
            ]
        elif constraint in (SH.node, SH.property, getattr(SH, "not")):
            yield [
                say("not ") if constraint == getattr(SH, "not") else "",
                *self._nested(value, depth),
            ]
        elif constraint == SH.qualifiedValueShape:
            count = self._count(shape, SH.qualifiedMinCount, SH.qualifiedMaxCount)
            link = " " if SH.path in shapes.about(value) else say(" that is ")
            yield [*count, link, *self._nested(value, depth)]
        elif (constraint, value) == (SH.closed, Literal(True)):
            ignored = _listed(shapes.members(shapes.value(shape, SH.ignoredProperties)))
            yield [
                say("no properties but those named here"),
                *([say(", and "), *ignored] if ignored else ()),
            ]

    def _nested(self, shape: Term, depth: int) -> Phrase:
        if depth >= _DEEPEST or (depth and isinstance(shape, NamedNode)):  # it may be recursive
            return [say("as "), shape, say(" asks")]
        demand = self._demand(shape, depth + 1) or [say("anything")]
        if path := self._shapes.value(shape, SH.path):
            if demand == self._count(shape, SH.minCount, SH.maxCount):
                return [
                    say("with "),
                    *([say("no")] if demand == [say("none")] else demand),
                    " ",
                    *self._path(path, 1),
                ]
            return [say("with "), *self._path(path, 1), " (", *demand, ")"]
        return _bracketed(demand, "; " in demand)

    def _count(self, shape: Term, lower: NamedNode, upper: NamedNode) -> Phrase:
        least, most = (lexical(self._shapes.value(shape, b) or Literal("")) for b in (lower, upper))
        least = "" if least == "0" else least
        if most == "0":
            return [say("none")]
        if least and most and least != most:
            return [say("%(least)s to %(most)s", least=least, most=most)]
        if not (number := least or most):
            return [say("any number")]
        bound = say("exactly ") if least == most else say("at least ") if least else say("at most ")
        return [bound, say("one") if number == "1" else number]


def as_text(phrase: Phrase) -> str:
    return "".join(part if isinstance(part, str) else show(part) for part in phrase)


def _listed(terms: list[Term]) -> Phrase:
    before_last = _joined(([term] for term in terms[:-1]), ", ")
    return [*before_last, say(" or "), terms[-1]] if before_last else [*terms]


def _joined(phrases: Iterable[Phrase], between: str) -> Phrase:
    return [part for phrase in phrases for part in (between, *phrase)][1:]


def _bracketed(phrase: Phrase, is_needed: int) -> Phrase:
    return ["(", *phrase, ")"] if is_needed else phrase
