import json

import pytest

from store.change import PUBLIC, Audience, graph_of_user
from store.sparql.outline import Dataset
from tests.samples import change

MINE, THEIRS = graph_of_user("me"), graph_of_user("them")
ME = Audience((MINE,))


def labels(folder, clauses, audience, dataset=None):
    query = f"SELECT ?label {clauses} ORDER BY ?label"
    with folder.queries.run(query, "application/sparql-results+json", audience, dataset) as result:
        return [row["label"]["value"] for row in json.load(result)["results"]["bindings"]]


def test_a_query_sees_every_write_before_it_and_old_checkpoints_go(folder):
    for number in range(4):
        folder.gate.apply(change(f':a rdfs:label "{number}" .'))
        assert labels(folder, "{ ?s rdfs:label ?label }", PUBLIC)[-1] == str(number)
    assert len(list((folder.path / "snapshots").iterdir())) == 1


def test_a_checkpoint_stays_while_it_is_read(folder):
    with folder.snapshots.current() as first:
        folder.gate.apply(change(':a rdfs:label "new" .'))
        with folder.snapshots.current() as second:
            assert first.is_dir()
    assert (first.is_dir(), second.is_dir()) == (False, True)


@pytest.mark.parametrize(
    ("clauses", "audience", "dataset", "expected"),
    [
        ("{ ?s ?p ?label }", PUBLIC, None, ["public"]),
        ("{ ?s ?p ?label }", ME, None, ["mine", "public"]),
        ("{ GRAPH ?g { ?s ?p ?label } }", PUBLIC, None, []),
        ("{ GRAPH ?g { ?s ?p ?label } }", ME, None, ["mine"]),
        (f"{{ GRAPH {THEIRS} {{ ?s ?p ?label }} }}", ME, None, []),
        ("{ GRAPH <urn:lodserver:journal-position> { ?s ?p ?label } }", PUBLIC, None, []),
        (f"FROM {MINE} FROM {THEIRS} {{ ?s ?p ?label }}", ME, None, ["mine"]),
        (f"FROM NAMED {THEIRS} {{ GRAPH ?g {{ ?s ?p ?label }} }}", ME, None, []),
        (f"FROM {THEIRS} {{ ?s ?p ?label }}", ME, Dataset([MINE.value]), ["mine"]),
        ("{ ?s ?p ?label }", PUBLIC, Dataset([MINE.value], [MINE.value]), []),
    ],
)
def test_a_query_sees_its_audiences_graphs_only(folder, clauses, audience, dataset, expected):
    data = f':a rdfs:label "public" . {MINE} {{ :b rdfs:label "mine" }}'
    folder.gate.apply(
        change(f'{data} {THEIRS} {{ :c rdfs:label "theirs" }}'), Audience((MINE, THEIRS))
    )
    assert labels(folder, clauses, audience, dataset) == expected
