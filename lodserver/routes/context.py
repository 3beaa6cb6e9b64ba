"""What a view needs of the site and of the request in hand."""

from typing import NamedTuple
from urllib.parse import quote

from flask import Response, current_app, g, request, url_for
from pyoxigraph import NamedNode
from werkzeug.exceptions import BadRequest

from lodserver.accounts import User
from lodserver.folder import DataFolder
from lodserver.passwords import Passwords
from lodserver.settings import is_trial_address
from queries.archive import Archive
from queries.search.searcher import Searcher
from store.change import PUBLIC, Audience
from tiles.service import ImageService

SITE = "lodserver"


class Site(NamedTuple):
    folder: DataFolder
    images: ImageService
    passwords: Passwords


def site() -> Site:
    found: Site = current_app.extensions[SITE]
    return found


def user() -> User | None:
    sender: User | None = g.get("user")
    return sender


def audience() -> Audience:
    sender = user()
    own = sender.audience if sender else PUBLIC
    return Audience((*own.own_graphs, *g.published)) if "published" in g else own


def also_read(published: list[NamedNode]) -> None:
    """Has the rest of this request see these published graphs as part of the archive."""
    g.published = published


def archive() -> Archive:
    return site().folder.archive(audience())


def searcher() -> Searcher:
    return site().folder.searcher(audience())


def this_page() -> str:
    """The address of the request in hand, from the root of the host."""
    query = quote(request.query_string, safe="%&=+:/,")
    return quote(request.script_root + request.path) + (f"?{query}" if query else "")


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


def no_content(status: int = 204) -> Response:
    response = Response(status=status)
    del response.headers["Content-Type"]
    return response


def root_path() -> str:
    return url_for("home.home")
