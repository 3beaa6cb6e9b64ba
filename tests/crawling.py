"""Looks up every IRI that a site has minted, as a linked-data client would."""

from urllib.parse import urldefrag

import rdflib
import requests

FORMATS = {
    "text/turtle": "turtle",
    "application/ld+json": "json-ld",
    "application/n-triples": "nt",
    "application/rdf+xml": "xml",
}


def minted_iris(site):
    anywhere = "{ ?iri ?p ?o } UNION { ?s ?p ?iri }"
    ours = f'isIRI(?iri) && STRSTARTS(STR(?iri), "{site.url}")'
    return set(site.column(f"SELECT DISTINCT ?iri {{ {anywhere} FILTER({ours}) }}"))


def crawl(site, iris):
    """Checks each IRI in all five formats, and returns all that was said, as one set of triples."""
    documents = {}
    for iri in iris:
        documents.setdefault(urldefrag(iri).url, []).append(rdflib.URIRef(iri))
    said = set()
    with requests.Session() as client:
        for document, things in documents.items():
            graphs = []
            for media_type in ("text/html", *FORMATS):
                answer = client.get(document, headers={"Accept": media_type}, timeout=60)
                assert answer.status_code == 200, (document, media_type, answer.text)
                assert answer.headers["Content-Type"].startswith(media_type)
                if media_type in FORMATS:
                    graph = rdflib.Graph().parse(data=answer.content, format=FORMATS[media_type])
                    graphs.append(set(graph))
            assert all(graph == graphs[0] for graph in graphs), document
            mentioned = {term for triple in graphs[0] for term in triple}
            assert mentioned >= set(things), document
            said |= graphs[0]
    return said
