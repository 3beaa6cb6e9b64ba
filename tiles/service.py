"""The IIIF Image API 3.0 over a vault of pyramids, apart from HTTP."""

import os
import re
import threading
from functools import lru_cache
from typing import Any

from cachetools import LRUCache

from tiles.iiif import FORMATS, QUALITIES, ImageRequest, parse_request
from tiles.render import render, trim
from tiles.stored import StoredPyramid
from tiles.vault import LOSSLESS, Vault

CONTEXT = "http://iiif.io/api/image/3/context.json"
PROFILE = "http://iiif.io/api/image/3/level2.json"

_IDENTIFIER = re.compile(rf"[0-9a-f]{{32}}(-[0-9]{{1,6}})?({LOSSLESS})?")
_OPEN_PYRAMIDS = 128
_CACHE_BYTES = 64 * 1024 * 1024
_LARGEST_CACHED = 256 * 1024
_SMALL_AREA = 1024 * 1024


class UnknownImageError(LookupError):
    pass


class ImageService:
    def __init__(self, vault: Vault, max_area: int) -> None:
        self._vault = vault
        self._max_area = max_area
        self._pyramid = lru_cache(_OPEN_PYRAMIDS)(self._open)
        self._rendered: LRUCache[tuple[str, ImageRequest], bytes] = LRUCache(_CACHE_BYTES, len)
        self._cache_lock = threading.Lock()
        self._large_renders = threading.Semaphore(os.cpu_count() or 1)

    def information(self, image: str, address: str) -> dict[str, Any]:
        """The info.json of an image whose service is at this address."""
        pyramid = self._pyramid(image)
        factors = [1 << index for index in range(len(pyramid.levels))]
        sizes = [level.size for level in reversed(pyramid.levels)]
        return {
            "@context": CONTEXT,
            "id": address,
            "type": "ImageService3",
            "protocol": "http://iiif.io/api/image",
            "profile": "level2",
            **pyramid.size._asdict(),
            "maxArea": self._max_area,
            "sizes": [size._asdict() for size in sizes if size[0] * size[1] <= self._max_area],
            "tiles": [
                {"width": pyramid.tile_side, "height": pyramid.tile_side, "scaleFactors": factors}
            ],
            **({"preferredFormats": ["png"]} if pyramid.is_lossless else {}),
            "extraQualities": list(QUALITIES[1:]),
            "extraFormats": [name for name in FORMATS if name not in ("jpg", "png")],
            "extraFeatures": [
                "mirroring",
                "profileLinkHeader",
                "rotationArbitrary",
                "sizeUpscaling",
            ],
        }

    def image(self, image: str, parameters: str) -> tuple[bytes, str]:
        """The bytes and media type for `{region}/{size}/{rotation}/{quality}.{format}`."""
        pyramid = self._pyramid(image)
        request = parse_request(parameters, pyramid.size, self._max_area)
        is_as_stored = not pyramid.is_lossless and _is_plain_jpeg(request)
        tile = pyramid.tile_for(request.region, request.size) if is_as_stored else None
        if tile and tile.used == (pyramid.tile_side, pyramid.tile_side) == request.size:
            return pyramid.jpeg(tile), "image/jpeg"
        with self._cache_lock:
            body = self._rendered.get((image, request))
        if body is None:
            body = trim(pyramid, tile, request.size) if tile else self._render(pyramid, request)
            if len(body) <= _LARGEST_CACHED:
                with self._cache_lock:
                    self._rendered[image, request] = body
        return body, FORMATS[request.format]

    def _render(self, pyramid: StoredPyramid, request: ImageRequest) -> bytes:
        if request.size.width * request.size.height <= _SMALL_AREA:
            return render(pyramid, request)
        with self._large_renders:  # more at once would be no faster, and could exhaust memory
            return render(pyramid, request)

    def _open(self, image: str) -> StoredPyramid:
        if not _IDENTIFIER.fullmatch(image) or not self._vault.pyramid(image).exists():
            raise UnknownImageError("There is no image with this identifier.")
        return StoredPyramid(self._vault.pyramid(image))


def _is_plain_jpeg(request: ImageRequest) -> bool:
    is_jpeg = request.format == "jpg" and request.quality in ("default", "color")
    return is_jpeg and not request.mirrored and not request.degrees
