"""A thing of the archive in simple Dublin Core, for OAI-PMH and SRU."""

from pyoxigraph import NamedNode

from ingest.formats.xml import Element
from lodserver.exporting.elements import add
from lodserver.presenting.publisher import Publisher
from ontology.records import DATING
from ontology.terms import DC, DCTERMS, MS, PREFIXES, RDFS

_ELEMENTS = {
    "title": (DCTERMS.title, DCTERMS.alternative),
    "creator": (DC.creator,),
    "subject": (DC.subject,),
    "description": (DCTERMS.abstract, DCTERMS.description, DCTERMS.provenance, RDFS.comment),
    "publisher": (DC.publisher,),
    "date": (DCTERMS.date,),
    "type": (DC.type,),
    "format": (DCTERMS.extent,),
    "identifier": (MS.shelfmark, DC.identifier),
    "source": (MS.original,),
    "language": (DC.language,),
    "relation": (DCTERMS.isPartOf,),
    "coverage": (DC.coverage,),
}
_OF_A_RECORD = {"creator": MS.author, "contributor": MS.copyist, "language": MS.language}
_OF_A_RECORD |= {"subject": MS.subject}


def dublin_core(publisher: Publisher, thing: NamedNode) -> dict[str, list[str]]:
    archive = publisher.archive
    said = {
        name: [text for term in terms for text in archive.texts(thing, term)]
        for name, terms in _ELEMENTS.items()
    }
    parts = sorted(archive.view.subjects(MS.inRecord, thing), key=lambda e: (len(e.value), e.value))
    for name, link in _OF_A_RECORD.items():
        named = (each for part in (thing, *parts) for each in archive.links(part, link))
        said.setdefault(name, []).extend(map(archive.name, named))
    for part in parts:
        said["title"] += archive.texts(part, DCTERMS.title) * archive.is_a(part, MS.Title)
        said["date"] += archive.texts(part, DCTERMS.date) * any(
            archive.is_a(part, e) for e in DATING
        )
    is_a_collection = archive.is_a(thing, MS.Collection)
    said["title"] = said["title"] or [archive.name(thing)]
    said["type"].append("Collection" if is_a_collection else "Text")
    said["identifier"].insert(0, thing.value)
    credits, licence = publisher.rights(thing)
    said["rights"] = [*credits, licence]
    if is_a_collection and archive.view.members(thing)[:1]:
        said["relation"].append(publisher.at("collection", thing))
    return said


def write_into(holder: Element, said: dict[str, list[str]]) -> None:
    for name, texts in said.items():
        for text in dict.fromkeys(filter(None, texts)):
            add(holder, f"{{{PREFIXES['dc']}}}{name}", text)
