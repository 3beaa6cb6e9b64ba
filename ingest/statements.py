"""What the graph says of places, photos and lines."""

from collections.abc import Iterator, Mapping

from pyoxigraph import Literal, NamedNode, Quad

from ingest.places import Place
from ontology.terms import DCTERMS, MS, OA, PROV, RDF, RDFS, Term
from ontology.zones import Outline, Size

MEDIA_FRAGMENTS = NamedNode("http://www.w3.org/TR/media-frags/")


def about(
    subject: NamedNode, properties: Mapping[NamedNode, Term | str | int | None]
) -> list[Quad]:
    """One quad for each property that has a value."""
    return [
        Quad(subject, predicate, Literal(value) if isinstance(value, str | int) else value)
        for predicate, value in properties.items()
        if value is not None
    ]


def part(whole: NamedNode, name: str) -> NamedNode:
    return NamedNode(f"{whole.value}{'-' if '#' in whole.value else '#'}{name}")


def agent(iri: NamedNode, name: str) -> list[Quad]:
    return about(iri, {RDF.type: PROV.SoftwareAgent, RDFS.label: name})


def place(iri: NamedNode, where: Place, parent: NamedNode | None) -> list[Quad]:
    return about(
        iri,
        {
            RDF.type: where.kind,
            RDFS.label: where.label,
            MS.shelfmark: where.shelfmark,
            MS.sortKey: where.sort_key,
            MS.ingestKey: where.key,
            DCTERMS.isPartOf: parent,
        },
    )


def size(iri: NamedNode, pixels: Size) -> list[Quad]:
    return about(iri, {MS.width: pixels.width, MS.height: pixels.height})


def zone(iri: NamedNode, surface: NamedNode, outline: Outline) -> Iterator[Quad]:
    selector_iri = part(iri, "selector")
    yield from about(iri, {RDF.type: MS.Zone, OA.hasSource: surface, OA.hasSelector: selector_iri})
    yield from selector(selector_iri, outline)


def selector(iri: NamedNode, outline: Outline) -> list[Quad]:
    return about(
        iri,
        {
            RDF.type: OA.FragmentSelector if outline.is_rectangle else OA.SvgSelector,
            DCTERMS.conformsTo: MEDIA_FRAGMENTS if outline.is_rectangle else None,
            RDF.value: outline.selector,
        },
    )
