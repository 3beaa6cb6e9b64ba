import random
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
import rdflib
from pyoxigraph import RdfFormat, Store, parse
from rdflib import SH

from ontology.terms import PREFIXES
from tests.mocks import watched_server
from tests.running import editing
from tests.samples import ARCHIVE, NOTE

MINE, THEIRS = "<urn:lodserver:user:editor>", "<urn:lodserver:user:other>"
LABELS = "SELECT ?label { ?s rdfs:label ?label } ORDER BY ?label"


def everything(site):
    return set(parse(site.get("store", "application/n-quads").content, RdfFormat.N_QUADS))


@pytest.fixture
def archive(editor):
    assert editor.update(f"INSERT DATA {{ {ARCHIVE} {NOTE} }}").status_code == 204
    return editor


def test_only_an_editor_writes(editor):
    insert = "INSERT DATA { :a rdfs:label 1 }"
    for sender, status in (
        (editor.stranger, 401),
        (editor.signed("x"), 401),
        (editor.contributor, 403),
    ):
        answers = [
            sender.update(insert),
            sender.send("POST", "sparql", insert, "application/sparql-update"),
        ]
        answers += [
            sender.send(method, "store?default", "") for method in ("PUT", "POST", "DELETE")
        ]
        assert [answer.status_code for answer in answers] == [status] * 5
    assert editor.stranger.update(insert).headers["WWW-Authenticate"].startswith("Bearer")
    assert everything(editor) == set()


def test_derived_statements_search_and_pages_follow_an_update(archive):
    archive.update("""
        DELETE { ?p ms:width ?w } INSERT { ?p ms:width ?twice }
        WHERE { ?p ms:width ?w BIND(2 * ?w AS ?twice) } ;
        DELETE { :note a ms:Note ; ms:text ?old }
        INSERT { :note a ms:TranscriptionElement ; ms:text "e\u0301te\u0301" }
        WHERE { :note ms:text ?old }
    """)
    assert archive.column("SELECT ?w { ?p exif:width ?w }") == ["18", "18"]
    assert archive.column("SELECT ?m { ?a oa:motivatedBy ?m }") == [
        PREFIXES["iiif"] + "supplementing"
    ]
    assert archive.get("search", "application/json", q="été").json()["total"] == 1
    assert "été" in archive.get("id/p1", "text/html").text


def test_a_request_is_judged_on_its_outcome_and_applies_whole_or_not_at_all(archive):
    before = everything(archive)
    steps = "INSERT DATA { :b a ms:Box } ; DELETE WHERE { :box rdfs:label ?l }"
    assert archive.update(f"{steps} ; INSERT DATA {{ :b rdfs:label 'b' }}").status_code == 422
    assert archive.update("INSERT DATA { :a rdfs:label 1 } ; INSERT DATA { :a }").status_code == 400
    assert everything(archive) == before
    mending = "INSERT { ?b rdfs:label 'b' } WHERE { ?b a ms:Box }"
    assert archive.update(f"{steps} ; {mending}").status_code == 204
    assert archive.column(LABELS) == ["b", "b"]
    assert [
        path.name for path in (archive.data / "snapshots").iterdir() if not path.name.isdigit()
    ] == []


def test_a_refusal_is_a_problem_document_or_a_validation_report(archive):
    bad = "INSERT DATA { :p1 ms:width 10 }"
    problem = archive.update(bad, "application/json").json()
    assert (problem["status"], problem["violations"][0]["path"]) == (422, PREFIXES["ms"] + "width")
    for media_type in ("text/turtle", "application/ld+json", "application/rdf+xml"):
        answer = archive.update(bad, media_type)
        report = rdflib.Graph().parse(data=answer.content, format=media_type)
        (result,) = map(report.resource, report.objects(None, SH.result))
        assert (answer.status_code, [*report.objects(None, SH.conforms)]) == (
            422,
            [rdflib.Literal(False)],
        )
        assert result.value(SH.focusNode).identifier == rdflib.URIRef(f"{archive.url}id/p1")
        assert (
            result.value(SH.sourceConstraintComponent).identifier == SH.MaxCountConstraintComponent
        )
    unwritable = archive.update(
        'INSERT DATA { :a rdfs:label "\\u0007\\uFFFF" }', "application/rdf+xml"
    )
    assert len(rdflib.Graph().parse(data=unwritable.content, format="xml")) > 5


