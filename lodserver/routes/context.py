"""What a view needs of the site and of the request in hand."""

import re
import weakref
from typing import NamedTuple, TypeVar, cast
from urllib.parse import quote

from flask import Response, current_app, g, redirect, request, url_for
from pyoxigraph import NamedNode
from werkzeug import Response as AnyResponse
from werkzeug.exceptions import BadRequest

from lodserver.accounts import User
from lodserver.folder import DataFolder
from lodserver.monitoring import Monitor
from lodserver.passwords import Passwords
from lodserver.settings import is_trial_address
from lodserver.throttle import Throttle
from queries.archive import Archive
from queries.search.searcher import Searcher
from store.change import PUBLIC, Audience
from tiles.service import ImageService

SITE = "lodserver"
LANGUAGES = ("en", "fr")

_Thing = TypeVar("_Thing")
_A_PAGE_OF_OURS = re.compile(r"/(?![/\\])[!-~]*")


class Site(NamedTuple):
    folder: DataFolder
    images: ImageService
    passwords: Passwords
    sign_ins: Throttle
    mailings: Throttle
    """Registrations, and requests for a new password."""
    pictures: Throttle
    """Those that are sent to search by."""
    costly: Throttle
    monitor: Monitor


def site() -> Site:
    found: Site = current_app.extensions[SITE]
    return found


def user() -> User | None:
    sender: User | None = g.get("user")
    return sender


def audience() -> Audience:
    if "audience" not in g:
        g.audience = site().folder.audience_of(sender) if (sender := user()) else PUBLIC
    own: Audience = g.audience
    return Audience((*own.own_graphs, *g.published)) if "published" in g else own


def also_read(published: list[NamedNode]) -> None:
    """Has the rest of this request see these published graphs as part of the archive."""
    g.published = published


def archive() -> Archive:
    return site().folder.archive(audience(), language())


def searcher() -> Searcher:
    return site().folder.searcher(audience(), language())


def language() -> str:
    if "language" not in g:
        preferred = (
            code.replace("_", "-").split("-")[0].lower()
            for code, q in request.accept_languages
            if q
        )
        wanted = (request.cookies.get("language"), *preferred)
        g.language = next((code for code in wanted if code in LANGUAGES), LANGUAGES[0])
    return str(g.language)


def client() -> str:
    """The sender's address. A proxy on this machine is believed about whom it speaks for."""
    address = request.remote_addr or ""
    is_local = address.startswith(("127.", "::1", "::ffff:127."))
    return request.access_route[-1] if is_local else address


def onward() -> AnyResponse:
    """To the page of ours that the parameter `next` names."""
    wanted = request.values.get("next", "")
    return redirect(wanted if _A_PAGE_OF_OURS.fullmatch(wanted) else root_path(), 303)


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


def lent(heavy: _Thing) -> _Thing:
    """For a template. Jinja keeps its variables in cycles, which are collected only much later."""
    return cast(_Thing, weakref.proxy(heavy))
