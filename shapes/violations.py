"""Why data is refused, in words that a person can act on."""

from dataclasses import dataclass

from pyoxigraph import Literal, NamedNode

from ontology.terms import XSD, Term, shorten

_LONGEST_VALUE = 80


@dataclass(frozen=True)
class Violation:
    node: Term
    message: str
    path: NamedNode | None = None
    value: Term | None = None

    def __str__(self) -> str:
        about = f"{show(self.path)} " if self.path else ""
        found = f" (found {show(self.value)})" if self.value not in (None, self.node) else ""
        return f"{show(self.node)}: {about}{self.message}{found}"


def show(term: Term | None) -> str:
    """A term much as Turtle writes it, cut short if it is a long text."""
    if isinstance(term, NamedNode):
        name = shorten(term.value)
        return str(term) if name == term.value else name
    if isinstance(term, Literal) and not term.language:
        if term.datatype == XSD.integer:
            return term.value
        cut = "…" if len(term.value) > _LONGEST_VALUE else ""
        text = str(Literal(term.value[:_LONGEST_VALUE] + cut))
        return text if term.datatype == XSD.string else f"{text}^^{show(term.datatype)}"
    return str(term)
