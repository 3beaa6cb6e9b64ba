"""A volume's table of contents."""

from dataclasses import dataclass, field

from pyoxigraph import NamedNode

from ontology.terms import DC, MS
from queries.archive import Archive
from queries.catalogue.loci import Loci


@dataclass
class Division:
    label: str
    kind: str
    pages: list[NamedNode]
    """In the order of the archive."""
    parts: list["Division"] = field(default_factory=list)


def contents_of(
    archive: Archive, volume: NamedNode | None, with_levels: bool = False
) -> list[Division]:
    """`with_levels` counts the collections below it as divisions too."""
    iris = set(archive.view.subjects(MS.divisionOf, volume)) if volume else ()
    loci = Loci(archive, volume) if volume else None
    found: dict[NamedNode | None, Division] = {None: Division("", "", [])}
    for iri in sorted(iris, key=lambda iri: (int(archive.text(iri, MS.ordinal) or 0), iri.value)):
        pages = sorted(archive.links(iri, MS.covers), key=lambda p: archive.text(p, MS.sortKey))
        pages = pages or [*filter(None, [loci.page(archive.text(iri, MS.locus)) if loci else None])]
        above = found.get(archive.link(iri, MS.subordinateTo), found[None])
        found[iri] = Division(archive.label(iri), archive.text(iri, DC.type), pages)
        above.parts.append(found[iri])
    for level in archive.view.members(volume)[:] if with_levels else ():
        if archive.is_a(level, MS.Collection):
            pages, parts = [*archive.surfaces_in(level)], contents_of(archive, level, True)
            found[None].parts.append(Division(archive.label(level), "collection", pages, parts))
    return found[None].parts
