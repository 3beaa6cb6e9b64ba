"""The rules that hold for every statement in any vocabulary, and that no shape can express."""

import re
from collections.abc import Iterable, Iterator

from pyoxigraph import Literal, NamedNode, Quad, Triple

from ontology.iris import Iris
from ontology.terms import RDF, Term
from ontology.vocabulary import Vocabulary
from shapes.violations import Violation, show
from store.outcome import Outcome

UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
"""The characters that XML cannot carry, and that would so break RDF/XML and SPARQL's results."""

_ENDS_IN_XML_NAME = re.compile(r"(?<![\w.-])[\d.-]*[^\W\d][\w.-]*$")
_RESERVED = "RDF ID about parseType resource nodeID datatype Description li aboutEach bagID"
_XML_SYNTAX = {getattr(RDF, name) for name in _RESERVED.split()}


def unservable(quads: Iterable[Quad]) -> Iterator[Violation]:
    """Statements that could not be written in every format that the site offers."""
    predicates: dict[NamedNode, Quad] = {}
    for quad in quads:
        subject, predicate, value = quad.subject, quad.predicate, quad.object
        predicates[predicate] = quad
        if isinstance(value, Triple) or (isinstance(value, Literal) and value.direction):
            yield Violation(subject, "has a value that RDF 1.1 cannot express", predicate)
        elif isinstance(value, Literal) and (found := UNWRITABLE.search(value.value)):
            message = f"holds the control character U+{ord(found[0]):04X}"
            yield Violation(subject, message, predicate, value)
    for predicate, quad in predicates.items():
        if predicate in _XML_SYNTAX or not _ENDS_IN_XML_NAME.search(predicate.value):
            message = "cannot be written in RDF/XML: it must end in a name, and not a reserved one"
            yield Violation(quad.subject, message, predicate)


def misspelt(quads: Iterable[Quad], vocabulary: Vocabulary, iris: Iris) -> Iterator[Violation]:
    """The first use of each term that looks like one of ours, and is not."""
    uses: dict[Term, Quad] = {}
    for quad in quads:
        value = quad.object
        for term in (quad.subject, quad.predicate, getattr(value, "datatype", value)):
            uses.setdefault(term, quad)
    for term, quad in uses.items():
        if isinstance(term, NamedNode) and (meant := vocabulary.meant_by(term, iris.base)):
            message = (
                f"uses {show(term)}, which is not in the ontology. Did you mean {show(meant)}?"
            )
            yield Violation(quad.subject, message)


def dangling(
    outcome: Outcome, iris: Iris, added: Iterable[Triple], removed: Iterable[Triple] = ()
) -> Iterator[Violation]:
    """Links to IRIs of this site that would name nothing."""

    def is_missing(node: Term) -> bool:
        if not isinstance(node, NamedNode) or iris.was_blank(node):  # which may be all unsaid
            return False
        return iris.is_minted(node) and not outcome.properties(node)

    links = [triple for triple in added if is_missing(triple.object)]
    for node in filter(is_missing, {triple.subject for triple in removed}):
        links += outcome.links_to(node)
    for link in dict.fromkeys(links):
        message = "would be a dangling link, to something that does not exist"
        yield Violation(link.subject, message, link.predicate, link.object)
