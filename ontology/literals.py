"""Oxigraph keeps a typed literal's value, and not its spelling."""

from pyoxigraph import BlankNode, Literal, Quad, Store

from ontology.terms import RDF, Term


def as_held(scratch: Store, value: Literal) -> Term:
    """
    >>> from ontology.terms import XSD
    >>> as_held(Store(), Literal("01", datatype=XSD.byte)) == Literal(1)
    True
    """
    subject = BlankNode()
    scratch.add(Quad(subject, RDF.value, value))
    return next(scratch.quads_for_pattern(subject, None, None)).object
