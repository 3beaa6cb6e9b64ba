"""Writing a part of the archive out as files."""

import shutil
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import NamedNode

from ingest.errors import DiskFullError, HeldError
from ingest.jobs import reading
from ingest.register import Register, slug_of
from lodserver.commands.places import one_place
from lodserver.console import Console, counted, print_line
from lodserver.exporting import writers
from lodserver.exporting.extract import Extract, File, Image
from lodserver.exporting.images import as_delivered, as_served
from lodserver.exporting.msdesc import RecordWriter, manuscripts_in
from lodserver.folder import DataFolder
from ontology.folding import fold
from ontology.iris import slugify
from ontology.terms import DCTERMS, MS, RDF
from queries.photos import Photo
from tiles.copies import write_lossless_copy
from tiles.files import publish, scratch_file
from tiles.service import ImageService
from tiles.vault import page_of

_ANY_AREA = 10**9


class _Copy(NamedTuple):
    original: Path
    page: int
    destination: Path


def export(
    folder: DataFolder,
    console: Console,
    what: str,
    output: str,
    format_name: str = "jp2",
    layer: str = "",
    reading: str = "",
) -> int:
    register = folder.register()
    if not (places := one_place(register, console, what, lambda: _readings(folder, what))):
        return 1
    if format_name == "jp2":
        return _export_images(folder, console, places[0], output)
    try:
        files = _files(folder, places[0], format_name, layer, reading)
        written = sum(_keep(file, Path(output)) for file in files)
    except (HeldError, OSError) as error:
        console.say(f"Error: {getattr(error, 'strerror', None) or error}.")
        return 1
    print_line(console, f"Wrote {counted(written, 'file')} to {output}")
    return 0


def _files(
    folder: DataFolder, top: NamedNode | None, format_name: str, layer: str, reading: str
) -> Iterator[File]:
    """TEI of a manuscript that has no pages is its record."""
    archive = folder.archive()
    records = map(RecordWriter(archive, folder.forms).file, manuscripts_in(archive, top))
    if format_name == "msdesc":
        return records
    extract = _extract(folder, top, layer, reading)
    if not (writer := writers().get(format_name)):
        raise HeldError(f"The plug-in for {format_name} is not loaded. Restart any server")
    if extract.reading and not writer.follows_readings:
        raise HeldError("A reading can be written as tei, text or csv")
    has_only_records = not extract.reading and not any(archive.surfaces_in(top))
    if format_name == "tei" and has_only_records and any(manuscripts_in(archive, top)):
        return records
    return writer.files(extract)


def _extract(folder: DataFolder, top: NamedNode | None, layer: str, reading: str) -> Extract:
    archive, images = folder.archive(), ImageService(folder.vault, _ANY_AREA)

    def image_of(photo: Photo) -> Image | None:
        return as_delivered(folder.vault, archive, photo) or as_served(images, photo)

    if top and archive.is_a(top, MS.Transcription):
        reading, top = top.value, None
    if top and not archive.is_a(top, MS.Surface) and not archive.is_a(top, MS.Collection):
        raise HeldError(f"{top.value} is no page, collection or reading")
    readings = [*_readings(folder, reading)] if reading else []
    if reading and len(readings) != 1:
        slugs = ", ".join(map(slug_of, readings))
        raise HeldError(
            f"Give one of the readings {slugs}"
            if slugs
            else f"No public reading is called {reading}"
        )
    work = archive.work(readings[0]) if readings else None
    extract = Extract(archive, folder.iris.base, top, image_of, layer, work)
    if layer and not any(folio.text.lines for folio in extract.folios()):
        raise HeldError(f"No page here has a layer called {layer}")
    return extract


def _readings(folder: DataFolder, name: str) -> Iterator[NamedNode]:
    archive = folder.archive()
    for iri in sorted(archive.view.subjects(RDF.type, MS.Transcription), key=str):
        if name in (iri.value, slug_of(iri)) or fold(name) == fold(archive.name(iri)):
            yield iri


def _keep(file: File, folder: Path) -> bool:
    destination = folder / file.name
    with scratch_file(destination.parent) as written:
        if isinstance(file.content, bytes):
            written.write_bytes(file.content)
        else:
            shutil.copyfile(file.content, written)
        publish(written, destination)
    return True


def _export_images(folder: DataFolder, console: Console, top: NamedNode | None, output: str) -> int:
    register = folder.register()
    copies, failed = [], 0
    ours = (each for each in _photos(register, top) if not register.link_of(each, MS.imageFile))
    for photo in sorted(ours, key=str):
        original = folder.vault.original(register.text_of(photo, MS.blake3) or "none")
        page = page_of(register.text_of(photo, MS.imageService) or "")
        name = "-".join(map(slugify, slug_of(photo).removesuffix("-photo").split("-")))
        copies.append(_Copy(original, page, Path(output, f"{name}.jp2")))
    with closing(folder.workers_for_files()) as workers:
        for copy, fault in zip(copies, workers.map(_write, copies), strict=True):
            if fault:
                console.say(f"Not written {copy.destination}: {str(fault).removesuffix('.')}.")
                failed += 1
    print_line(console, f"Wrote {counted(len(copies) - failed, 'file')} to {output}")
    return 1 if failed else 0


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
