"""A site's own classes and shapes, and the commands for them."""

from contextlib import closing

import pytest
import rdflib
from lxml import html

from lodserver.folder import DataFolder
from store.change import InvalidError
from tests.running import editing, lodserver
from tests.samples import ARCHIVE, CHARTERS, change, turtle, write

EX = "PREFIX ex: <https://example.org/terms#> "
DEED = ":deed a ex:Charter ; rdfs:label 'Deed' ; ex:seals 1 ."


@pytest.fixture
def run(tmp_path):
    def command(*arguments):
        done = lodserver(*arguments, cwd=tmp_path)
        assert "Traceback" not in done.stderr
        return done.returncode, done.stdout + done.stderr

    return command


def test_they_are_enforced_and_documented_like_ours(tmp_path, run):
    local = """<#Roll> a owl:Class, sh:NodeShape ; rdfs:label 'Roll' ;
        sh:property [ sh:path rdfs:label ; sh:minCount 1 ] ."""
    write(tmp_path / "data" / "shapes" / "Charters.TTL", turtle(CHARTERS + local).encode("utf-16"))
    with editing(tmp_path / "data") as site:
        for statements, missing in (
            (":a a ex:Charter ; rdfs:label 'a'", "seals> is missing"),
            (":a a ex:Charter ; ex:seals 1", "rdfs:label is missing"),
            (":a a <ontology#Roll>", "rdfs:label is missing"),
            (":a a <ontology#Rol>", "ontology#Roll>?"),
            (":a a <#Roll>", "ontology#Roll>?"),
        ):
            assert missing in site.update(f"{EX} INSERT DATA {{ {statements} }}").json()["detail"]
        assert site.update(f"{EX} INSERT DATA {{ {DEED} }}").status_code == 204
        assert ">Charter</p>" in site.get("id/deed").text

        page = html.fromstring(site.get("ontology", "text/html").text)
        entry = " ".join(page.get_element_by_id("ex:Charter").text_content().split())
        for words in (
            "1 instance",
            "A <b>sealed</b> deed.",
            "ex:seals at least one; a whole number",
        ):
            assert words in entry
        assert {"Charter", "Roll"} < set(page.xpath("//svg//text/text()"))
        assert "For every ex:Charter" in html.fromstring(site.get("shapes").text).text_content()
        ontology, shapes = (
            rdflib.Graph().parse(site.url + name) for name in ("ontology", "shapes")
        )
        charter, roll = map(
            rdflib.URIRef, ("https://example.org/terms#Charter", f"{site.url}ontology#Roll")
        )
        assert {charter, roll} < set(ontology.subjects())
        assert (None, rdflib.SH.targetClass, charter) in shapes
        assert (None, rdflib.SH.targetClass, None) not in ontology

        write(tmp_path / "data" / "ontology" / "more.ttl", "")
        assert "Restart the server" in run("query", "ASK {}")[1]
        assert run("rebase", "https://example.org/")[0] == 1


def test_shapes_are_read_in_the_terms_that_values_are_stored_in(tmp_path):
    shapes = """ex:S sh:targetSubjectsOf ex:n, ex:k ;
        sh:property [ sh:path ex:n ; sh:datatype xsd:positiveInteger ; sh:minInclusive -5 ],
            [ sh:path ex:k ; sh:or ( [ sh:in ( "01"^^xsd:byte ) ] [ sh:datatype xsd:gYear ] ) ],
            [ sh:path [ sh:inversePath ex:k ] ; sh:maxCount 0 ] ."""
    write(tmp_path / "shapes" / "a.ttl", turtle(shapes))
    with closing(DataFolder(tmp_path)) as folder:
        assert folder.gate.apply(change(':a ex:n "5"^^xsd:positiveInteger ; ex:k "01"^^xsd:byte .'))
        for statement, words in (
            (":a ex:n 0 .", "must be at least"),
            (":a ex:k 2 .", "breaks the rule “either one of 1 or a year”"),
            (":b ex:k :a .", "#k>, backwards: has too many values"),
        ):
            with pytest.raises(InvalidError, match=words):
                folder.gate.apply(change(statement))


