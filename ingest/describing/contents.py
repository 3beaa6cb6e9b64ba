"""A volume's table of contents, in the place of the one that its source gave before."""

from collections.abc import Sequence
from itertools import count

from pyoxigraph import Literal, NamedNode

from ingest.describing.restating import Restating
from ingest.register import key_of_page, slug_of
from ingest.volume import Division
from ontology.iris import fingerprint
from ontology.terms import DC, MS, RDF, RDFS, Term


def set_contents(
    change: Restating,
    top: NamedNode,
    key: str,
    divisions: list[Division],
    surfaces: Sequence[NamedNode | None],
) -> None:
    register = change.register
    for old in register.view.subjects(MS.ingestKey, Literal(key)):
        change.unsay(old)
    numbers = count(1)
    waiting: list[tuple[Division, NamedNode | None]] = [(e, None) for e in reversed(divisions)]
    while waiting:
        (division, above), number = waiting.pop(), next(numbers)
        name = fingerprint(key_of_page(f"{key} {division.label}", number), 8)
        iri = register.iris.thing(f"{slug_of(top)}-part-{name}")
        said: dict[NamedNode, list[Term]] = {
            RDF.type: [MS.Division],
            RDFS.label: [Literal(division.label)],
            DC.type: [Literal(division.kind)] * bool(division.kind),
            MS.divisionOf: [top],
            MS.subordinateTo: [above] if above else [],
            MS.ordinal: [Literal(number)],
            MS.covers: [*filter(None, (surfaces[leaf] for leaf in division.leaves))],
            MS.ingestKey: [Literal(key)],
        }
        change.set(iri, said)
        waiting += ((part, iri) for part in reversed(division.parts))
