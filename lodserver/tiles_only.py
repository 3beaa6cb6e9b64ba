"""A server of images alone. It only reads the data folder, so any number can share one."""

import json
from collections.abc import Iterable
from pathlib import Path
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from lodserver.errors import SiteError
from lodserver.mounting import mounted
from lodserver.routes.iiif import ImagesFirst
from lodserver.settings import Settings
from store.withheld_images import LIST, ListedImages
from tiles.service import ImageService
from tiles.vault import Vault


def tile_app(data: Path, settings: Settings) -> WSGIApplication:
    if not (data / LIST).exists():
        raise SiteError(f"{data} does not say which images are withheld. Serve it whole first.")
    images = ImageService(Vault(data.absolute()), settings.max_image_pixels)
    return mounted(ImagesFirst(images, ListedImages(data / LIST), _all_else), settings.base_url)


def _all_else(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
    """A proxy takes a 404 on to the whole site, which can explain it, or knows the reader."""
    if environ["PATH_INFO"] == "/health":
        start("200 OK", [("Content-Type", "application/health+json")])
        return [b'{"status": "pass"}']
    start("404 Not Found", [("Content-Type", "application/problem+json")])
    detail = "This server has only public pixels. Ask the site itself."
    problem = {"type": "about:blank", "title": "Not Found", "status": 404, "detail": detail}
    return [json.dumps(problem).encode()]
