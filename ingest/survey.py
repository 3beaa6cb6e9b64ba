"""Tells scans from page text, descriptions and RDF, by content before extension."""

from dataclasses import dataclass, field
from pathlib import Path

from pyoxigraph import RdfFormat

from ingest.errors import HeldError
from ingest.formats.concept_table import TABLE_EXTENSIONS, is_plainly_skos
from ingest.formats.description_table import has_shelfmark_heading
from ingest.formats.hocr import is_hocr
from ingest.formats.rdf import syntax_of
from ingest.formats.sidecar import is_sidecar
from ingest.formats.texts import BYTES_LOOKED_AT, ROOTS, readers_by_suffix
from ingest.formats.xml import root_name
from ingest.iiif.values import is_iiif
from ingest.jobs import NO_IMAGE, TextFacts, glance
from ingest.memory import Memory
from ingest.options import Limits
from ingest.pairing import own_stem
from ingest.places import levels_of, text_folders
from ingest.report import Report
from ingest.sources import Source, unreadable
from ingest.workers import Workers
from ontology.messages import say
from tiles.scans import image_format

UNKNOWN = say(
    "it is of no known format. Images, ALTO, PAGE, hOCR, ABBYY XML, METS, TEI with a "
    "transcription, entries or msDesc, plain text, IIIF, EAD, RDF, ZIP, "
    "and CSV or xlsx with a column of shelfmarks are read"
)

_SCAN_EXTENSIONS = {".tif", ".tiff", ".jpg", ".jpeg", ".jpe", ".png", ".webp", ".pdf"}
_SCAN_EXTENSIONS |= {".jp2", ".jpx", ".jpf", ".j2k"}
_XML_EXTENSIONS = {".xml", ".alto", ".page", ".pagexml", ".ead", ".tei", ".mets", ".hocr"}
_OTHER_IMAGES = {".gif", ".bmp", ".heic", ".avif", ".jxl", ".psd", ".djvu"}
_RAW_IMAGES = {".dng", ".nef", ".cr2", ".arw", ".iiq"}  # which begin as a TIFF does
_ROOT = "other root"  # a new name has files looked at again, when more formats are read


@dataclass
class Survey:
    scans: list[Source] = field(default_factory=list)
    left_out: list[Source] = field(default_factory=list)
    """Scans that are held or discarded already. Their texts stay out with them."""
    texts: dict[Source, TextFacts] = field(default_factory=dict)
    volumes: list[Source] = field(default_factory=list)
    """METS, and TEI that has several pages or none."""
    records: list[Source] = field(default_factory=list)
    manifests: list[Source] = field(default_factory=list)
    sidecars: list[Source] = field(default_factory=list)
    finding_aids: list[Source] = field(default_factory=list)
    descriptions: list[Source] = field(default_factory=list)
    concepts: list[Source] = field(default_factory=list)
    statements: dict[Source, RdfFormat] = field(default_factory=dict)
    others: list[Source] = field(default_factory=list)


def survey(
    sources: list[Source],
    found: Survey,
    limits: Limits,
    memory: Memory,
    workers: Workers,
    report: Report,
) -> None:
    """A file of no use to us is held if the user named it, and else only counted."""
    found.others = []
    unread: list[Source] = []
    for source in sources:
        workers.check_is_wanted()
        try:
            _sort(source, limits, found, unread)
        except (HeldError, OSError) as error:
            report.hold(source.path, unreadable(error) if isinstance(error, OSError) else error)
            if is_named_as_a_scan(source):
                found.left_out.append(source)
    unread += _taken_for_transcriptions(found)
    scans = {(levels_of(each.folders), each.stem.casefold()) for each in found.scans}
    for source, facts in _glance_at(unread, memory, workers).items():
        if isinstance(facts, TextFacts) and _is_a_volume(source, facts, scans):
            found.volumes.append(source)
        elif isinstance(facts, TextFacts):
            found.texts[source] = facts
        elif is_sidecar(source.path):
            found.sidecars.append(source)
        elif isinstance(facts, HeldError):
            report.hold(source.path, facts)
        else:
            {"ead": found.finding_aids, "msdesc": found.records}.get(facts, found.others).append(
                source
            )
    for source in found.others:
        pass_over(source, report)


