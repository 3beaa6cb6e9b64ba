"""Which images the viewer's script lays on a page, and where."""

from contextlib import suppress
from typing import Any

from pyoxigraph import NamedNode

from lodserver.routes.context import archive, site
from lodserver.routes.template_tools import image_address
from ontology.zones import Box
from queries.photos import Photo
from tiles.service import UnknownImageError


def stage_for(surface: NamedNode, asked: str | None = None) -> dict[str, Any]:
    """Its plain photo, or the one that is asked for, with any details over that."""
    photos, size = archive().photos(surface), archive().size(surface)
    wholes = [each for each in photos if not each.placed]
    chosen = [each for each in wholes if asked in (each.name, each.iri.value)]
    photo = next(iter(chosen + wholes), None)
    laid = [_laid(photo, Box(0, 0, *size))] if photo else []
    laid += [_laid(each, each.placed) for each in photos if each.placed]
    images = [each for each in laid if each["sources"]]
    shown = photo or next(iter(photos), None)
    return {"size": size, "photos": photos, "photo": shown if images else None, "images": images}


def facing(
    surface: NamedNode, other: NamedNode, is_on_the_left: bool, address: str
) -> list[dict[str, Any]]:
    """The other page of an opening, at this one's height."""
    own, stage = archive().size(surface), stage_for(other)
    scale = own.height / stage["size"].height
    width = scale * stage["size"].width
    x = -width if is_on_the_left else own.width
    blank = {"sources": [], "x": x, "y": 0, "width": width, "leadsTo": address}
    return [blank] + [
        each | {"x": x + scale * each["x"], "y": scale * each["y"], "width": scale * each["width"]}
        for each in stage["images"]
    ]


def sources_of(photo: Photo) -> list[Any]:
    """Our own info.json is put in the page, which saves a request."""
    path = photo.service and site().folder.iris.path(photo.service)
    if photo.service and path:
        with suppress(UnknownImageError):
            return [
                site().images.information(
                    path.rpartition("/")[2], image_address(photo.service.value)
                )
            ]
        return []
    tiled = [f"{photo.service.value}/info.json"] if photo.service else []
    return [*tiled, *([{"type": "image", "url": photo.file.value}] if photo.file else [])]


def _laid(photo: Photo, where: Box) -> dict[str, Any]:
    crop = photo.crop or Box(0, 0, *photo.size)
    scale = where.width / crop.width
    place = {"x": where.x - scale * crop.x, "y": where.y - scale * crop.y}
    width = scale * photo.size.width if photo.crop else where.width
    return {"sources": sources_of(photo), **place, "width": width, "clip": photo.crop}
