"""The people and places that an annotation can name."""

from pyoxigraph import Literal, NamedNode

from ontology.readings import WORDS, clean
from ontology.terms import CRM, DCTERMS, FOAF, RDF, RDFS, SKOS
from store.view import View

CLASSES = {"person": (FOAF.Person, CRM.E21_Person), "place": (DCTERMS.Location, CRM.E53_Place)}
_NAMING = (RDFS.label, FOAF.name, SKOS.prefLabel, SKOS.altLabel)


def called(view: View, kind: str, typed: str) -> set[NamedNode]:
    """Those with a name that has all the typed words, or parts of words, in any order."""
    wanted = WORDS.of_clean(clean(typed)).split()

    def is_called(thing: NamedNode) -> bool:
        names = (quad.object for quad in view.about(thing) if quad.predicate in _NAMING)
        words = (WORDS.of_clean(clean(name.value)) for name in names if isinstance(name, Literal))
        return any(all(part in each for part in wanted) for each in words)

    things = {thing for each in CLASSES[kind] for thing in view.subjects(RDF.type, each)}
    return set(filter(is_called, things)) if wanted else set()
