"""Collections as manifests, and as IIIF collections."""

from collections.abc import Iterator
from itertools import chain, count, islice

from pyoxigraph import NamedNode

from ingest.iiif.values import Json
from lodserver.presenting.canvases import canvas, thumbnail
from lodserver.presenting.publisher import CONTEXT, Publisher, as_text, label, sparse
from ontology.terms import DCTERMS, MS, RDF
from queries.archive import Archive
from queries.divisions import Division, contents_of
from queries.sequences import Codex, Leaf, leaves_of

MOST_PAGES_GATHERED = 5000

_SIZE_OF_A_LOST_PAGE = {"width": 2480, "height": 3508}


def leaves_in(codex: Codex) -> list[Leaf]:
    """Its own pages; or, if it has none, those of the levels below it, unless they are too many."""
    if leaves := codex.own_leaves():
        return leaves
    below = [*islice(codex.archive.surfaces_in(codex.iri), MOST_PAGES_GATHERED + 1)]
    return [*map(Leaf, below)] if len(below) <= MOST_PAGES_GATHERED else []


def manifest(publisher: Publisher, codex: Codex, leaves: list[Leaf]) -> Json:
    archive, volume = publisher.archive, codex.iri
    described, original = publisher.described(volume), archive.link(volume, MS.original)
    if original:
        name = label("The original manifest")
        described["seeAlso"].append({"id": original.value, "type": "Manifest", "label": name})
        described.setdefault("metadata", []).append(publisher.pair(MS.original, [original.value]))
    above = archive.link(volume, DCTERMS.isPartOf)
    return sparse(
        {
            "@context": CONTEXT,
            **publisher.reference(volume, "Manifest"),
            **described,
            "provider": [
                {
                    "id": publisher.address(""),
                    "type": "Agent",
                    "label": label(publisher.settings.title),
                }
            ],
            "thumbnail": thumbnail(publisher, archive.cover(volume)),
            "viewingDirection": codex.direction,
            "behavior": [codex.layout],
            "partOf": [publisher.reference(above, "Collection")] if above else [],
            "service": _search_services(publisher, volume),
            "items": [*_canvases(publisher, codex, leaves)],
            "structures": _Ranges(publisher, codex, leaves).all(),
        }
    )


def collection(publisher: Publisher, level: NamedNode | None) -> Json:
    """None is the whole archive."""
    archive, items = publisher.archive, []
    members = archive.view.members(level)[:]
    levels = _levels_among(archive, members)
    contents = {each: archive.view.members(each)[:] for each in levels}
    deeper = set(_levels_among(archive, [*chain.from_iterable(contents.values())]))
    if level and (len(levels) < len(members) or Codex(archive, level).is_virtual):
        items.append(publisher.reference(level, "Manifest"))
    for each, inside in contents.items():
        if not deeper.isdisjoint(inside):
            items.append(publisher.reference(each, "Collection"))
        elif inside or Codex(archive, each).is_virtual:
            items.append(publisher.reference(each, "Manifest"))
    top = {
        "id": publisher.at("collection", None),
        "type": "Collection",
        "label": label(publisher.settings.title),
    }
    head = publisher.reference(level, "Collection") | publisher.described(level) if level else top
    return {"@context": CONTEXT, **head, "items": items}


def _levels_among(archive: Archive, members: list[NamedNode]) -> list[NamedNode]:
    """It asks about each, or lists all of the archive's levels, whichever are fewer."""
    if len(members) < archive.view.count(MS.Collection):
        return [member for member in members if archive.is_a(member, MS.Collection)]
    levels = set(archive.view.subjects(RDF.type, MS.Collection))
    return [member for member in members if member in levels]


def _canvases(publisher: Publisher, codex: Codex, leaves: list[Leaf]) -> Iterator[Json]:
    archive, main = publisher.archive, codex.numbers()
    others = {archive.name(each): codex.numbers(each) for each in codex.arrangements(MS.Foliation)}
    name_of = archive.name if codex.is_virtual else archive.label
    for number, (surface, name) in enumerate(leaves, start=1):
        if surface is None:
            lost = {"id": f"{codex.iri.value}#leaf-{number}", "type": "Canvas"}
            yield lost | {"label": label(name or "–"), **_SIZE_OF_A_LOST_PAGE, "items": []}
            continue
        made = canvas(
            publisher,
            surface,
            name or main.get(surface) or name_of(surface),
            codex.layout == "paged",
        )
        for title, numbers in others.items():
            if numbers.get(surface):
                pair = {"label": label(title), "value": label(as_text(numbers[surface]))}
                made.setdefault("metadata", []).append(pair)
        if codex.is_virtual:  # each leaf is credited to its own library
            theirs = publisher.described(surface)
            made |= {
                key: theirs[key]
                for key in ("rights", "requiredStatement", "homepage")
                if key in theirs
            }
        yield made


def _search_services(publisher: Publisher, volume: NamedNode) -> list[Json]:
    def first(kind: str, route: str) -> Json:
        profile = f"http://iiif.io/api/search/1/{route}"
        return {"@id": publisher.at(f"{route}/1", volume), "@type": kind, "profile": profile}

    completing = {"id": publisher.at("autocomplete/2", volume), "type": "AutoCompleteService2"}
    return [
        first("SearchService1", "search")
        | {"service": [first("AutoCompleteService1", "autocomplete")]},
        {"id": publisher.at("search/2", volume), "type": "SearchService2", "service": [completing]},
    ]


class _Ranges:
    def __init__(self, publisher: Publisher, codex: Codex, leaves: list[Leaf]) -> None:
        self._publisher, self._codex = publisher, codex
        self._canvases = {e.surface: publisher.canvas_of(e.surface) for e in leaves if e.surface}
        self._numbers = count(1)

    def all(self) -> list[Json]:
        archive, codex = self._publisher.archive, self._codex
        is_gathered = bool(self._canvases) and not codex.own_leaves()
        contents = [*filter(None, map(self._range, contents_of(archive, codex.iri, is_gathered)))]
        orders = (
            Division(
                archive.name(each), "", [e.surface for e in leaves_of(archive, each) if e.surface]
            )
            for each in codex.arrangements(MS.PageOrder)
        )
        return contents + [e | {"behavior": ["sequence"]} for e in map(self._range, orders) if e]

    def _range(self, division: Division) -> Json:
        """Its own pages come between its parts, where they stand."""
        identifier = (
            f"{self._publisher.at('manifest', self._codex.iri)}#range-{next(self._numbers)}"
        )
        starting: dict[NamedNode, list[Division]] = {}
        for part in (each for each in division.parts if each.pages):
            starting.setdefault(part.pages[0], []).append(part)
        inner = dict.fromkeys(page for part in division.parts for page in part.pages)
        items: list[Json] = []
        for page in dict.fromkeys([*division.pages, *inner]):
            items += filter(None, map(self._range, starting.get(page, ())))
            if page not in inner and page in self._canvases:
                items.append({"id": self._canvases[page], "type": "Canvas"})
        named = {"id": identifier, "type": "Range", "label": label(division.label)}
        return named | {"items": items} if items else {}
