"""The ontology file, and what it says of each term."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, Triple, parse

from ontology.terms import PREFIXES, RDF, RDFS, Properties, Term, by_subject, shorten


def read_turtle(path: Path) -> list[Triple]:
    """A file's triples, with blank nodes numbered alike at every reading so that ETags hold."""
    numbers: dict[BlankNode, BlankNode] = {}

    def numbered(node: BlankNode) -> BlankNode:
        return numbers.setdefault(node, BlankNode(f"{path.stem}{len(numbers)}"))

    return [
        Triple(
            numbered(quad.subject) if isinstance(quad.subject, BlankNode) else quad.subject,
            quad.predicate,
            numbered(quad.object) if isinstance(quad.object, BlankNode) else quad.object,
        )
        for quad in parse(path=path, format=RdfFormat.TURTLE)
    ]


class Vocabulary:
    def __init__(self, triples: list[Triple]) -> None:
        self.triples = triples
        self._subjects = by_subject(triples)

    def terms(self, kind: NamedNode) -> list[NamedNode]:
        """The named terms of one kind, such as owl:Class, in the order of the file."""
        return [
            term
            for term, properties in self._subjects.items()
            if isinstance(term, NamedNode) and kind in properties.get(RDF.type, ())
        ]

    def about(self, term: Term) -> Properties:
        return self._subjects.get(term, {})

    def label(self, term: NamedNode, language: str = "en") -> str:
        return self._wording(term, RDFS.label, language) or shorten(term.value)

    def comment(self, term: NamedNode, language: str = "en") -> str:
        return self._wording(term, RDFS.comment, language)

    def narrowest(self, classes: Iterable[Term]) -> NamedNode | None:
        """The class to call a thing by: one of ours if there is one, and not a broader one."""
        named = {kind for kind in classes if isinstance(kind, NamedNode)}
        broader = self._broader(named, RDFS.subClassOf)
        return min(
            named,
            key=lambda kind: (kind in broader, not is_ours(kind), kind.value),
            default=None,
        )

    def worth_reading(self, properties: Properties) -> Properties:
        """What is said of a thing, less the statements that only repeat it in broader terms."""
        repeats = self._broader(properties, RDFS.subPropertyOf)
        broader_kinds = self._broader(properties.get(RDF.type, ()), RDFS.subClassOf)
        return {
            predicate: [v for v in values if predicate != RDF.type or v not in broader_kinds]
            for predicate, values in properties.items()
            if predicate not in repeats
        }

    def _broader(self, terms: Iterable[Term], relation: NamedNode) -> set[Term]:
        return {parent for term in terms for parent in self.about(term).get(relation, ())}

    def _wording(self, term: NamedNode, predicate: NamedNode, language: str) -> str:
        for text in self.about(term).get(predicate, ()):
            if isinstance(text, Literal) and text.language == language:
                return text.value
        return ""


def is_ours(term: NamedNode) -> bool:
    return term.value.startswith(PREFIXES["ms"])


@cache
def core_vocabulary() -> Vocabulary:
    return Vocabulary(read_turtle(Path(__file__).with_name("ontology.ttl")))
