"""What a IIIF manifest of version 2 or 3 says of its volume and its canvases."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import unquote

from pyoxigraph import Literal, NamedNode

from ingest.description import facts_of
from ingest.iiif.annotations import target_of
from ingest.iiif.values import (
    Json,
    id_of,
    kind_of,
    listed,
    objects,
    side,
    string,
    text,
    texts,
    web_address,
)
from ingest.volume import Division
from ontology import selectors
from ontology.folding import fold
from ontology.iris import fingerprint
from ontology.terms import DC, DCTERMS, MS, RDFS, Term
from ontology.zones import Size
from queries.sequences import DIRECTIONS, LAYOUTS

_SHELFMARK = r"shelf ?mark|cote|call ?(number|nr)|signatur|segnatura"
_FIELDS = {
    DC.creator: r"authors?|creators?|auteurs?|createur|autor|artist",
    DCTERMS.date: r"dates?|date (issued|created)|publication date|datum|period",
    DC.language: r"languages?|langues?|sprache",
    DC.publisher: r"publishers?|editeur|published",
    DC.subject: r"subjects?|sujets?",
    DCTERMS.description: r"description",
    DC.identifier: f"{_SHELFMARK}|identifier|identifiant",
}
_DEEPEST_RANGE = 30


class Picture(NamedTuple):
    file: str
    service: str
    profile: str
    size: Size | None
    label: str
    placed: str
    crop: str

    @property
    def name(self) -> str:
        return (
            self.label or unquote((self.service or self.file).rpartition("/")[2])[:200] or "image"
        )


@dataclass
class Canvas:
    identifier: str
    called: str
    """What its annotations call it, which another canvas may be called too."""
    label: str
    size: Size
    pictures: list[Picture]
    pages: list[Json]
    """Of annotations, whole or by reference."""
    facts: dict[NamedNode, list[Term]]


@dataclass
class Manifest:
    canvases: list[Canvas] = field(default_factory=list)
    divisions: list[Division] = field(default_factory=list)
    orders: dict[str, tuple[str, list[int]]] = field(default_factory=dict)
    """By their identifiers: a name, and the numbers of canvases."""
    without_a_size: int = 0
    """Canvases that are sound alone."""


def description_of(thing: Json) -> dict[NamedNode, list[Term]]:
    """Every property is there, so that one which is gone upstream can go here."""
    said: dict[NamedNode, list[str]] = {term: [] for term in (*_FIELDS, RDFS.comment)}
    for pair in objects(thing, "metadata"):
        names, values = texts(pair.get("label")), texts(pair.get("value"))
        known = (t for t, spelt in _FIELDS.items() for n in names if re.fullmatch(spelt, fold(n)))
        if term := next(known, None):
            said[term] += values
        elif values and values != texts(thing.get("label")):
            said[RDFS.comment].append(": ".join([*names[:1], "; ".join(values)]))
    credits = [each.get("value") for each in objects(thing, "requiredStatement")]
    said[DC.rights] = [t for each in (*credits, thing.get("attribution")) for t in texts(each)]
    said[DCTERMS.abstract] = texts(thing.get("summary") or thing.get("description"))
    said[DCTERMS.provenance] = [text(each.get("label")) for each in objects(thing, "provider")]
    licences = filter(None, map(web_address, objects(thing, "rights", "license")))
    facts: dict[NamedNode, list[Term]] = {
        term: [*values] for term, values in facts_of(said).items()
    }
    return facts | {DCTERMS.license: [*map(NamedNode, licences)]}


def viewing_of(manifest: Json) -> dict[NamedNode, list[Term]]:
    holders = [*objects(manifest, "sequences")[:1], manifest]
    hints = [
        string(v)
        for e in holders
        for k in ("behavior", "viewingHint", "viewingDirection")
        for v in listed(e.get(k))
    ]
    return {
        term: [*map(Literal, [hint for hint in hints if hint in choices][:1])]
        for term, choices in ((MS.direction, DIRECTIONS), (MS.layout, LAYOUTS))
    }


def shelfmark_of(manifest: Json) -> str:
    for pair in objects(manifest, "metadata"):
        if any(re.fullmatch(_SHELFMARK, fold(name)) for name in texts(pair.get("label"))):
            return text(pair.get("value"))
    return ""


def canvases_in(manifest: Json) -> dict[str, Json]:
    """One without an id of its own is given one. One from a later sequence comes last."""
    first, *later = [objects(each, "canvases") for each in objects(manifest, "sequences")] or [[]]
    found: dict[str, Json] = {}
    for canvas in (*objects(manifest, "items"), *first):
        if not id_of(canvas) or found.setdefault(id_of(canvas), canvas) != canvas:
            name = fingerprint(json.dumps(canvas, sort_keys=True), 12)
            found[f"{id_of(manifest).partition('#')[0]}/canvas/{name}"] = canvas
    for canvas in (each for sequence in later for each in sequence if id_of(each)):
        found.setdefault(id_of(canvas), canvas)
    return found


def read_manifest(manifest: Json) -> Manifest:
    read = Manifest()
    for identifier, given in canvases_in(manifest).items():
        if canvas := _canvas(identifier, given, len(read.canvases) + 1):
            read.canvases.append(canvas)
        read.without_a_size += not canvas
    numbers = {canvas.identifier: number for number, canvas in enumerate(read.canvases)}
    ranges = _Ranges(objects(manifest, "structures"), numbers)
    for each in ranges.tops():
        if "sequence" in listed(each.get("behavior")):
            division = ranges.division(each)
            read.orders[id_of(each)] = division.label, division.leaves
        else:
            read.divisions.append(ranges.division(each))
    for number, each in enumerate(objects(manifest, "sequences")[1:], start=2):
        order = [numbers[i] for c in objects(each, "canvases") if (i := id_of(c)) in numbers]
        read.orders[id_of(each) or str(number)] = text(each.get("label")) or str(number), order
    return read


def _canvas(identifier: str, canvas: Json, number: int) -> Canvas | None:
    painting = [a for page in objects(canvas, "items") for a in objects(page, "items")]
    painting += objects(canvas, "images")
    own = (_size(body) for each in painting for body in _choices(each))
    if not (size := _size(canvas) or next(filter(None, own), None)):
        return None
    pictures = [picture for each in painting for picture in _pictures(each, size)]
    if "duration" in canvas and not pictures:
        return None
    painted = [each | {"motivation": "painting"} for each in painting]  # which not all of them say
    pages = [{"items": painted}, *objects(canvas, "annotations", "otherContent")]
    label = text(canvas.get("label")) or str(number)
    return Canvas(identifier, id_of(canvas), label, size, pictures, pages, description_of(canvas))


def _size(thing: Json) -> Size | None:
    size = Size(side(thing.get("width")), side(thing.get("height")))
    return size if all(size) else None


def _choices(annotation: Json) -> list[Json]:
    bodies = objects(annotation, "body", "resource")
    return [each for body in bodies for each in objects(body, "default", "item", "items") or [body]]


def _pictures(annotation: Json, canvas: Size) -> Iterator[Picture]:
    placed = ""
    for target in objects(annotation, "target", "on")[:1]:
        placed = next(
            filter(None, (_box(e.get("value"), canvas) for e in target_of(target)[1])), ""
        )
    for body in _choices(annotation):
        image = next(iter(objects(body, "source", "full")), body)
        service, profile = next(_services(image), ("", ""))
        is_an_image = kind_of(image) == "Image" or string(image.get("format")).startswith("image/")
        file, _, fragment = web_address(image).partition("#")
        file = file or (
            service
            and f"{service}/full/{'max' if '3' in profile.split()[0] else 'full'}/0/default.jpg"
        )
        if file and (is_an_image or service):
            size = _size(image) or next(filter(None, map(_size, objects(image, "service"))), None)
            regions = [string(e.get("region") or e.get("value")) for e in objects(body, "selector")]
            written = next(filter(None, (*regions, fragment)), "").replace("pct:", "percent:")
            crop = _box("xywh=" + written.removeprefix("xywh="), size) if size else ""
            label = text(image.get("label") or body.get("label"))
            yield Picture(file, service, profile, size, label, placed, crop)


def _box(fragment: object, within: Size) -> str:
    """Nothing for the whole of it."""
    with suppress(selectors.SelectorError):
        outline = selectors.from_fragment(string(fragment), within)
        return outline.selector if outline.box[2:] != within else ""
    return ""


def _services(image: Json) -> Iterator[tuple[str, str]]:
    for service in objects(image, "service"):
        said = " ".join(
            string(v)
            for k in ("type", "@type", "@context", "profile")
            for v in listed(service.get(k))
        )
        version = re.search(r"ImageService([123])|api/image/([123])|image-api/(1)", said)
        if (address := web_address(service)) and (version or "level" in said):
            level = re.search(r"level[012]", said)
            number = max(version.groups("")) if version else "2"
            yield (
                address.removesuffix("/info.json").rstrip("/"),
                f"ImageService{number} {level[0] if level else 'level1'}",
            )


class _Ranges:
    """Version 2 lists them all side by side, and they name each other."""

    def __init__(self, ranges: list[Json], numbers: dict[str, int]) -> None:
        self._ranges, self._numbers = ranges, numbers
        self._by_id = {id_of(each): each for each in ranges}
        self._within: dict[str, list[Json]] = defaultdict(list)
        for each in ranges:
            for above in objects(each, "within"):
                self._within[id_of(above)].append(each)
        self._done: set[int] = set()

    def tops(self) -> list[Json]:
        inner = {id(part) for each in self._ranges for part in self._parts(each)}
        return [each for each in self._ranges if id(each) not in inner]

    def division(self, given: Json, depth: int = 0) -> Division:
        self._done.add(id(given))
        division = Division(text(given.get("label")) or "–", "", [])
        for part in self._parts(given):
            if (number := self._numbers.get(target_of(part)[0])) is not None:
                division.leaves.append(number)
            elif kind_of(part) == "Range" and id(part) not in self._done and depth < _DEEPEST_RANGE:
                division.parts.append(self.division(part, depth + 1))
                division.leaves += division.parts[-1].leaves
        division.leaves = [*dict.fromkeys(division.leaves)]
        return division

    def _parts(self, given: Json) -> list[Json]:
        parts = objects(given, "items", "members", "canvases", "ranges")
        named = [self._by_id.get(id_of(each), each) if id_of(each) else each for each in parts]
        return [*named, *self._within.get(id_of(given), ())] if id_of(given) else named
