"""Bringing things in, and asking about them."""

import json
from pathlib import Path

from ingest.report import Report
from lodserver import results
from lodserver.console import Console, counted, print_line
from lodserver.folder import DataFolder
from lodserver.formats import GRAPH_FORMATS, RESULT_FORMATS
from lodserver.results import RELEVANCE
from queries.search.compiler import Asked
from queries.search.errors import SearchError
from store.change import PUBLIC

_CHUNK = 1024 * 1024


class _SpokenReport(Report):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console

    def hold(self, path: Path, cause: str) -> None:
        super().hold(path, cause)
        self._console.say(f"Held {path}: {cause.removesuffix('.')}.")

    def warn(self, path: Path, warning: str) -> None:
        self._console.say(f"Warning for {path}: {warning}.")

    def advance(self, done: int, total: int) -> None:
        self._console.progress(done, total)


def ingest(folder: DataFolder, console: Console, paths: list[str], scheme: str) -> int:
    report = _SpokenReport(console)
    folder.ingest([Path(path) for path in paths], report, scheme)
    images, lines = counted(report.photos, "image"), counted(report.lines, "line")
    summary = f"Brought in {images} and {lines}."
    if report.statements:
        others = f"{images}, {lines} and " if report.photos or report.lines else ""
        summary = f"Brought in {others}{counted(report.statements, 'statement')}."
    if report.concepts:
        concepts = f"Brought in {counted(report.concepts, 'concept')}."
        summary = (
            f"{summary} {concepts}"
            if report.photos + report.lines + report.statements
            else concepts
        )
    for number, outcome in (
        (report.unchanged, "Already in"),
        (report.ignored, "Passed over, as neither scans, page text nor RDF"),
        (len(report.held), "Held"),
    ):
        summary += f" {outcome}: {counted(number, 'file')}." if number else ""
    print_line(console, summary)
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


def search(
    folder: DataFolder,
    console: Console,
    text: str,
    as_json: bool,
    sparql: bool,
    order: str = RELEVANCE,
) -> int:
    answer = folder.searcher().search(Asked(text))
    if sparql:
        if not answer.search.sparql:
            raise SearchError("There is nothing to search for.")
        console.result(f"{answer.search.sparql}\n".encode())
        return 0
    hits = answer.hits(slice(None), order == RELEVANCE)
    if as_json:
        document = results.as_json(answer, hits, None)
        console.result(f"{json.dumps(document, ensure_ascii=False)}\n".encode())
        return 0
    for hit in hits:
        cells = (hit.shelfmark, hit.snippet, hit.iri.value)
        print_line(console, "\t".join(" ".join(cell.split()) for cell in cells))
    console.say(f"{counted(answer.total, 'hit')}.")
    for remark in (
        *results.warnings(answer),
        *map("Did you mean: {}".format, answer.suggestions()),
    ):
        console.say(remark)
    return 0


COMMANDS = (ingest, query, search)
