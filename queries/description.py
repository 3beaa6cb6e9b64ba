"""What a client gets when it looks up an IRI: the thing, and enough around it to go on."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from pyoxigraph import NamedNode, Triple

from ontology.iris import document_of
from ontology.terms import DCTERMS, MS, OA, RDF
from queries.named import named_query
from store.view import View

LINKS_PER_PAGE = 300

# Links that come first, so that a crowd of lines never pushes a page's photo off the first page.
_MAIN_LINKS = (MS.depicts, MS.layerOf, DCTERMS.isPartOf, MS.onSurface)
# Things that mean little alone, and so are given whole with whatever has them.
_PARTS = {OA.hasBody, OA.hasSelector, OA.hasTarget, MS.hasStep}


@dataclass(frozen=True)
class Description:
    own: list[Triple]
    """Of the thing itself, and of its parts."""
    links: list[Triple]
    """One page of the statements that point at it."""
    neighbours: list[Triple]
    """What each thing at the other end of a link is, and what it is called."""
    has_more: bool

    @property
    def triples(self) -> list[Triple]:
        return list(dict.fromkeys(chain(self.own, sorted(self.links + self.neighbours, key=str))))


def describe(view: View, thing: NamedNode, page: int = 1) -> Description:
    own = _with_parts(view, thing)
    start = (page - 1) * LINKS_PER_PAGE
    links = list(islice(_links_to(view, thing), start, start + LINKS_PER_PAGE + 1))
    links, more = links[:LINKS_PER_PAGE], links[LINKS_PER_PAGE:]
    ends = {triple.object for triple in own} | {triple.subject for triple in links}
    ends -= {triple.subject for triple in own}
    named = {end for end in ends if isinstance(end, NamedNode)}
    neighbours = [Triple(*row) for row in view.select(named_query("summaries", things=named))]
    return Description(own, sorted(links, key=str), neighbours, bool(more))


def _with_parts(view: View, thing: NamedNode) -> list[Triple]:
    triples: list[Triple] = []
    subjects = [thing]
    for subject in subjects:  # grows as parts are found
        said = sorted(view.triples(subject), key=lambda t: (t.predicate != RDF.type, str(t)))
        triples += said
        for triple in said:
            value = triple.object
            if not isinstance(value, NamedNode) or value in subjects:
                continue
            if triple.predicate in _PARTS or document_of(value) == thing:
                subjects.append(value)
    return triples


def _links_to(view: View, thing: NamedNode) -> Iterator[Triple]:
    for predicate in _MAIN_LINKS:
        yield from view.triples(None, predicate, thing)
    yield from (
        link for link in view.triples(None, None, thing) if link.predicate not in _MAIN_LINKS
    )
