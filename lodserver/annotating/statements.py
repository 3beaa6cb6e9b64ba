"""A work's content as statements. What has not changed is kept as it was said."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass

from pyoxigraph import NamedNode, Quad, Triple

from ingest import statements
from ingest.statements import about, part
from ingest.stored_lines import OF_THE_WORDS
from ontology import markup, rich_text
from ontology.iris import fingerprint
from ontology.terms import DC, DCTERMS, MS, OA, RDF, RDFS, Term
from queries.contents import (
    DIRECTIONS,
    HTML,
    Annotation,
    Content,
    Reading,
    Wording,
    textual_body,
)
from queries.works import Work

_OF_THE_CONTENT = {MS.text, MS.onSurface, MS.otherProperties, MS.hasStep, OA.hasBody, OA.hasTarget}
_OF_THE_WORDING = {RDF.value, DC.format, DC.language, OA.textDirection}


@dataclass(frozen=True)
class Statements:
    iri: NamedNode
    before: Work | None
    shared: Collection[Term]
    """Its parts that something else also has, and that so must stay as they are."""
    base: str
    is_public: Callable[[NamedNode], bool]

    def of(self, content: Content) -> set[Triple]:
        said = self._reading(content) if isinstance(content, Reading) else self._annotation(content)
        triples = {each.triple if isinstance(each, Quad) else each for each in said}
        return {triple for triple in triples if triple.subject not in self.shared}

    def _reading(self, reading: Reading) -> Iterator[Quad | Triple]:
        yield from self._kept(self.iri, but={*_OF_THE_CONTENT, RDFS.label})
        yield from about(self.iri, {RDF.type: MS.Transcription, RDFS.label: reading.label})
        for rank, element in enumerate(reading.elements, start=1):
            step = part(self.iri, f"step-{fingerprint(element.value.removeprefix(self.base), 12)}")
            yield Triple(self.iri, MS.hasStep, step)
            yield from about(step, {RDF.type: MS.Step, MS.rank: rank, MS.reads: element})

    def _annotation(self, new: Annotation) -> Iterator[Quad | Triple]:
        old = Annotation.of(self.before) if self.before else None
        facts = {RDF.type: new.kind, MS.onSurface: new.surface}
        yield from about(self.iri, {**facts, MS.otherProperties: new.rest or None})
        unlinked = {Triple(self.iri, DCTERMS.references, each) for each in self._mentions(old)}
        outdated: tuple[NamedNode, ...] = () if old and old.wording == new.wording else OF_THE_WORDS
        outdated += () if old and old.targets == new.targets else (MS.baseline,)
        yield from set(self._kept(self.iri, but={*_OF_THE_CONTENT, *outdated})) - unlinked
        yield from (Triple(self.iri, DCTERMS.references, each) for each in self._mentions(new))
        if old and old.targets == new.targets:
            yield from self._as_before(OA.hasTarget)
        else:
            yield from self._targets(new)
        if new.kind == MS.ConceptTag:
            yield from (Triple(self.iri, OA.hasBody, concept) for concept in new.concepts)
        elif old and old.wording == new.wording:
            yield from (*self._as_before(OA.hasBody), *self._as_before(MS.text))
        else:
            yield from self._body(new.wording)
            if new.kind == MS.TranscriptionElement and new.wording.html:
                edited = markup.normalised(*markup.from_html(new.wording.html))
                yield from about(self.iri, {MS.normalisedText: edited})

    def _body(self, wording: Wording) -> Iterator[Quad | Triple]:
        earlier = self.before and textual_body(self.before)
        body = earlier if earlier and earlier not in self.shared else self._new_part("body")
        for other in self.before.links(OA.hasBody) if self.before and earlier else ():
            yield from self._link_to(OA.hasBody, other) if other != earlier else ()
        yield from about(self.iri, {MS.text: wording.text, OA.hasBody: body})
        yield from self._kept(body, but=_OF_THE_WORDING)
        yield from about(
            body,
            {
                RDF.type: OA.TextualBody,
                RDF.value: wording.html or wording.text,
                DC.format: HTML if wording.html else None,
                DC.language: wording.language or None,
                OA.textDirection: DIRECTIONS.get(wording.direction),
            },
        )

    def _targets(self, new: Annotation) -> Iterator[Quad | Triple]:
        earlier = self.before.links(OA.hasTarget) if self.before else []
        # A zone that is moved keeps its IRI, which may have been cited.
        spare = [each for each in earlier if each != new.surface and each not in self.shared]
        for number, target in enumerate(new.targets, start=1):
            if target is None:
                yield Triple(self.iri, OA.hasTarget, new.surface)
                continue
            node = spare.pop(0) if spare else self._new_part(f"target-{number}")
            selector = part(node, "selector")
            yield Triple(self.iri, OA.hasTarget, node)
            yield from self._kept(node, but={RDF.type, OA.hasSelector})
            yield from about(node, {OA.hasSource: new.surface, OA.hasSelector: selector})
            yield from statements.selecting(node, selector, target)

    def _mentions(self, annotation: Annotation | None) -> Iterator[NamedNode]:
        for address in rich_text.links_in((annotation and annotation.wording.html) or ""):
            is_ours = address.startswith(rich_text.HERE)
            with suppress(ValueError):
                thing = NamedNode(self.base * is_ours + address.removeprefix(rich_text.HERE))
                yield from [thing] if self.is_public(thing) else []

    def _new_part(self, name: str) -> NamedNode:
        while self.before and part(self.iri, name) in self.before.said:
            name += "a"
        return part(self.iri, name)

    def _as_before(self, predicate: NamedNode) -> Iterator[Triple]:
        for value in self.before.values(predicate) if self.before else ():
            yield from self._link_to(predicate, value)

    def _link_to(self, predicate: NamedNode, value: Term) -> list[Triple]:
        of_it = self.before.triples(value) if self.before else []
        return [Triple(self.iri, predicate, value), *of_it]

    def _kept(self, subject: NamedNode, but: set[NamedNode]) -> Iterator[Triple]:
        said = self.before.said.get(subject, {}) if self.before else {}
        for predicate in said.keys() - but:
            yield from (Triple(subject, predicate, value) for value in said[predicate])
