"""Where the shapes and the ontology say different things."""

import re
from collections.abc import Iterator

from pyoxigraph import Literal, NamedNode

from ontology.terms import OWL, PREFIXES, RDF, RDFS, SH, Term, lexical, reachable
from ontology.vocabulary import CLASS_KINDS, PROPERTY_KINDS, Vocabulary
from shapes.schema import Schema
from shapes.violations import show
from shapes.wording import Wording

_CLASS = getattr(SH, "class")
_NAMING = {
    **dict.fromkeys((SH.targetClass, _CLASS, RDFS.subClassOf, RDFS.domain), ("class", CLASS_KINDS)),
    **dict.fromkeys(
        (SH.path, SH.inversePath, SH.targetSubjectsOf, SH.targetObjectsOf, RDFS.subPropertyOf),
        ("property", PROPERTY_KINDS),
    ),
}
_ANYTHING = {RDFS.Literal, RDFS.Resource, OWL.Thing}


def disagreements(schema: Schema) -> Iterator[str]:
    yield from _undeclared(schema)
    shapes, wording = schema.shapes, Wording(schema.shapes)
    for triple in shapes.triples:
        if triple.predicate == SH.path and isinstance(triple.object, NamedNode):
            for fault in _about_values(schema, triple.subject, triple.object):
                yield f"{schema.name_of(triple.subject)} {fault}"
    for shape in wording.in_force():
        for kind in wording.classes(shape):
            for each in wording.properties(shape):
                if misplaced := _outside_domain(schema, kind, each):
                    yield f"{schema.name_of(shape)} {misplaced}"


def _undeclared(schema: Schema) -> Iterator[str]:
    """Only in the namespaces that the schema defines terms in: others' terms are their affair."""
    declared = schema.vocabulary.terms(*CLASS_KINDS, *PROPERTY_KINDS)
    standard = set(PREFIXES.values()) - {PREFIXES["ms"]}
    for triple in schema.triples:
        term = triple.object
        if triple.predicate in _NAMING and isinstance(term, NamedNode):
            noun, kinds = _NAMING[triple.predicate]
            is_borrowed = _namespace(term) in standard or (
                triple.predicate in (RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain)
                and _namespace(term) not in map(_namespace, declared)
            )
            if not is_borrowed and term not in schema.vocabulary.terms(*kinds):
                owner = schema.name_of(triple.subject)
                yield f"{owner} names {show(term)}, which the ontology does not declare as a {noun}"


def _about_values(schema: Schema, shape: Term, path: NamedNode) -> Iterator[str]:
    vocabulary, said = schema.vocabulary, schema.shapes.about(shape)
    kinds, name = vocabulary.about(path).get(RDF.type, ()), show(path)
    ranges = [each for each in vocabulary.choices(path, RDFS.range) if each not in _ANYTHING]
    node_kind = schema.shapes.value(shape, SH.nodeKind)
    if OWL.ObjectProperty in kinds and (SH.datatype in said or node_kind == SH.Literal):
        yield f"wants a literal for {name}, which the ontology makes an object property"
    elif OWL.DatatypeProperty in kinds and (_CLASS in said or node_kind == SH.IRI):
        yield f"wants a link for {name}, which the ontology makes a datatype property"
    else:
        for wanted in (*said.get(SH.datatype, ()), *said.get(_CLASS, ())):
            if ranges and not _are_related(vocabulary, wanted, ranges):
                yield f"wants {show(wanted)} for {name}, whose range is {_either(ranges)}"
    least, most = (
        _number(schema.shapes.value(shape, bound)) for bound in (SH.minCount, SH.maxCount)
    )
    if least is not None and most is not None and least > most:
        yield f"wants at least {least} and at most {most} of {name}"
    if OWL.FunctionalProperty in kinds and max(least or 0, most or 0) > 1:
        yield f"allows several values of {name}, which the ontology makes functional"


def _outside_domain(schema: Schema, kind: Term, shape: Term) -> str | None:
    path = schema.shapes.value(shape, SH.path)
    is_forbidden = schema.shapes.value(shape, SH.maxCount) == Literal(0)
    domain = schema.vocabulary.choices(path, RDFS.domain) if path and not is_forbidden else []
    if domain and not _ANYTHING & {*domain} and not _are_related(schema.vocabulary, kind, domain):
        return f"gives {show(path)} to {show(kind)}, but its domain is {_either(domain)}"
    return None


def _are_related(vocabulary: Vocabulary, kind: Term, others: list[NamedNode]) -> bool:
    def broader(each: Term) -> list[Term]:
        said = vocabulary.about(each)
        return [*said.get(RDFS.subClassOf, ()), *said.get(OWL.equivalentClass, ())]

    return any(o in reachable(kind, broader) or kind in reachable(o, broader) for o in others)


def _either(terms: list[NamedNode]) -> str:
    return " or ".join(map(show, terms))


def _namespace(term: NamedNode) -> str:
    return re.sub("[^/#:]*$", "", term.value)


def _number(term: Term | None) -> int | None:
    return int(lexical(term)) if term and lexical(term).isdecimal() else None
