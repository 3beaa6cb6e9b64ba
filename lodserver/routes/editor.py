"""The page at /sparql: YASGUI and the examples, with a plain form for browsers without scripts."""

from itertools import islice
from typing import IO, Any

import pyoxigraph as ox
from flask import Response, render_template, request, url_for
from werkzeug.exceptions import NotFound

from lodserver.formats import GRAPH_FORMATS, RESULT_FORMATS
from lodserver.problems import status_of
from lodserver.routes.context import archive, audience, root_path, site
from ontology.terms import PREFIXES
from ontology.vocabulary import CLASS_KINDS, PROPERTY_KINDS
from queries.gallery import examples_for
from store.sparql.errors import QueryError
from store.sparql.outline import Dataset

_ROWS_SHOWN = 500


def editor_page(query: str | None, dataset: Dataset) -> Response:
    """A query that is given has been run, for the plain form. YASGUI then finds it in the cache."""
    examples = examples_for(archive())
    example = request.args.get("example") if query is None else None
    if example:
        if example not in examples:
            raise NotFound(f"There is no example {example}. They are listed at /sparql.")
        query = examples[example].query
    outcome: dict[str, Any] = {}
    try:
        outcome = {} if query is None else _table(query, dataset)
    except QueryError as error:
        outcome = {"error": error}
    page = render_template(
        "sparql.html",
        query=next(iter(examples.values())).query if query is None else query,
        examples=examples,
        setup=_setup(dataset) | {"opening": None if query is None else example or "Query"},
        most=_ROWS_SHOWN,
        **outcome,
    )
    return Response(page, status_of(outcome["error"]) if "error" in outcome else 200)


def _setup(dataset: Dataset) -> dict[str, Any]:
    """What web/sparql.ts needs to know of this site."""
    folder = site().folder
    vocabulary, tallies = folder.schema.vocabulary, folder.view(audience()).tallies
    classes = {*vocabulary.terms(*CLASS_KINDS), *tallies.classes()}
    properties = {*vocabulary.terms(*PROPERTY_KINDS), *tallies.properties()}
    return {
        "endpoint": url_for("sparql.sparql"),
        "places": {folder.iris.base: root_path(), PREFIXES["ms"]: f"{root_path()}ontology#"},
        "prefixes": folder.schema_files.prefixes,
        "classes": sorted(term.value for term in classes),
        "properties": sorted(term.value for term in properties),
        "defaultGraphs": dataset.default,
        "namedGraphs": dataset.named,
    }


def _table(query: str, dataset: Dataset) -> dict[str, Any]:
    pool = site().folder.queries
    gives_graph = pool.outline(query).gives_graph
    formats = GRAPH_FORMATS if gives_graph else RESULT_FORMATS
    with pool.run(query, formats[0].media_type, audience(), dataset) as result:
        return {"formats": formats, **(_triples(result) if gives_graph else _solutions(result))}


def _triples(result: IO[bytes]) -> dict[str, Any]:
    quads = islice(ox.parse(result, ox.RdfFormat.TURTLE), _ROWS_SHOWN + 1)
    rows = [(quad.subject, quad.predicate, quad.object) for quad in quads]
    return {"columns": ["subject", "predicate", "object"], "rows": rows}


def _solutions(result: IO[bytes]) -> dict[str, Any]:
    answer = ox.parse_query_results(result, ox.QueryResultsFormat.JSON)
    if isinstance(answer, ox.QueryBoolean):
        return {"columns": ["answer"], "rows": [[ox.Literal(bool(answer))]]}
    columns = [variable.value for variable in answer.variables]
    return {"columns": columns, "rows": [list(row) for row in islice(answer, _ROWS_SHOWN + 1)]}
