"""The gate looks at little, and must conclude what pySHACL and owlrl conclude from everything."""

import random
from contextlib import closing
from functools import cache

import owlrl
import pyshacl
import pytest
import rdflib
from rdflib import OWL, RDF, RDFS

from lodserver.folder import DataFolder
from ontology.rdflib_terms import rdflib_graph
from store.audit import audit_addition
from store.change import Change, InvalidError
from store.snapshots import open_draft
from tests.samples import ARCHIVE, BASE, CHARTERS, NOTE, quads, turtle, write

AXIOMS = """
    ex:A rdfs:subClassOf ex:B, [ owl:onProperty ex:p ; owl:hasValue ex:v ] .
    ex:B owl:equivalentClass ex:C . ex:C rdfs:subClassOf ex:D .
    ex:E owl:equivalentClass [ owl:onProperty ex:r ; owl:hasValue ex:v ] ; rdfs:subClassOf ex:D .
    ex:p rdfs:subPropertyOf ex:q . ex:q owl:equivalentProperty ex:r . ex:s rdfs:subPropertyOf ex:r .
"""
OTHER_AXIOMS = """
    ex:D rdfs:subClassOf ex:A . ex:B rdfs:subClassOf [ owl:onProperty ex:s ; owl:hasValue 1 ] .
    ex:r rdfs:subPropertyOf ex:p . ex:s rdfs:subPropertyOf ex:r .
"""
# The rules that docs/model.md promises.
PROMISED = {RDFS.subClassOf, RDFS.subPropertyOf, OWL.equivalentClass, OWL.equivalentProperty}
PROMISED |= {OWL.onProperty, OWL.hasValue}


def site_with(tmp_path, text):
    write(tmp_path / "ontology" / "site.ttl", turtle(text))
    return closing(DataFolder(tmp_path))


def graph_of(statements):
    return rdflib_graph(quad.triple for quad in statements)


@cache
def promised_in(schema):
    return [each for each in rdflib_graph(schema.vocabulary.triples) if each[1] in PROMISED]


def follows(axiom, used):
    """Whether it can bear on these terms. Reasoning with every axiom takes ten times as long."""
    return axiom[0] in used or (axiom[2] in used and axiom[1] != RDFS.subClassOf)


def closure(stated, folder):
    """What owlrl concludes about the subjects of the data, less what is true of anything."""
    axioms = promised_in(folder.schema)
    data, graph = graph_of(stated), rdflib.Graph()
    used = {term for triple in data for term in triple}
    while more := [t for t in axioms if t not in graph and follows(t, used)]:
        graph += more
        used.update(term for triple in more for term in triple)
    graph += data
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    concluded = rdflib.Graph()
    for subject in set(data.subjects()):
        for predicate, value in graph.predicate_objects(subject):
            is_idle = predicate == OWL.sameAs or (predicate, value) == (RDF.type, OWL.Thing)
            if not is_idle and not isinstance(value, rdflib.BNode):
                concluded.add((subject, predicate, value))
    return concluded


def stored(folder):
    return set(rdflib_graph(folder.view().triples()))


def random_changes(possible, stated, seed, count):
    """`stated` is kept by the caller. Removals also name what is absent, or only derived."""
    chance = random.Random(seed)
    for _ in range(count):
        removed = chance.sample(
            sorted(stated, key=str), min(len(stated), chance.choice([0, 1, 1, 2]))
        )
        removed += chance.sample(possible, chance.randint(0, 1))
        added = chance.sample(possible, chance.randint(0, 2))
        yield Change(removed=removed, added=added, author="test", reason="random")


