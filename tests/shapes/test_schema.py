"""The tools that judge and explain a schema."""

import pytest

from shapes.schema import Schema, SchemaFiles, core_schema
from shapes.soundness import faults_in, unenforceable
from shapes.versions import differences, in_place
from shapes.wording import Wording, as_text
from tests.samples import BASE, CHARTERS, turtle, write

SHAPE = "ex:S a sh:NodeShape ; sh:targetClass ex:Charter ; sh:property [ {} ] ."


@pytest.fixture
def alone(tmp_path):
    return lambda text: SchemaFiles([write(tmp_path / "a.ttl", turtle(text))], BASE).schema


@pytest.fixture
def with_ours(alone):
    return lambda text: Schema([*core_schema().triples, *alone(CHARTERS + text).triples])


def test_our_own_schema_and_a_sound_addition_have_no_faults(with_ours):
    assert faults_in(core_schema()) == faults_in(with_ours("")) == []


UNENFORCEABLE = {
    SHAPE.format("sh:path ex:seals ; sh:mincount 1"): "Did you mean sh:minCount?",
    SHAPE.format("sh:path ms:shelfMark"): "Did you mean ms:shelfmark?",
    SHAPE.format("sh:path ex:seals ; sh:minCount 'one'"): "its sh:minCount is wrong",
    SHAPE.format("sh:minCount 1"): "is not a valid shape",
    SHAPE.format("sh:path ex:seals ; sh:pattern '('"): "which is not valid",
    SHAPE.format("sh:path ex:seals ; sh:nodeKind sh:Class"): "sh:",
    "ex:S sh:targetClass ex:Charter ; sh:sparql [ sh:select 'SELECT $this {}' ] .": "SHACL Core",
}
UNSOUND = {
    "ex:Charter rdfs:subClassOf ms:Photo .": "Charter> is inconsistent",
    "ex:p a owl:ObjectProperty ; rdfs:label 'p' ; rdfs:domain ms:Box, ms:Zone .": "#p> is incons",
    "ex:seals a owl:ObjectProperty .": "both an object property and a datatype property",
    "ex:Charter rdfs:subclassOf ms:Box .": "Did you mean rdfs:subClassOf?",
    "ex:Roll a owl:Class .": "Roll> has no rdfs:label",
    "ms:Roll a owl:Class ; rdfs:label 'Roll'@en .": "no rdfs:label in the language fr",
    "ex:S sh:targetClass ex:Chartre .": "does not declare as a class",
    SHAPE.format("sh:path ex:seal"): "does not declare as a property",
    SHAPE.format("sh:path ex:seals ; sh:datatype xsd:date"): "whose range is xsd:integer",
    SHAPE.format("sh:path ex:seals ; sh:class ms:Box"): "wants a link",
    SHAPE.format("sh:path dcterms:isPartOf ; sh:datatype xsd:string"): "wants a literal",
    SHAPE.format("sh:path ms:fileName"): "its domain is ms:Photo",
    SHAPE.format("sh:path ex:seals ; sh:minCount 2 ; sh:maxCount 1"): "at least 2 and at most 1",
    SHAPE.format("sh:path ex:seals ; sh:maxCount 2")
    + "ex:seals a owl:FunctionalProperty .": "functional",
}


@pytest.mark.parametrize(
    ("text", "words"), (UNENFORCEABLE | UNSOUND).items(), ids=lambda t: t[-40:]
)
def test_a_fault_is_found_and_named(with_ours, monkeypatch, text, words):
    if "incons" not in words and "both" not in words:  # reasoning takes seconds
        monkeypatch.setattr("shapes.soundness.impossible_terms", lambda _: [])
    schema = with_ours(text)
    assert [fault for fault in faults_in(schema) if words in fault]
    assert bool(unenforceable(schema)) == (text in UNENFORCEABLE)


@pytest.mark.parametrize(
    ("constraints", "words"),
    [
        (
            "sh:path ms:width ; sh:minCount 1 ; sh:maxCount 1 ; sh:datatype xsd:integer",
            "ms:width: exactly one; a whole number",
        ),
        (
            "sh:path ms:text ; sh:minCount 2 ; sh:maxCount 11 ; sh:maxLength 9",
            "ms:text: 2 to 11; at most 9 characters long",
        ),
        (
            "sh:path [ sh:inversePath ms:depicts ] ; sh:class ms:Photo",
            "ms:depicts, backwards: an existing ms:Photo",
        ),
        (
            "sh:path ( oa:hasBody rdf:value ) ; sh:in ( 1 2 3 )",
            "oa:hasBody then rdf:value: one of 1, 2 or 3",
        ),
        (
            "sh:path rdf:value ; sh:or ( [ sh:nodeKind sh:IRI ] [ sh:not [ sh:pattern 'x' ] ] )",
            'rdf:value: either a link or not matching the pattern "x"',
        ),
        (
            "sh:path oa:hasBody ; sh:qualifiedMaxCount 1 ; "
            "sh:qualifiedValueShape [ sh:path rdf:value ; sh:maxCount 0 ]",
            "oa:hasBody: at most one with no rdf:value",
        ),
        (
            "sh:path rdf:rest ; sh:node ex:S",
            "rdf:rest: with rdf:rest (as <https://example.org/terms#S> asks)",
        ),
    ],
)
def test_a_constraint_in_plain_words(alone, constraints, words):
    wording = Wording(alone(SHAPE.format(constraints)).shapes)
    (rule,) = wording.rules(*wording.in_force())
    assert f"{as_text(rule.about)}: {as_text(rule.demand)}" == words


def test_a_version_stands_in_for_what_it_repeats_and_only_differences_are_told(alone, with_ours):
    new = CHARTERS.replace("sh:minCount 1", "sh:minCount 2").replace('"Charter"', '"Deed"')
    lines = differences(
        *in_place(with_ours(""), alone(CHARTERS), alone(new + "ex:Roll a owl:Class ."))
    )
    assert [line.replace("https://example.org/terms", "") for line in lines] == [
        "Changed the class <#Charter>",
        '  - rdfs:label "Charter"',
        '  + rdfs:label "Deed"',
        "Added the class <#Roll>",
        "  + rdf:type owl:Class",
        "Changed the rules for every <#Charter>",
        "  - <#seals>: at least one; a whole number",
        "  + <#seals>: at least 2; a whole number",
    ]
