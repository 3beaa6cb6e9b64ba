"""Puts the lines of a page in the graph, as one text layer."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime

from pyoxigraph import Literal, NamedNode, Quad

from ingest import statements
from ingest.errors import HeldError
from ingest.fitting import fit, size_without_image
from ingest.page_text import Line, PageText
from ingest.places import Place
from ingest.register import AUTHOR, Origin, Register, slug_of
from ontology.iris import fingerprint
from ontology.messages import say
from ontology.terms import DCTERMS, MS, OA, RDF, RDFS, XSD
from ontology.zones import Outline


@dataclass(frozen=True)
class _Layer:
    register: Register
    iri: NamedNode
    surface: NamedNode

    def element(self, identifier: str) -> NamedNode:
        return self.register.iris.annotation(identifier)

    def zone(self, identifier: str) -> NamedNode:
        return self.register.iris.thing(f"{slug_of(self.surface)}-zone-{identifier[:10]}")

    def nodes(self, identifiers: Iterable[str]) -> Iterator[NamedNode]:
        for identifier in identifiers:
            element, zone = self.element(identifier), self.zone(identifier)
            yield from (element, statements.part(element, "body"))
            yield from (zone, statements.part(zone, "selector"))

    def identifiers(self, lines: list[Line]) -> Iterator[str]:
        """A line is known by its outline, so that it keeps its IRI when its text is corrected."""
        seen: Counter[str] = Counter()
        for line in lines:
            outline = str(line.shapes[:1])
            seen[outline] += 1
            yield fingerprint(f"{slug_of(self.iri)} {outline} {seen[outline]}", 16)


def set_lines(
    register: Register,
    where: NamedNode | Place,
    page: PageText,
    origin: Origin,
    *,
    orientation: int,
    replacing: NamedNode | None,
) -> list[str]:
    """Adds a file's lines, in the place of a layer's if one is given. Returns warnings."""
    name, key, checksum = origin
    if isinstance(where, Place):
        size = size_without_image(page)
        surface, added = register.new_surface(where, size)
    else:
        surface, added, size = where, [], register.size_of(where)
    was_on = register.link_of(replacing, MS.layerOf)
    kept = replacing if was_on == surface else None
    layer = _Layer(register, kept or register.mint_for(surface, "text", key), surface)
    identifiers = list(layer.identifiers(page.lines))
    removed = []
    if replacing and was_on:
        removed = _earlier_reading(_Layer(register, replacing, was_on), identifiers)
    outlines, warnings = fit(page, size, orientation)
    added += statements.about(
        layer.iri,
        {
            RDF.type: MS.TextLayer,
            RDFS.label: name,
            MS.layerOf: surface,
            MS.blake3: checksum,
            MS.ingestKey: key,
        },
    )
    added += _elements(layer, zip(identifiers, page.lines, outlines, strict=True))
    register.write(name, added, removed)
    return warnings


def unedited(register: Register, layer: NamedNode) -> list[Quad]:
    """All that a layer is made of. Raises HeldError if anyone has edited it."""
    surface = register.link_of(layer, MS.layerOf)
    return _earlier_reading(_Layer(register, layer, surface), []) if surface else []


def _earlier_reading(layer: _Layer, new_identifiers: list[str]) -> list[Quad]:
    view = layer.register.view
    old_identifiers = [slug_of(element) for element in view.subjects(MS.inLayer, layer.iri)]
    nodes = [layer.iri, *layer.nodes({*old_identifiers, *new_identifiers})]
    if any(view.authors(node) - {AUTHOR} for node in nodes):
        raise HeldError(
            say(
                "it has changed since it came in, but its lines have been edited here too. "
                "They were left as they are"
            )
        )
    return layer.register.said_of(nodes)


def _elements(layer: _Layer, lines: Iterable[tuple[str, Line, Outline | None]]) -> Iterator[Quad]:
    view = layer.register.view
    agent = layer.register.iris.thing("agent-ingest")
    now = Literal(datetime.now(UTC).isoformat(timespec="seconds"), datatype=XSD.dateTime)
    if not view.describes(agent):
        yield from statements.agent(agent)
    for position, (identifier, line, outline) in enumerate(lines, start=1):
        element, zone = layer.element(identifier), layer.zone(identifier)
        is_corrected = view.value(element, MS.text) not in (None, Literal(line.text))
        yield from statements.words(element, line.text)
        yield from statements.zone(zone, layer.surface, outline) if outline else ()
        yield from statements.about(
            element,
            {
                OA.hasTarget: zone if outline else layer.surface,
                MS.onSurface: layer.surface,
                MS.inLayer: layer.iri,
                MS.position: position,
                DCTERMS.creator: agent,
                DCTERMS.created: view.value(element, DCTERMS.created) or now,
                DCTERMS.modified: now if is_corrected else view.value(element, DCTERMS.modified),
            },
        )
