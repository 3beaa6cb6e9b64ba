"""Quads in the form that the store will hold, so that journal and graph never differ."""

import secrets
import unicodedata
from collections.abc import Iterable

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, Store

from ontology import literals
from ontology.blank_nodes import steady_names
from ontology.iris import Iris, fingerprint
from ontology.terms import MS, XSD, Term


def names_for_blank_nodes(quads: Iterable[Quad], iris: Iris) -> dict[BlankNode, NamedNode]:
    """The same IRIs at every reading of a document, so that nothing in it comes twice."""
    return {node: iris.node(name) for node, name in steady_names(quads, iris.base).items()}


def canonical(quads: Iterable[Quad], iris: Iris, salt: str | None = None) -> set[Quad]:
    """Gives blank nodes new IRIs, writes typed values as Oxigraph does, and makes ms:text NFC.

    Calls with one `salt` give one blank node the same IRI.
    """
    salt = salt or secrets.token_hex(16)
    scratch = Store()
    typed: dict[Literal, Term] = {}

    def named(node: BlankNode) -> NamedNode:
        return iris.node(fingerprint(f"{salt} {node}", 20))

    def value_as_held(predicate: NamedNode, value: Term) -> Term:
        if isinstance(value, BlankNode):
            return named(value)
        if not isinstance(value, Literal):
            return value
        if value.language or value.datatype == XSD.string:
            return _composed(value) if predicate == MS.text else value
        if value not in typed:
            typed[value] = literals.as_held(scratch, value)
        return typed[value]

    def quad_as_held(quad: Quad) -> Quad:
        subject, given = quad.subject, quad.object
        value = value_as_held(quad.predicate, given)
        if isinstance(subject, BlankNode):
            return Quad(named(subject), quad.predicate, value, quad.graph_name)
        return quad if value == given else Quad(subject, quad.predicate, value, quad.graph_name)

    return set(map(quad_as_held, quads))


def _composed(text: Literal) -> Literal:
    if unicodedata.is_normalized("NFC", text.value):
        return text
    return Literal(unicodedata.normalize("NFC", text.value), language=text.language)
