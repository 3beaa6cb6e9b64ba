"""What templates may call."""

from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, url_for
from pyoxigraph import Literal, NamedNode

from lodserver.console import printable
from lodserver.formats import GRAPH_FORMATS
from lodserver.reference import diagram
from lodserver.reference.links import anchor_of
from lodserver.routes.context import archive, language, root_path, site, this_page, user
from lodserver.schema_org import SchemaOrg
from lodserver.transcript import COLOURS
from ontology.records import DESCRIBING
from ontology.terms import DC, DCTERMS, MS, PREFIXES, PROV, RDF, RDFS, SKOS, shorten
from ontology.vocabulary import is_ours
from ontology.zones import Outline, Size
from queries.photos import Photo

blueprint = Blueprint("template_tools", __name__)


@blueprint.app_context_processor
def _names() -> dict[str, Any]:
    return {
        "site_title": site().folder.settings.title,
        "archive": archive(),
        "vocabulary": site().folder.schema.vocabulary.speaking(language()),
        "language": language(),
        "settings": site().folder.settings,
        "schema_org": SchemaOrg(archive(), site().folder.settings, _whole_image),
        "graph_formats": GRAPH_FORMATS,
        "diagram_sizes": diagram,
        "colours": COLOURS,
        "iris": site().folder.iris,
        "forms": site().folder.forms,
        "DESCRIBING": DESCRIBING,
        "RDF": RDF,
        "RDFS": RDFS,
        "DC": DC,
        "DCTERMS": DCTERMS,
        "MS": MS,
        "PROV": PROV,
        "SKOS": SKOS,
        "user": user(),
        "this_page": this_page,
    }


blueprint.add_app_template_filter(
    lambda iri: shorten(iri.value, site().folder.schema_files.prefixes), "prefixed"
)
blueprint.add_app_template_filter(NamedNode, "as_iri")
blueprint.add_app_template_filter(lambda path: printable(str(path)), "readable")
blueprint.add_app_template_test(lambda term: isinstance(term, Literal), "literal")
blueprint.add_app_template_test(lambda term: isinstance(term, NamedNode), "iri")


@blueprint.app_template_filter()
def href(iri: NamedNode) -> str:
    """Where a link to an IRI leads from here; nowhere, if it is not a web address."""
    if (path := site().folder.iris.path(iri)) is not None and not path.startswith("/"):
        return root_path() + path
    if archive().is_a(iri, SKOS.Concept) or archive().is_a(iri, SKOS.ConceptScheme):
        return url_for("concepts.concepts", iri=iri.value)
    if is_ours(iri):
        return url_for("schema.schema", name="ontology") + "#" + iri.value[len(PREFIXES["ms"]) :]
    if site().folder.schema.vocabulary.comment(iri):  # a term that this site explains
        return url_for("schema.schema", name="ontology") + "#" + anchor(iri)
    return iri.value if iri.value.startswith(("http://", "https://")) else ""


@blueprint.app_template_filter()
def line_id(annotation: NamedNode) -> str:
    """What the viewer's address calls a line, note or tag."""
    return annotation.value.removeprefix(f"{site().folder.iris.base}annotations/")


@blueprint.app_template_filter()
def page_address(thing: NamedNode, **parameters: str | list[str]) -> str:
    """Where a link to a thing leads, with parameters for its page."""
    address, query = href(thing).partition("#")[0], urlencode(parameters, doseq=True)
    return address and f"{address}{'&' if '?' in address else '?'}{query}".removesuffix("?")


@blueprint.app_template_filter()
def anchor(term: NamedNode) -> str:
    """The id of a term's entry on a reference page."""
    return anchor_of(term, site().folder.iris.base, site().folder.schema_files.prefixes)


def _whole_image(photo: Photo) -> str:
    return photo.whole(1200)


def image_address(address: str) -> str:
    """Our own are given from the root, so that they work at any address."""
    base = site().folder.iris.base
    return root_path() + address.removeprefix(base) if address.startswith(base) else address


@blueprint.app_template_filter()
def thumbnail(photo: Photo, side: int) -> str:
    return image_address(photo.whole(side))


@blueprint.app_template_filter()
def excerpt(photo: Photo, surface: NamedNode, outline: Outline, width: int, height: int) -> str:
    """The address of the part of a photo that a zone covers, or else of all of it."""
    part = photo.excerpt(archive().size(surface), outline, Size(width, height))
    return image_address(part or photo.whole(width))
