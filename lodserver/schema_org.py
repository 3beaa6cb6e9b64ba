"""What a page tells search engines, in schema.org's terms."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pyoxigraph import NamedNode

from lodserver.dataset import DUMP_PATH, VOID_PATH
from lodserver.settings import Settings
from ontology.terms import DCTERMS, MS, OA, SKOS, lexical
from queries.archive import Archive
from queries.photos import Photo

_TYPES: dict[NamedNode, str | list[str]] = {
    MS.Manuscript: ["Manuscript", "ArchiveComponent"],
    MS.Collection: ["Collection", "ArchiveComponent"],
    MS.Surface: "ArchiveComponent",
    MS.Photo: "ImageObject",
    MS.Note: "Comment",
    MS.TranscriptionElement: "Quotation",
    OA.Annotation: "CreativeWork",
    SKOS.Concept: "DefinedTerm",
}
_TEXTS = {"identifier": MS.shelfmark, "text": MS.text, "dateCreated": DCTERMS.created}
_LINKS = {"isPartOf": DCTERMS.isPartOf, "about": MS.onSurface, "encodesCreativeWork": MS.depicts}


@dataclass(frozen=True)
class SchemaOrg:
    archive: Archive
    settings: Settings
    image_of: Callable[[Photo], str]

    def of_site(self) -> dict[str, Any]:
        base, pages = self.settings.base_url, self.archive.view.count(MS.Surface)
        download = {"@type": "DataDownload", "encodingFormat": "application/n-triples"}
        return _document(
            {
                "@type": "Dataset",
                "@id": f"{base}{VOID_PATH}#dataset",
                "name": self.settings.title,
                "description": f"{self.settings.title}: {pages:,} manuscript pages with their "
                "images, transcriptions and annotations, as linked data.",
                "url": base,
                "license": self.settings.license,
                "distribution": download | {"contentUrl": base + DUMP_PATH},
            }
        )

    def of_thing(self, thing: NamedNode) -> dict[str, Any]:
        archive = self.archive
        kind = next((name for each, name in _TYPES.items() if archive.is_a(thing, each)), "Thing")
        facts: dict[str, Any] = {"@type": kind, "@id": thing.value, "url": thing.value}
        facts["name"] = archive.name(thing)
        if kind in ("Thing", "DefinedTerm"):
            return _document(facts)
        for key, predicate in _TEXTS.items():
            facts[key] = (value := archive.view.value(thing, predicate)) and lexical(value)
        for key, predicate in _LINKS.items():
            if other := archive.link(thing, predicate):
                facts[key] = {"@id": other.value, "name": archive.name(other)}
        if surface := archive.link(thing, MS.depicts):
            own = (photo for photo in archive.photos(surface) if photo.iri == thing)
            facts["contentUrl"] = next(map(self.image_of, own), None)
        elif "ArchiveComponent" in kind and (cover := archive.cover(thing)):
            facts["image"] = self.image_of(cover)
        return _document(facts | {"license": self.settings.license})


def _document(facts: dict[str, Any]) -> dict[str, Any]:
    return {
        "@context": "https://schema.org",
        **{key: value for key, value in facts.items() if value},
    }
