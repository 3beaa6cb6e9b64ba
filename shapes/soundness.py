"""Finds what is wrong with a schema itself: in its shapes, its ontology, or between the two."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

import rdflib
from pyoxigraph import NamedNode, Triple
from pyshacl.entrypoints import meta_validate
from pyshacl.errors import ReportableRuntimeError
from pyshacl.pytypes import SHACLExecutor
from pyshacl.shapes_graph import ShapesGraph

from ontology.consistency import impossible_terms, unlabelled_terms
from ontology.rdflib_terms import from_rdflib, rdflib_graph
from ontology.terms import PREFIXES, SH, lexical, reachable_from
from ontology.vocabulary import nearest
from shapes.agreement import disagreements
from shapes.schema import Schema, core_schema
from shapes.violations import show

_KEYWORDS = ("and", "class", "in", "not", "or")  # which rdflib cannot list as attributes
_SHACL = {PREFIXES["sh"]: (*_KEYWORDS, *(str(term).partition("#")[2] for term in dir(rdflib.SH)))}
_STANDARD = {
    str(namespace): tuple(str(term).partition("#")[2] for term in dir(namespace))
    for namespace in (rdflib.RDF, rdflib.RDFS, rdflib.OWL, rdflib.XSD, rdflib.SKOS)
}
_BEYOND_CORE = (SH.sparql, SH.rule, SH.target, SH.js, SH.expression, SH.parameter, SH.entailment)


def faults_in(schema: Schema) -> list[str]:
    faults = [*unenforceable(schema), *_misspellings(schema, partial(_meant_in, _STANDARD))]
    for term, reason in (
        *impossible_terms(schema.vocabulary),
        *unlabelled_terms(schema.vocabulary),
    ):
        faults.append(f"{show(term)} {reason}")
    return [*faults, *disagreements(schema)]


def unenforceable(schema: Schema) -> list[str]:
    """The faults that would make the gate fail, or quietly let through what a shape forbids."""
    faults = [*_misspellings(schema, schema.vocabulary.meant_by)]
    faults += [
        *_misspellings(schema, partial(_meant_in, _SHACL)),
        *_beyond_core(schema),
        *_bad_patterns(schema),
    ]
    return list(dict.fromkeys(faults or _ill_formed(schema)))


def _misspellings(
    schema: Schema, meant_by: Callable[[NamedNode], NamedNode | None]
) -> Iterator[str]:
    for triple in schema.triples:
        for term in triple:
            if isinstance(term, NamedNode) and (meant := meant_by(term)):
                owner = schema.name_of(triple.subject)
                yield f"{owner} uses {show(term)}, which is no term. Did you mean {show(meant)}?"


def _meant_in(namespaces: dict[str, tuple[str, ...]], term: NamedNode) -> NamedNode | None:
    namespace, mark, name = term.value.partition("#")
    names = namespaces.get(namespace + mark)
    is_wrong = name[:1].isalpha() and name not in (names or ())
    return NamedNode(f"{namespace}#{nearest(name, names)}") if names and is_wrong else None


def _beyond_core(schema: Schema) -> Iterator[str]:
    for triple in schema.shapes.triples:
        if triple.predicate in _BEYOND_CORE:
            yield (
                f"{schema.name_of(triple.subject)} uses {show(triple.predicate)}, and only SHACL "
                "Core can be enforced on each change"
            )


def _bad_patterns(schema: Schema) -> Iterator[str]:
    for triple in schema.shapes.triples:
        try:
            re.compile(lexical(triple.object) if triple.predicate == SH.pattern else "")
        except re.error as error:
            owner = schema.name_of(triple.subject)
            yield f"{owner} has the pattern {show(triple.object)}, which is not valid: {error}"


def _ill_formed(schema: Schema) -> Iterator[str]:
    shapes = rdflib_graph(_worth_judging(schema))
    conforms, report, _ = meta_validate(shapes, inference=None)
    for result in () if conforms else report.objects(None, rdflib.SH.result):
        node, path = (
            report.value(result, part) for part in (rdflib.SH.focusNode, rdflib.SH.resultPath)
        )
        about = f"its {show(from_rdflib(path))}" if isinstance(path, rdflib.URIRef) else "it"
        owner = schema.name_of(from_rdflib(node))
        yield f"{owner} is not a valid shape: {about} {_reason(report, result)}"
    for shape in ShapesGraph(shapes).shapes if conforms else ():
        try:
            shape.validate(SHACLExecutor(), rdflib.Graph(), focus=[rdflib.BNode()])
        except ReportableRuntimeError as error:
            reason = error.message.splitlines()[0]
            yield f"{schema.name_of(from_rdflib(shape.node))} is not a valid shape: {reason}"


def _reason(report: rdflib.Graph, result: rdflib.term.Node) -> str:
    component = report.value(result, rdflib.SH.sourceConstraintComponent)
    if component in (rdflib.SH.XoneConstraintComponent, rdflib.SH.OrConstraintComponent):
        return "is not of a form that SHACL allows. Only a shape with one sh:path may count values"
    return f"is wrong. {report.value(result, rdflib.SH.resultMessage)}"


def _worth_judging(schema: Schema) -> list[Triple]:
    """What a site says, and those of our shapes that it reaches. All of ours would take seconds."""
    ours, shapes = set(core_schema().shapes.triples), schema.shapes
    theirs = [triple for triple in shapes.triples if triple not in ours]
    reached = reachable_from(
        (node for triple in theirs for node in (triple.subject, triple.object)),
        lambda node: chain.from_iterable(shapes.about(node).values()),
    )
    wanted = set(reached)
    return [triple for triple in shapes.triples if triple.subject in wanted]
