"""Finds the part of the archive that a command is given."""

from collections.abc import Callable, Iterable
from contextlib import suppress

from pyoxigraph import NamedNode

from ingest.describing.tables import Shelfmarks
from ingest.meeting import key_of
from ingest.register import Register, slug_of
from lodserver.console import Console


def one_place(
    register: Register,
    console: Console,
    what: str,
    otherwise: Callable[[], Iterable[NamedNode]] = tuple,
) -> list[NamedNode | None]:
    """A list of one, where None is the whole archive; or an empty list, and the reason is said."""
    places = _named(register, what) or [*otherwise()]
    if len(places) == 1:
        return places
    slugs = ", ".join(sorted(slug_of(place) for place in places if place)[:10])
    console.say(
        f"Error: Several places are called {what}. Give one of {slugs}."
        if places
        else f"Error: Here nothing is called {what}. Give a shelfmark, a slug, an IRI or all."
    )
    return []


def _named(register: Register, what: str) -> list[NamedNode | None]:
    if what == "all":
        return [None]
    with suppress(ValueError):
        iri = NamedNode(what) if "://" in what else register.iris.thing(what)
        if register.view.describes(iri):
            return [iri]
    return [*Shelfmarks(register).named_by(key_of(what))]
