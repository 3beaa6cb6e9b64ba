"""The site described as a dataset, in VoID, and as a SPARQL service."""

from collections.abc import Iterable, Iterator
from itertools import islice

from pyoxigraph import Literal, NamedNode, QueryResultsFormat, RdfFormat, Triple

from ingest.formats.rdf import SYNTAXES
from lodserver.folder import DataFolder
from lodserver.formats import GRAPH_FORMATS, RESULT_FORMATS
from ontology.iris import fingerprint
from ontology.terms import DCTERMS, FOAF, MS, OA, RDF, SD, VOID, Fact
from store.change import Audience

VOID_PATH = ".well-known/void"
DUMP_PATH = "dump.nt.gz"
# Classes that exclude each other, so that their instances can be added up.
_ENTITIES = (
    MS.Collection,
    MS.Surface,
    MS.Photo,
    MS.TextLayer,
    MS.Zone,
    MS.Transcription,
    OA.Annotation,
)


def void(folder: DataFolder, address: str) -> list[Triple]:
    """Of the public graph. `address` is where the site is reached, which on trial is any."""
    base, view, settings = folder.iris.base, folder.view(), folder.settings
    document, dataset = NamedNode(base + VOID_PATH), _dataset(base)
    classes, properties = view.tallies.classes(), view.tallies.properties()
    namespaces = [
        iri
        for iri in folder.schema_files.prefixes.values()
        if _any_in(iri, [*classes, *properties])
    ]
    facts: list[Fact] = [
        (RDF.type, VOID.Dataset),
        (DCTERMS.title, Literal(settings.title)),
        *((DCTERMS.license, NamedNode(iri)) for iri in [settings.license] if iri),
        (FOAF.homepage, NamedNode(base)),
        (VOID.sparqlEndpoint, NamedNode(f"{address}sparql")),
        (VOID.dataDump, NamedNode(address + DUMP_PATH)),
        (VOID.uriSpace, Literal(base)),
        *((VOID.feature, format_iri) for format_iri in _graph_formats()),
        *((VOID.vocabulary, NamedNode(iri.removesuffix("#"))) for iri in namespaces),
        *((VOID.rootResource, top) for top in view.members(None)[:100]),
        *(
            (VOID.exampleResource, t.subject)
            for t in islice(view.triples(None, RDF.type, MS.Surface), 1)
        ),
        (VOID.triples, Literal(sum(properties.values()))),
        (VOID.entities, Literal(sum(classes.get(kind, 0) for kind in _ENTITIES))),
        (VOID.classes, Literal(len(classes))),
        (VOID.properties, Literal(len(properties))),
    ]
    return [
        *_about(dataset, facts),
        *_partitions(dataset, VOID.classPartition, getattr(VOID, "class"), VOID.entities, classes),
        *_partitions(dataset, VOID.propertyPartition, VOID.property, VOID.triples, properties),
        *_about(document, [(RDF.type, VOID.DatasetDescription), (FOAF.primaryTopic, dataset)]),
    ]


def service_description(folder: DataFolder, audience: Audience, address: str) -> Iterator[Triple]:
    base = folder.iris.base
    service, graphs = NamedNode(f"{base}sparql"), NamedNode(f"{base}sparql#dataset")
    results = [QueryResultsFormat.from_media_type(each.media_type) for each in RESULT_FORMATS]
    yield from _about(
        service,
        [
            (RDF.type, SD.Service),
            (SD.endpoint, NamedNode(f"{address}sparql")),
            (SD.supportedLanguage, SD.SPARQL11Query),
            (SD.supportedLanguage, SD.SPARQL11Update),
            *((SD.resultFormat, NamedNode(each.iri)) for each in results if each),
            *((SD.resultFormat, each) for each in _graph_formats()),
            *((SD.inputFormat, NamedNode(each.iri)) for each in SYNTAXES.values()),
            *((SD.feature, SD.BasicFederatedQuery) for _ in folder.settings.sparql_services[:1]),
            (SD.defaultDataset, graphs),
        ],
    )
    yield from _about(graphs, [(RDF.type, SD.Dataset), (SD.defaultGraph, _dataset(base))])
    size = Literal(sum(folder.view().tallies.properties().values()))
    yield from _about(_dataset(base), [(RDF.type, SD.Graph), (VOID.triples, size)])
    for name in dict.fromkeys([*folder.view(audience).named_graphs(), *audience.own_graphs]):
        entry = NamedNode(f"{base}sparql#graph-{fingerprint(name.value, 10)}")
        yield Triple(graphs, SD.namedGraph, entry)
        yield from _about(entry, [(RDF.type, SD.NamedGraph), (SD.name, name)])


def _dataset(base: str) -> NamedNode:
    return NamedNode(f"{base}{VOID_PATH}#dataset")


def _graph_formats() -> list[NamedNode]:
    formats = (RdfFormat.from_media_type(each.media_type) for each in GRAPH_FORMATS)
    return [NamedNode(each.iri) for each in formats if each]


def _any_in(namespace: str, terms: list[NamedNode]) -> bool:
    return any(term.value.startswith(namespace) for term in terms)


def _partitions(
    dataset: NamedNode, link: NamedNode, of: NamedNode, size: NamedNode, sizes: dict[NamedNode, int]
) -> Iterator[Triple]:
    parts = {NamedNode(f"{dataset.value}-{fingerprint(f'{of} {t}', 10)}"): t for t in sizes}
    yield from (Triple(dataset, link, part) for part in parts)
    for part, term in parts.items():
        yield from _about(part, [(of, term), (size, Literal(sizes[term]))])


def _about(subject: NamedNode, facts: Iterable[Fact]) -> Iterator[Triple]:
    return (Triple(subject, *fact) for fact in facts)
