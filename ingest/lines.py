"""The statements of one text layer and its lines."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from pyoxigraph import Literal, NamedNode, Quad

from ingest import statements
from ingest.errors import HeldError
from ingest.page_text import Line
from ingest.register import AUTHOR, Origin, Register, slug_of
from ingest.stored_lines import line_of, wording
from ontology.iris import fingerprint, slugify
from ontology.making import CLASSES, MACHINE, Making
from ontology.messages import say
from ontology.terms import DC, DCTERMS, MS, OA, PROV, RDF, RDFS, XSD, lexical
from ontology.zones import Outline
from queries.layers import every_line, read_layer
from queries.works import read_work
from store.change import PUBLIC_GRAPH

AGENT = "agent-ingest"

_OF_ITS_FILE = (RDF.type, MS.blake3, MS.ingestKey, DC.format, PROV.wasAttributedTo)


@dataclass(frozen=True)
class StoredLayer:
    register: Register
    iri: NamedNode
    surface: NamedNode

    def identifiers(self, lines: Sequence[Line]) -> list[str]:
        """A line is known by its outline, so that it keeps its IRI when its text is corrected."""
        seen: Counter[str] = Counter()
        identifiers = []
        for line in lines:
            outline = str(line.shapes[:1])
            seen[outline] += 1
            identifiers.append(fingerprint(f"{slug_of(self.iri)} {outline} {seen[outline]}", 16))
        return identifiers

    def unedited(self, new_identifiers: Sequence[str] = ()) -> list[Quad]:
        """All that it is made of. Raises HeldError if anyone has edited its lines."""
        view = self.register.view
        old_identifiers = [slug_of(element) for element in view.subjects(MS.inLayer, self.iri)]
        nodes = [*self._nodes({*old_identifiers, *new_identifiers})]
        if any(view.authors(node) - {AUTHOR} for node in nodes):
            raise HeldError(
                say(
                    "it has changed since it came in, but its lines have been edited here too. "
                    "They were left as they are"
                )
            )
        return self.register.said_of([self.iri, *nodes])

    def described(self, origin: Origin, making: Making) -> Iterator[Quad]:
        register, (name, key, checksum) = self.register, origin
        slug = f"software-{slugify(making.software)}-{fingerprint(making.software, 4)}"
        software = register.iris.thing(slug) if making.software else None
        if software and not register.view.describes(software):
            yield from statements.agent(software, making.software)
        values = MS.TextLayer, checksum or None, key or None, making.format or None, software
        yield from statements.about(self.iri, dict(zip(_OF_ITS_FILE, values, strict=True)))
        facts = {RDF.type: CLASSES.get(making.kind), RDFS.label: name, MS.layerOf: self.surface}
        yield from statements.about(self.iri, facts)

    def elements(self, identifiers: Sequence[str], lines: Sequence[Line]) -> Iterator[Quad]:
        """The lines have been fitted to the surface."""
        view, agent = self.register.view, self.register.iris.thing(AGENT)
        now = Literal(datetime.now(UTC).isoformat(timespec="seconds"), datatype=XSD.dateTime)
        if not view.describes(agent):
            yield from statements.agent(agent, AUTHOR)
        for position, (identifier, line) in enumerate(zip(identifiers, lines, strict=True), 1):
            element = self.register.iris.annotation(identifier)
            before = view.value(element, MS.text)
            is_corrected = before is not None and lexical(before).split() != line.text.split()
            yield from wording(element, line)
            yield from self.target(element, outline_of(line))
            yield from statements.about(
                element,
                {
                    MS.onSurface: self.surface,
                    MS.inLayer: self.iri,
                    MS.position: position,
                    DCTERMS.creator: agent,
                    DCTERMS.created: view.value(element, DCTERMS.created) or now,
                    DCTERMS.modified: now
                    if is_corrected
                    else view.value(element, DCTERMS.modified),
                },
            )

    def target(self, element: NamedNode, outline: Outline | None) -> Iterator[Quad]:
        zone = self._zone(slug_of(element))
        yield Quad(element, OA.hasTarget, zone if outline else self.surface)
        yield from statements.zone(zone, self.surface, outline) if outline else ()

    def lines(self) -> list[Line]:
        """The public ones, in reading order."""
        view = self.register.view
        own = (line.iri for line in every_line(view, self.surface) if line.layer == self.iri)
        works = (read_work(view.about, iri) for iri in own)
        return [line_of(work) for work in works if work and work.graph == PUBLIC_GRAPH]

    def _zone(self, identifier: str) -> NamedNode:
        return self.register.iris.thing(f"{slug_of(self.surface)}-zone-{identifier[:10]}")

    def _nodes(self, identifiers: Iterable[str]) -> Iterator[NamedNode]:
        for identifier in identifiers:
            element, zone = self.register.iris.annotation(identifier), self._zone(identifier)
            yield from (element, statements.part(element, "body"))
            yield from (zone, statements.part(zone, "selector"))


def outline_of(line: Line) -> Outline | None:
    return Outline.through(line.shapes[0]) if line.shapes else None


def keep_machine_text(register: Register, iri: NamedNode) -> None:
    """Before a machine's layer is first corrected, a copy takes over as the machine's.

    The lines that people have cited, annotated or put in readings are the ones that get better.
    """
    layer, surface = read_layer(register.view, iri), register.link_of(iri, MS.layerOf)
    if layer.making.kind != MACHINE or surface is None:
        return
    lines = StoredLayer(register, iri, surface).lines()
    copy = StoredLayer(register, register.mint_for(surface, "text", MACHINE), surface)
    key, checksum = (register.text_of(iri, term) or "" for term in (MS.ingestKey, MS.blake3))
    added = [
        *copy.described(Origin(layer.name, key, checksum), layer.making),
        *copy.elements(copy.identifiers(lines), lines),
        Quad(copy.iri, DCTERMS.isReplacedBy, register.link_of(iri, DCTERMS.isReplacedBy) or iri),
        Quad(iri, PROV.wasDerivedFrom, copy.iri),
        *(Quad(iri, RDF.type, kind) for kind in (MS.TextLayer, MS.CorrectedLayer)),
    ]
    removed = [quad for quad in register.said_of([iri]) if quad.predicate in _OF_ITS_FILE]
    register.write(layer.name, added, removed)


def as_main(main: NamedNode, layers: Iterable[NamedNode]) -> list[Quad]:
    return [Quad(each, DCTERMS.isReplacedBy, main) for each in layers if each != main]


def set_aside(register: Register, surface: NamedNode) -> list[Quad]:
    """What says which of a page's layers are not its main one."""
    said = register.said_of(register.view.subjects(MS.layerOf, surface))
    return [quad for quad in said if quad.predicate == DCTERMS.isReplacedBy]
