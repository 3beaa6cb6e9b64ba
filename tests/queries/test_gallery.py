"""Each example gives the answer that can be read off the demo's pages."""

import pytest
from lxml import html

from queries.gallery import examples

F1 = "Ms. fr. 9901/1, f. 1"
UNPHOTOGRAPHED, ARABIC = (
    "Generated samples / Letters / letter 10",
    "Generated samples / رسالة في الخط / 1",
)
# How many rows there are, and how one of them begins. In an ordered result it is the first.
ANSWERS = {
    "word": (2, (F1, "De la lettre et du son")),
    "page-text": (11, ("1", "De la lettre et du son")),
    "contents": (7, ("Ms. fr. 9901/1",)),
    "spellings": (2, ("letter", "3")),
    "context": (2, (F1, "De la lettre et du son", "On croit tenir la langue quand on tient")),
    "untranscribed": (1, ("Ms. fr. 9901/2, f. 1",)),
    "unphotographed": (1, (UNPHOTOGRAPHED,)),
    "extent": (4, ("Ms. fr. 9901/1", "4")),
    "densest": (8, (F1, "13")),
    "recent-notes": (
        2,
        ("2026-01-05T09:00:00Z", "lodserver demo", "The seven words are not given."),
    ),
    "concept": (2, (F1, "changement")),
    "concepts-together": (1, ("changement", "écriture", "1")),
    "script": (1, (ARABIC, "8")),
    "images": (11, ("De la lettre et du son",)),
}


def test_every_example_has_a_test_and_asks_a_question():
    assert set(examples()) == {*ANSWERS, "dublin-core"}
    assert all(example.question.endswith("?") for example in examples().values())


@pytest.mark.parametrize("name", ANSWERS)
def test_the_answer(demo, name):
    count, start = ANSWERS[name]
    query = examples()[name].query
    rows = [row[: len(start)] for row in demo.rows(query)]
    assert len(rows) == count
    assert start in (rows[:1] if "ORDER BY" in query else rows)


def test_the_images_can_be_fetched(demo):
    assert (
        demo.get(demo.rows(examples()["images"].query)[0][2]).headers["Content-Type"]
        == "image/jpeg"
    )


def test_the_boxes_as_dublin_core(demo):
    lines = demo.ask(examples()["dublin-core"].query, "application/n-triples").text.splitlines()
    assert len(lines) == 3
    assert (
        f'<{demo.url}id/ms_fr_09901> <http://purl.org/dc/terms/identifier> "Ms. fr. 9901" .'
        in lines
    )


@pytest.mark.parametrize("name", ["page-text", "contents"])
def test_on_another_site_the_examples_name_its_own_shelfmarks(site, name):
    page = html.fromstring(site.get("sparql", "text/html", example=name).text)
    assert site.rows(page.findtext(".//textarea"))
