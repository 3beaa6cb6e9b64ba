"""/history/{path}, the versions of one work, and /changes, the latest of all."""

from flask import Blueprint, Response, jsonify, redirect, render_template, request
from werkzeug import Response as AnyResponse
from werkzeug.exceptions import Gone, NotFound

from lodserver.annotating.desk import check_is_current
from lodserver.formats import HTML, JSON_LD
from lodserver.negotiation import negotiate
from lodserver.routes.context import archive, public_address, site
from lodserver.routes.desks import at_the_desk, named, rights, sender, tags_given
from lodserver.routes.works import as_json, json_response
from ontology.messages import say
from queries.history import Version, recent, versions
from queries.works import Work

blueprint = Blueprint("history", __name__)

_CHANGES_PER_PAGE = 40
_LAST_POSITION = 2**62


@blueprint.get("/history/<path:path>")
def history(path: str) -> Response:
    found = _versions(path)
    chosen = _chosen(found) if "version" in request.args else None
    if not _wants_a_page():
        return json_response(sender().work(chosen)) if chosen else _listed(path, found)
    page = render_template("history.html", versions=found, chosen=chosen, path=path)
    return Response(page, headers={"Vary": "Accept"})


@blueprint.post("/history/<path:path>")
def restore(path: str) -> AnyResponse:
    """With no version, it undoes a deletion."""
    with at_the_desk() as desk:
        found = _versions(path)
        if (current := found[-1].work) and tags_given():
            check_is_current(current, tags_given())
        wanted = _chosen(found) if "version" in request.values else found[-1].subject
        restored = desk.restore(found, wanted)
    return redirect(request.script_root + request.path, 303) if request.form else as_json(restored)


@blueprint.get("/changes")
def changes() -> str:
    before = min(max(request.args.get("before", _LAST_POSITION, type=int), 0), _LAST_POSITION)
    found, older = recent(archive().view, before, _CHANGES_PER_PAGE)
    shown = [version for version in found if _may_see(version.subject)]
    return render_template("changes.html", versions=shown, older=older)


def _versions(path: str) -> list[Version]:
    iri, view = named(site().folder.iris.base + path), archive().view
    if (found := versions(view, iri)) and _may_see(found[-1].subject):
        return found
    if found and "version" in request.args and not view.is_out_of_sight(iri):  # as at its IRI
        raise Gone(say("%(iri)s has been deleted.", iri=iri.value))
    raise NotFound(say("There is no annotation or reading at %(iri)s.", iri=path))


def _may_see(work: Work) -> bool:
    """What has been deleted is shown only to those who could bring it back."""
    own = rights()
    return archive().view.describes(work.iri) or bool(own and (own.is_editor or own.made(work)))


def _chosen(found: list[Version]) -> Work:
    for version in found:
        if version.work and str(version.signature.position) == request.values["version"]:
            return version.work
    raise NotFound(say("There is no such version."))


def _wants_a_page() -> bool:
    return negotiate(request.headers.get("Accept"), (HTML, JSON_LD)) == HTML


def _listed(path: str, found: list[Version]) -> Response:
    response = jsonify(
        versions=[
            {
                "id": work and public_address(f"history/{path}?version={signature.position}"),
                "version": signature.position,
                "time": signature.time,
                "author": signature.author,
                "deleted": work is None,
            }
            for signature, work in ((each.signature, each.work) for each in found)
        ]
    )
    response.vary.add("Accept")
    return response
