"""/annotations/ and /readings/: what there is, a page at a time."""

import re
from collections.abc import Callable
from urllib.parse import urlencode

from flask import Blueprint, Response, render_template, request
from pyoxigraph import NamedNode
from werkzeug.exceptions import NotFound

from lodserver.annotating.conformance import CONTEXT, Json
from lodserver.annotating.errors import MalformedError
from lodserver.formats import HTML, JSON_LD
from lodserver.negotiation import negotiate
from lodserver.paging import Paging
from lodserver.routes.context import archive, page_number, public_address
from lodserver.routes.desks import named, sender
from lodserver.routes.works import MEDIA_TYPE, json_response
from ontology import selectors
from ontology.terms import MS, OA
from ontology.zones import Box
from queries.contents import Annotation

blueprint = Blueprint("containers", __name__)

PER_PAGE = 100
_LINKS = (
    '<http://www.w3.org/ns/ldp#BasicContainer>; rel="type", '
    '<http://www.w3.org/TR/annotation-protocol/>; rel="http://www.w3.org/ns/ldp#constrainedBy"'
)


@blueprint.get("/annotations/")
def annotations() -> Response:
    if "target" in request.args:
        found = _on(request.args["target"])
        return _container("Annotations", len(found), found.__getitem__)
    return _of_all("Annotations", OA.Annotation)


@blueprint.get("/readings/")
def readings() -> Response:
    if negotiate(request.headers.get("Accept"), (JSON_LD, HTML)) != HTML:
        return _of_all("Readings", MS.Transcription)
    paging = Paging(archive().view.count(MS.Transcription), page_number(), PER_PAGE)
    listed = map(archive().work, archive().instances(MS.Transcription, paging.slice, by_name=True))
    page = render_template("readings.html", readings=list(filter(None, listed)), paging=paging)
    return Response(page, headers={"Vary": "Accept"})


@blueprint.after_app_request
def _describe_the_container(response: Response) -> Response:
    """For OPTIONS too, which Flask answers by itself."""
    if request.path in ("/annotations/", "/readings/") and request.method != "POST":
        response.headers["Allow"] = "GET, HEAD, OPTIONS, POST"
        response.headers["Accept-Post"] = MEDIA_TYPE
        if "page" not in request.args:
            response.headers["Link"] = _LINKS
    return response


def _of_all(label: str, kind: NamedNode) -> Response:
    reader = archive()
    return _container(label, reader.view.count(kind), lambda part: reader.instances(kind, part))


def _on(target: str) -> list[NamedNode]:
    """Those of a page; or, with #xywh=, those whose zones reach into that part of it."""
    address, _, fragment = target.partition("#")
    surface = named(address)
    works = archive().works_on(surface)
    if works and fragment:
        try:
            region = selectors.from_fragment(fragment, archive().size(surface)).box
        except selectors.SelectorError as error:
            raise MalformedError(str(error)) from None
        zones = {work.iri: Annotation.of(work).outlines for work in works}
        works = [w for w in works if any(_meet(each.box, region) for each in zones[w.iri])]
    return [work.iri for work in works]


def _meet(one: Box, other: Box) -> bool:
    across = one.x < other.x + other.width and other.x < one.x + one.width
    return across and one.y < other.y + other.height and other.y < one.y + one.height


def _container(label: str, total: int, part: Callable[[slice], list[NamedNode]]) -> Response:
    preferred = re.findall(r"#Prefer(\w+)", request.headers.get("Prefer", ""))
    as_iris = request.args.get("iris", str(int("ContainedIRIs" in preferred))) == "1"
    paging = Paging(total, page_number(), PER_PAGE)
    chosen = {"target": request.args.get("target"), "iris": "1" if as_iris else None}

    def address(page: int | None = None) -> str:
        query = urlencode({k: v for k, v in (chosen | {"page": page}).items() if v})
        return public_address(f"{request.path[1:]}?{query}".removesuffix("?"))

    def page() -> Json:
        iris = part(paging.slice)
        works = filter(None, map(archive().work, iris))
        items = [iri.value for iri in iris] if as_iris else list(map(sender().work, works))
        around = {"prev": paging.page - 1, "next": paging.page + 1}
        return {
            "id": address(paging.page),
            "type": "AnnotationPage",
            "partOf": {"id": address(), "total": total},
            "startIndex": paging.slice.start,
            **{name: address(n) for name, n in around.items() if 1 <= n <= paging.last},
            "items": items,
        }

    if paging.page > paging.last:
        raise NotFound(f"This list ends at page {paging.last}.")
    document: Json = {"@context": CONTEXT}
    if "page" in request.args:
        document |= page()
    else:
        document["@context"] = [CONTEXT, "http://www.w3.org/ns/ldp.jsonld"]
        document |= {"id": address(), "type": ["BasicContainer", "AnnotationCollection"]}
        document |= {"label": label, "total": total, "last": address(paging.last)}
        document["first"] = address(1) if "MinimalContainer" in preferred else page()
    response = json_response(document)
    response.headers["Content-Location"] = document["id"]
    response.vary.add("Prefer")
    response.add_etag()
    response.make_conditional(request)
    return response
