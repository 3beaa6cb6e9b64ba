"""The people, places and works that records and annotations name."""

from collections.abc import Iterable

from pyoxigraph import Literal, NamedNode
from rapidfuzz import fuzz

from ontology.names import is_called, keys_of
from ontology.records import AUTHORITIES, NAME_FORMS, PLACES, ROLES
from ontology.terms import CRM, DCTERMS, FOAF, MS, RDF
from store.view import View

CLASSES = {
    "person": (FOAF.Person, CRM.E21_Person, FOAF.Organization),
    "place": (DCTERMS.Location, CRM.E53_Place),
    "work": (MS.Work,),
}
_ALIKE = 88  # of 100
_MOST_SUGGESTED = 8


def family_of(kind: NamedNode | None) -> str:
    return next(name for name, kinds in CLASSES.items() if kind in kinds)


def class_of(view: View, thing: NamedNode) -> NamedNode | None:
    kinds = {triple.object for triple in view.triples(thing, RDF.type)}
    return next((kind for kind in AUTHORITIES if kind in kinds), None)


def every(view: View, kind: str) -> set[NamedNode]:
    return {thing for each in CLASSES[kind] for thing in view.subjects(RDF.type, each)}


def names_of(view: View, thing: NamedNode) -> list[str]:
    names = (quad.object for quad in view.about(thing) if quad.predicate in NAME_FORMS)
    return [name.value for name in names if isinstance(name, Literal)]


def keys(names: Iterable[str]) -> set[str]:
    return {key for name in names for key in keys_of(name)}


def called(view: View, kind: str, typed: str) -> set[NamedNode]:
    """Those with a name that has all the typed words, or parts of words, in any order."""
    return {
        thing
        for thing in every(view, kind)
        if any(is_called(name, typed, in_part=True) for name in names_of(view, thing))
    }


def likely_duplicates(view: View, thing: NamedNode) -> list[NamedNode]:
    """A name of several words is also like a longer one that has them all."""

    def likeness(other: NamedNode) -> float:
        pairs = ((a, b) for a in own for b in keys(names_of(view, other)))
        return max((_likeness(*sorted(pair, key=len)) for pair in pairs), default=0)

    own = keys(names_of(view, thing))
    others = every(view, family_of(class_of(view, thing))) - {thing}
    scored = sorted(((likeness(each), each.value) for each in others), reverse=True)
    return [NamedNode(iri) for score, iri in scored[:_MOST_SUGGESTED] if score >= _ALIKE]


def _likeness(shorter: str, longer: str) -> float:
    is_telling = len({*shorter.split()} - {"ibn", "abu", "abd", "ابن", "ابو", "عبد"}) > 1
    return (fuzz.token_set_ratio if is_telling else fuzz.token_sort_ratio)(shorter, longer)


def uses_of(view: View, thing: NamedNode) -> dict[NamedNode, list[NamedNode]]:
    """The manuscripts and other authorities that name it, by the role that they give it."""
    found = {
        role: {view.value(each, MS.inRecord) or each for each in view.subjects(role, thing)}
        for role in (*ROLES, *PLACES, MS.work, MS.liesIn)
    }
    return {
        role: [each for each in things if isinstance(each, NamedNode)]
        for role, things in found.items()
        if things
    }
