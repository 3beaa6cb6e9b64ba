"""The lists as one site has them: our terms, those in its Turtle files, and its editors' own."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from pyoxigraph import NamedNode, Triple

from ontology.lists import code_of
from ontology.names import bare
from ontology.terms import RDF, SKOS, lexical
from queries.archive import Archive

_LABELS = (SKOS.prefLabel, SKOS.altLabel, SKOS.notation)


@dataclass
class Terms:
    archive: Archive
    _known: dict[NamedNode | None, list[NamedNode]] = field(default_factory=dict)
    _keys: dict[NamedNode | None, dict[str, NamedNode]] = field(default_factory=dict)

    def of(self, scheme: NamedNode | None) -> list[NamedNode]:
        """None is every concept of the site."""
        if scheme not in self._known:
            archive = self.archive
            link = (SKOS.inScheme, scheme) if scheme else (RDF.type, SKOS.Concept)
            ours = [each for each in self._declared if self._is_in(each, scheme)]
            stored = sorted(archive.view.subjects(*link), key=archive.name)
            self._known[scheme] = [*dict.fromkeys(ours + stored)]
        return self._known[scheme]

    def called(self, scheme: NamedNode | None, name: str) -> NamedNode | None:
        if scheme not in self._keys:
            self._keys[scheme] = {
                key_of(each): concept
                for concept in reversed(self.of(scheme))
                for each in (concept.value, *self.names(concept))
                if each
            }
        return self._keys[scheme].get(key_of(name))

    def everywhere(self, name: str) -> list[NamedNode]:
        """In each of the schema's lists."""
        schemes = self.archive.vocabulary.terms(SKOS.ConceptScheme)
        return [*filter(None, (self.called(scheme, name) for scheme in schemes))]

    def description(self, concept: NamedNode) -> list[Triple]:
        """What the schema says of a term, and of those above it, that the graph does not yet."""
        said = self.archive.vocabulary.about(concept)
        is_a_term = any(e in (SKOS.Concept, SKOS.ConceptScheme) for e in said.get(RDF.type, ()))
        if not is_a_term or self.archive.view.describes(concept):
            return []
        above = (each for link in (SKOS.inScheme, SKOS.broader) for each in said.get(link, ()))
        own = [Triple(concept, term, value) for term in said for value in said[term]]
        return own + [t for e in above if isinstance(e, NamedNode) for t in self.description(e)]

    @cached_property
    def _declared(self) -> list[NamedNode]:
        return self.archive.vocabulary.terms(SKOS.Concept)

    def _is_in(self, concept: NamedNode, scheme: NamedNode | None) -> bool:
        return scheme in self.archive.vocabulary.about(concept).get(SKOS.inScheme, ())

    def names(self, concept: NamedNode) -> list[str]:
        declared = self.archive.vocabulary.about(concept)
        names = [lexical(each) for label in _LABELS for each in declared.get(label, ())]
        schemes = (each for each in declared.get(SKOS.inScheme, ()) if isinstance(each, NamedNode))
        names += filter(None, (code_of(concept, each) for each in schemes))
        return names + [each for label in _LABELS for each in self.archive.texts(concept, label)]


def key_of(name: str) -> str:
    return re.sub(r"[\W_]", "", bare(name)) or name
