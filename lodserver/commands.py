"""What each command does with an open data folder, in whichever process has it open.

Each returns the exit status: 0 when done, 1 when something was refused or held.
"""

import json
import sqlite3
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pyoxigraph import Quad, RdfFormat, Store, parse

from ingest.report import Report
from lodserver.console import Console, counted, printable
from lodserver.folder import DataFolder
from lodserver.formats import GRAPH_FORMATS, RESULT_FORMATS
from lodserver.results import search_results
from queries.search import SearchError, compile_search
from store.change import PUBLIC, Change, InvalidError, RefusedError
from store.sparql.errors import QueryError

_CHUNK = 1024 * 1024


class _SpokenReport(Report):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console

    def hold(self, path: Path, cause: str) -> None:
        super().hold(path, cause)
        self._console.say(f"Held {path}: {cause}.")

    def warn(self, path: Path, warning: str) -> None:
        self._console.say(f"Warning for {path}: {warning}.")

    def advance(self, done: int, total: int) -> None:
        self._console.progress(done, total)


def ingest(folder: DataFolder, console: Console, paths: list[str], scheme: str) -> int:
    report = _SpokenReport(console)
    folder.ingest([Path(path) for path in paths], report, scheme)
    summary = f"Brought in {counted(report.photos, 'image')} and {counted(report.lines, 'line')}."
    for number, outcome in (
        (report.unchanged, "Already in"),
        (report.ignored, "Passed over, as neither scans nor page text"),
        (len(report.held), "Held"),
    ):
        summary += f" {outcome}: {counted(number, 'file')}." if number else ""
    _print(console, summary)
    return 1 if report.held else 0


def query(folder: DataFolder, console: Console, text: str, format_name: str | None) -> int:
    gives_graph = folder.queries.outline(text).gives_graph
    formats = GRAPH_FORMATS if gives_graph else RESULT_FORMATS
    chosen = [each for each in formats if (format_name or each.name) in each.names]
    if not chosen:
        names = ", ".join(each.name for each in formats)
        console.say(f"This query's result cannot be written as {format_name}; use one of {names}.")
        return 2
    with folder.queries.run(text, chosen[0].media_type, PUBLIC) as result:
        ends_its_line = True
        while chunk := result.read(_CHUNK):
            console.result(chunk)
            ends_its_line = chunk.endswith(b"\n")
    if not ends_its_line:
        console.result(b"\n")
    return 0


def search(folder: DataFolder, console: Console, text: str, as_json: bool, sparql: bool) -> int:
    if sparql:
        compiled = compile_search(text)
        if not compiled.patterns:
            raise SearchError("There is nothing to search for.")
        console.result(f"{compiled.sparql}\n".encode())
        return 0
    results = search_results(folder, PUBLIC, text, page=None)
    if as_json:
        console.result(f"{json.dumps(results.as_json(None), ensure_ascii=False)}\n".encode())
        return 0
    for hit in results.hits:
        _print(console, f"{hit.shelfmark}\t{hit.snippet}\t{hit.surface.value}")
    console.say(f"{counted(results.total, 'page')} found.")
    return 0


def validate(folder: DataFolder, console: Console, file: str | None) -> int:
    faults = 0
    if file is None:
        with folder.snapshots.current() as snapshot:
            for violation in folder.gate.audit(Store.read_only(str(snapshot))):
                faults += 1
                _print(console, str(violation))
    else:
        added = _read_rdf(Path(file), folder.iris.base)
        try:
            folder.gate.rehearse(Change(added=added, author="lodserver validate", reason=file))
        except InvalidError as error:
            faults = len(error.violations)
            _print(console, "\n".join(map(str, error.violations)))
    name = file or "The store"
    _print(
        console, f"{name} has {counted(faults, 'violation')}." if faults else f"{name} is valid."
    )
    return 1 if faults else 0


COMMANDS: dict[str, Callable[..., int]] = {
    command.__name__: command for command in (ingest, query, search, validate)
}


def run(folder: DataFolder, console: Console, name: str, arguments: dict[str, Any]) -> int:
    try:
        return COMMANDS[name](folder, console, **arguments)
    except (QueryError, RefusedError, SearchError) as error:
        console.say(f"Error: {error}")
    except (BrokenPipeError, ConnectionResetError):
        raise  # whoever was listening has left
    except (OSError, sqlite3.Error) as error:
        console.say(f"Error: {error}. Nothing that was stored is lost; mend this and run it again.")
    return 1


def _print(console: Console, line: str) -> None:
    console.result(f"{printable(line)}\n".encode())


def _read_rdf(path: Path, base: str) -> list[Quad]:
    syntax = RdfFormat.from_extension(path.suffix[1:].lower())
    if syntax is None:
        raise RefusedError(f"{path} must end in .ttl, .nt, .nq, .trig, .rdf or .jsonld.")
    data = path.read_bytes()
    try:
        if syntax != RdfFormat.RDF_XML or data.startswith((b"\xff\xfe", b"\xfe\xff")):
            data = data.decode(json.detect_encoding(data)).encode()
        return list(parse(data, syntax, base_iri=base))
    except (SyntaxError, UnicodeDecodeError) as error:
        raise RefusedError(f"{path} is not valid {syntax.name} in UTF-8: {error}") from error
