"""What a view needs of the site and of the request in hand."""

from typing import NamedTuple

from flask import current_app, request, url_for
from werkzeug.exceptions import BadRequest

from lodserver.folder import DataFolder
from lodserver.settings import is_trial_address
from queries.archive import Archive
from store.change import PUBLIC, Audience
from tiles.service import ImageService

SITE = "lodserver"


class Site(NamedTuple):
    folder: DataFolder
    images: ImageService


def site() -> Site:
    found: Site = current_app.extensions[SITE]
    return found


def audience() -> Audience:
    return PUBLIC


def archive() -> Archive:
    return site().folder.archive(audience())


def public_address(path: str) -> str:
    """The whole address of a path such as `search?q=a`, for a program to follow.

    Behind a proxy only the configured base is right. A site on trial goes by how it was reached.
    """
    base = site().folder.iris.base
    return (request.root_url if is_trial_address(base) else base) + path


def page_number() -> int:
    text = request.args.get("page", "1")
    if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text) > 0):
        raise BadRequest("The parameter page must be a whole number, 1 or more.")
    return int(text)


def root_path() -> str:
    return url_for("home.home")
