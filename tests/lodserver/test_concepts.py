"""Concepts, as an editor keeps them through the site's forms."""

import pytest
from lxml import html

from tests.running import Visitor
from tests.searching import name_of, page_of, tag

THESAURUS = """
    @prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix t: <https://example.org/t#> .
    t:all a skos:ConceptScheme ; skos:prefLabel "Thésaurus"@fr ; skos:hasTopConcept t:sign .
    t:sign a skos:Concept ; skos:prefLabel "signe"@fr ; skos:narrower t:sound ; skos:notation "1" .
    t:sound a skos:Concept ; skos:prefLabel "son"@fr ; skos:inScheme t:all .
"""
CHAIN = """
    :a a skos:Concept ; skos:prefLabel "a" ; skos:notation "1" .
    :b a skos:Concept ; skos:prefLabel "b" ; skos:broader :a .
    :c a skos:Concept ; skos:prefLabel "c" . :b skos:narrower :c .
    :box a ms:Box ; rdfs:label "Box" .
"""


@pytest.fixture
def visitor(editor):
    return Visitor.signed_in(editor)


@pytest.fixture
def chain(editor):
    tagged = page_of("p", "text") + tag("t", "p", "c")
    assert editor.update(f"INSERT DATA {{ {CHAIN} {tagged} }}").status_code == 204
    return {name: f"concepts/edit?iri={editor.url}id/{name}" for name in "abc"}


def said(answer, role="alert"):
    return " ".join(html.fromstring(answer.text).xpath(f"string(//*[@role='{role}'])").split())


def tags_under(site, name):
    found = site.get("search", "application/json", q=f"concept:{name}").json()
    return [name_of(hit["iri"]) for hit in found["hits"]]


def test_only_an_editor_gets_the_forms(editor):
    assert "/sign-in?next=" in Visitor(editor).get("concepts/edit").url
    assert Visitor(editor).post("concepts/edit", {"label": "x"}).status_code == 401
    contributor = Visitor.signed_in(editor, "contributor")
    assert contributor.get("concepts/import").status_code == 403
    assert "New concept" not in contributor.get("concepts").text


def test_a_concept_is_made_in_a_scheme_and_under_another(editor, visitor):
    scheme = visitor.submit("concepts/edit?kind=scheme", label="Notions").url
    sign = visitor.submit(f"concepts/edit?under={scheme}", label="<i>Signe</i>").url
    page = visitor.submit(f"concepts/edit?under={sign}", label="Son", label_language="fr")
    assert html.fromstring(page.text).xpath("//nav[@class='breadcrumbs']//bdi/text()") == [
        "Notions",
        "<i>Signe</i>",
    ]
    about = f"SELECT ?b ?s (LANG(?l) AS ?x) {{ <{page.url}> skos:broader ?b ; skos:inScheme ?s ; "
    assert editor.rows(about + "skos:prefLabel ?l }") == [(sign, scheme, "fr")]


def test_an_edit_keeps_what_the_form_does_not_show_and_search_follows(editor, visitor, chain):
    assert visitor.submit(chain["a"], label="alpha", synonym="premier").ok
    assert editor.column("SELECT ?n { <id/a> skos:notation ?n }") == ["1"]
    assert tags_under(editor, "alpha") == tags_under(editor, "premier") == ["t"]
    assert visitor.submit(chain["c"], broader=None).ok
    assert (tags_under(editor, "alpha"), tags_under(editor, "c")) == ([], ["t"])


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"label": ""}, "It needs a name."),
        ({"label_language": "not a code"}, "is not a language code"),
        ({"new_broader": "c"}, "cannot be put under itself, or under a narrower one"),
        ({"new_broader": "zed"}, "No concept is called “zed”"),
    ],
)
def test_a_refused_form_keeps_what_was_typed(editor, visitor, chain, fields, cause):
    answer = visitor.submit(chain["a"], synonym="typed with care", **fields)
    assert (answer.status_code, cause in said(answer)) == (422, True)
    assert 'value="typed with care"' in answer.text
    assert editor.column("SELECT ?l { ?c skos:altLabel ?l }") == []


def test_a_stale_form_does_not_overwrite_unawares(editor, visitor, chain):
    opened = visitor.get(chain["a"])
    Visitor.signed_in(editor, "other").submit(chain["a"], label="theirs")
    refused = visitor.submit(opened, label="mine")
    assert (refused.status_code, "Someone changed this" in said(refused)) == (409, True)
    assert editor.column("SELECT ?l { <id/a> skos:prefLabel ?l }") == ["theirs"]
    assert visitor.submit(refused).ok
    assert editor.column("SELECT ?l { <id/a> skos:prefLabel ?l }") == ["mine"]


def test_deleting_moves_narrower_concepts_up_and_spares_a_tagged_one(editor, visitor, chain):
    assert visitor.submit(chain["b"], "/concepts/delete").url == f"{editor.url}id/a"
    assert (editor.get("id/b").status_code, tags_under(editor, "a")) == (410, ["t"])
    assert "Pages are tagged" in said(visitor.submit(chain["c"], "/concepts/delete"))


def test_a_thesaurus_keeps_its_own_iris_and_has_pages_here(visitor):
    answer = visitor.submit("concepts/import", file=("t.ttl", THESAURUS))
    assert said(answer, "status") == "Brought in 2 concepts, in Thésaurus."
    for name in ("Thésaurus", "signe", "son"):
        (link, *_) = html.fromstring(answer.text).xpath(f"//main//a[.='{name}']/@href")
        answer = visitor.get(link[1:])
    assert "Cite as https://example.org/t#sound" in answer.text
    assert "signe" in html.fromstring(visitor.get("concepts?q=SIGN").text).xpath("//li//text()")


def test_a_table_is_imported_under_the_name_given(editor, visitor):
    table = "label;broader\nÉcriture;\nlettre;écriture\n".encode("cp1252")
    answer = visitor.submit("concepts/import", file=("export.CSV", table), name="Notions")
    assert said(answer, "status").startswith("Brought in 2 concepts, in Notions. But it is not UTF")
    assert editor.column("SELECT ?l { ?c skos:broader/skos:prefLabel ?l }") == ["Écriture"]


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (("t.xlsx", "PK"), "neither CSV nor RDF"),
        (("t.ttl", "<a> <b> <c> ."), "nothing in it has the type skos:Concept"),
        (("t.ttl", THESAURUS + "t:x t:y"), "line 6"),
        (("t.csv", "label,broader\na,b\n"), "line 2 refers to “b”"),
    ],
)
def test_a_bad_import_names_its_cause_and_brings_nothing(editor, visitor, file, cause):
    answer = visitor.submit("concepts/import", file=file)
    assert (answer.status_code, cause in said(answer)) == (422, True), said(answer)
    assert editor.column("SELECT * { ?s ?p ?o }") == []
