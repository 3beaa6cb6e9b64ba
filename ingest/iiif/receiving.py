"""Keeps the annotations that one source has on a page in step with that source."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime

from pyoxigraph import Literal, NamedNode, Quad

from ingest import statements
from ingest.iiif.annotations import Remark
from ingest.register import AUTHOR, Register, slug_of
from ingest.statements import about, part
from ontology.iris import fingerprint
from ontology.making import IIIF
from ontology.terms import DC, DCTERMS, MS, OA, PROV, RDF, RDFS, SKOS, XSD
from ontology.zones import Size
from queries.contents import HTML
from queries.layers import layers_of
from queries.works import read_work


@dataclass
class Receiving:
    register: Register
    key: str
    """Of the manifest that they come with."""
    credit: str
    partner: NamedNode | None = None

    def surfaces(self) -> set[NamedNode]:
        register = self.register
        works = register.view.subjects(MS.ingestKey, Literal(self.key))
        return {page for each in works if (page := register.link_of(each, MS.onSurface))}

    def keep(self, surface: NamedNode, canvas: Size, remarks: list[Remark]) -> int:
        """Says how many it has there now, or 0 if nothing changed."""
        register, view = self.register, self.register.view
        with register.turn():
            new = dict(zip(self._iris(surface, remarks), remarks, strict=True))
            own = (
                e for e in view.subjects(MS.onSurface, surface) if self.key in register.keys_of(e)
            )
            old = {iri for iri in own if not self._is_kept(iri, is_gone=iri not in new)}
            new = {iri: each for iri, each in new.items() if not self._is_kept(iri, is_gone=False)}
            works = filter(None, (read_work(view.about, iri) for iri in old))
            removed = [
                q
                for work in works
                for q in work.quads
                if q.predicate != MS.inEntry or work.iri not in new
            ]
            added = [q for iri, each in new.items() for q in self._said(iri, each, surface, canvas)]
            lines = [iri for iri, each in new.items() if each.kind == MS.TranscriptionElement]
            layer = register.iris.thing(f"{slug_of(surface)}-text-{fingerprint(self.key, 6)}")
            if lines:
                added += self._in_a_layer(layer, surface, lines)
            elif set(view.subjects(MS.inLayer, layer)) <= old and not self._is_relied_on(
                layer, old
            ):
                removed += register.said_of([layer])
            before = view.position
            register.write(self.credit, added, removed)
        return len(new) * (view.position != before)

    def _iris(self, surface: NamedNode, remarks: list[Remark]) -> Iterator[NamedNode]:
        seen: Counter[str] = Counter()
        for remark in remarks:
            name = remark.identifier or str(remark.selectors)
            seen[name] += 1
            yield self.register.iris.annotation(
                fingerprint(f"{self.key} {slug_of(surface)} {name} {seen[name]}", 16)
            )

    def _is_kept(self, iri: NamedNode, is_gone: bool) -> bool:
        """What people here have edited, deleted or built on. A partner's work is the partner's."""
        view = self.register.view
        if self.partner:
            return False
        is_touched = not view.describes(iri) or view.value(iri, DCTERMS.modified) is not None
        is_edited = is_touched and bool(view.authors(iri) - {AUTHOR})
        return is_edited or (is_gone and self._is_relied_on(iri, {iri}))

    def _is_relied_on(self, thing: NamedNode, but: set[NamedNode]) -> bool:
        return any(link.subject not in but for link in self.register.links_to(thing))

    def _in_a_layer(
        self, layer: NamedNode, surface: NamedNode, lines: list[NamedNode]
    ) -> Iterator[Quad]:
        view = self.register.view
        if not view.describes(layer):
            main = None if self.partner else next((e.iri for e in layers_of(view, surface)), None)
            facts = {MS.layerOf: surface, MS.sharedBy: self.partner, DCTERMS.isReplacedBy: main}
            yield from about(
                layer, {RDF.type: MS.TextLayer, RDFS.label: self.credit, DC.format: IIIF}
            )
            yield from about(layer, facts)
        has_local_lines = not self.partner and view.value(surface, MS.status)
        for position, line in enumerate(lines, start=1):
            kept = view.value(line, MS.position) if has_local_lines else None
            yield from about(line, {MS.inLayer: layer, MS.position: kept or position})

    def _said(
        self, iri: NamedNode, remark: Remark, surface: NamedNode, canvas: Size
    ) -> Iterator[Quad]:
        register, name = self.register, remark.author or self.credit
        agent = register.iris.thing(f"agent-{fingerprint(f'{self.credit} {name}', 12)}")
        now = register.text_of(iri, DCTERMS.created) or datetime.now(UTC).isoformat(
            timespec="seconds"
        )
        original = remark.original
        yield from about(agent, {RDF.type: PROV.Agent, RDFS.label: name})
        yield from about(
            iri,
            {
                MS.onSurface: surface,
                MS.original: original
                if original and not register.iris.is_minted(original)
                else None,
                MS.sharedBy: self.partner,
                MS.ingestKey: self.key,
                DCTERMS.creator: agent,
                DCTERMS.created: Literal(remark.created or now, datatype=XSD.dateTime),
            },
        )
        yield from self._body(iri, remark)
        target, zone = remark.target(canvas, register.size_of(surface)), part(iri, "target-1")
        yield Quad(iri, OA.hasTarget, zone if target else surface)
        if target:
            yield from about(zone, {OA.hasSource: surface, OA.hasSelector: part(zone, "selector")})
            yield from statements.selecting(zone, part(zone, "selector"), target)

    def _body(self, iri: NamedNode, remark: Remark) -> Iterator[Quad]:
        """A tag is a note, unless its concept is known here."""
        view, body, wording = self.register.view, part(iri, "body"), remark.wording
        links = [NamedNode(each) for each in remark.links]
        concepts = [each for each in links if any(view.triples(each, RDF.type, SKOS.Concept))]
        if concepts and remark.kind == MS.Note:
            yield Quad(iri, RDF.type, MS.ConceptTag)
            yield from (Quad(iri, OA.hasBody, concept) for concept in concepts)
            return
        yield from about(iri, {RDF.type: remark.kind, MS.text: wording.text, OA.hasBody: body})
        yield from (
            Quad(iri, DCTERMS.references, e) for e in links if not self.register.iris.is_minted(e)
        )
        yield from about(body, {RDF.type: OA.TextualBody, RDF.value: wording.html or wording.text})
        yield from about(
            body, {DC.format: wording.html and HTML, DC.language: wording.language or None}
        )
