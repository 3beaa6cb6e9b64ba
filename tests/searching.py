"""Small archives to search, and the two ways in which the product can answer."""

from pyoxigraph import Literal

from queries.search.compiler import Asked
from store.change import PUBLIC


def place(name, shelfmark=None, within="box"):
    return (
        f":{name} a ms:Surface ; ms:shelfmark {Literal(shelfmark or f'leaf {name}')} ; "
        f'dcterms:isPartOf :{within} ; ms:width 200 ; ms:height 300 ; ms:sortKey "{name}" .'
    )


def annotation(name, page, kind, body, by="reader", made="2020-01-01"):
    return (
        f":{name} a ms:{kind} ; oa:hasTarget :{page} ; ms:onSurface :{page} ; oa:hasBody {body} ; "
        f"dcterms:creator <https://example.org/{by}> ; "
        f'dcterms:created "{made}T12:00:00Z"^^xsd:dateTime .'
    )


def note(name, page, text, kind="Note", **more):
    return annotation(name, page, kind, "<urn:body>", **more) + f":{name} ms:text {Literal(text)} ."


def line(name, page, position, text, **more):
    placed = f":{name} ms:position {position} ." if position else ""
    return note(name, page, text, "TranscriptionElement", **more) + placed


def tag(name, page, concept, **more):
    return annotation(name, page, "ConceptTag", f":{concept}", **more)


def page_of(name, *texts, **more):
    lines = (line(f"{name}-{n}", name, n, text) for n, text in enumerate(texts, start=1))
    return place(name, **more) + "".join(lines)


def name_of(iri):
    return iri.rpartition("/")[2]


def found(folder, text, audience=PUBLIC, by_relevance=False, **options):
    """The names of the hits. The index and the SPARQL must agree on them, and on their order."""
    answer = folder.searcher(audience).search(Asked(text, **options))
    rows = folder.view(audience).select(answer.search.sparql) if answer.search.sparql else []
    assert answer.iris(by_relevance=False) == [row["hit"].value for row in rows], text
    assert answer.total == len(rows)
    return [name_of(iri) for iri in answer.iris(by_relevance)]