def test_entailments_are_owlrls_through_additions_deletions_and_a_new_ontology(tmp_path):
    facts = [f"a ex:{kind}" for kind in "ABCDE"] + [
        "a ms:Transcription",
        "a crm:E33_Linguistic_Object",
    ]
    facts += [f"ex:{name} {value}" for name in "pqrs" for value in ("ex:v", "1")]
    possible = quads("".join(f"ex:{node} {fact} ." for node in "xy" for fact in facts))
    labels, stated = quads("ex:x rdfs:label 'x' . ex:y rdfs:label 'y' ."), set()
    for seed, axioms in enumerate((AXIOMS, OTHER_AXIOMS, "", AXIOMS)):
        with site_with(tmp_path, axioms) as folder:
            folder.gate.apply(Change(added=labels, author="test", reason="labels"))
            assert stored(folder) == set(closure({*stated, *labels}, folder))
            for change in random_changes(possible, stated, seed, 25):
                folder.gate.apply(change)
                stated -= set(change.removed)
                stated |= set(change.added)
                assert stored(folder) == set(closure({*stated, *labels}, folder)), change


def has_dangling_link(graph):
    minted = (value for value in graph.objects() if value.startswith(f"{BASE}id/"))
    return any((value, None, None) not in graph for value in minted)


@pytest.mark.parametrize("base", ["https://elsewhere.example/", BASE])
def test_the_gate_accepts_exactly_what_whole_graph_pyshacl_accepts(tmp_path, base):
    """With the site's own IRIs there is one rule more, which no shape can express."""
    start = ARCHIVE + NOTE + ':deed a ex:Charter ; rdfs:label "Deed" ; ex:seals 2 .'
    nodes = [":box", ":deed", ":p1", ":p2", ":zone", ":note", ":new"]
    links = ["dcterms:isPartOf", "oa:hasTarget", "ms:onSurface", "rdfs:seeAlso", "rdfs:seeAlso"]
    facts = [f"{link} {node}" for link in links for node in nodes]
    facts += [f"a {kind}" for kind in ("ms:Box", "ms:Collection", "ms:Surface", "ex:Charter")] * 2
    facts += [
        "rdfs:label 'x'",
        "rdfs:comment 'x'",
        "ex:seals 1",
        "ex:seals 'one'",
        "ms:width 0",
    ] * 3
    stated, verdicts = set(quads(start, base)), []
    possible = quads("".join(f"{node} {fact} ." for node in nodes for fact in facts) + start, base)
    with site_with(tmp_path, CHARTERS) as folder:
        folder.gate.apply(Change(added=stated, author="test", reason="start"))
        shapes, rules = rdflib_graph(folder.schema.shapes.triples), folder.gate.rules
        for change in random_changes(possible, stated, 5, 250):
            after = stated - set(change.removed) | set(change.added)
            whole = graph_of([*after, *rules.entailed_by(after)])
            conforms = pyshacl.validate(whole, shacl_graph=shapes)[0] and not has_dangling_link(
                whole
            )
            try:
                folder.gate.apply(change)
            except InvalidError:
                verdicts.append(False)
            else:
                verdicts.append(True)
                stated.clear()
                stated.update(after)
            assert verdicts[-1] == conforms, change
        assert stored(folder) == set(closure(stated, folder))
    assert min(verdicts.count(True), verdicts.count(False)) > 40


def test_validating_a_file_in_batches_finds_what_the_gate_finds(folder, tmp_path, monkeypatch):
    monkeypatch.setattr("store.audit._STATEMENTS_AT_ONCE", 2)
    folder.gate.apply(Change(added=quads(ARCHIVE), author="test", reason="start"))
    chance, sound = random.Random(1), quads(NOTE + ":box dcterms:source [ rdfs:label 'blank' ] .")
    faults = quads(":p1 ms:width 3 ; rdfs:seeAlso :nowhere . :zone a ms:Box . :p2 ms:Width 1 .")
    for number, fault in enumerate([*faults, None]):
        added = chance.sample([*sound, *filter(None, [fault])], len(sound) + bool(fault))
        with folder.snapshots.current() as snapshot:
            draft = open_draft(snapshot, tmp_path / f"draft{number}")
        found = sorted(audit_addition(draft, folder.gate.rules, added.copy), key=str)
        refused = []
        try:
            folder.gate.apply(Change(added=added, author="test", reason="file"))
        except InvalidError as refusal:
            refused = refusal.violations
        assert (found, bool(found)) == (refused, bool(fault))
