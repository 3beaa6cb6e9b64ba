"""Lets a site live under a path, such as https://example.org/archive/."""

from collections.abc import Iterable
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment


def mounted(app: WSGIApplication, base: str) -> WSGIApplication:
    """Links always carry the base's path. Requests may or may not, as the proxy sees fit."""
    prefix = urlsplit(base).path.rstrip("/")
    if not prefix:
        return app

    def under_prefix(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        environ["SCRIPT_NAME"] = prefix
        if f"{environ['PATH_INFO']}/".startswith(f"{prefix}/"):
            environ["PATH_INFO"] = environ["PATH_INFO"].removeprefix(prefix) or "/"
        return app(environ, start)

    return under_prefix
