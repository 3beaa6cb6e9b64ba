"""What every IIIF document needs: addresses, labels and descriptions."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from typing import Any

from pyoxigraph import NamedNode

from ingest.iiif.values import Json
from lodserver.settings import Settings
from ontology.iris import Iris
from ontology.terms import DC, DCTERMS, MS
from queries.archive import Archive

CONTEXT = "http://iiif.io/api/presentation/3/context.json"

_KNOWN_RIGHTS = re.compile(
    r"https?(://(creativecommons\.org/(licenses|publicdomain)|rightsstatements\.org/vocab)/.*)"
)


def label(text: str) -> Json:
    return {"none": [text]}


def as_text(text: str) -> str:
    """Viewers take a value that has a < for HTML."""
    return f"<span>{escape(text, quote=False)}</span>" if "<" in text else text


def sparse(document: Json) -> Json:
    return {key: value for key, value in document.items() if value or key == "items"}


@dataclass(frozen=True)
class Publisher:
    archive: Archive
    """The public one."""
    iris: Iris
    settings: Settings
    address: Callable[[str], str]
    """Of a path on this site."""

    def at(self, route: str, thing: NamedNode | None) -> str:
        slug = thing.value.removeprefix(f"{self.iris.base}id/") if thing else ""
        return self.address(f"iiif/{route}/{slug}")

    def reachable(self, address: str) -> str:
        is_ours = address.startswith(self.iris.base)
        return self.address(address.removeprefix(self.iris.base)) if is_ours else address

    def canvas_of(self, surface: NamedNode) -> str:
        return (self.archive.link(surface, MS.original) or surface).value

    def reference(self, collection: NamedNode, kind: str) -> Json:
        named = label(self.archive.label(collection))
        return {"id": self.at(kind.lower(), collection), "type": kind, "label": named}

    def rights(self, place: NamedNode) -> tuple[list[str], str]:
        """Credits and a licence, each from the nearest level that states any."""
        archive = self.archive
        levels = [place, *reversed(archive.ancestors(place))]
        licence = next(filter(None, (archive.text(e, DCTERMS.license) for e in levels)), "")
        is_another_librarys = any(archive.link(each, MS.original) for each in levels)
        credits = next(filter(None, (archive.texts(each, DC.rights) for each in levels)), [])
        return credits, licence or ("" if is_another_librarys else self.settings.license)

    def described(self, place: NamedNode) -> Json:
        archive, (credits, licence) = self.archive, self.rights(place)
        known = _KNOWN_RIGHTS.fullmatch(licence)
        unknown = [self.pair(DCTERMS.license, [licence])] if licence and not known else []
        return sparse(
            {
                "metadata": self.metadata(place) + unknown,
                "summary": (said := archive.text(place, DCTERMS.abstract)) and label(as_text(said)),
                "rights": known and f"http{known[1]}",
                "requiredStatement": credits and self.pair(DC.rights, credits),
                "homepage": [self.link(place.value, "Text", archive.name(place), "text/html")],
                "seeAlso": [self.link(f"{place.value}.ttl", "Dataset", "RDF", "text/turtle")],
            }
        )

    def metadata(self, place: NamedNode) -> list[Json]:
        said: dict[NamedNode, list[str]] = {}
        for term, text in self.archive.record(place):
            said.setdefault(term, []).append(text)
        return [self.pair(t, v) for t, v in said.items() if t not in (DC.rights, DCTERMS.abstract)]

    def pair(self, term: NamedNode, values: list[str]) -> Json:
        names = {code: self.archive.vocabulary.label(term, code) for code in ("en", "fr")}
        labels = {code: [name[:1].upper() + name[1:]] for code, name in names.items()}
        return {"label": labels, "value": {"none": [*map(as_text, values)]}}

    def link(self, address: str, kind: str, name: str, media_type: str) -> dict[str, Any]:
        return {
            "id": self.reachable(address),
            "type": kind,
            "label": label(name),
            "format": media_type,
        }
