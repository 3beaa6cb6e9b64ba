"""The page that someone means by a shelfmark or an address."""

from contextlib import suppress

from pyoxigraph import NamedNode

from ingest.iiif.importing import surfaces_for
from lodserver.annotating.errors import UnfitError
from lodserver.routes.context import archive, audience, searcher, site
from ontology.messages import say
from ontology.terms import MS


def page_called(written: str) -> NamedNode:
    """By its IRI, the address of its viewer, its canvas at another library, or its shelfmark."""
    folder, name = site().folder, written.strip()
    slug = name.partition("#")[0].partition("?")[0].rpartition("/id/")[2]
    for iri in (name, name.partition("#")[0], f"{folder.iris.base}id/{slug}"):
        with suppress(ValueError):
            if surfaces := surfaces_for(folder.register(audience()), iri):
                return surfaces[0]
    places = searcher().names().places(name) if "://" not in name else ()
    pages = [each for each in places if archive().is_a(each, MS.Surface)]
    if len(pages) != 1:
        raise UnfitError(
            say(
                "No one page here is called “%(name)s”. Give its whole shelfmark, or its address.",
                name=name[:200],
            )
        )
    return pages[0]
