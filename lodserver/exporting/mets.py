"""A METS package: images, ALTO and TEI, with a map that ties each line across the three."""

import hashlib
import mimetypes
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from pyoxigraph import NamedNode

from ingest.formats.xml import Element
from ingest.lines import outline_of
from ingest.page_text import Line
from lodserver.exporting import alto, tei
from lodserver.exporting.elements import add, document, now, serialised
from lodserver.exporting.extract import Extract, File, Folio
from ontology.terms import DC, DCTERMS, MS, RDFS
from ontology.zones import Size
from queries.divisions import Division, contents_of

_MODS, _XLINK = "http://www.loc.gov/mods/v3", "http://www.w3.org/1999/xlink"
_SCHEMA = "https://www.loc.gov/standards/mets/mets.xsd"
_TEI_FILE = "tei"
_IN_MODS = {
    DCTERMS.alternative: "titleInfo/title",
    DC.creator: "name/namePart",
    DC.type: "genre",
    DC.coverage: "originInfo/place/placeTerm",
    DC.publisher: "originInfo/publisher",
    DCTERMS.date: "originInfo/dateIssued",
    DC.language: "language/languageTerm",
    DCTERMS.extent: "physicalDescription/extent",
    DCTERMS.abstract: "abstract",
    DCTERMS.description: "note",
    RDFS.comment: "note",
    DC.subject: "subject/topic",
    DC.identifier: "identifier",
    DCTERMS.provenance: "location/physicalLocation",
    MS.shelfmark: "location/shelfLocator",
    DC.rights: "accessCondition",
}


def files(extract: Extract) -> Iterator[File]:
    package = _Package(extract)
    folios, images = [], {}
    for folio in extract.folios():
        page = package.page(folio)
        image = extract.image_of(folio.photo) if folio.photo else None
        name = f"{folio.stem}.{image.extension}" if image else None
        folio = replace(folio, text=replace(folio.text, image_name=name))
        if image:
            images[folio.iri] = f"images/{name}"
            file = File(
                f"images/{name}", image.content, mimetypes.guess_type(f"{name}")[0] or "image/jp2"
            )
            yield package.listed(file, "IMAGE", f"{folio.identifier}-image", page)
        for number, text in enumerate([folio.text, *extract.other_texts(folio.iri)], start=1):
            group = "alto" + f"-{number}" * (number > 1)
            content = alto.written(replace(folio, text=replace(text, image_name=name)))
            file = File(f"{group}/{folio.stem}.xml", content, alto.MEDIA_TYPE)
            yield package.listed(file, group.upper(), f"{folio.identifier}-{group}", page)
        package.tie(page, folio, image.size if image else None)
        folios.append(folio)
    file = File("tei.xml", tei.written(extract, folios, images), tei.MEDIA_TYPE)
    yield package.listed(file, "TEI", _TEI_FILE, None)
    yield File("mets.xml", package.finished(folios), "application/mets+xml")


