"""What one person may do to a work. The pages offer no more than the desk would allow."""

from dataclasses import dataclass

from pyoxigraph import NamedNode

from lodserver.accounts import User
from lodserver.annotating.errors import UnfitError
from ontology.iris import Iris
from ontology.messages import say
from ontology.terms import DCTERMS, MS
from queries.works import Work
from store.change import (
    PUBLIC_GRAPH,
    WITHHELD,
    ForbiddenError,
    GraphName,
    graph_of_group,
    graph_of_user,
    group_of,
    held_graph_of,
    is_held,
    is_published,
)
from store.view import View

PUBLIC, PRIVATE = "public", "private"


def visibility_of(graph: GraphName) -> str:
    """Held work is public work that is waiting, and so is work on a page that is withheld."""
    if graph in (PUBLIC_GRAPH, WITHHELD) or is_held(graph) or is_published(graph):
        return PUBLIC
    return group_of(graph) or PRIVATE


@dataclass(frozen=True)
class Rights:
    user: User
    groups: list[str]
    view: View
    iris: Iris
    has_moderation: bool

    @property
    def agent(self) -> NamedNode:
        return self.iris.agent(self.user.name)

    @property
    def is_editor(self) -> bool:
        return self.user.ranks_as("editor")

    @property
    def is_moderated(self) -> bool:
        return self.has_moderation and not self.is_editor

    def made(self, work: Work) -> bool:
        return self.agent in work.links(DCTERMS.creator)

    def objection_to_changing(self, work: Work) -> str | None:
        if is_published(work.graph):
            return say("This is in a published graph, which is changed by SPARQL Update.")
        if work.links(MS.sharedBy):
            return say("This is a partner's work, which only that partner can change.")
        layers = work.links(MS.inLayer)
        if any(self.view.value(e, DCTERMS.isReplacedBy) for e in layers) and not self.made(work):
            return say("This layer is kept as it came. Corrections go into the page's main text.")
        if self.is_editor:
            return None
        if not self.made(work):
            return say("This is someone else's work. Only they, or an editor, can change it.")
        if work.is_approved:
            return say("This reading is approved, so only an editor can change it.")
        if work.kind != MS.TranscriptionElement or work.graph != PUBLIC_GRAPH:
            return None
        steps = self.view.subjects(MS.reads, work.iri)
        if any(self._is_approved(r) for s in steps for r in self.view.subjects(MS.hasStep, s)):
            return say("This line is in an approved reading, so only an editor can change it.")
        return self.objection_to_transcribing(work.links(MS.onSurface)[0])

    def objection_to_transcribing(self, surface: NamedNode) -> str | None:
        if self._is_approved(surface) and not self.is_editor:
            return say("This page is approved, so only an editor can change its transcription.")
        return None

    def graph_for(self, visibility: str | None, before: Work | None) -> GraphName:
        """With no visibility given, a work stays where it is."""
        visibility = visibility or (visibility_of(before.graph) if before else PUBLIC)
        if before and not self.made(before):
            if visibility != visibility_of(before.graph):
                raise ForbiddenError(say("Only its author can change who sees a work."))
            return before.graph
        if visibility == PUBLIC:
            return held_graph_of(self.user.name) if self.is_moderated else PUBLIC_GRAPH
        if visibility == PRIVATE:
            return graph_of_user(self.user.name)
        for group in self.groups:
            if visibility.casefold() in (group.casefold(), graph_of_group(group).value.casefold()):
                return graph_of_group(group)
        choices = ", ".join([PUBLIC, PRIVATE, *self.groups])
        raise UnfitError(say("The visibility must be one of: %(choices)s.", choices=choices))

    def _is_approved(self, thing: NamedNode) -> bool:
        return any(self.view.triples(thing, MS.status, MS.Approved))
