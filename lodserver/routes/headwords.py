"""/headwords: the index of dictionary entries, and those that an editor is offered from OCR."""

from bisect import bisect_left
from itertools import groupby

from flask import Blueprint, redirect, render_template, request, url_for
from pyoxigraph import NamedNode, Quad
from werkzeug import Response
from werkzeug.exceptions import Conflict, NotFound

from ingest.describing.entries import Entries, described
from ingest.page_text import plain
from ingest.statements import about
from lodserver.paging import Paging
from lodserver.routes.context import archive, page_number, searcher, site
from lodserver.routes.credentials import signed_in_as
from lodserver.routes.desks import named
from lodserver.routes.template_tools import href, line_id
from ontology.iris import slugify
from ontology.lexicon import Entry
from ontology.messages import say
from ontology.terms import DCTERMS, MS
from ontology.zones import Outline
from queries.entries import Dictionary, sort_key
from queries.layers import Line, Showing, every_line
from queries.proposals import Proposal, proposed, words_of
from store.change import Change

blueprint = Blueprint("headwords", __name__)
blueprint.add_app_template_global(lambda: Dictionary(archive()), "dictionary")

_HEADWORDS_PER_PAGE = 240


@blueprint.get("/headwords")
def index() -> str:
    level = named(request.args["within"]) if "within" in request.args else None
    words = Dictionary(archive()).index(None if level is None else {*searcher().entries_in(level)})
    sought, page = sort_key(request.args.get("from", "").strip()), page_number()
    found = min(bisect_left(words, sought, key=lambda word: word.key), len(words) - 1)
    page = max(found, 0) // _HEADWORDS_PER_PAGE + 1 if sought else page
    paging = Paging(len(words), page, _HEADWORDS_PER_PAGE)
    return render_template(
        "headwords.html",
        level=level,
        letters=[letter for letter, _ in groupby(word.key[0] for word in words)][:200],
        words=words[paging.slice],
        found=words[found] if sought and words else None,
        paging=paging,
    )


def entry_page(thing: NamedNode) -> str:
    reader = archive()
    lines = Dictionary(reader).lines_of(thing)
    stretches = [
        (surface, [*map(reader.annotation, run)])
        for surface, run in groupby(lines, key=lambda line: reader.link(line, MS.onSurface))
    ]
    return render_template("entry.html", thing=thing, stretches=stretches)


@blueprint.app_template_filter()
def around(lines: list[Line]) -> list[Outline]:
    """A box for each column that they stand in."""
    runs: list[list[Outline]] = []
    for outline in filter(None, (line.outline for line in lines)):
        if not runs or outline.box.y + outline.box.height < runs[-1][-1].box.y:
            runs.append([])
        runs[-1].append(outline)
    return [*filter(None, map(Outline.around, runs))]


@blueprint.get("/headwords/proposed")
def proposals() -> str:
    signed_in_as("editor")
    surface = _page(request.args.get("on"))
    return render_template(
        "proposals.html", surface=surface, proposals=_proposed(surface), following=_after(surface)
    )


@blueprint.post("/headwords/proposed")
def accept() -> Response:
    editor, folder = signed_in_as("editor"), site().folder
    with folder.gate.turn():
        surface, register = _page(request.form.get("on")), folder.register()
        quads: list[Quad] = []
        minted: list[NamedNode] = []
        for headword, grammar, lines in _accepted(_proposed(surface)):
            minted.append(register.mint(f"entry-{slugify(headword)}", lines[0].iri.value, minted))
            quads += described(
                minted[-1], Entry((headword,), grammar=grammar, text=words_of(lines)), surface
            )
            quads += about(minted[-1], {MS.ordinal: lines[0].position or None})
            quads += (Quad(line.iri, MS.inEntry, minted[-1]) for line in lines)
        folder.gate.apply(Change(added=quads, author=editor.name, reason="Accept entries"))
    following = _after(surface) if "onward" in request.form else None
    return redirect(url_for(".proposals", on=following.value) if following else href(surface), 303)


@blueprint.post("/headwords/delete")
def delete() -> Response:
    editor, folder = signed_in_as("editor"), site().folder
    with folder.gate.turn():
        entry = named(request.form.get("iri"))
        if not archive().is_a(entry, MS.Entry):
            raise NotFound(say("There is nothing at %(iri)s.", iri=entry.value))
        removed = Entries(folder.register()).whole(entry)
        folder.gate.apply(Change(removed=removed, author=editor.name, reason="Delete an entry"))
    return redirect(url_for(".index"), 303)


def _page(written: str | None) -> NamedNode:
    if not archive().is_a(surface := named(written), MS.Surface):
        raise NotFound(say("There is nothing at %(iri)s.", iri=surface.value))
    return surface


def _proposed(surface: NamedNode) -> list[Proposal]:
    """From the public lines of its main text, less what is in an entry already."""
    view, main = site().folder.view(), Showing(archive().layers(surface))
    found = proposed([line for line in every_line(view, surface) if main.has(line.layer)])
    return [each for each in found if view.value(each.lines[0].iri, MS.inEntry) is None]


def _accepted(offered: list[Proposal]) -> list[Proposal]:
    by_name = {line_id(each.lines[0].iri): each for each in offered}
    accepted: list[Proposal] = []
    for name in request.form.getlist("line"):
        if name not in by_name:
            raise Conflict(say("This page has changed meanwhile. Look at its proposals again."))
        proposal, verdict = by_name.pop(name), request.form.get(f"verdict-{name}")
        headword = " ".join(plain(request.form.get(f"headword-{name}", "")).split())
        if verdict == "entry":
            accepted.append(proposal._replace(headword=headword or proposal.headword))
        elif verdict == "continues" and accepted:
            accepted[-1].lines.extend(proposal.lines)
    return accepted


def _after(surface: NamedNode) -> NamedNode | None:
    siblings = archive().view.members(archive().link(surface, DCTERMS.isPartOf))
    place = siblings.index(surface)
    return next((e for e in siblings[place + 1 : place + 2] if archive().is_a(e, MS.Surface)), None)
