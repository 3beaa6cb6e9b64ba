"""Writing a part of the archive out as files."""

from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import NamedNode

from ingest.describing.tables import Shelfmarks
from ingest.errors import DiskFullError, HeldError
from ingest.jobs import reading
from ingest.meeting import key_of
from ingest.register import Register, slug_of
from ingest.workers import Workers
from lodserver.console import Console, counted, print_line
from lodserver.folder import DataFolder
from ontology.iris import slugify
from ontology.terms import DCTERMS, MS
from tiles.copies import write_lossless_copy
from tiles.vault import page_of


class _Copy(NamedTuple):
    original: Path
    page: int
    destination: Path


def export(folder: DataFolder, console: Console, what: str, output: str) -> int:
    register = folder.register()
    places = _named(register, what)
    if len(places) != 1:
        slugs = ", ".join(sorted(slug_of(place) for place in places if place)[:10])
        console.say(
            f"Error: Several places are called {what}. Give one of {slugs}."
            if places
            else f"Error: Here nothing is called {what}. Give a shelfmark, a slug, an IRI or all."
        )
        return 1
    copies, failed = [], 0
    for photo in sorted(_photos(register, places[0]), key=str):
        original = folder.vault.original(register.text_of(photo, MS.blake3) or "none")
        page = page_of(register.text_of(photo, MS.imageService) or "")
        name = "-".join(map(slugify, slug_of(photo).removesuffix("-photo").split("-")))
        copies.append(_Copy(original, page, Path(output, f"{name}.jp2")))
    with closing(Workers(folder.image_workers, folder.settings.ingest_timeout)) as workers:
        for copy, fault in zip(copies, workers.map(_write, copies), strict=True):
            if fault:
                console.say(f"Not written {copy.destination}: {str(fault).removesuffix('.')}.")
                failed += 1
    print_line(console, f"Wrote {counted(len(copies) - failed, 'file')} to {output}")
    return 1 if failed else 0


def _named(register: Register, what: str) -> list[NamedNode | None]:
    """None is the whole archive."""
    if what == "all":
        return [None]
    with suppress(ValueError):
        iri = NamedNode(what) if "://" in what else register.iris.thing(what)
        if register.view.describes(iri):
            return [iri]
    return [*Shelfmarks(register).named_by(key_of(what))]


def _photos(register: Register, place: NamedNode | None) -> Iterator[NamedNode]:
    if place is None:
        yield from (photo for photo, _ in register.texts(MS.fileName))
        return
    yield from [place] if register.link_of(place, MS.depicts) else []
    yield from register.view.subjects(MS.depicts, place)
    for member in register.view.subjects(DCTERMS.isPartOf, place):
        yield from _photos(register, member)


def _write(copy: _Copy) -> str | None:
    if not copy.original.exists():
        return "its original is not kept here"
    try:
        with reading(copy.original):
            write_lossless_copy(*copy)
    except HeldError as error:
        return str(error)
    except DiskFullError:
        return "the disk is full"
    return None


COMMANDS = (export,)
