"""/download: the text of a page, a collection or a reading, as a file or as a ZIP of files."""

import io
import time
import zipfile
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice

from flask import Blueprint, Response, request, stream_with_context
from werkzeug.exceptions import BadRequest, NotFound

from lodserver.exporting import writers
from lodserver.exporting.extract import Extract, File
from lodserver.exporting.images import as_served
from lodserver.routes.context import archive, site
from lodserver.routes.desks import named
from ontology.messages import say
from ontology.terms import MS

blueprint = Blueprint("downloads", __name__)
blueprint.add_app_template_global(writers)


@blueprint.get("/download")
def download() -> Response:
    name = request.args.get("format", "")
    if name not in writers():
        raise BadRequest(say("The format is one of: %(names)s.", names=", ".join(writers())))
    writer, extract = writers()[name], _extract()
    if extract.reading and not writer.follows_readings:
        raise BadRequest(say("A reading can be had as TEI, as plain text or as CSV."))
    is_one_page = writer.has_a_file_for_each_page and len(extract.surfaces) == 1
    if writer.gives_one_file or is_one_page:
        file = next(writer.files(extract))
        response = Response(_bytes(file), mimetype=file.media_type)
        response.headers.set("Content-Disposition", "attachment", filename=file.name)
    else:
        body = stream_with_context(_zipped(writer.files(extract), extract.name))
        response = Response(body, mimetype="application/zip")
        response.headers.set(
            "Content-Disposition", "attachment", filename=f"{extract.name}.{name}.zip"
        )
    return response


def _extract() -> Extract:
    folder, reader, thing = site().folder, archive(), named(request.args.get("of"))
    extract = partial(Extract, reader, folder.iris.base, image_of=partial(as_served, site().images))
    if reader.is_a(thing, MS.Transcription):
        return extract(None, reading=reader.work(thing))
    if not reader.is_a(thing, MS.Surface) and not reader.is_a(thing, MS.Collection):
        raise NotFound(say("Only a page, a collection or a reading can be downloaded."))
    most = folder.settings.max_download_pages
    if any(islice(reader.surfaces_in(thing), most, None)):
        raise BadRequest(
            say(
                "This has more than %(most)s pages, the limit in the setting max_download_pages. "
                "Download its parts, or ask the library to export it.",
                most=f"{most:,}",
            )
        )
    return extract(thing, layer=request.args.get("layer", ""))


def _bytes(file: File) -> bytes:
    return file.content if isinstance(file.content, bytes) else file.content.read_bytes()


class _Outlet(io.RawIOBase):
    """It cannot seek, so a ZIP is written to it from front to back."""

    def __init__(self) -> None:
        self.pieces: list[bytes] = []

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self.pieces.append(bytes(data))
        return len(data)

    def taken(self) -> bytes:
        data, self.pieces = b"".join(self.pieces), []
        return data


def _zipped(files: Iterable[File], folder: str) -> Iterator[bytes]:
    outlet = _Outlet()
    packed = zipfile.ZipFile(outlet, "w")
    for file in files:
        member = zipfile.ZipInfo(f"{folder}/{file.name}", time.gmtime()[:6])
        member.external_attr = 0o644 << 16
        effort = 0 if file.media_type.startswith("image/") else None
        packed.writestr(member, _bytes(file), zipfile.ZIP_DEFLATED, effort)
        yield outlet.taken()
    packed.close()  # never after an error, or half a package would look whole
    yield outlet.taken()
