"""What the graph says of places, photos and lines."""

from collections.abc import Iterable, Iterator, Mapping

from pyoxigraph import Literal, NamedNode, Quad

from ingest.places import Place
from ontology.terms import DCTERMS, MS, OA, PROV, RDF, RDFS, Term
from ontology.zones import Outline, Size
from queries.contents import Quote
from queries.sequences import Leaf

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


def selecting(node: NamedNode, iri: NamedNode, target: Outline | Quote) -> list[Quad]:
    if isinstance(target, Outline):
        return [Quad(node, RDF.type, MS.Zone), *selector(iri, target)]
    around = {OA.prefix: target.prefix or None, OA.suffix: target.suffix or None}
    quoted = about(iri, {RDF.type: OA.TextQuoteSelector, OA.exact: target.exact, **around})
    return [Quad(node, RDF.type, MS.Passage), *quoted]


def leaves(sequence: NamedNode, run: Iterable[Leaf]) -> Iterator[Quad]:
    for number, (surface, label) in enumerate(run, start=1):
        leaf = part(sequence, f"leaf-{number}")
        yield Quad(sequence, MS.hasLeaf, leaf)
        yield from about(
            leaf,
            {RDF.type: MS.Leaf, MS.ordinal: number, MS.shows: surface, RDFS.label: label or None},
        )
