"""The vocabularies that we speak, as Oxigraph terms."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeAlias, TypeVar

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

Term: TypeAlias = NamedNode | BlankNode | Literal | Triple
Fact: TypeAlias = tuple[NamedNode, Term]
"""A statement without its subject."""
Properties: TypeAlias = dict[NamedNode, list[Term]]
"""All that is said of one subject."""
_Node = TypeVar("_Node")


class Namespace:
    """
    >>> Namespace("http://www.w3.org/ns/oa#").hasBody
    <NamedNode value=http://www.w3.org/ns/oa#hasBody>
    """

    def __init__(self, iri: str) -> None:
        self._iri = iri

    def __getattr__(self, name: str) -> NamedNode:
        if name.startswith("_"):
            raise AttributeError(name)
        term = NamedNode(self._iri + name)
        setattr(self, name, term)
        return term


PREFIXES = {
    "ms": "https://w3id.org/lodserver/ontology#",
    "crm": "http://www.cidoc-crm.org/cidoc-crm/",
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcmitype": "http://purl.org/dc/dcmitype/",
    "dcterms": "http://purl.org/dc/terms/",
    "exif": "http://www.w3.org/2003/12/exif/ns#",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "iiif": "http://iiif.io/api/presentation/3#",
    "lexinfo": "http://www.lexinfo.net/ontology/3.0/lexinfo#",
    "oa": "http://www.w3.org/ns/oa#",
    "ontolex": "http://www.w3.org/ns/lemon/ontolex#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "prov": "http://www.w3.org/ns/prov#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "sd": "http://www.w3.org/ns/sparql-service-description#",
    "sh": "http://www.w3.org/ns/shacl#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "void": "http://rdfs.org/ns/void#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}

MS = Namespace(PREFIXES["ms"])
CRM = Namespace(PREFIXES["crm"])
DC = Namespace(PREFIXES["dc"])
DCTERMS = Namespace(PREFIXES["dcterms"])
FOAF = Namespace(PREFIXES["foaf"])
LEXINFO = Namespace(PREFIXES["lexinfo"])
OA = Namespace(PREFIXES["oa"])
ONTOLEX = Namespace(PREFIXES["ontolex"])
OWL = Namespace(PREFIXES["owl"])
PROV = Namespace(PREFIXES["prov"])
RDF = Namespace(PREFIXES["rdf"])
RDFS = Namespace(PREFIXES["rdfs"])
SD = Namespace(PREFIXES["sd"])
SH = Namespace(PREFIXES["sh"])
SKOS = Namespace(PREFIXES["skos"])
VOID = Namespace(PREFIXES["void"])
XSD = Namespace(PREFIXES["xsd"])


def shorten(iri: str, prefixes: Mapping[str, str] = PREFIXES) -> str:
    """The prefixed name of an IRI, or the IRI itself where we have no prefix for it.

    >>> shorten("http://purl.org/dc/terms/created")
    'dcterms:created'
    """
    for prefix, namespace in prefixes.items():
        name = iri.removeprefix(namespace)
        if name != iri and name and not name.startswith("//"):
            return f"{prefix}:{name}"
    return iri


def by_subject(triples: Iterable[Triple]) -> dict[Term, Properties]:
    """Triples grouped by subject and then by predicate, in the order in which they came."""
    subjects: dict[Term, Properties] = {}
    for triple in triples:
        properties = subjects.setdefault(triple.subject, {})
        properties.setdefault(triple.predicate, []).append(triple.object)
    return subjects


def reachable(start: Term, neighbours: Callable[[Term], Iterable[Term]]) -> list[Term]:
    """A term and all that it leads to, each once and the nearest first."""
    return reachable_from([start], neighbours)


def reachable_from(
    starts: Iterable[_Node], neighbours: Callable[[_Node], Iterable[_Node]]
) -> list[_Node]:
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for term in found:  # grows as neighbours are found
        new = [each for each in dict.fromkeys(neighbours(term)) if each not in seen]
        seen.update(new)
        found += new
    return found


def lexical(term: Term) -> str:
    """A literal's text, or an IRI without its brackets."""
    return str(term) if isinstance(term, Triple) else term.value
