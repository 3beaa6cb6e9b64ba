"""For whoever runs the site: its health, figures and log of requests, and limits on clients."""

import ipaddress
import json
import logging
import time
from contextlib import suppress

from flask import Blueprint, Response, g, request
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from werkzeug.exceptions import Forbidden

from lodserver.monitoring import troubles_of
from lodserver.routes.context import client, site, user

blueprint = Blueprint("operations", __name__)

_COSTLY = {"sparql", "search", "search_by_image", "sru", "downloads", "copies", "baskets", "saved"}
_COSTLY |= {"discovery.dump", "everywhere.profile", "analysis.lines", "presentation.manifest_of"}

_requests = logging.getLogger("lodserver.requests")


@blueprint.get("/health")
def health() -> Response:
    troubles = troubles_of(site().folder)
    body = json.dumps({"status": "fail", "notes": troubles} if troubles else {"status": "pass"})
    headers = {"Cache-Control": "no-store"}
    return Response(body, 503 if troubles else 200, headers, mimetype="application/health+json")


@blueprint.get("/metrics")
def metrics() -> Response:
    if not _is_from_this_machine() and not ((who := user()) and who.ranks_as("admin")):
        raise Forbidden("The figures are for this machine, and for an admin's token.")
    figures = generate_latest(site().monitor.registry)
    return Response(
        figures, content_type=CONTENT_TYPE_LATEST, headers={"Cache-Control": "no-store"}
    )


def begin() -> None:
    """Comes before anything that may refuse a request."""
    g.began = time.perf_counter()


@blueprint.before_app_request
def _limit_the_costly() -> None:
    is_costly = not _COSTLY.isdisjoint((request.blueprint, request.endpoint))
    if not is_costly or not site().folder.settings.rate_limit or _is_from_this_machine():
        return
    if (who := user()) is None:
        site().costly.take(_network_of(client()))
    elif not who.ranks_as("editor"):
        site().costly.take(f"user {who.name}")


@blueprint.after_app_request
def _note(response: Response) -> Response:
    seconds = time.perf_counter() - g.began
    route = request.url_rule.rule if request.url_rule else ""
    site().monitor.note(route, response.status_code, seconds)
    if site().folder.settings.access_log:
        path = route if "secret" in (request.view_args or {}) else request.path
        facts = {"method": request.method, "path": path, "status": response.status_code}
        facts |= {"milliseconds": round(1000 * seconds), "client": client()}
        _requests.info("%s %r %s %s ms %s", *facts.values(), extra={"facts": facts})
    return response


def _is_from_this_machine() -> bool:
    """And not passed on by a proxy."""
    is_passed_on = "X-Forwarded-For" in request.headers or "Forwarded" in request.headers
    return not is_passed_on and client().startswith(("127.", "::1", "::ffff:127."))


def _network_of(address: str) -> str:
    """Whoever has one IPv6 address has a whole network of them."""
    with suppress(ValueError):
        if not ipaddress.IPv6Address(address).ipv4_mapped:
            return str(ipaddress.IPv6Network((address, 64), strict=False))
    return address
