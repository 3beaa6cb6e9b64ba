"""A work is what one person saves at a time: an annotation or a reading, with its parts."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from pyoxigraph import NamedNode, Quad, Triple

from ontology.iris import fingerprint
from ontology.terms import DCTERMS, MS, OA, PROV, RDF, Properties, Term, by_subject, lexical
from store.change import PUBLIC_GRAPH, GraphName, is_held

About: TypeAlias = Callable[[NamedNode], Iterable[Quad]]

KINDS = (MS.TranscriptionElement, MS.Note, MS.ConceptTag, MS.Transcription)
_PARTS = {OA.hasBody, OA.hasTarget, OA.hasSelector, MS.hasStep}
_KINDS_OF_PART = {MS.Zone, MS.Passage, OA.TextualBody}
_BESIDE_IT = {MS.position, MS.inEntry, MS.characterErrorRate, MS.wordErrorRate}


@dataclass(frozen=True)
class Work:
    iri: NamedNode
    kind: NamedNode
    graph: GraphName
    quads: frozenset[Quad]

    @cached_property
    def said(self) -> dict[Term, Properties]:
        return by_subject(sorted({quad.triple for quad in self.quads}, key=str))

    @cached_property
    def tag(self) -> str:
        """Changes whenever the work does. A line that only moves down is the same."""
        telling = (str(quad) for quad in self.quads if quad.predicate not in _BESIDE_IT)
        return fingerprint("\n".join(sorted(telling)), 20)

    @property
    def creator(self) -> NamedNode | None:
        return next(iter(self.links(DCTERMS.creator)), None)

    @property
    def makers(self) -> list[NamedNode]:
        """Its creator, and then the others who have changed it."""
        return self.links(DCTERMS.creator) + self.links(DCTERMS.contributor)

    @property
    def created(self) -> str:
        return _sortable(self.text(DCTERMS.created))

    @property
    def modified(self) -> str:
        return _sortable(self.text(DCTERMS.modified))

    @property
    def is_approved(self) -> bool:
        return MS.Approved in self.links(MS.status)

    @property
    def is_unreviewed(self) -> bool:
        return MS.Unreviewed in self.links(MS.review)

    @property
    def is_held(self) -> bool:
        return is_held(self.graph)

    @property
    def revises(self) -> NamedNode | None:
        """The public work whose place it takes, once an editor accepts it."""
        return next(iter(self.links(PROV.wasRevisionOf)), None) if self.is_held else None

    def values(self, predicate: NamedNode, of: Term | None = None) -> list[Term]:
        return self.said.get(of or self.iri, {}).get(predicate, [])

    def links(self, predicate: NamedNode, of: Term | None = None) -> list[NamedNode]:
        return [value for value in self.values(predicate, of) if isinstance(value, NamedNode)]

    def text(self, predicate: NamedNode, of: Term | None = None) -> str:
        return next(map(lexical, self.values(predicate, of)), "")

    def triples(self, subject: Term) -> list[Triple]:
        """Of the work itself or of one of its parts, with that one's own parts."""
        return [quad.triple for quad in _with_parts(self._about, subject, self.graph)]

    def _about(self, subject: NamedNode) -> list[Quad]:
        return [quad for quad in self.quads if quad.subject == subject]


def read_work(about: About, iri: NamedNode) -> Work | None:
    typed = [quad for quad in about(iri) if quad.predicate == RDF.type and quad.object in KINDS]
    if not typed:
        return None
    first = min(typed, key=lambda quad: (quad.graph_name != PUBLIC_GRAPH, str(quad)))
    kind, graph = NamedNode(lexical(first.object)), first.graph_name
    assert isinstance(graph, GraphName)  # stored data has no blank nodes
    work = Work(iri, kind, graph, frozenset(_with_parts(about, iri, graph)))
    # A large import arrives in parts, between which an annotation can be half there.
    return work if kind == MS.Transcription or work.links(MS.onSurface) else None


def _with_parts(about: About, start: Term, graph: GraphName) -> list[Quad]:
    found: list[Quad] = []
    nodes = {start: True}
    waiting = [start]
    for node in waiting:  # grows as parts are found
        everywhere = about(node) if isinstance(node, NamedNode) else ()
        quads = [quad for quad in everywhere if quad.graph_name in (graph, PUBLIC_GRAPH)]
        if nodes[node] or any(
            q.predicate == RDF.type and q.object in _KINDS_OF_PART for q in quads
        ):
            found += quads
            for quad in quads:
                if quad.predicate in _PARTS and quad.object not in nodes:
                    nodes[quad.object] = quad.predicate in (OA.hasSelector, MS.hasStep)
                    waiting.append(quad.object)
    return found


def _sortable(time: str) -> str:
    """The store drops a fraction's last zeros, and .1Z would then sort after .15Z.

    >>> _sortable("2026-01-01T10:00:00.1Z"), _sortable("2026-01-01T10:00:00Z")
    ('2026-01-01T10:00:00.100Z', '2026-01-01T10:00:00.000Z')
    """
    return re.sub(r"(?<=T\d\d:\d\d:\d\d)\.?(\d*)", lambda found: f".{found[1]:0<3}", time)
