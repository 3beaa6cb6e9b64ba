"""A profile may keep a search from a site only if that site would have no hit."""

import json
import random
from contextlib import closing

import pytest

from lodserver.folder import DataFolder
from queries.search.compiler import Asked
from queries.search.holdings import Holdings
from queries.search.portable import portable
from queries.search.routing import Stated, why_not
from store.change import Audience, graph_of_user
from tests.queries import naive
from tests.queries.test_agreement import some_query, some_text
from tests.samples import change
from tests.searching import note, page_of, tag

LISTS = "https://w3id.org/lodserver/lists#"
SHELVES = f"""
    :box a ms:Manuscript ; rdfs:label "Traité" ; ms:shelfmark "Ms. fr. 3951" ; ms:sortKey "1" ;
        dcterms:title "Risāla" ; ms:language <{LISTS}language-ar> ; ms:copyist :scribe ;
        ms:notBefore "1300-01-01"^^xsd:date ; ms:notAfter "1350-12-31"^^xsd:date .
    <{LISTS}language-ar> a skos:Concept ; skos:prefLabel "Arabic"@en ;
        skos:inScheme <{LISTS}language> .
    :scribe a foaf:Person ; rdfs:label "Maḥmūd ibn ʿUmar" .
    :science a skos:Concept ; skos:prefLabel "natural science"@en .
    :stars a skos:Concept ; skos:prefLabel "astronomie"@fr ; skos:broader :science .
    :unused a skos:Concept ; skos:prefLabel "cooking"@en .
"""
TEXTS = [some_text(chance) for chance in [random.Random(1)] for _ in range(6)]


@pytest.fixture(scope="module")
def held(tmp_path_factory):
    with closing(DataFolder(tmp_path_factory.mktemp("held"))) as folder:
        pages = page_of("p1", *TEXTS, shelfmark="Ms. fr. 3951, f. 32v") + tag("t", "p1", "stars")
        folder.gate.apply(change(SHELVES + pages))
        private = graph_of_user("ana")
        secret = change(f"{private} {{ {note('n', 'p1', 'zyzzyva')} }}")
        folder.gate.apply(secret, Audience((private,)))
        assert folder.searcher(Audience((private,))).search(Asked("zyzzyva")).total == 1
        yield folder, Holdings.read(json.loads(folder.publishing.profile()))


@pytest.mark.parametrize(
    "text",
    [
        *(
            "risala",
            "title:isāl",
            "traite",
            "Ms. fr. 03951, folio 32 verso",
            "cote:395*",
            "3951 f32",
        ),
        *("mahmud b. al-umar", "copyist:Mahmoud OR copyist:umar", "scribe", "-nowhere", "astronom"),
        *("language:arabe", "language:ar", "concept:science", "concept:astro*", "concept:stars"),
        *(
            "date:700..750AH",
            "in:concepts",
            "/ris.l/",
            "risalu~1",
            "within:box",
            "status:untouched",
        ),
    ],
)
def test_what_would_be_found_is_asked(held, text):
    folder, holdings = held
    assert folder.searcher().search(Asked(text)).total
    assert why_not(Asked(text), holdings) == ""


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("zyzzyva", "these words"),
        ("risala кошка", "these words"),
        ("Ms. lat. 77", "these words"),
        ("copyist:Ptolemaeus", "these words"),
        ("language:persian", "this language"),
        ("concept:cooking", "no such subject"),
        ("risala date:1800..1900", "these years"),
        ("in:notes", "this kind"),
    ],
)
def test_what_cannot_be_found_is_not_asked(held, text, reason):
    assert reason in why_not(Asked(text), held[1])


def test_no_random_search_that_has_a_hit_is_skipped(held):
    (folder, holdings), chance, verdicts = held, random.Random(2), []
    for _ in range(250):
        asked = Asked(naive.written(some_query(chance, TEXTS)))
        verdicts.append(bool(why_not(asked, holdings)))
        assert not (verdicts[-1] and folder.searcher().search(asked).total), asked
    assert verdicts.count(True) > 10


@pytest.mark.parametrize(
    ("text", "is_skipped"),
    [
        ("word", False),
        ("word language:french", False),
        ("word language:latin", True),
        ("word OR language:latin", False),
        ("word -language:latin", False),
        ("subject:law", True),
        ("subject:medic", False),
        ("date:1000..1200", False),
        ("date:1901..", True),
        ("word in:notes", True),
    ],
)
def test_a_profile_that_an_admin_gives(text, is_skipped):
    stated = Stated(("fr", "ar"), ("catalogue",), ("Medicine",), "1200..1900")
    akin = lambda name: ["fr", "fra"] * (name == "french")  # noqa: E731
    assert bool(stated.why_not(portable(Asked(text)), akin)) == is_skipped
    assert Stated().why_not(portable(Asked(text)), akin) == ""
