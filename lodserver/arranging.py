"""An editor's foliations, page orders and virtual manuscripts, as changes for the gate."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyoxigraph import NamedNode, Quad

from ingest.register import Register, slug_of
from ingest.statements import about, leaves
from lodserver.annotating.errors import UnfitError
from ontology.iris import slugify
from ontology.messages import say
from ontology.terms import MS, RDF, RDFS, Term
from queries.sequences import Leaf
from store.change import Change
from store.gate import Gate

KINDS = {"foliation": MS.Foliation, "order": MS.PageOrder, "virtual": MS.VirtualManuscript}


@dataclass(frozen=True)
class Arranger:
    register: Register
    gate: Gate
    author: str

    def mint(self, name: str, volume: NamedNode | None) -> NamedNode:
        own = slugify(name[:60])
        return self.register.mint(f"{slug_of(volume)}-{own}" if volume else own, name)

    def save(
        self,
        iri: NamedNode,
        facts: dict[NamedNode, Term | str | None],
        run: Sequence[Leaf],
        version: int | None,
    ) -> None:
        surfaces = [leaf.surface for leaf in run if leaf.surface]
        if not facts[RDFS.label]:
            raise UnfitError(say("Give it a name."))
        if len(set(surfaces)) < len(surfaces):
            raise UnfitError(say("A page can stand in it only once."))
        old = [
            q
            for q in self._said_of(iri)
            if q.subject != iri or q.predicate in (MS.hasLeaf, RDFS.label)
        ]
        self._apply(iri, old, [*about(iri, facts), *leaves(iri, run)], version, "Arrange pages")

    def delete(self, iri: NamedNode, version: int | None) -> None:
        said = [*self._said_of(iri), *self.register.links_to(iri, MS.mainFoliation)]
        self._apply(iri, said, [], version, "Delete an arrangement")

    def restate(self, subject: NamedNode, facts: dict[NamedNode, Term | str | None]) -> None:
        old = [quad for quad in self.register.said_of([subject]) if quad.predicate in facts]
        self._apply(subject, old, about(subject, facts), None, "Set how it is shown")

    def kind_of(self, iri: NamedNode) -> str | None:
        view = self.register.view
        return next(
            (name for name, kind in KINDS.items() if any(view.triples(iri, RDF.type, kind))), None
        )

    def _said_of(self, iri: NamedNode) -> list[Quad]:
        parts = (each.object for each in self.register.view.triples(iri, MS.hasLeaf))
        return self.register.said_of(
            [iri, *(each for each in parts if isinstance(each, NamedNode))]
        )

    def _apply(
        self,
        iri: NamedNode,
        removed: list[Quad],
        added: list[Quad],
        version: int | None,
        reason: str,
    ) -> None:
        expected = {} if version is None else {iri: version}
        self.gate.apply(
            Change(
                author=self.author, reason=reason, removed=removed, added=added, expected=expected
            )
        )
