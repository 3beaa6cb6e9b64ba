"""An ontology, and what it says of each term."""

import difflib
import json
import re
from collections.abc import Iterable
from copy import copy
from functools import cache, lru_cache
from pathlib import Path

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, Triple, parse

from ontology.blank_nodes import renamed, steady_names
from ontology.terms import (
    OWL,
    PREFIXES,
    RDF,
    RDFS,
    Properties,
    Term,
    by_subject,
    reachable,
    shorten,
)

_PARTS = ("ontology", "catalogue", "analysis", "lists")
ONTOLOGY_FILES = [Path(__file__).with_name(f"{each}.ttl") for each in _PARTS]
CLASS_KINDS = (OWL.Class, RDFS.Class)
PROPERTY_KINDS = (OWL.ObjectProperty, OWL.DatatypeProperty, OWL.AnnotationProperty, RDF.Property)

# Our namespace, and the ways in which it is mistyped or left unexpanded.
_MEANT_AS_OURS = re.compile(
    r"https?://(?:www\.)?w3id\.org/lodserver/ontology[#/]+(.+)|ms:([a-z]+)", re.I
)
_LONGEST_NAME = 60


def as_text(content: bytes) -> str:
    return content.decode(json.detect_encoding(content))


def read_turtle(content: bytes, base: str | None = None) -> list[Triple]:
    """Blank nodes are named alike at every reading, so that ETags hold and versions compare."""
    quads = list(parse(as_text(content), RdfFormat.TURTLE, base_iri=base))
    names = {node: BlankNode(f"b{name}") for node, name in steady_names(quads).items()}
    return [renamed(quad, names).triple for quad in quads]


class Vocabulary:
    def __init__(self, triples: list[Triple]) -> None:
        self.triples = triples
        self._subjects = by_subject(triples)
        self._language = "en"

    def speaking(self, language: str) -> "Vocabulary":
        """The same, with its labels and comments in that language where it has them."""
        twin = copy(self)
        twin._language = language
        return twin

    def terms(self, *kinds: NamedNode) -> list[NamedNode]:
        """The named terms of these kinds, such as owl:Class, in the order of the files."""
        return [
            term
            for term, properties in self._subjects.items()
            if isinstance(term, NamedNode) and set(kinds) & set(properties.get(RDF.type, ()))
        ]

    def meant_by(self, term: NamedNode, base: str | None = None) -> NamedNode | None:
        """The nearest real term, if this one looks like ours or the site's own and is not."""
        if attempt := _MEANT_AS_OURS.fullmatch(term.value):
            namespace, name = PREFIXES["ms"], attempt[1] or attempt[2]
        elif base and term.value.startswith((f"{base}ontology#", f"{base}#")):
            namespace, name = f"{base}ontology#", term.value.partition("#")[2]
        else:
            return None
        if RDF.type in self.about(term) or not name:
            return None
        real = (each.value for each in self.terms(*CLASS_KINDS, *PROPERTY_KINDS))
        names = tuple(iri.removeprefix(namespace) for iri in real if iri.startswith(namespace))
        if not names or (term.value == f"{base}#{name}" and name not in names):
            return None
        return NamedNode(namespace + nearest(name, names))

    def members(self, head: Term | None) -> list[Term]:
        """The items of an RDF list."""
        cells: dict[Term, Term] = {}
        while head is not None and head not in cells and RDF.first in self.about(head):
            cells[head] = self.about(head)[RDF.first][0]
            head = self.value(head, RDF.rest)
        return list(cells.values())

    def choices(self, term: Term, relation: NamedNode) -> list[NamedNode]:
        """The classes in a term's domain or range, with any owl:unionOf spelt out."""
        return [
            member
            for value in self.about(term).get(relation, ())
            for member in self.members(self.value(value, OWL.unionOf)) or [value]
            if isinstance(member, NamedNode)
        ]

    def lineage(self, kind: Term) -> list[Term]:
        """A class and all those above it, nearest first."""
        return reachable(kind, lambda each: self.about(each).get(RDFS.subClassOf, ()))

    def value(self, term: Term, predicate: NamedNode) -> Term | None:
        return next(iter(self.about(term).get(predicate, ())), None)

    def about(self, term: Term) -> Properties:
        return self._subjects.get(term, {})

    def label(self, term: NamedNode, language: str = "") -> str:
        return self._spoken(term, RDFS.label, language) or shorten(term.value)

    def comment(self, term: NamedNode, language: str = "") -> str:
        return self._spoken(term, RDFS.comment, language)

    def _spoken(self, term: NamedNode, predicate: NamedNode, language: str) -> str:
        text = self.wording(term, predicate, language or self._language)
        return text if text or language else self.wording(term, predicate)

    def narrowest(self, classes: Iterable[Term]) -> NamedNode | None:
        """The class to call a thing by: one of ours if there is one, and not a broader one."""
        named = {kind for kind in classes if isinstance(kind, NamedNode)}
        broader = self._broader(named, RDFS.subClassOf)
        return min(
            named,
            key=lambda kind: (kind in broader, not is_ours(kind), not self.about(kind), kind.value),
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

    def wording(self, term: Term, predicate: NamedNode, language: str = "en") -> str:
        """In the language asked for. For English, any language is better than none."""
        texts = [text for text in self.about(term).get(predicate, ()) if isinstance(text, Literal)]
        fitting = [text for text in texts if (text.language or "en").split("-")[0] == language]
        return next((text.value for text in fitting or (texts if language == "en" else ())), "")


@lru_cache(maxsize=1024)
def nearest(name: str, real: tuple[str, ...]) -> str:
    """
    >>> nearest("shelfMark", ("Surface", "shelfmark")), nearest("surface", ("onSurface", "Surface"))
    ('shelfmark', 'Surface')
    """
    lower = {each.lower(): each for each in real}
    return lower[difflib.get_close_matches(name[:_LONGEST_NAME].lower(), lower, 1, 0)[0]]


def is_ours(term: NamedNode) -> bool:
    return term.value.startswith(PREFIXES["ms"])


@cache
def core_vocabulary() -> Vocabulary:
    return Vocabulary([each for path in ONTOLOGY_FILES for each in read_turtle(path.read_bytes())])
