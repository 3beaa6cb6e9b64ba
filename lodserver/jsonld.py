"""JSON-LD that reads like ordinary JSON, and carries its own context so that it needs no network.

rdflib's writer is not used because it rewrites lists and numbers, so that the graph that a client
reads back is not always the one that the other formats carry.
"""

import json
import re
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

from pyoxigraph import Literal, NamedNode, Triple

from ontology.terms import OWL, PREFIXES, RDF, RDFS, XSD, Properties, Term, by_subject, shorten
from ontology.vocabulary import core_vocabulary

_EXACT_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,14}")


class _ShortName(NamedTuple):
    name: str
    values_are: str | None
    """What a bare string means under this name: `@id`, a datatype, or None for plain text."""


def compact_json_ld(triples: Iterable[Triple]) -> bytes:
    """The subjects come in the order of the triples, so the thing asked for is first."""
    subjects = by_subject(triples)
    writer = _Writer(subjects)
    graph = [writer.node(subject, properties) for subject, properties in subjects.items()]
    document = {"@context": dict(sorted(writer.context.items())), "@graph": graph}
    return json.dumps(document, ensure_ascii=False, indent=2).encode()


class _Writer:
    def __init__(self, subjects: dict[Term, Properties]) -> None:
        self.context: dict[str, Any] = {}
        # An IRI such as <ms:1> would be misread if "ms" were also a prefix.
        self._schemes = {
            (term.datatype if isinstance(term, Literal) else term).value.partition(":")[0]
            for subject, properties in subjects.items()
            for predicate, values in properties.items()
            for term in (subject, predicate, *values)
            if isinstance(term, NamedNode | Literal)
        }

    def node(self, subject: Term, properties: Properties) -> dict[str, Any]:
        node: dict[str, list[Any]] = {"@id": [self._id(subject)]}
        for predicate, values in properties.items():
            for value in values:
                key, written = self._entry(predicate, value)
                node.setdefault(key, []).append(written)
        return {key: values[0] if len(values) == 1 else values for key, values in node.items()}

    def _entry(self, predicate: NamedNode, value: Term) -> tuple[str, Any]:
        if predicate == RDF.type and isinstance(value, NamedNode):
            return "@type", self._id(value)
        short = _short_names().get(predicate)
        if short is None or short.name in self._schemes:
            return self._id(predicate), self._value(value, None)
        self.context[short.name] = self._id(predicate)
        if short.values_are:
            coercion = "@id" if short.values_are == "@id" else self._id(NamedNode(short.values_are))
            self.context[short.name] = {"@id": self._id(predicate), "@type": coercion}
        return short.name, self._value(value, short.values_are)

    def _value(self, value: Term, values_are: str | None) -> Any:
        if not isinstance(value, Literal):
            return self._id(value) if values_are == "@id" else {"@id": self._id(value)}
        if value.language:
            return {"@value": value.value, "@language": value.language}
        if value.datatype.value == (values_are or XSD.string.value):
            return value.value
        if value.datatype == XSD.string:
            return {"@value": value.value}
        if (
            value.datatype == XSD.integer
            and not values_are
            and _EXACT_INTEGER.fullmatch(value.value)
        ):
            return int(value.value)
        return {"@value": value.value, "@type": self._id(value.datatype)}

    def _id(self, term: Term) -> str:
        if not isinstance(term, NamedNode):
            return str(term)
        name = shorten(term.value)
        prefix = name.partition(":")[0]
        if name == term.value or prefix in self._schemes:
            return term.value
        self.context[prefix] = PREFIXES[prefix]
        return name


@cache
def _short_names() -> dict[NamedNode, _ShortName]:
    vocabulary = core_vocabulary()
    meanings: dict[NamedNode, str | None] = {RDFS.label: None, RDFS.comment: None, RDF.value: None}
    meanings |= dict.fromkeys(vocabulary.terms(OWL.ObjectProperty), "@id")
    for term in vocabulary.terms(OWL.DatatypeProperty):
        is_time = XSD.dateTime in vocabulary.about(term).get(RDFS.range, ())
        meanings[term] = XSD.dateTime.value if is_time else None
    names = {shorten(term.value).partition(":")[2]: term for term in meanings}
    return {term: _ShortName(name, meanings[term]) for name, term in names.items()}
