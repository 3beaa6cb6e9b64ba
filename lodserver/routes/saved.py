"""Saved searches, and the feeds of their new matches."""

from contextlib import suppress
from typing import Any

from flask import Blueprint, Response, redirect, render_template, request, url_for
from werkzeug import Response as AnyResponse
from werkzeug.datastructures import MultiDict
from werkzeug.exceptions import BadRequest, NotFound

from lodserver.asking import Asking
from lodserver.exporting.elements import add, document, serialised
from lodserver.keeping import Kept, Saved
from lodserver.results import SearchAddress
from lodserver.routes.context import public_address, searcher, site
from lodserver.routes.credentials import signed_in_as
from lodserver.routes.kept import hits_of, in_full, name_given
from ontology.iris import fingerprint
from ontology.messages import say
from queries.search.errors import SearchError

blueprint = Blueprint("saved", __name__)


@blueprint.app_template_filter()
def within_saved(saved: Saved) -> dict[str, Any]:
    """The parameters of an empty search, with the saved one among its filters."""
    address = SearchAddress.of(MultiDict(saved.parameters))
    with suppress(SearchError):
        text = Asking(address, searcher()).asked.text
        return address.parameters(q="", filters=(*address.filters, text), expand=False)
    return address.parameters()


@blueprint.get("/saved")
def overview() -> str:
    who, keeping = signed_in_as("contributor"), site().folder.keeping
    return render_template(
        "saved.html", searches=keeping.searches(who), baskets=keeping.baskets(who)
    )


@blueprint.post("/saved")
def change() -> AnyResponse:
    """The search is in the address, as for /search."""
    who, keeping = signed_in_as("contributor"), site().folder.keeping
    if "forget" in request.form:
        keeping.forget(who, request.form["forget"])
    else:
        asking = _in_public(address := SearchAddress.of(request.args))
        if not asking.answer.search.tree:
            raise BadRequest(say("There is nothing to search for."))
        keeping.save(who, name_given(address.q), address.parameters(), hits_of(asking).keys)
    return redirect(url_for(".overview"), 303)


@blueprint.get("/saved/<secret>.atom")
def feed(secret: str) -> Response:
    if not (saved := site().folder.keeping.search(secret)):
        raise NotFound(say("There is no such saved search."))
    hits = hits_of(_in_public(SearchAddress.of(MultiDict(saved.parameters))))
    news, present = site().folder.keeping.news(saved, *hits), set(hits.keys)
    # What is ours is read afresh, since it may have been changed or withheld.
    shown = [
        each if each.source else hits.read(each.found.iri)._replace(time=each.time)
        for each in news
        if each.source or each.found.iri in present
    ]
    return Response(
        _atom(saved, shown), mimetype="application/atom+xml", headers={"Cache-Control": "private"}
    )


def _in_public(address: SearchAddress) -> Asking:
    """A feed is read without signing in."""
    return Asking(address, site().folder.searcher())


def _atom(saved: Saved, news: list[Kept]) -> bytes:
    root, own = (
        document("http://www.w3.org/2005/Atom", "feed"),
        f"urn:lodserver:feed:{fingerprint(saved.id, 24)}",
    )
    add(root, "id", own)
    add(root, "title", saved.name)
    add(root, "updated", max([saved.created, *(each.time for each in news)]))
    add(add(root, "author"), "name", site().folder.settings.title)
    add(root, "link", rel="self", href=public_address(f"saved/{saved.id}.atom"))
    for found, source, time in news:
        entry = add(root, "entry")
        add(entry, "id", f"{own}:{fingerprint(found.iri, 24)}")
        add(entry, "title", found.title)
        add(entry, "updated", time)
        add(entry, "content", found.snippet, type="text")
        if link := found.link if source else in_full(found.link or found.iri):
            add(entry, "link", href=link)
        if source:
            add(add(entry, "author"), "name", source)
    return serialised(root)
