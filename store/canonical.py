"""Quads in the form that the store will hold, so that journal and graph never differ."""

import secrets
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, Store

from ontology.iris import Iris
from ontology.terms import MS, XSD, Term

_SCRATCH = NamedNode("urn:lodserver:scratch")


def canonical(quads: Iterable[Quad], iris: Iris) -> set[Quad]:
    """Gives blank nodes IRIs, writes typed values as Oxigraph does, and makes ms:text NFC."""
    names: dict[BlankNode, NamedNode] = defaultdict(
        lambda: iris.thing(f"node-{secrets.token_hex(10)}")
    )
    scratch = Store()
    typed: dict[Literal, Term] = {}

    def held_as(predicate: NamedNode, value: Term) -> Term:
        if isinstance(value, BlankNode):
            return names[value]
        if not isinstance(value, Literal):
            return value
        if value.language or value.datatype == XSD.string:
            return _composed(value) if predicate == MS.text else value
        if value not in typed:
            typed[value] = _round_trip(scratch, value)
        return typed[value]

    return {
        Quad(
            names[quad.subject] if isinstance(quad.subject, BlankNode) else quad.subject,
            quad.predicate,
            held_as(quad.predicate, quad.object),
            quad.graph_name,
        )
        for quad in quads
    }


def _composed(text: Literal) -> Literal:
    if unicodedata.is_normalized("NFC", text.value):
        return text
    return Literal(unicodedata.normalize("NFC", text.value), language=text.language)


def _round_trip(scratch: Store, value: Literal) -> Term:
    subject = BlankNode()
    scratch.add(Quad(subject, _SCRATCH, value))
    return next(scratch.quads_for_pattern(subject, None, None)).object
