"""Makes a table of concepts into a SKOS scheme, or brings the scheme up to date with it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import Any

from pyoxigraph import Literal, NamedNode, Quad

from ingest.errors import HeldError
from ingest.formats.concept_table import LINKS, ConceptTable, TableConcept
from ingest.register import Register, slug_of
from ingest.statements import about
from ontology.folding import fold
from ontology.iris import slugify
from ontology.terms import MS, RDF, SKOS, reachable_from
from queries.concepts import Concepts
from store.view import View

_WHOLE_IRI = re.compile(r"<?((?:https?://|urn:)[^\s<>]+)>?")


class SchemeImport:
    """What the table has columns for is replaced. Other statements and other concepts stay."""

    def __init__(self, register: Register, name: str) -> None:
        self._register = register
        self._name = name
        self._key = f"scheme:{fold(name)}"
        self._known = register.find(self._key)
        self.iri = self._known or register.mint(f"scheme-{slugify(name)}", self._key)
        self._by_id: dict[str, NamedNode] = {}
        self._by_label: dict[str, set[NamedNode]] = defaultdict(set)
        self._by_folded_label: dict[str, set[NamedNode]] = defaultdict(set)
        self._taken: set[NamedNode] = set()

    def changes_for(self, table: ConceptTable) -> tuple[list[Quad], list[Quad]]:
        """The statements to add, and those to remove."""
        names = {SKOS.prefLabel: self._name, MS.ingestKey: self._key}
        added = [] if self._known else about(self.iri, {RDF.type: SKOS.ConceptScheme, **names})
        for key, concept in table.concepts.items():
            added += self._enrolled(key, concept)
        removed = [*self._replaced(table)]
        for key, concept in table.concepts.items():
            added += self._links(self._by_id[key], concept)
        self._check_for_loops(added, set(removed))
        return added, removed

    def _enrolled(self, key: str, concept: TableConcept) -> list[Quad]:
        other_ids, own_key = concept.other_ids, f"{self._key}/{key}"
        given = next(filter(None, map(_as_iri, [key, *other_ids])), None)
        slug = f"concept-{slug_of(self.iri).removeprefix('scheme-')}-{slugify(key)}"
        iri = (
            given or self._register.find(own_key) or self._register.mint(slug, own_key, self._taken)
        )
        self._taken.add(iri)
        self._by_id |= dict.fromkeys([key, *other_ids], iri)
        for label in (*concept.texts[SKOS.prefLabel], *concept.texts[SKOS.notation]):
            self._by_label[label.value].add(iri)
        for name in (key, *(each.value for each in concept.texts[SKOS.prefLabel])):
            self._by_folded_label[fold(name)].add(iri)
        placed = {RDF.type: SKOS.Concept, SKOS.inScheme: self.iri}
        texts = [Quad(iri, term, text) for term, each in concept.texts.items() for text in each]
        return about(iri, {**placed, MS.ingestKey: None if given else own_key}) + texts

    def _replaced(self, table: ConceptTable) -> Iterator[Quad]:
        view, meanings = self._register.view, {column.meaning for column in table.columns}
        terms = [meaning for meaning in meanings if isinstance(meaning, NamedNode)]
        for key, concept in table.concepts.items():
            iri = self._by_id[key]
            given = {(term, t.language) for term, texts in concept.texts.items() for t in texts}
            for quad in texts_of(view, iri, terms):
                column = (quad.predicate, getattr(quad.object, "language", None))
                yield from [quad] if column in given or column in table.columns else []
            yield from view.quads(iri, SKOS.related, None) if SKOS.related in meanings else ()
            if not meanings.isdisjoint((SKOS.broader, SKOS.narrower)):
                yield from view.quads(iri, SKOS.broader, None)
                yield from view.quads(None, SKOS.narrower, iri)

    def _links(self, iri: NamedNode, concept: TableConcept) -> Iterator[Quad]:
        for term in LINKS:
            for name in concept.links[term]:
                parts = [name] if self._called(name) else re.split("[;,] *", name)
                for other in (self._the_one_called(part, concept.line) for part in parts if part):
                    is_upside_down = term == SKOS.narrower
                    yield (
                        Quad(other, SKOS.broader, iri) if is_upside_down else Quad(iri, term, other)
                    )

    def _called(self, name: str) -> set[NamedNode]:
        if name in self._by_id:
            return {self._by_id[name]}
        found = self._by_label.get(name) or self._by_folded_label.get(fold(name))
        return found or set(
            filter(None, [_as_iri(name) or self._register.find(f"{self._key}/{name}")])
        )

    def _the_one_called(self, name: str, line: int) -> NamedNode:
        if len(found := self._called(name)) != 1:
            how_many = "several concepts are" if found else "no concept in the table is"
            raise HeldError(f"line {line} refers to “{name}”, and {how_many} called that")
        return next(iter(found))

    def _check_for_loops(self, added: list[Quad], removed: set[Quad]) -> None:
        known = Concepts(self._register.view)
        above: dict[Any, set[Any]] = defaultdict(set)
        for quad in added:
            if quad.predicate == SKOS.broader:
                above[quad.subject].add(quad.object)
        for iri in reachable_from([o for each in above.values() for o in each], known.broader):
            stays = (b for b in known.broader(iri) if Quad(iri, SKOS.broader, b) not in removed)
            above[iri].update(b for b in stays if Quad(b, SKOS.narrower, iri) not in removed)
        try:
            TopologicalSorter(above).prepare()
        except CycleError as error:
            keys = {iri: key for key, iri in reversed(self._by_id.items())}
            loop = " > ".join(keys.get(iri, iri.value) for iri in error.args[1])
            raise HeldError(f"its broader concepts go round in a circle: {loop}") from None


def texts_of(view: View, thing: NamedNode, terms: Iterable[NamedNode]) -> list[Quad]:
    quads = (quad for term in terms for quad in view.quads(thing, term, None))
    return [quad for quad in quads if isinstance(quad.object, Literal)]


def links_between(view: View, concept: NamedNode, above: NamedNode) -> list[Quad]:
    """What puts a concept under another or in a scheme, from either end."""
    upward = (SKOS.broader, SKOS.inScheme, SKOS.topConceptOf)
    links = [quad for term in upward for quad in view.quads(concept, term, above)]
    downward = (SKOS.narrower, SKOS.hasTopConcept)
    return links + [quad for term in downward for quad in view.quads(above, term, concept)]


def _as_iri(text: str) -> NamedNode | None:
    with suppress(ValueError):
        if written := _WHOLE_IRI.fullmatch(text):
            return NamedNode(written[1])
    return None
