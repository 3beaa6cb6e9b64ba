import pytest
from pyoxigraph import NamedNode

from queries.description import describe
from store.change import PUBLIC, Audience, graph_of_user
from tests.samples import ARCHIVE, BASE, NOTE, change, quads

MINE = graph_of_user("me")
AROUND_THE_PAGE = """
    :box a ms:Box ; rdfs:label "Box 1" .
    :zone a ms:Zone .
"""
OF_THE_NOTE = ':note a ms:Note ; oa:hasTarget :zone ; ms:text "Blotted" .'


def stated(triples):
    """Less the classes that are only inferred."""
    given = {quad.triple for quad in quads(ARCHIVE + NOTE)}
    return given.intersection(triples)


@pytest.mark.parametrize(
    ("audience", "expected"),
    [(PUBLIC, AROUND_THE_PAGE), (Audience((MINE,)), AROUND_THE_PAGE + OF_THE_NOTE)],
    ids=["public", "owner"],
)
def test_neighbours_are_summed_up_as_the_audience_sees_them(folder, audience, expected):
    folder.gate.apply(change(ARCHIVE))
    folder.gate.apply(change(f"{MINE} {{ {NOTE} }}"), Audience((MINE,)))
    description = describe(folder.view(audience), NamedNode(f"{BASE}id/p1"))
    assert stated(description.neighbours) == {quad.triple for quad in quads(expected)}


def test_what_has_no_neighbours_is_given_nobody_elses(folder):
    folder.gate.apply(change(ARCHIVE))
    assert describe(folder.view(), NamedNode(f"{BASE}id/unknown")).triples == []
