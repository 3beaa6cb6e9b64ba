"""Which volume and pages here a manifest speaks of. Libraries copy, change and renumber ids."""

from collections import Counter

from pyoxigraph import Literal, NamedNode

from ingest.iiif.manifests import Canvas
from ingest.register import Register
from ontology.iris import fingerprint
from ontology.terms import MS


def key_of(identifier: str) -> str:
    """A library that moves to https has the same manifests."""
    return f"iiif:{identifier.partition('://')[2] or identifier}"


def pages_under(register: Register, key: str) -> set[NamedNode]:
    return {*register.view.subjects(MS.ingestKey, Literal(f"{key} page"))}


def volume_key(register: Register, identifier: str, address: str, canvases: list[Canvas]) -> str:
    """Of the volume that came from this address; or that has this id, and some of these pages."""
    volumes = register.view.subjects(MS.fetchedFrom, NamedNode(address)) if address else ()
    if keys := [key for e in volumes for key in register.keys_of(e) if key.startswith("iiif:")]:
        return min(keys, key=len)  # a file with a copied id has that id for its address too
    pages = pages_under(register, key := key_of(identifier))
    known = {image for page in pages for image in _images_here(register, page)}
    offered = [image for canvas in canvases for image in _images(canvas)]
    if not (address and known and offered):  # a file may be the same manifest with new images
        known |= {_canvas_of(register, page) for page in pages}
        offered += [key_of(canvas.identifier) for canvas in canvases]
    if not known or not offered or known.intersection(offered):
        return key
    return f"{key} {fingerprint(address or offered[0], 8)}"


def known_pages(register: Register, key: str, canvases: list[Canvas]) -> list[NamedNode | None]:
    """By an image that only one page has, since work is drawn on that; or else by their ids."""
    pages = sorted(pages_under(register, key), key=str)
    had = [(image, page) for page in pages for image in _images_here(register, page)]
    before = Counter(image for image, _ in had)
    now = Counter(image for canvas in canvases for image in _images(canvas))
    by_image = {image: page for image, page in had if before[image] == now[image] == 1}
    by_id = {_canvas_of(register, page): page for page in pages}
    claims = [
        *((n, by_image.get(image)) for n, each in enumerate(canvases) for image in _images(each)),
        *((n, by_id.get(key_of(each.identifier))) for n, each in enumerate(canvases)),
    ]
    found: dict[int, NamedNode] = {}
    free = set(pages)
    for number, page in claims:
        if page and page in free and number not in found:
            found[number] = page
            free.remove(page)
    return [*map(found.get, range(len(canvases)))]


def _images(canvas: Canvas) -> list[str]:
    return [key_of(each.service or each.file) for each in canvas.pictures]


def _images_here(register: Register, page: NamedNode) -> list[str]:
    return [
        key_of(register.text_of(photo, MS.imageService) or file)
        for photo in register.view.subjects(MS.depicts, page)
        if (file := register.text_of(photo, MS.imageFile))
    ]


def _canvas_of(register: Register, page: NamedNode) -> str:
    return key_of(register.text_of(page, MS.original) or "")