@pytest.mark.parametrize(
    ("update", "status", "words"),
    [
        ("INSERT DATA { :a ms:shelfMark 'x' }", 422, "Did you mean ms:shelfmark?"),
        ("\nINSERT DATA {\n:a :b :c .\n:a :b }", 400, "line 4"),
        ("\n\nINSERT { :a :b :c }\nWHERE {\n?a ?b }", 400, "line 5"),
        ("\nINSERT DATA { :a :b :c", 400, "line 2"),
        ("\nCLEAR GRAPH nowhere:g", 400, "line 2"),
        ("INSERT DATA { ?s :b :c }", 400, "syntax error"),
        ("DELETE DATA { [] :b :c }", 400, "blank node"),
        ("INSERT DATA { :a :b <<( :a :b :c )>> }", 400, "RDF 1.1"),
        ("SELECT * {}", 400, "That is a query"),
        ("INSERT {} WHERE " + "{" * 50_000 + "}" * 50_000, 400, "nested too deeply"),
        (f"INSERT DATA {{ GRAPH {THEIRS} {{ :a :b 1 }} }}", 403, "may not write"),
        (f"COPY {THEIRS} TO DEFAULT", 403, "not yours"),
        ("DROP GRAPH <urn:lodserver:journal-position>", 403, "not yours"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_update_is_told_what_is_wrong(editor, update, status, words):
    answer = editor.update(update)
    assert (answer.status_code, everything(editor)) == (status, set())
    assert words in answer.json()["detail"]


def test_an_update_fetches_nothing_and_may_still_use_those_words(editor):
    with watched_server() as (address, asked):
        for update in (
            f"LOAD <{address}>",
            f"PREFIX a: <{address}> load silent a:x INTO GRAPH <urn:g>",
            f"INSERT {{ ?s ?p ?o }} WHERE {{ SERVICE <{address}> {{ ?s ?p ?o }} }}",
        ):
            assert editor.update(update).status_code == 403
        hidden = f"INSERT DATA {{ :a :b <<'>' }} ; LOAD <{address}> ; INSERT DATA {{ '' }} #' }}"
        assert editor.update(hidden).status_code == 400
    assert asked == []
    words = (
        "PREFIX download: <urn:load:> INSERT DATA { download:service rdfs:label '} ; LOAD <x>' }"
    )
    assert editor.update(words).status_code == 204
    assert editor.rows("SELECT ?s ?o { ?s ?p ?o }") == [("urn:load:service", "} ; LOAD <x>")]


def test_blank_nodes_get_iris_that_can_be_looked_up(editor):
    editor.update(
        "INSERT { GRAPH <urn:g> { [] rdf:value ?n } [] rdf:value ?n } WHERE { VALUES ?n { 1 2 } }"
    )
    nodes = editor.column("SELECT DISTINCT ?s { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }")
    assert [editor.stranger.get(node, "text/html").status_code for node in nodes] == [200] * 4


def test_any_iri_under_the_base_that_is_described_answers(editor):
    editor.update("INSERT DATA { <boîte/9> a ms:Box ; rdfs:label 'Nine' }")
    (address,) = re.findall("<loc>([^<]*9)</loc>", editor.get("sitemap.xml").text)
    assert address.isascii()
    assert ["Nine" in editor.get(address + suffix).text for suffix in ("", ".ttl")] == [True] * 2
    assert editor.get("boîte/8").status_code == 404


def test_each_user_sees_their_own_graph_and_nobody_elses(editor):
    editor.update(
        f"INSERT DATA {{ :a rdfs:label 'public' GRAPH {MINE} {{ :b rdfs:label 'secret' }} }}"
    )
    for _ in range(2):  # the second time from the cache
        assert editor.column(LABELS) == ["public", "secret"]
        assert editor.other.column(LABELS) == editor.stranger.column(LABELS) == ["public"]
    assert "private" in editor.ask(LABELS).headers["Cache-Control"]
    for update in (
        "INSERT { :c rdfs:label ?l } WHERE { GRAPH ?g { ?s ?p ?l } }",
        f"INSERT {{ :c rdfs:label ?l }} USING {MINE} WHERE {{ ?s ?p ?l }}",
        f"WITH {MINE} INSERT {{ GRAPH <urn:g> {{ :c rdfs:label ?l }} }} WHERE {{ ?s ?p ?l }}",
        "DROP NAMED",
    ):
        assert editor.other.update(update).status_code == 204
    editor.update("INSERT { :c rdfs:comment ?l } WHERE { ?s rdfs:label ?l }")
    assert "secret" in editor.get("id/b", "text/turtle").text
    for reader in (editor.other, editor.contributor, editor.stranger):
        for path in ("store", "store?default", f"store?graph={MINE[1:-1]}", "id/b", "sparql"):
            assert "secret" not in reader.get(path).text
        assert MINE[1:-1] not in reader.get("sparql", "text/turtle").text


def test_updates_at_the_same_time_lose_nothing(editor):
    editor.update("INSERT DATA { :counter rdf:value 0 }")
    step = "DELETE { ?c ?p ?n } INSERT { ?c ?p ?more } WHERE { ?c ?p ?n BIND(?n + 1 AS ?more) }"
    with ThreadPoolExecutor(6) as threads:
        statuses = set(threads.map(lambda _: editor.update(step).status_code, range(24)))
    assert (statuses, editor.column("SELECT ?n { ?c ?p ?n }")) == ({204}, ["24"])


def random_operation(chance):
    def one(*choices):
        return chance.choice(choices)

    def triple(*variables):
        return (
            f"{one('<a:x>', '<a:y>', *variables)} <a:{one(*'pq')}> {one('<a:x>', '01', *variables)}"
        )

    def group(*variables):
        graph = one("", "", "GRAPH <a:g>", "GRAPH <a:h>", *(f"GRAPH {v}" for v in variables[:1]))
        both = f"{triple(*variables)} . {triple(*variables)}"
        return f"{{ {graph} {{ {both} }} }}" if graph else f"{{ {both} }}"

    def graph():
        return one("DEFAULT", "GRAPH <a:g>", "GRAPH <a:h>")

    where = one(
        "{ ?s ?p ?o }", "{ GRAPH ?g { ?s <a:p> ?o } }", "{ ?s <a:q> ?o OPTIONAL { ?o ?p ?g } }"
    )
    using = one("", "", "USING <a:g>", "USING NAMED <a:h>")
    change = f"DELETE {group('?s', '?o')} INSERT {group('?s', '?o', '?g')}"
    return one(
        *[f"INSERT DATA {group()}"] * 3,
        f"DELETE DATA {group()}",
        f"DELETE WHERE {group('?s', '?o')}",
        *[f"{change} {using} WHERE {where}"] * 2,
        f"{one('ADD', 'COPY', 'MOVE')} SILENT {graph()} TO {graph()}",
        f"{one('CLEAR', 'DROP')} SILENT {one(graph(), 'NAMED')}",
    )


def test_random_requests_do_what_oxigraphs_own_update_does(editor):
    chance, twin, states = random.Random(3), Store(), set()
    for _ in range(60):
        operations = [random_operation(chance) for _ in range(chance.randint(1, 4))]
        twin.update(" ; ".join(operations))
        assert editor.update(" ; ".join(operations)).status_code == 204
        assert everything(editor) == set(twin), operations
        states.add(frozenset(twin))
    assert len(states) > 40


def test_what_is_past_a_limit_is_refused_with_the_name_of_its_setting(tmp_path):
    ten = "{ 0 1 2 3 4 5 6 7 8 9 }"
    endless = " ".join(f"VALUES ?v{number} {ten}" for number in range(12))
    with editing(tmp_path, max_change_statements=5, max_upload_mb=1, sparql_timeout=2) as site:
        many = "".join(f"<a:s> <a:p> {number} ." for number in range(6))
        for answer, status, setting in (
            (site.update(f"INSERT {{ [] <a:p> 1 }} WHERE {{ {endless} }}"), 413, "max_change_st"),
            (
                site.update(f"INSERT {{ <a:s> <a:p> 1 }} WHERE {{ {endless} }}"),
                504,
                "sparql_timeout",
            ),
            (site.send("PUT", "store?default", many), 413, "max_change_statements"),
            (site.send("PUT", "store?default", " " * 1_100_000), 413, "max_upload_mb"),
        ):
            assert (answer.status_code, setting in answer.text) == (status, True)
        unstated_length = iter([b"<a:s> <a:p> 1 .", b" " * 1_100_000])
        assert site.send("PUT", "store?default", unstated_length).status_code == 413
        assert site.update(" " * 900_000 + "CLEAR ALL").status_code == 204
        assert everything(site) == set()
