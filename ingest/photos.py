"""Puts a developed scan in the graph."""

from pyoxigraph import NamedNode, Quad

from ingest import statements
from ingest.errors import NameTakenError
from ingest.fitting import Fitting
from ingest.places import Place
from ingest.register import Origin, Register
from ontology.terms import MS, OA, RDF, RDFS
from ontology.zones import Outline, Size
from tiles.pyramid import Picture


def add_photo(
    register: Register, where: NamedNode | Place, picture: Picture, origin: Origin
) -> bool:
    """Adds a photo to a surface, or to a new one at a place. False if it was there already."""
    name, key, checksum = origin
    if known := register.find(key):
        if register.text_of(known, MS.blake3) != checksum:
            raise NameTakenError
        return False
    size = Size(picture.width, picture.height)
    removed: list[Quad] = []
    if isinstance(where, Place):
        surface, added = register.new_surface(where, size)
    elif photos := list(register.view.subjects(MS.depicts, where)):
        if any(register.text_of(photo, MS.blake3) == checksum for photo in photos):
            return False
        surface, added = where, []
    else:
        surface, (removed, added) = where, _refit(register, where, size, picture.orientation)
    photo = register.mint_for(surface, "photo", key)
    added += statements.size(photo, size)
    added += statements.about(
        photo,
        {
            RDF.type: MS.Photo,
            RDFS.label: name,
            MS.depicts: surface,
            MS.fileName: name,
            MS.imageService: register.iris.image_service(picture.image),
            MS.blake3: checksum,
            MS.ingestKey: key,
        },
    )
    register.write(name, added, removed)
    return True


def _refit(
    register: Register, surface: NamedNode, size: Size, orientation: int
) -> tuple[list[Quad], list[Quad]]:
    """What to remove and add so that a surface whose text came first takes its image's frame."""
    before = register.size_of(surface)
    fitting = Fitting.between(before, size, orientation)
    removed, added = statements.size(surface, before), statements.size(surface, size)
    for zone in register.view.subjects(OA.hasSource, surface):
        for link in register.view.triples(zone, OA.hasSelector):
            selector = link.object
            if not isinstance(selector, NamedNode):
                continue
            outline = Outline.from_selector(register.text_of(selector, RDF.value) or "")
            if outline and (moved := fitting.outline(outline.points)):
                removed += register.said_of([selector])
                added += statements.selector(selector, moved)
    return removed, added
