"""Why data is refused, in words that a person can act on."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from ontology.terms import RDF, SH, XSD, Fact, Term, shorten

_LONGEST_VALUE = 80
# SHACL wants a constraint component for every result, also for the rules that are not shapes.
_BUILT_IN = NamedNode("https://w3id.org/lodserver/shapes#BuiltInRule")


@dataclass(frozen=True)
class Violation:
    node: Term
    message: str
    path: NamedNode | None = None
    value: Term | None = None
    _result: tuple[Fact, ...] = field(default=(), compare=False, repr=False)
    """What else a SHACL report says of it: its constraint component, shape and severity."""

    def __str__(self) -> str:
        about = f"{show(self.path)} " if self.path else ""
        found = f" (found {show(self.value)})" if self.value not in (None, self.node) else ""
        return f"{show(self.node)}: {about}{self.message}{found}"


def validation_report(violations: Iterable[Violation]) -> Iterator[Triple]:
    report = BlankNode("report")
    yield Triple(report, RDF.type, SH.ValidationReport)
    yield Triple(report, SH.conforms, Literal(False))
    results = {BlankNode(f"result{number}"): each for number, each in enumerate(violations, 1)}
    yield from (Triple(report, SH.result, result) for result in results)
    for result, violation in results.items():
        said: dict[NamedNode, Term | None] = {
            RDF.type: SH.ValidationResult,
            SH.focusNode: violation.node,
            SH.resultPath: violation.path,
            SH.value: violation.value,
            SH.resultMessage: Literal(str(violation), language="en"),
            SH.resultSeverity: SH.Violation,
            SH.sourceConstraintComponent: _BUILT_IN,
        }
        for predicate, value in (said | dict(violation._result)).items():
            if value is not None:
                yield Triple(result, predicate, value)


def show(term: Term | None, longest: int | None = _LONGEST_VALUE) -> str:
    """A term much as Turtle writes it, cut short if it is a long text."""
    if isinstance(term, NamedNode):
        name = shorten(term.value)
        return str(term) if name == term.value else name
    if isinstance(term, Literal) and not term.language:
        if term.datatype == XSD.integer:
            return term.value
        cut = "…" if longest and len(term.value) > longest else ""
        text = str(Literal(term.value[:longest] + cut))
        return text if term.datatype == XSD.string else f"{text}^^{show(term.datatype)}"
    return str(term)