def _is_a_volume(source: Source, facts: TextFacts, scans: set[tuple[tuple[str, ...], str]]) -> bool:
    """TEI beside a PDF or a TIFF of its name is the text of that file's pages."""
    namesake = levels_of(text_folders(source.folders)), own_stem(source).casefold()
    return facts.is_a_volume and not (facts.lines and not facts.image_name and namesake in scans)


def _taken_for_transcriptions(found: Survey) -> list[Source]:
    """A .txt table beside an image of its name is what is written on that page."""
    pages = {(each.path.parent, f"{each.stem.casefold()}.txt") for each in found.scans}
    texts = [t for t in found.descriptions if (t.path.parent, t.name.casefold()) in pages]
    found.descriptions = [each for each in found.descriptions if each not in texts]
    return texts


def is_named_as_a_scan(source: Source) -> bool:
    return source.path.suffix.lower() in _SCAN_EXTENSIONS | _OTHER_IMAGES | _RAW_IMAGES


def pass_over(source: Source, report: Report) -> None:
    if source.is_named:
        report.hold(source.path, UNKNOWN)
    else:
        report.pass_over(source.path, UNKNOWN)


def _glance_at(
    sources: list[Source], memory: Memory, workers: Workers
) -> dict[Source, TextFacts | HeldError | str]:
    facts: dict[Source, TextFacts | HeldError | str] = {}
    for source in sources:
        recalled = memory.recall(source.path, source.stamp)
        facts[source] = (
            TextFacts(*recalled["text"]) if "text" in recalled else recalled.get(_ROOT, "")
        )
    unread = [source for source in sources if not facts[source]]
    for source, read in zip(unread, workers.map(glance, unread), strict=True):
        facts[source] = read
        if not isinstance(read, HeldError):
            memory.remember(
                source.path, source.stamp, **{_ROOT if isinstance(read, str) else "text": read}
            )
    return facts


def _sort(source: Source, limits: Limits, found: Survey, unread: list[Source]) -> None:
    path, extension = source.path, source.path.suffix.lower()
    if not path.is_file():  # reading a pipe or a device might never end
        return found.others.append(source)
    with path.open("rb") as file:
        start = file.read(BYTES_LOOKED_AT)
    if extension in _RAW_IMAGES or (extension in _OTHER_IMAGES and not image_format(start)):
        raise HeldError(
            say("%(format)s is not supported. Save it as TIFF", format=extension[1:].upper())
        )
    if image_format(start):
        limits.check_size(path.stat().st_size)
        return found.scans.append(source)
    if readers_by_suffix(path):
        return unread.append(source)
    if extension in (".json", ".jsonld", "") and is_iiif(start, _end_of(path)):
        return found.manifests.append(source)
    if syntax := syntax_of(path.name, start[:1024], source.is_named and extension == ".json"):
        return found.statements.update({source: syntax})
    is_markup = root_name(start) in (*ROOTS, "ead", "msdesc") or (
        root_name(start) and is_hocr(start)
    )
    if extension in _XML_EXTENSIONS or is_markup:
        return unread.append(source)
    if extension in _SCAN_EXTENSIONS:
        raise HeldError(NO_IMAGE if start else say("the file is empty"))
    return _list_for(source, start, found, unread).append(source)


def _end_of(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - BYTES_LOOKED_AT, 0))
        return file.read()


def _list_for(source: Source, start: bytes, found: Survey, unread: list[Source]) -> list[Source]:
    extension = source.path.suffix.lower()
    if extension == ".zip":
        raise HeldError(
            say("it is a ZIP inside a ZIP, which is unpacked only when it is tried again")
        )
    if extension in (".xlsx", ".xlsm") or (extension in (".xls", ".ods") and source.is_named):
        return found.descriptions
    if extension in TABLE_EXTENSIONS and is_plainly_skos(start):
        return found.concepts
    is_table = extension in TABLE_EXTENSIONS or (extension == ".txt" and b"\t" in start)
    if is_table and has_shelfmark_heading(start):
        return found.descriptions
    # Among scans, a table with a column called "label" is more likely a list of the scans.
    if extension in TABLE_EXTENSIONS and source.is_named:
        return found.concepts
    return unread if extension == ".txt" else found.others
