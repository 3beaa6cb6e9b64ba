"""The editors' pages under /concepts: make, change, delete and import."""

from contextlib import closing
from pathlib import Path
from typing import TypeAlias

from flask import Blueprint, redirect, render_template, request, url_for
from pyoxigraph import NamedNode
from werkzeug import Response
from werkzeug.datastructures import FileStorage

from ingest.concept_schemes import SchemeImport
from ingest.errors import HeldError
from ingest.formats.concept_table import TABLE_EXTENSIONS, read_table
from ingest.formats.rdf import Document, RdfError, syntax_of
from ingest.sources import stem_of
from ingest.statement_files import as_public, warnings_for
from lodserver.concept_form import AmbiguousError, ConceptForm, deletion
from lodserver.routes.bodies import as_an_upload
from lodserver.routes.concepts import asked_for, by_name
from lodserver.routes.context import archive, searcher, site
from lodserver.routes.credentials import signed_in_as, writer
from lodserver.routes.template_tools import href
from ontology.blank_nodes import renamed
from ontology.messages import say
from ontology.terms import RDF, SKOS
from queries.concepts import Concepts
from store.canonical import names_for_blank_nodes
from store.change import RefusedError, StaleError
from store.entries import Delta
from store.writes import Writer

blueprint = Blueprint("concept_editing", __name__, url_prefix="/concepts")

_Page: TypeAlias = Response | tuple[str, int]
_MOST_SUGGESTED = 2000


@blueprint.before_request
def _signed_in_first() -> None:
    if request.method in ("GET", "HEAD"):
        signed_in_as("editor")


@blueprint.route("/edit", methods=["GET", "POST"])
def edit() -> _Page:
    known = Concepts(site().folder.view())
    thing = asked_for("iri") if "iri" in request.args else None
    is_scheme = not known.has(thing) if thing else request.args.get("kind") == "scheme"
    kind = SKOS.ConceptScheme if is_scheme else SKOS.Concept
    if request.method != "POST":
        form = ConceptForm.showing(thing, known) if thing else _blank_form(known)
        return _form(thing, kind, form, form.version), 200
    author, form = writer(by_form=True), ConceptForm.sent(request.form)
    version = request.form.get("version", "")
    try:
        form.look_up_broader(searcher().names().concepts)
        with author.gate.turn():
            if thing and version != (now := ConceptForm.showing(thing, known).version):
                version = now
                raise StaleError(
                    say(
                        "Someone changed this while you were editing it. Open its page to see how; "
                        "saving again puts your version in its place."
                    )
                )
            saved = thing or form.mint(site().folder.register(), kind)
            author.apply(form.change(saved, kind, known), "Edit a concept")
    except RefusedError as error:
        return _form(thing, kind, form, version, error), 409 if type(error) is StaleError else 422
    return redirect(href(saved), 303)


@blueprint.post("/delete")
def delete() -> _Page:
    author, thing, known = writer(by_form=True), asked_for("iri"), Concepts(site().folder.view())
    try:
        with author.gate.turn():
            above = by_name(known.broader(thing) - {thing} or known.schemes_of(thing))
            author.apply(deletion(thing, known), "Delete a concept")
    except RefusedError as error:
        form = ConceptForm.showing(thing, known)
        kind = SKOS.Concept if known.has(thing) else SKOS.ConceptScheme
        return _form(thing, kind, form, form.version, error), 409
    here = [each for each in above if archive().view.describes(each)]
    return redirect(href(here[0]) if here else url_for("concepts.concepts"), 303)


@blueprint.route("/import", methods=["GET", "POST"])
def bring_in() -> _Page:
    if request.method != "POST":
        return render_template("concept_import.html"), 200
    with as_an_upload():  # a stranger is turned away before any of it is read
        author, file = writer(by_form=True), request.files.get("file")
    try:
        if not file or not file.filename:
            raise HeldError("no file was chosen")
        outcome = _import(author, file, request.form.get("name", "").strip())
    except (HeldError, RefusedError) as error:
        return render_template("concept_import.html", error=str(error).removesuffix(".")), 422
    count, schemes, warnings = outcome
    page = render_template("concept_import.html", count=count, schemes=schemes, warnings=warnings)
    return page, 200


def _import(author: Writer, file: FileStorage, name: str) -> tuple[int, list[NamedNode], list[str]]:
    """How many concepts the file has, their schemes, and any warnings."""
    folder, file_name = site().folder, file.filename or ""
    with folder.snapshots.scratch() as scratch:
        file.save(path := scratch / "upload")
        if Path(file_name).suffix.lower() not in (*TABLE_EXTENSIONS, ".txt"):  # as Excel saves
            return _import_rdf(author, path, file_name)
        table = read_table(path)
    with author.gate.turn():
        scheme = SchemeImport(folder.register(), name or stem_of(file_name))
        added, removed = scheme.changes_for(table)
        author.apply(Delta(removed, added), f"Import {file_name}")
    return len(table.concepts), [scheme.iri], table.warnings


def _import_rdf(author: Writer, path: Path, name: str) -> tuple[int, list[NamedNode], list[str]]:
    with path.open("rb") as file:
        syntax = syntax_of(name, file.read(1024), is_meant_as_rdf=True)
    if syntax is None:
        raise RdfError("by its name it is neither CSV nor RDF, such as .ttl, .rdf or .jsonld")
    document = Document(path, syntax, author.iris.base, author.most_statements)
    with closing(document.read(author.workers, patiently=False)) as statements:
        quads, warnings = [*map(as_public, statements)], warnings_for(statements, syntax)
    names = names_for_blank_nodes(quads, author.iris)
    quads = [renamed(quad, names) for quad in quads]
    concepts, schemes = (
        {q.subject for q in quads if (q.predicate, q.object) == (RDF.type, kind)}
        for kind in (SKOS.Concept, SKOS.ConceptScheme)
    )
    if not concepts:
        raise RdfError("nothing in it has the type skos:Concept")
    author.apply(Delta((), quads), f"Import {name}")
    return len(concepts), [each for each in schemes if isinstance(each, NamedNode)], warnings


def _blank_form(known: Concepts) -> ConceptForm:
    if "under" not in request.args:
        return ConceptForm()
    if known.has(above := asked_for("under")):
        return ConceptForm(broader=[above], schemes=[*known.schemes_of(above)])
    return ConceptForm(schemes=[above])


def _form(
    thing: NamedNode | None,
    kind: NamedNode,
    form: ConceptForm,
    version: str,
    error: RefusedError | None = None,
) -> str:
    view = site().folder.view()
    is_short_list = view.count(SKOS.Concept) <= _MOST_SUGGESTED
    return render_template(
        "concept_form.html",
        subject=thing,
        is_concept=kind == SKOS.Concept,
        form=form,
        version=version,
        error=error,
        known=Concepts(view),
        candidates=by_name(error.candidates)[:30] if isinstance(error, AmbiguousError) else [],
        suggested=by_name(view.subjects(RDF.type, SKOS.Concept)) if is_short_list else [],
        schemes=by_name({*Concepts(view).schemes(), *form.schemes}),
    )
