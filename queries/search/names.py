"""Finds the collection, concept or person that a field names."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from urllib.parse import unquote

import numpy as np
from pyoxigraph import NamedNode

from ontology.iris import Iris
from ontology.names import is_called, keys_of
from ontology.readings import WORDS, clean
from ontology.terms import FOAF, MS, RDFS, SKOS, lexical, reachable_from
from queries.analysis import LAYOUT_CLASSES
from queries.authorities import class_of, names_of
from queries.catalogue.terms import Terms
from queries.concepts import Concepts
from queries.search.citations import citation, whole_shelfmark
from queries.search.documents import LABEL, NAME
from queries.search.examples import Examples
from queries.search.matching import Matcher
from queries.search.parsing import LONGEST_SEARCH
from queries.search.patterns import forms_of
from queries.search.tree import All, IsCollection, Node, Words, joined
from store.index.postings import Mask
from store.view import View

_NAMING = (RDFS.label, FOAF.name, FOAF.nick, SKOS.prefLabel, SKOS.altLabel)
_LONGEST_NAME = 200
_NOTHING: frozenset[NamedNode] = frozenset()


@dataclass
class ArchiveNames:
    """A name is an IRI or a slug, or else the whole of what a thing is called, or else a part."""

    view: View
    matcher: Matcher
    iris: Iris
    lists: Terms
    examples: Examples
    unknown: list[tuple[str, str]] = field(default_factory=list)
    """What was named in vain, each with the kind of thing that it should have been."""

    def places(self, name: str) -> frozenset[NamedNode]:
        found = self._by_iri(name) or self._found(whole_shelfmark(name))
        if not found and (cited := citation(name, inside_words=True)):
            ending = replace(cited, at_end=True)
            found = self._found(All((ending, IsCollection())))
            found = found or self._highest(self.matcher.find(All((cited, IsCollection()))).hits)
        labelled = Words(forms_of(name, is_whole=True))
        if not found and labelled.forms:
            found = self._found(All((labelled, IsCollection())))
        return self._noted(found, name, "collection")

    def concepts(self, name: str) -> frozenset[NamedNode]:
        concepts = Concepts(self.view)
        found = frozenset(filter(concepts.has, self._by_iri(name)))
        for is_whole in (True, False):
            if not found and (forms := forms_of(name, is_whole=is_whole)):
                found = self._found(Words(forms, field=LABEL))
                same = (each for each in found if _words(name) in map(_words, concepts.names(each)))
                found = frozenset(same) or found
        return self._noted(found, name, "concept")

    def concepts_named(self, name: str) -> frozenset[NamedNode]:
        """By the whole of one of their names."""
        concepts, called = Concepts(self.view), self.concepts_called(name)
        return frozenset(c for c in called if _words(name) in map(_words, concepts.names(c)))

    def concepts_called(self, part_of_a_name: str) -> frozenset[NamedNode]:
        forms = forms_of(part_of_a_name[:LONGEST_SEARCH])
        return self._found(Words(forms, field=LABEL)) if forms else _NOTHING

    def with_narrower(self, concepts: frozenset[NamedNode]) -> frozenset[NamedNode]:
        return frozenset(Concepts(self.view).with_narrower(concepts))

    def values(self, predicate: NamedNode, name: str) -> frozenset[NamedNode]:
        snapshot, wanted = self.matcher.snapshot, _words(name)
        used = snapshot.tally(predicate.value, np.arange(1, snapshot.size))
        called = {iri: self._names_of(NamedNode(iri)) for iri in used}
        found = [iri for iri in called if iri in self._as_iris(name)]
        found = found or [iri for iri in called if wanted in called[iri]]
        for part in (wanted, wanted.strip()) if wanted.strip() else ():
            found = found or [iri for iri in called if any(part in each for each in called[iri])]
        return self._noted(frozenset(map(NamedNode, found)), name, "author")

    def authorities(self, name: str) -> frozenset[NamedNode]:
        """Those with all these words in one of their names, and the places that lie in them."""
        view = self.view
        found = [each for each in self._by_iri(name) if class_of(view, each)]
        for key in keys_of(name[:_LONGEST_NAME]) if not found else ():
            words = (Words(forms_of(word, is_whole=True), field=NAME) for word in key.split())
            likely = self._found(joined(All, (each for each in words if each.forms)))
            found += (e for e in likely if any(is_called(n, name) for n in names_of(view, e)))
        return frozenset(reachable_from(found, lambda each: view.subjects(MS.liesIn, each)))

    def terms(self, name: str) -> frozenset[NamedNode]:
        """Of the catalogue's lists, with those below them."""
        return self.with_narrower(self._by_iri(name) or frozenset(self.lists.everywhere(name)))

    def classes(self, name: str) -> frozenset[NamedNode]:
        """Of the objects on pages."""
        called = (self.lists.called(LAYOUT_CLASSES, e) for e in (name, name.removesuffix("s")))
        return self.with_narrower(self._by_iri(name) or frozenset(filter(None, called)))

    def example(self, name: str) -> Node:
        return self.examples.read(name, self.places)

    def _names_of(self, thing: NamedNode) -> list[str]:
        names = [lexical(t.object) for each in _NAMING for t in self.view.triples(thing, each)]
        last_segment = thing.value.rstrip("/").replace("#", "/").replace(":", "/").split("/")[-1]
        return [_words(name) for name in (*names, unquote(last_segment))]

    def _as_iris(self, name: str) -> tuple[str, str]:
        return name.strip("<>"), f"{self.iris.base}id/{name}"

    def _by_iri(self, name: str) -> frozenset[NamedNode]:
        for iri in self._as_iris(name):
            with suppress(ValueError):
                if self.matcher.snapshot.named([iri]).any() and self.view.describes(NamedNode(iri)):
                    return frozenset([NamedNode(iri)])
        return _NOTHING

    def _found(self, node: Node | None) -> frozenset[NamedNode]:
        return self._iris_of(self.matcher.find(node).hits) if node else _NOTHING

    def _highest(self, places: Mask) -> frozenset[NamedNode]:
        return self._iris_of(places & ~places[self.matcher.snapshot.parents])

    def _iris_of(self, resources: Mask) -> frozenset[NamedNode]:
        iris = map(self.matcher.snapshot.iri, np.flatnonzero(resources).tolist())
        return frozenset(map(NamedNode, iris))

    def _noted(self, found: frozenset[NamedNode], name: str, noun: str) -> frozenset[NamedNode]:
        self.unknown += [] if found else [(name, noun)]
        return found


def _words(name: str) -> str:
    return WORDS.of_clean(clean(name))