def test_the_reference_in_one_file_links_only_to_itself(site):
    page = html.fromstring(lodserver("ontology", "docs", "--data", site.data).stdout)
    links = {link for _, _, link, _ in page.iterlinks()}
    assert {"#Surface", "#shape-collection"} < links <= {f"#{name}" for name in page.xpath("//@id")}


def test_stored_data_follows_a_new_ontology_and_is_checked_against_new_shapes(tmp_path, run):
    own, count = tmp_path / "data" / "ontology" / "a.ttl", "SELECT * { ?s a ms:Collection }"
    run("ingest", write(tmp_path / "deed.ttl", turtle(":deed a ex:Charter ; rdfs:label 'Deed' .")))
    write(own, turtle(CHARTERS))
    _, said = run("query", count)
    assert ("id/deed" in said, "lodserver validate" in said) == (True, True)
    status, said = run("validate")
    assert (status, "seals> is missing" in said) == (1, True)
    page = (
        ":p a ms:Surface ; ms:shelfmark 'p' ; ms:width 1 ; ms:height 1 ; dcterms:isPartOf :deed ."
    )
    assert run("ingest", write(tmp_path / "deed.ttl", turtle(DEED + page)))[0] == 0
    own.unlink()
    status, said = run("query", count)
    assert (status, "must point to an existing ms:Collection" in said) == (1, True)
    write(own, turtle(CHARTERS))
    assert run("validate") == (0, "The store is valid.\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [("ex:a ex:b", "a.ttl is not valid Turtle"), ("ex:S sh:mincount 1 .", "sh:minCount?")],
)
def test_files_that_cannot_be_enforced_keep_the_site_shut_and_check_says_why(
    tmp_path, run, text, words
):
    assert run("ontology", "check") == (0, "The ontology and shapes, in 6 files, are sound.\n")
    write(tmp_path / "data" / "shapes" / "a.ttl", turtle(text))
    for command in (["query", "ASK {}"], ["ontology", "check"]):
        status, said = run(*command)
        assert (status, words in said) == (1, True)
    assert run("ontology", "check", write(tmp_path / "a.ttl", turtle(CHARTERS)))[0] == 0


def test_diff_says_which_stored_data_would_stop_conforming(tmp_path, run):
    old = write(tmp_path / "data" / "ontology" / "a.ttl", turtle(CHARTERS))
    two = (
        DEED
        + ":other a ex:Charter ; rdfs:label 'Other' ; ex:seals 2 . :box dcterms:isPartOf :other ."
    )
    assert run("ingest", write(tmp_path / "a.ttl", turtle(ARCHIVE + two)))[0] == 0
    for was, becomes, at_fault in (
        ("sh:minCount 1", "sh:minCount 1 ; sh:minInclusive 2", ["deed"]),
        ("rdfs:subClassOf ms:Manuscript ;", "", ["box"]),
        ("sh:minCount 1 ;", "", []),
    ):
        new = write(tmp_path / "new.ttl", turtle(CHARTERS.replace(was, becomes)))
        status, said = run("ontology", "diff", old, new)
        named = [line.split(">")[0].split("/")[-1] for line in said.splitlines() if line[0] == "<"]
        assert (status, named, "Changed the" in said) == (len(at_fault), at_fault, True)
    assert run("validate")[0] == 0


def test_diff_of_our_own_shapes_as_a_site_serves_them(site, tmp_path):
    served = site.get("shapes.ttl").text
    old = write(tmp_path / "old.ttl", served)
    new = write(tmp_path / "new.ttl", served.replace("sh:minInclusive 1", "sh:minInclusive 2"))
    said = lodserver("ontology", "diff", old, new, "--data", site.data).stdout
    assert "  + ms:position: at most one; a whole number; at least 2" in said
    assert said.count("ms:position must be at least 2") == 5
