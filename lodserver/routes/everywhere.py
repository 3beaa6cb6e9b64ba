"""/search with scope=all, and the profile by which other sites decide whether to ask this one."""

import json
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, Response, request, stream_template
from werkzeug.exceptions import TooManyRequests

from lodserver.asking import Asking
from lodserver.federation.merging import Merged
from lodserver.federation.rounds import Outcome, Round, Standing
from lodserver.formats import CSV, HTML, JSON, Format
from lodserver.paging import Paging
from lodserver.results import HITS_PER_PAGE, about_the_expansion, csv_of
from lodserver.routes.context import lent, page_number, public_address, site
from lodserver.routes.template_tools import image_address
from queries.search.marking import Marked
from queries.search.searcher import Answer

blueprint = Blueprint("everywhere", __name__)

_SECONDS_BEFORE_A_FIRST_LIST = 0.3


@blueprint.app_template_global()
def has_sources() -> bool:
    return bool(site().folder.federation.sources.all())


blueprint.add_app_template_filter(image_address, "reachable")


@blueprint.app_template_filter()
def marked_by(text: str, answer: Answer) -> Marked:
    return answer.marker.marked([text])[0]


@blueprint.get("/search/profile")
def profile() -> Response:
    publishing = site().folder.publishing
    if "watch" not in request.args:
        body = publishing.profile()
    else:
        seconds = request.args.get("seconds", 0.0, type=float)
        if (
            is_current := publishing.watch(request.args["watch"], seconds if seconds > 0 else 0)
        ) is None:
            raise TooManyRequests("Too many sites are watching this profile.")
        body = json.dumps({"current": is_current}).encode()
    return Response(body, content_type=JSON.content_type, headers={"Cache-Control": "no-store"})


def search_everywhere(asking: Asking, chosen: Format) -> Response:
    page = page_number()
    begun = asking.everywhere(site().folder.federation, request.args.get("round", ""))
    if chosen == HTML:
        context = {"asking": lent(asking), "address": asking.address, "answer": lent(asking.answer)}
        pieces = stream_template(
            "everywhere.html", round=begun.name, lists=_lists(begun, page), **context
        )
        headers = {"X-Accel-Buffering": "no", "Cache-Control": "private, no-cache"}
        response = Response(_in_lumps(pieces), headers=headers)
        response.call_on_close(lambda: asking)  # which keeps what was lent until then
        return response
    standing = begun.standing()
    if chosen == CSV:
        rows = [
            (f.iri, f.kind, f.title, f.snippet, "; ".join(e.sources))
            for e in standing.hits
            for f in [e.found]
        ]
        rows += (("", e.status, "", e.reason, e.name) for e in standing.failures)
        disposition = {"Content-Disposition": 'attachment; filename="search.csv"'}
        table = csv_of(["iri", "kind", "shelfmark", "snippet", "sources"], rows)
        return Response(table, content_type=CSV.content_type, headers=disposition)
    paging = Paging(len(standing.hits), page, HITS_PER_PAGE)
    onward = asking.address.parameters() | {"round": begun.name, "page": page + 1, "format": "json"}
    document = {
        "total": paging.total,
        "hits": [*map(_hit, standing.hits[paging.slice])],
        "sparql": asking.answer.search.sparql,
        "next": public_address(f"search?{urlencode(onward, doseq=True)}")
        if page < paging.last
        else None,
        "sources": [*map(_outcome, standing.outcomes)],
    } | about_the_expansion(asking.expansion)
    return Response(json.dumps(document, ensure_ascii=False), content_type=JSON.content_type)


def _lists(begun: Round, page: int) -> Iterator[tuple[Standing, Paging]]:
    """The page is sent as they come, and its style hides each list once there is a later one."""
    standing = begun.standing(_SECONDS_BEFORE_A_FIRST_LIST)
    while True:
        yield standing, Paging(len(standing.hits), page, HITS_PER_PAGE)
        if standing.is_final:
            return
        standing = begun.standing(since=standing)


def _in_lumps(pieces: Iterator[str]) -> Iterator[str]:
    """The template says where it is about to wait."""
    lump: list[str] = []
    for piece in pieces:
        lump.append(piece)
        if "<!-- send -->" in piece:
            yield "".join(lump)
            lump.clear()
    yield "".join(lump)


def _hit(hit: Merged) -> dict[str, Any]:
    found = hit.found
    said = {
        "iri": found.iri,
        "kind": found.kind,
        "shelfmark": found.title,
        "snippet": found.snippet,
    }
    return said | {"link": found.link or None, "score": round(hit.score, 4), "sources": hit.sources}


def _outcome(outcome: Outcome) -> dict[str, Any]:
    said = {name: getattr(outcome, name) for name in ("name", "status", "reason", "milliseconds")}
    return said | {"total": outcome.results.total}
