"""Baskets: hits that a person keeps, from this site or from others."""

import json
from urllib.parse import urlencode

from flask import Blueprint, Response, redirect, render_template, request, url_for
from pyoxigraph import NamedNode
from werkzeug import Response as AnyResponse
from werkzeug.exceptions import NotFound

from lodserver.annotating.errors import UnfitError
from lodserver.asking import Asking
from lodserver.formats import CSV, JSON
from lodserver.keeping import MOST_IN_A_BASKET, Basket, Kept
from lodserver.paging import Paging
from lodserver.results import SearchAddress, csv_of
from lodserver.routes.context import archive, page_number, searcher, site, user
from lodserver.routes.credentials import signed_in_as
from lodserver.routes.kept import as_kept, hits_of, in_full, key_of, name_given
from ontology.messages import say

blueprint = Blueprint("baskets", __name__)
blueprint.add_app_template_filter(in_full)

_PER_PAGE = 50


@blueprint.app_template_global()
def own_baskets() -> list[Basket]:
    return site().folder.keeping.baskets(who) if (who := user()) else []


@blueprint.post("/baskets")
def keep() -> AnyResponse:
    """The search is in the address. The form names some of its hits, or asks for all."""
    who, keeping = signed_in_as("contributor"), site().folder.keeping
    hits = hits_of(
        Asking(SearchAddress.of(request.args), searcher()), request.args.get("round", "")
    )
    ticked = {*map(key_of, request.form.getlist("hit"))}
    chosen = [each for each in hits.keys if "all" in request.form or key_of(each) in ticked]
    if not chosen:
        again = request.args.to_dict(flat=False) | {"unticked": ["1"]}
        return redirect(f"{url_for('search.search')}?{urlencode(again, doseq=True)}#keeping", 303)
    if len(chosen) > MOST_IN_A_BASKET:
        raise UnfitError(say("A basket holds at most %(most)s hits.", most=f"{MOST_IN_A_BASKET:,}"))
    keeping.put(basket := keeping.basket_called(who, name_given()), [*map(hits.read, chosen)])
    return redirect(url_for(".show", secret=basket.id), 303)


@blueprint.get("/baskets/<secret>")
def show(secret: str) -> Response | str:
    basket, text = _own(secret), request.args.get("q", "")
    items = [*map(_as_it_is_now, site().folder.keeping.items(basket))]
    own, items = (
        {each.found.iri for each in items},
        _matching(items, text) if text.strip() else items,
    )
    if (wanted := request.args.get("format")) not in (CSV.name, JSON.name):
        paging = Paging(len(items), page_number(), _PER_PAGE)
        return render_template(
            "basket.html", basket=basket, items=items[paging.slice], paging=paging, own=own
        )
    rows = [
        {"iri": f.iri if source else in_full(f.iri), "kind": f.kind, "shelfmark": f.title}
        | {"snippet": f.snippet, "source": source}
        for f, source, _ in items
    ]
    if wanted == JSON.name:
        document = json.dumps({"name": basket.name, "hits": rows}, ensure_ascii=False)
        return Response(document, content_type=JSON.content_type)
    table = csv_of(["iri", "kind", "shelfmark", "snippet", "source"], (e.values() for e in rows))
    disposition = {"Content-Disposition": 'attachment; filename="basket.csv"'}
    return Response(table, content_type=CSV.content_type, headers=disposition)


@blueprint.post("/baskets/<secret>")
def prune(secret: str) -> AnyResponse:
    basket, keeping = _own(secret), site().folder.keeping
    if "delete" in request.form:
        keeping.throw_away(basket)
        return redirect(url_for("saved.overview"), 303)
    keeping.take_out(basket, request.form.getlist("hit"))
    return redirect(url_for(".show", secret=secret), 303)


def _own(secret: str) -> Basket:
    for each in site().folder.keeping.baskets(signed_in_as("contributor")):
        if each.id == secret:
            return each
    raise NotFound(say("You have no such basket."))


def _as_it_is_now(item: Kept) -> Kept:
    """What was kept of a thing is not shown once that has been deleted or withheld."""
    if item.source or archive().view.describes(NamedNode(in_full(item.found.iri))):
        return item
    return item._replace(found=item.found._replace(title="", snippet="", link=""))


def _matching(items: list[Kept], text: str) -> list[Kept]:
    """Here, the hits in what was kept. Of another library's, there are only the words kept."""
    asking = Asking(SearchAddress(text), searcher())
    places = frozenset(NamedNode(in_full(each.found.iri)) for each in items if not each.source)
    answer = asking.answer
    ours = [as_kept(asking.found(hit)) for hit in answer.hits_within(places, MOST_IN_A_BASKET)]
    theirs = (each for each in items if each.source)
    return ours + [e for e in theirs if answer.is_met_by(f"{e.found.title}\n{e.found.snippet}")]
