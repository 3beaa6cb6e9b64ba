"""Where on the reference pages a term is explained."""

from collections.abc import Mapping
from urllib.parse import quote

from pyoxigraph import NamedNode

from ontology.terms import PREFIXES, shorten


def anchor_of(term: NamedNode, base: str, prefixes: Mapping[str, str]) -> str:
    """A term that is defined at /ontology has its own fragment, so that its IRI leads to it.

    >>> anchor_of(NamedNode("http://www.w3.org/ns/oa#hasBody"), "http://a/", PREFIXES)
    'oa:hasBody'
    """
    for namespace in (PREFIXES["ms"], f"{base}ontology#"):
        if term.value.startswith(namespace):
            return term.value.removeprefix(namespace)
    return quote(shorten(term.value, prefixes), safe=":/")
