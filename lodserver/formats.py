"""The formats that the site writes, each with its names."""

from collections.abc import Iterable
from typing import NamedTuple

from pyoxigraph import RdfFormat, Triple, serialize

from lodserver.jsonld import compact_json_ld
from ontology.terms import PREFIXES


class Format(NamedTuple):
    title: str
    media_type: str
    names: tuple[str, ...]
    """For `--format` and `?format=`. The first is also the suffix of an address."""
    also_answers: tuple[str, ...] = ()
    """Other media types that clients mean it by."""

    @property
    def name(self) -> str:
        return self.names[0]

    @property
    def content_type(self) -> str:
        is_text = self.media_type.startswith("text/")
        return f"{self.media_type}; charset=utf-8" if is_text else self.media_type


HTML = Format("HTML", "text/html", ("html",), ("application/xhtml+xml",))
JSON = Format("JSON", "application/json", ("json",))
TURTLE = Format("Turtle", "text/turtle", ("ttl", "turtle"), ("application/x-turtle", "text/n3"))
JSON_LD = Format(
    "JSON-LD", "application/ld+json", ("jsonld", "json-ld", "json"), (JSON.media_type,)
)
N_TRIPLES = Format("N-Triples", "application/n-triples", ("nt", "ntriples", "n-triples"))
RDF_XML = Format("RDF/XML", "application/rdf+xml", ("rdf", "rdfxml", "rdf+xml", "xml"))

GRAPH_FORMATS = (TURTLE, JSON_LD, N_TRIPLES, RDF_XML)
DATASET_FORMATS = (
    Format("TriG", "application/trig", ("trig",)),
    Format("N-Quads", "application/n-quads", ("nq",)),
)
CSV = Format("CSV", "text/csv", ("csv",))
RESULT_FORMATS = (
    Format("JSON", "application/sparql-results+json", ("json",), (JSON.media_type,)),
    Format("XML", "application/sparql-results+xml", ("xml",), ("application/xml", "text/xml")),
    CSV,
    Format("TSV", "text/tab-separated-values", ("tsv",)),
)


def write_graph(triples: Iterable[Triple], to: Format) -> bytes:
    if to == JSON_LD:
        return compact_json_ld(triples)
    triples = list(triples)
    as_text = " ".join(map(str, triples))
    used = {prefix: iri for prefix, iri in PREFIXES.items() if iri in as_text}
    written = serialize(triples, format=RdfFormat.from_media_type(to.media_type), prefixes=used)
    # An XML parser would read a bare carriage return as a line feed.
    return (written or b"").replace(b"\r", b"&#13;")
