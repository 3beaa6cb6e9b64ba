"""Where one person's saves, deletions and decisions become changes for the gate."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from uuid import uuid4

from pyoxigraph import Literal, NamedNode, Quad, Triple

from ingest.lines import keep_machine_text
from ingest.register import Register
from ingest.statements import about
from lodserver.annotating.errors import ConflictError, UnfitError
from lodserver.annotating.placing import placed
from lodserver.annotating.quoting import discreet
from lodserver.annotating.rights import Rights, visibility_of
from lodserver.annotating.statements import Statements
from ontology.messages import say
from ontology.terms import DCTERMS, FOAF, MS, PROV, RDF, RDFS, XSD, Term, lexical
from queries.archive import Archive
from queries.contents import Annotation, Content, Reading, content_of
from queries.history import Version
from queries.works import Work
from store.change import (
    PUBLIC_GRAPH,
    WITHHELD,
    Audience,
    Change,
    ForbiddenError,
    GraphName,
    StaleError,
    in_graph,
    is_held,
    owner_of_held,
)
from store.entries import Delta
from store.gate import Gate
from store.journal import UNDOING

ANNOTATION_MODEL = NamedNode("http://www.w3.org/TR/annotation-model/")


@dataclass(frozen=True)
class Desk:
    """Hold `gate.turn()` from reading a work until it is saved."""

    rights: Rights
    archive: Archive
    gate: Gate

    def create(self, iri: NamedNode, content: Content, visibility: str | None) -> Work:
        graph = self._graph_for(content, visibility, None)
        return self._save(iri, content, graph, None, self._signature(iri))

    def replace(self, work: Work, content: Content, visibility: str | None) -> Work:
        """Under moderation a public work stays as it is, and its revision is what is returned."""
        self.check_may_change(work)
        _check_is_like(content_of(work), content)
        graph = self._graph_for(content, visibility, work)
        if (work.graph == PUBLIC_GRAPH and is_held(graph)) or work.revises:
            return self._propose(work, content, graph)
        return self._save(work.iri, content, graph, work)

    def delete(self, work: Work) -> None:
        self.check_may_change(work)
        self._apply(Delta([*self._own(work), *self._reliance_on(work)], ()), "Delete")

    def restore(self, versions: list[Version], wanted: Work) -> Work:
        last = versions[-1]
        if last.work:
            return self.replace(last.work, content_of(wanted), None)
        self.check_may_change(last.subject)
        if not self.rights.is_editor and last.signature.author != self.rights.user.name:
            raise ForbiddenError(say("An editor deleted this, so only an editor can restore it."))
        self._undo_deletion(last)
        back = self._read(wanted.iri)
        is_wanted = content_of(back) == content_of(wanted)
        return back if is_wanted else self.replace(back, content_of(wanted), None)

    def accept(self, held: Work) -> Work:
        self._check_may_moderate(held)
        if not (original := held.revises and self.archive.work(held.revises)):
            return self._save(held.iri, content_of(held), PUBLIC_GRAPH, held, is_an_edit=False)
        return self._save(original.iri, content_of(held), PUBLIC_GRAPH, original, instead_of=held)

    def decline(self, held: Work) -> None:
        """It goes back to its author, as private work."""
        self._check_may_moderate(held)
        graph = owner_of_held(held.graph)
        own = self._own(held)
        moved = [in_graph(quad, graph) for quad in own if quad.predicate != PROV.wasRevisionOf]
        self._apply(Delta([*own, *self._reliance_on(held)], moved), "Decline")

    def review(self, findings: list[Work], is_accepted: bool) -> None:
        """What page analysis found is accepted, or else deleted."""
        if self.rights.is_moderated:
            raise ForbiddenError(
                say("Only an editor can accept or reject what the software found.")
            )
        if not all(work.is_unreviewed for work in findings):
            raise ConflictError(say("Someone changed this meanwhile. Look at it again."))
        if not is_accepted:
            self._apply(
                Delta([quad for work in findings for quad in self._own(work)], ()), "Delete"
            )
            return
        verdict = {MS.review: MS.Accepted, MS.reviewedBy: self.rights.agent}
        removed = [Quad(work.iri, MS.review, MS.Unreviewed, work.graph) for work in findings]
        added = [Quad(w.iri, *each, w.graph) for w in findings for each in verdict.items()]
        self._apply(Delta(removed, added + self._agent_if_new()), "Accept a finding")

    def set_status(self, thing: NamedNode, status: NamedNode | None) -> None:
        """Of a page, or of a reading."""
        reading, stated = (
            self.archive.work(thing),
            [*self.archive.view.quads(thing, MS.status, None)],
        )
        is_editors = reading or MS.Approved in (status, *(quad.object for quad in stated))
        if is_editors and not self.rights.is_editor:
            raise ForbiddenError(say("Only an editor can approve, or take an approval back."))
        graph = reading.graph if reading else self.archive.view.home_of(thing)
        added = [Quad(thing, MS.status, status, graph)] if status else []
        self._apply(Delta(stated, added), "Set a status")

    def _graph_for(self, content: Content, visibility: str | None, was: Work | None) -> GraphName:
        """Public work on what is withheld waits with it."""
        graph = self.rights.graph_for(visibility, was)
        things = [content.surface] if isinstance(content, Annotation) else content.elements
        homes = {self.archive.view.home_of(each) for each in things}
        return WITHHELD if graph == PUBLIC_GRAPH and WITHHELD in homes else graph

    def _propose(self, work: Work, content: Content, graph: GraphName) -> Work:
        if work.revises:
            if not is_held(graph):
                raise ConflictError(say("This is a revision of public work, so it stays public."))
            return self._save(work.iri, content, graph, work)
        for other in self.archive.view.subjects(PROV.wasRevisionOf, work.iri):
            if (earlier := self.archive.work(other)) and earlier.graph == graph:
                return self._save(other, content, graph, earlier)
        iri = NamedNode(f"{work.iri.value}-{uuid4().hex[:8]}")
        beside = [Triple(iri, MS.position, each) for each in work.values(MS.position)]
        facts = [*self._signature(iri), Triple(iri, PROV.wasRevisionOf, work.iri), *beside]
        return self._save(iri, content, graph, None, facts)

    def _save(
        self,
        iri: NamedNode,
        content: Content,
        graph: GraphName,
        before: Work | None,
        more: Iterable[Triple] = (),
        *,
        is_an_edit: bool = True,
        instead_of: Work | None = None,
    ) -> Work:
        self._check_fits(content, graph)
        if isinstance(content, Annotation) and content.quote:
            was = before and (before.graph, Annotation.of(before).targets)
            is_as_before = was == (graph, content.targets)
            content = content if is_as_before else discreet(self.archive, content, graph)
        own, shared = (self._own(before), self._shared(before)) if before else ([], set())
        writer = Statements(iri, before, shared, self.rights.iris.base, self._is_public)
        quads = {
            Quad(t.subject, t.predicate, t.object, graph) for t in (*writer.of(content), *more)
        }
        removed = {*self._own(instead_of), *self._reliance_on(instead_of)} if instead_of else set()
        if before and is_an_edit and (content, graph) != (content_of(before), before.graph):
            quads = {q for q in quads if (q.subject, q.predicate) != (iri, DCTERMS.modified)}
            quads.add(Quad(iri, DCTERMS.modified, _now(), graph))
            hand = (instead_of and instead_of.creator) or self.rights.agent
            quads.update([Quad(iri, DCTERMS.contributor, hand, graph)] * (hand != before.creator))
        if before and graph not in (before.graph, PUBLIC_GRAPH):
            removed.update(link for link in self._reliance_on(before) if link.graph_name != graph)
        is_named = any(quad.object == self.rights.agent for quad in quads)
        added = set(self._agent_if_new() if is_named else ())
        if isinstance(content, Annotation) and content.kind == MS.TranscriptionElement:
            quads, others = placed(self.archive, iri, content, graph, before, quads)
            removed.update(others.removed)
            added.update(others.added, self._begun(content.surface, graph))
        quads -= set(self.gate.rules.entailed_by(quads)) - set(own)
        self._apply(Delta(removed | set(own) - quads, added | quads - set(own)), "Save")
        return self._read(iri)

    def _undo_deletion(self, deletion: Version) -> None:
        """It also goes back into the readings that still have its place."""
        work, position = deletion.subject, deletion.signature.position
        links = self.gate.links_that_could_return(position, work.iri)
        changes = self.archive.view.past().changes_at(position)
        returning = {quad for quad in work.quads if quad.subject in changes}
        returning |= {link for link in links if link.predicate == MS.reads}
        lost = {
            quad
            for quad in work.quads
            if quad.predicate == MS.reads and not self.archive.work(NamedNode(lexical(quad.object)))
        }
        derived = set(self.gate.rules.entailed_by(returning))
        self._apply(Delta((), returning - derived - lost), UNDOING)

    def _apply(self, delta: Delta, reason: str) -> None:
        """The rights have been checked by now, so the change may reach the graphs that it names."""
        graphs = {quad.graph_name for quad in (*delta.removed, *delta.added)}
        reach = Audience(tuple(graph for graph in graphs if isinstance(graph, NamedNode)))
        author = self.rights.user.name
        change = Change(author=author, reason=reason, removed=delta.removed, added=delta.added)
        if layers := self._machine_layers_in(delta):
            self.gate.check(change, reach)
            for layer in layers:
                keep_machine_text(Register(self.gate, self.archive.view, self.rights.iris), layer)
        self.gate.apply(change, reach)

    def _machine_layers_in(self, delta: Delta) -> set[NamedNode]:
        """Those whose public lines it would change."""
        layers: set[Term | None] = set()
        for subject, predicate, value, graph in (*delta.removed, *delta.added):
            if graph == PUBLIC_GRAPH and predicate == MS.inLayer:
                layers.add(value)
            elif graph == PUBLIC_GRAPH and predicate in (MS.text, DCTERMS.modified):
                layers.add(self.archive.link(NamedNode(lexical(subject)), MS.inLayer))
        named = (each for each in layers if isinstance(each, NamedNode))
        return {each for each in named if self.archive.is_a(each, MS.MachineLayer)}

    def _read(self, iri: NamedNode) -> Work:
        work = self.archive.work(iri)
        assert work  # it has just been written, and we still have the turn
        return work

    def _own(self, work: Work) -> list[Quad]:
        shared = self._shared(work)
        return [quad for quad in work.quads if quad.subject not in shared]

    def _shared(self, work: Work) -> set[Term]:
        shared: set[Term] = {q.subject for q in work.quads if q.graph_name != work.graph}
        for part in work.said.keys() - {work.iri}:
            if any(q.subject not in work.said for q in self.gate.links_to(part)):
                shared.update(triple.subject for triple in work.triples(part))
        return shared - {work.iri}

    def _reliance_on(self, work: Work) -> Iterator[Quad]:
        """Readings and waiting revisions, whoever's they are, do not keep a work from going."""
        for link in self.gate.links_to(work.iri):
            is_a_revision = link.predicate == PROV.wasRevisionOf and is_held(link.graph_name)
            yield from [link] if link.predicate == MS.reads or is_a_revision else []

    def _is_public(self, thing: NamedNode) -> bool:
        kinds = self.archive.view.quads(thing, RDF.type, None)
        return any(q.graph_name == PUBLIC_GRAPH for q in kinds) and not self.archive.work(thing)

    def _signature(self, iri: NamedNode) -> list[Triple]:
        return [
            Triple(iri, DCTERMS.creator, self.rights.agent),
            Triple(iri, DCTERMS.created, _now()),
            Triple(iri, DCTERMS.conformsTo, ANNOTATION_MODEL),
        ]

    def _agent_if_new(self) -> list[Quad]:
        agent, name = self.rights.agent, self.rights.user.name
        facts = about(agent, {RDF.type: PROV.Person, RDFS.label: name, FOAF.nick: name})
        return [] if self._is_public(agent) else facts

    def _begun(self, surface: NamedNode, graph: GraphName) -> list[Quad]:
        view = self.archive.view
        is_first = graph == view.home_of(surface) and not view.value(surface, MS.status)
        return [Quad(surface, MS.status, MS.InProgress, graph)] * is_first

    def check_may_change(self, work: Work) -> None:
        if objection := self.rights.objection_to_changing(work):
            raise ForbiddenError(objection)

    def _check_may_moderate(self, work: Work) -> None:
        if not self.rights.is_editor:
            raise ForbiddenError(say("Only an editor can accept or decline held work."))
        if not work.is_held:
            raise ConflictError(say("This is no longer waiting for an editor."))

    def _check_fits(self, content: Content, graph: GraphName) -> None:
        if isinstance(content, Annotation):
            is_public_line = content.kind == MS.TranscriptionElement
            is_public_line &= visibility_of(graph) == "public"
            if is_public_line and (no := self.rights.objection_to_transcribing(content.surface)):
                raise ForbiddenError(no)
            return
        for element in content.elements:
            if self.archive.link(element, MS.sharedBy):
                raise UnfitError(
                    say("A partner's line cannot be in a reading, since it may be withdrawn.")
                )
            kinds = self.archive.view.quads(element, RDF.type, MS.TranscriptionElement)
            if not any(quad.graph_name in (PUBLIC_GRAPH, graph) for quad in kinds):
                raise UnfitError(
                    say(
                        "%(line)s is not a line that all who see this reading can see.",
                        line=self.archive.name(element),
                    )
                )


def check_is_current(work: Work, tags: Container[str]) -> None:
    if work.tag not in tags:
        raise StaleError(say("Someone changed this since you read it. Read it again."))


def _check_is_like(before: Content, new: Content) -> None:
    if isinstance(before, Reading) or isinstance(new, Reading):
        return
    if (before.kind, before.surface) != (new.kind, new.surface):
        raise ConflictError(
            say("An annotation keeps its motivation and its page. Make a new one instead.")
        )


def _now() -> Literal:
    return Literal(datetime.now(UTC).isoformat(timespec="milliseconds"), datatype=XSD.dateTime)
