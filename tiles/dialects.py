"""Other ways to ask for the same pixels, each put into the words of the IIIF Image API 3.0."""

import re
from typing import Any

from tiles.iiif import FORMATS, QUALITIES, BadRequestError, Size

CONTEXT_2 = "http://iiif.io/api/image/2/context.json"
PROFILE_2 = "http://iiif.io/api/image/2/level2.json"
ZOOMIFY_TILE = 256  # many of its viewers take no other

_NUMBER = "([0-9]{1,6})"


def from_version_2(parameters: str) -> str:
    """
    >>> from_version_2("full/full/0/native.jpg"), from_version_2("full/900,/0/gray.png")
    ('full/max/0/default.jpg', 'full/^900,/0/gray.png')
    """
    region, size, *rest = [*parameters.split("/"), ""][:4] if "/" in parameters else ("", "")
    if size.startswith("^"):
        raise BadRequestError("In version 2 a size has no ^: any may be larger than its region.")
    size = "max" if size in ("full", "max") else f"^{size}"
    ending = re.sub(r"/native\.", "/default.", "/" + "/".join(rest))
    return f"{region}/{size}{ending}" if parameters.count("/") == 3 else parameters


def information_2(information: dict[str, Any]) -> dict[str, Any]:
    """From the info.json of version 3."""
    features = ["mirroring", "profileLinkHeader", "regionSquare", "rotationArbitrary"]
    more = {"formats": [*FORMATS], "qualities": [*QUALITIES], "maxArea": information["maxArea"]}
    return {
        "@context": CONTEXT_2,
        "@id": information["id"],
        **{name: information[name] for name in ("protocol", "width", "height", "sizes", "tiles")},
        "profile": [PROFILE_2, more | {"supports": [*features, "sizeAboveFull"]}],
    }


def deep_zoom_description(image: Size, tile_side: int) -> str:
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<Image xmlns="http://schemas.microsoft.com/deepzoom/2008" Format="jpg" Overlap="0" '
        f'TileSize="{tile_side}"><Size Width="{image.width}" Height="{image.height}"/></Image>'
    )


def deep_zoom_tile(path: str, image: Size, tile_side: int) -> str | None:
    """Level 0 is one pixel, and sizes are rounded up. None for a tile that there is not.

    >>> deep_zoom_tile("10/1_0.jpg", Size(1501, 700), 512)
    '1024,0,477,700/^239,350/0/default.jpg'
    """
    if not (found := re.fullmatch(rf"{_NUMBER}/{_NUMBER}_{_NUMBER}\.jpe?g", path)):
        return None
    level, column, row = map(int, found.groups())
    if (halvings := (max(image) - 1).bit_length() - level) < 0:
        return None
    scaled = Size(*(-(-side >> halvings) for side in image))
    return _tile(image, scaled, halvings, (column, row), tile_side)


def zoomify_description(image: Size) -> str:
    tiles = sum(-(-w // ZOOMIFY_TILE) * -(-h // ZOOMIFY_TILE) for w, h in _zoomify_tiers(image))
    return (
        f'<IMAGE_PROPERTIES WIDTH="{image.width}" HEIGHT="{image.height}" NUMTILES="{tiles}" '
        f'NUMIMAGES="1" VERSION="1.8" TILESIZE="{ZOOMIFY_TILE}"/>'
    )


def zoomify_tile(path: str, image: Size) -> str | None:
    """Tier 0 is one tile, and sizes are rounded down. Any group will do: viewers differ.

    >>> zoomify_tile("TileGroup0/0-0-0.jpg", Size(1001, 700))
    '0,0,1001,700/^250,175/0/default.jpg'
    """
    if not (found := re.fullmatch(rf"TileGroup\d+/{_NUMBER}-{_NUMBER}-{_NUMBER}\.jpg", path)):
        return None
    tier, column, row = map(int, found.groups())
    tiers = _zoomify_tiers(image)
    if (halvings := len(tiers) - 1 - tier) < 0:
        return None
    return _tile(image, tiers[halvings], halvings, (column, row), ZOOMIFY_TILE)


def _zoomify_tiers(image: Size) -> list[Size]:
    tiers = [image]
    while max(tiers[-1]) > ZOOMIFY_TILE:
        tiers.append(Size(*(max(side // 2, 1) for side in tiers[-1])))
    return tiers


def _tile(image: Size, scaled: Size, halvings: int, at: tuple[int, int], side: int) -> str | None:
    x, y = (number * side << halvings for number in at)
    if x >= image.width or y >= image.height:
        return None
    width, height = min(side << halvings, image.width - x), min(side << halvings, image.height - y)
    across, down = (
        min(max(whole - n * side, 1), side) for whole, n in zip(scaled, at, strict=True)
    )
    return f"{x},{y},{width},{height}/^{across},{down}/0/default.jpg"
