"""Validation, and the tools for the ontology and shapes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path

from pyoxigraph import Store

from ingest.formats.rdf import SYNTAXES, RdfError, syntax_of
from ingest.statement_files import as_public, warnings_for
from lodserver.console import Console, counted, print_line
from lodserver.folder import DataFolder
from ontology.terms import shorten
from ontology.vocabulary import CLASS_KINDS, PROPERTY_KINDS
from shapes.schema import SITE_FOLDERS, Schema, SchemaError, SchemaFiles, turtle_files
from shapes.versions import differences, in_place
from shapes.violations import Violation, show
from store.audit import audit_addition, audit_store, newly_invalid
from store.change import RefusedError
from store.rules import Rules
from store.snapshots import open_draft


def validate(folder: DataFolder, console: Console, file: str | None) -> int:
    rules = Rules(folder.schema, folder.iris)
    with folder.snapshots.current() as snapshot:
        if file is None:
            faults = _print_all(console, audit_store(Store.read_only(str(snapshot)), rules))
        else:
            try:
                faults = _print_all(
                    console, _audit_file(folder, console, rules, snapshot, Path(file))
                )
            except RdfError as error:
                raise RefusedError(f"{file} cannot be added: {error}.") from None
    verdict = f"has {counted(faults, 'violation')}" if faults else "is valid"
    print_line(console, f"{file or 'The store'} {verdict}.")
    return 1 if faults else 0


def _audit_file(
    folder: DataFolder, console: Console, rules: Rules, snapshot: Path, path: Path
) -> Iterator[Violation]:
    with path.open("rb") as file:
        syntax = syntax_of(path.name, file.read(1024), is_meant_as_rdf=True)
    if syntax is None:
        raise RdfError(f"its name must end in one of {', '.join(SYNTAXES)}")
    with (
        closing(folder.read_rdf(path, syntax)) as statements,
        folder.snapshots.scratch() as scratch,
    ):
        for warning in warnings_for(statements, syntax):
            console.say(f"Warning for {path}: {warning}.")
        draft = open_draft(snapshot, scratch / "draft")
        yield from audit_addition(draft, rules, lambda: map(as_public, statements))
        del draft  # closes it before its folder goes


def check_schema(data: Path, base: str, paths: Sequence[Path], console: Console) -> int:
    from shapes.soundness import faults_in

    given = {path.name: path for each in paths for path in _files_in(each)}
    in_force = SchemaFiles.of_site(data, base).contents
    # A file that is given stands in for its namesake, of which it is most likely a draft.
    files = [path for path in in_force if path.name not in given]
    files += [path for each in paths for path in _files_in(each)]
    for path in (each for name in SITE_FOLDERS for each in (data / name).rglob("[!.]*")):
        if path.is_file() and path not in in_force:
            console.say(f"Warning for {path}: it is not read, since only .ttl files are.")
    checked = SchemaFiles(files, base)
    faults = _print_all(console, _with_prefixes(faults_in(checked.schema), checked))
    verdict = f"have {counted(faults, 'fault')}" if faults else "are sound"
    print_line(console, f"The ontology and shapes, in {counted(len(files), 'file')}, {verdict}.")
    return 1 if faults else 0


def diff_schema(folder: DataFolder, console: Console, versions: list[str]) -> int:
    from shapes.soundness import unenforceable

    before, after = (SchemaFiles(_files_in(Path(each)), folder.iris.base) for each in versions)
    old, new = in_place(folder.schema, before.schema, after.schema)
    if not _print_all(console, _with_prefixes(differences(old, new), after)):
        print_line(console, "No term or rule has changed.")
    _print_all(console, _orphans(folder, old, new))
    for path, version in zip(versions, (old, new), strict=True):
        if faults := unenforceable(version):
            raise SchemaError(f"The data cannot be checked against {path}: {faults[0]}")
    rules = [Rules(each, folder.iris) for each in (folder.schema, old, new)]
    with folder.snapshots.current() as snapshot, folder.snapshots.scratch() as scratch:
        found = newly_invalid(snapshot, scratch, folder.journal.is_restated, *rules)
        count = _print_all(console, found)
    verdict = f"would have {counted(count, 'new violation')}" if count else "would still conform"
    print_line(console, f"The stored data {verdict}.")
    return 1 if count else 0


def _orphans(folder: DataFolder, old: Schema, new: Schema) -> Iterator[str]:
    tallies, kinds = folder.view().tallies, (*CLASS_KINDS, *PROPERTY_KINDS)
    uses = tallies.classes() | tallies.properties()
    for term in old.vocabulary.terms(*kinds):
        if term in uses and term not in new.vocabulary.terms(*kinds):
            yield f"{show(term)} would be gone, and is used in {counted(uses[term], 'statement')}."


def document_schema(folder: DataFolder, console: Console) -> int:
    from lodserver.app import flask_app
    from lodserver.routes.schema import both_in_one_file

    app = flask_app(folder)
    style = Path(app.static_folder or "", "site.css").read_text(encoding="utf-8")
    with app.test_request_context():
        page = both_in_one_file(re.sub("@font-face{.*?}", "", style))  # the fonts are other files
    console.result(f"{page}\n".encode())
    return 0


def _with_prefixes(lines: Iterable[str], files: SchemaFiles) -> Iterator[str]:
    """Names terms as their author does."""

    def short(iri: re.Match[str]) -> str:
        name = shorten(iri[1], files.prefixes)
        return iri[0] if name == iri[1] else name

    return (re.sub(r"<([^\s<>]+)>", short, line) for line in lines)


def _files_in(path: Path) -> list[Path]:
    return turtle_files(path) if path.is_dir() else [path]


def _print_all(console: Console, lines: Iterable[object]) -> int:
    count = 0
    for line in lines:
        print_line(console, str(line))
        count += 1
    return count


COMMANDS = (validate, diff_schema, document_schema)
