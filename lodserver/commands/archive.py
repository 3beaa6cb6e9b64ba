"""Asking about the archive."""

import json

from lodserver import results
from lodserver.console import Console, counted, print_line
from lodserver.folder import DataFolder
from lodserver.formats import GRAPH_FORMATS, RESULT_FORMATS
from lodserver.results import RELEVANCE
from queries.search.compiler import Asked
from queries.search.errors import SearchError
from store.change import PUBLIC

_CHUNK = 1024 * 1024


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


COMMANDS = (query, search)
