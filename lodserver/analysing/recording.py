"""Turns what the analysis finds, and what people make of it, into changes for the gate."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

from pyoxigraph import Literal, NamedNode, Quad, Triple

from ingest import statements
from ingest.register import slug_of
from ingest.statements import about, part
from lodserver.analysing.profiles import Profile
from ontology.iris import Iris, fingerprint, slugify
from ontology.terms import DCTERMS, MS, OA, PROV, RDF, SKOS, XSD
from ontology.zones import Box, Outline, corners_of
from queries.analysis import LAYOUT_CLASSES, Proposal, class_named
from queries.archive import Archive
from queries.catalogue.terms import Terms
from queries.works import Work
from store.change import PUBLIC_GRAPH, WITHHELD, Audience, Change, GraphName, in_graph
from store.gate import Gate
from tiles.analysis.classes import Region

SOFTWARE = "lodserver page analysis"
"""As an author in the journal. No account can have a name with a space."""


@dataclass(frozen=True)
class Recorder:
    """Hold `gate.turn()` where a change is worked out from what is stored."""

    archive: Archive
    gate: Gate
    iris: Iris

    @property
    def agent(self) -> NamedNode:
        return self.iris.thing("agent-analysis")

    def propose(self, surface: NamedNode, proposal: Proposal, author: str = SOFTWARE) -> None:
        iri = self._one_of(MS.proposedFor, surface, "proposed-lines")
        svg = proposal.svg(self.archive.size(surface))
        facts = {
            RDF.type: MS.LineProposal,
            MS.proposedFor: surface,
            PROV.wasAttributedTo: self.agent,
        }
        new = self._with(surface, about(iri, {**facts, MS.outlines: svg}))
        self._apply(self.archive.view.about(iri), [*new, *self._credit()], author, "Propose lines")

    def mark(self, surface: NamedNode, zones: Iterable[tuple[str, Region]]) -> int:
        """Replaces a page's unreviewed findings. What a person has decided on stays decided."""
        with self.gate.turn():
            terms = Terms(self.archive)
            old = {work.iri: work for work in self.findings_on(surface)}
            kept = [work for work in old.values() if work.modified or not work.is_unreviewed]
            new = {
                iri: (concept, outline)
                for iri, concept, outline in self._outlined(surface, zones, terms)
                if not (self._was_rejected(iri) or self._is_among(kept, concept, outline))
            }
            outdated = old.keys() - new.keys() - {work.iri for work in kept}
            unused = (old[iri] for iri in outdated if not self._is_relied_on(old[iri]))
            added: list[Quad | Triple] = []
            for iri in new.keys() - old.keys():
                added += self._with(surface, self._finding(iri, surface, *new[iri]))
                added += (*terms.description(new[iri][0]), *self._credit())
            self._apply(
                (q for work in unused for q in work.quads), added, SOFTWARE, "Analyse layout"
            )
        return len(new)

    def findings_on(self, surface: NamedNode) -> list[Work]:
        view = self.archive.view
        marked = (e for e in view.subjects(MS.onSurface, surface) if view.value(e, MS.review))
        return [*filter(None, map(self.archive.work, marked))]

    def save_profile(self, collection: NamedNode, profile: Profile, author: str) -> None:
        iri = self._one_of(MS.profileOf, collection, "layout-profile")
        facts = {RDF.type: MS.LayoutProfile, MS.profileOf: collection}
        new = self._with(collection, about(iri, {**facts, MS.training: profile.text}))
        self._apply(self.archive.view.about(iri), new, author, "Save a layout profile")

    def class_called(self, label: str, author: str) -> NamedNode:
        """It is made if there is none."""
        terms = Terms(self.archive)
        if known := terms.called(LAYOUT_CLASSES, label):
            return known
        iri = self.iris.thing(slug := f"layout-{slugify(label)}")
        while self.gate.has_known(iri):
            iri = self.iris.thing(f"{slug}-{fingerprint(iri.value, 6)}")
        facts = {RDF.type: SKOS.Concept, SKOS.inScheme: LAYOUT_CLASSES}
        said = about(iri, {**facts, SKOS.prefLabel: label})
        self._apply(
            (), [*said, *terms.description(LAYOUT_CLASSES)], author, "Name a class of layout"
        )
        return iri

    def _outlined(
        self, surface: NamedNode, zones: Iterable[tuple[str, Region]], terms: Terms
    ) -> Iterator[tuple[NamedNode, NamedNode, Outline]]:
        """The same zone of the same class always has the same IRI."""
        width, height = size = self.archive.size(surface)
        for name, (left, top, right, bottom) in zones:
            box = left * width, top * height, (right - left) * width, (bottom - top) * height
            with suppress(ValueError):
                concept, outline = (
                    class_named(name, self.iris),
                    Outline.through(corners_of(*box), size),
                )
                if outline and concept in terms.of(LAYOUT_CLASSES):
                    key = f"{self.iris.path(surface) or surface} {name} {outline.selector}"
                    yield self.iris.annotation(f"found-{fingerprint(key, 16)}"), concept, outline

    def _finding(
        self, iri: NamedNode, surface: NamedNode, concept: NamedNode, outline: Outline
    ) -> list[Quad]:
        zone, now = part(iri, "target-1"), datetime.now(UTC).isoformat(timespec="seconds")
        facts = {RDF.type: MS.ConceptTag, MS.onSurface: surface, MS.review: MS.Unreviewed}
        facts |= {OA.hasBody: concept, OA.hasTarget: zone, DCTERMS.creator: self.agent}
        said = about(iri, {**facts, DCTERMS.created: Literal(now, datatype=XSD.dateTime)})
        return [*said, *statements.zone(zone, surface, outline)]

    def _was_rejected(self, iri: NamedNode) -> bool:
        view = self.archive.view
        last = 0 if view.describes(iri) else view.version(iri)
        return bool(last) and view.signature(last).author != SOFTWARE

    def _is_among(self, works: list[Work], concept: NamedNode, outline: Outline) -> bool:
        outlines = (self.archive.outline(w.iri) for w in works if concept in w.links(OA.hasBody))
        return any(_overlap(each.box, outline.box) for each in outlines if each)

    def _is_relied_on(self, work: Work) -> bool:
        links = (link for each in work.said for link in self.gate.links_to(each))
        return any(link.subject not in work.said for link in links)

    def _one_of(self, link: NamedNode, thing: NamedNode, suffix: str) -> NamedNode:
        stored = next(self.archive.view.subjects(link, thing), None)
        is_ours = self.iris.path(thing) == f"id/{slug_of(thing)}"
        name = slug_of(thing) if is_ours else fingerprint(thing.value, 16)
        return stored or self.iris.thing(f"{name}-{suffix}")

    def _with(self, thing: NamedNode, quads: Iterable[Quad]) -> list[Quad]:
        graph: GraphName = self.archive.view.home_of(thing)
        return [in_graph(quad, graph) for quad in quads]

    def _credit(self) -> list[Quad]:
        return (
            []
            if self.archive.view.describes(self.agent)
            else statements.agent(self.agent, SOFTWARE)
        )

    def _apply(
        self, removed: Iterable[Quad], added: Iterable[Quad | Triple], author: str, reason: str
    ) -> None:
        new = {Quad(*each) if isinstance(each, Triple) else each for each in added}
        old = {quad for quad in removed if quad.graph_name in (PUBLIC_GRAPH, WITHHELD)}
        change = Change(author=author, reason=reason, removed=old - new, added=new - old)
        self.gate.apply(change, Audience((WITHHELD,)))


def _overlap(one: Box, other: Box) -> bool:
    """Whether they share most of the smaller."""
    across = min(one.x + one.width, other.x + other.width) - max(one.x, other.x)
    down = min(one.y + one.height, other.y + other.height) - max(one.y, other.y)
    least = min(one.width * one.height, other.width * other.height)
    return across > 0 and 2 * across * down > least
