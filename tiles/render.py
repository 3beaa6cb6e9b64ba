"""Images that no stored tile gives as it stands."""

import pyvips
import simplejpeg

from tiles.iiif import ImageRequest, Region, Size
from tiles.pyramid import QUALITY
from tiles.stored import StoredPyramid, Tile

_SAVE_OPTIONS: dict[str, dict[str, int | str]] = {
    "jpg": {"Q": QUALITY},
    "png": {"compression": 2, "filter": "paeth"},  # lossless tiles are sent as PNG
    "webp": {"Q": QUALITY},
    "tif": {"compression": "deflate"},
}

# libvips would keep recent pipelines, and their pixels, for requests that never come twice.
pyvips.cache_set_max(0)


def trim(pyramid: StoredPyramid, tile: Tile, size: Size) -> bytes:
    """An edge tile without its padding, one pixel longer where the viewer rounds up.

    Edge tiles set the pace of a first visit. For so small a job, bare libjpeg-turbo takes a third
    as long as libvips.
    """
    stored = pyramid.jpeg(tile)
    space = "GRAY" if simplejpeg.decode_jpeg_header(stored)[2] == "Gray" else "RGB"
    pixels = simplejpeg.decode_jpeg(stored, space, fastupsample=True)[: size.height, : size.width]
    width, height = tile.used
    pixels[:, width:] = pixels[:, width - 1 : width]
    pixels[height:] = pixels[height - 1]
    return bytes(simplejpeg.encode_jpeg(pixels, QUALITY, space, colorsubsampling="420"))


def render(pyramid: StoredPyramid, request: ImageRequest) -> bytes:
    image = _scaled_region(pyramid, request.region, request.size)
    if request.mirrored:
        image = image.fliphor()
    if request.quality in ("gray", "bitonal"):
        image = image.colourspace("b-w")
    if request.degrees % 90:
        image = _turn_freely(image, request)
    elif request.degrees:
        image = image.rot(f"d{request.degrees:.0f}")
    if request.quality == "bitonal":
        image = image >= 128
    options = _SAVE_OPTIONS.get(request.format, {})
    return bytes(image.write_to_buffer(f".{request.format}", keep="none", **options))


def _scaled_region(pyramid: StoredPyramid, region: Region, size: Size) -> pyvips.Image:
    """Reads from the smallest level that still has as many pixels as are asked for."""
    reduction = int(min(region.width / size.width, region.height / size.height))
    index = min(max(reduction.bit_length() - 1, 0), len(pyramid.levels) - 1)
    level = pyvips.Image.tiffload(str(pyramid.path), page=index)
    x, y = min(region.x >> index, level.width - 1), min(region.y >> index, level.height - 1)
    width = min(region.width >> index, level.width - x)
    height = min(region.height >> index, level.height - y)
    image = level.crop(x, y, width, height)
    if (width, height) == size:
        return image
    return image.resize(size.width / width, vscale=size.height / height)


def _turn_freely(image: pyvips.Image, request: ImageRequest) -> pyvips.Image:
    if request.format == "jpg":
        return image.rotate(request.degrees, background=255)
    return image.addalpha().rotate(request.degrees)