class _Package:
    def __init__(self, extract: Extract) -> None:
        self._extract = extract
        self._root = root = document(
            "http://www.loc.gov/METS/", "mets", _SCHEMA, mods=_MODS, xlink=_XLINK
        )
        root.set("OBJID", extract.top.value if extract.top else extract.base)
        header = add(root, "metsHdr", CREATEDATE=now())
        add(
            add(header, "agent", ROLE="CREATOR", TYPE="OTHER", OTHERTYPE="SOFTWARE"),
            "name",
            "lodserver",
        )
        wrap = add(add(root, "dmdSec", ID="description"), "mdWrap", MDTYPE="MODS")
        self._describe(add(add(wrap, "xmlData"), f"{{{_MODS}}}mods"))
        section = add(root, "fileSec")
        self._groups: dict[str, Element] = defaultdict(lambda: add(section, "fileGrp"))
        physical = add(root, "structMap", TYPE="PHYSICAL")
        self._pages = add(physical, "div", ID="pages", TYPE="physSequence")

    def page(self, folio: Folio) -> Element:
        names = {"ID": folio.identifier, "ORDERLABEL": folio.label, "CONTENTIDS": folio.iri.value}
        return add(self._pages, "div", TYPE="page", ORDER=folio.number, **names)

    def listed(self, file: File, group: str, identifier: str, page: Element | None) -> File:
        self._groups[group].set("USE", group)
        size, digest = _measured(file.content)
        said = {"MIMETYPE": file.media_type, "SIZE": size, "CHECKSUM": digest}
        element = add(self._groups[group], "file", ID=identifier, CHECKSUMTYPE="SHA-256", **said)
        add(element, "FLocat", LOCTYPE="URL", **{f"{{{_XLINK}}}href": file.name})
        if page is not None:
            add(page, "fptr", FILEID=identifier)
        return file

    def tie(self, page: Element, folio: Folio, image: Size | None) -> None:
        add(add(page, "fptr"), "area", FILEID=_TEI_FILE, BETYPE="IDREF", BEGIN=folio.identifier)
        for number, (name, line) in enumerate(folio.numbered_lines(), start=1):
            division = add(
                page, "div", ID=name, TYPE="line", ORDER=number, CONTENTIDS=line.names[0]
            )
            together = add(add(division, "fptr"), "par")
            if image and (area := _area(line, folio.size, image)):
                add(together, "area", FILEID=f"{folio.identifier}-image", **area)
            for file in (f"{folio.identifier}-alto", _TEI_FILE):
                add(together, "area", FILEID=file, BETYPE="IDREF", BEGIN=name)

    def finished(self, folios: list[Folio]) -> bytes:
        extract = self._extract
        logical = add(self._root, "structMap", TYPE="LOGICAL")
        top = add(
            logical, "div", ID="whole", TYPE="volume", LABEL=extract.title, DMDID="description"
        )
        links = add(self._root, "structLink")
        _link(links, "whole", "pages")
        pages = {folio.iri: folio.identifier for folio in folios}
        _divide(top, contents_of(extract.archive, extract.top, with_levels=True), links, pages)
        return serialised(self._root)

    def _describe(self, mods: Element) -> None:
        archive, top = self._extract.archive, self._extract.top
        title = (top and archive.text(top, DCTERMS.title)) or self._extract.title
        add(add(mods, "titleInfo"), "title", title)
        for term, path in _IN_MODS.items() if top else ():
            for text in archive.texts(top, term) if top else ():
                element = mods
                for name in path.split("/"):
                    element = add(
                        element, name, type="alternative" if name == "titleInfo" else None
                    )
                element.text = text


def _divide(
    holder: Element, divisions: list[Division], links: Element, pages: dict[NamedNode, str]
) -> None:
    for number, division in enumerate(divisions, start=1):
        name = f"{holder.get('ID')}-{number}"
        element = add(holder, "div", ID=name, TYPE=division.kind, LABEL=division.label)
        for page in filter(pages.__contains__, division.pages):
            _link(links, name, pages[page])
        _divide(element, division.parts, links, pages)


def _link(links: Element, source: str, target: str) -> None:
    add(links, "smLink", **{f"{{{_XLINK}}}from": source, f"{{{_XLINK}}}to": target})


def _area(line: Line, surface: Size, image: Size) -> dict[str, str]:
    if not (outline := outline_of(line)):
        return {}
    x, y, width, height = outline.box
    points = ((x, y), (x + width, y + height)) if outline.is_rectangle else outline.points
    across, down = image.width / surface.width, image.height / surface.height
    coordinates = ",".join(f"{round(x * across)},{round(y * down)}" for x, y in points)
    return {"SHAPE": "RECT" if outline.is_rectangle else "POLY", "COORDS": coordinates}


def _measured(content: bytes | Path) -> tuple[int, str]:
    if isinstance(content, bytes):
        return len(content), hashlib.sha256(content).hexdigest()
    with content.open("rb") as file:
        return content.stat().st_size, hashlib.file_digest(file, "sha256").hexdigest()
