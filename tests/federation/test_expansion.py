import pytest

from lodserver.asking import Asking
from lodserver.results import SearchAddress
from tests.samples import change, write
from tests.searching import name_of, page_of

KNOWN = """
    :box a ms:Box ; rdfs:label "Box" .
    :game a skos:Concept ; skos:prefLabel "board game"@en, "jeu"@fr ;
        skos:altLabel "table game"@en .
    :chess a skos:Concept ; skos:prefLabel "échecs (jeu)"@fr ; skos:broader :game .
    :odd a skos:Concept ; skos:prefLabel "odd"@en, "a\\" OR b* title:c"@fr .
"""
DICTIONARY = """<TEI xmlns="http://www.tei-c.org/ns/1.0"><text><body><entry xml:lang="fr">
    <form><orth>cheval</orth></form><sense>
    <cit type="translation" xml:lang="en"><quote>horse</quote></cit>
    <xr type="synonymy"><ref>destrier</ref></xr></sense></entry></body></text></TEI>"""


@pytest.fixture
def wider(folder):
    pages = (
        page_of("p1", "aux échecs") + page_of("p2", "un jeune cheval") + page_of("p3", "a horse")
    )
    folder.gate.apply(change(KNOWN + pages))
    return lambda text, **more: Asking(SearchAddress(text, expand=True, **more), folder.searcher())


def test_concepts_give_translations_synonyms_and_narrower_terms(wider):
    asking = wider("aux Board Game")
    assert [tuple(each) for _, each in asking.expansion.added] == [
        *(("jeu", "translation"), ("table game", "synonym"), ("échecs", "narrower term"))
    ]
    assert [*map(name_of, wider("board game").answer.iris())] == ["p1"]
    assert wider("aux NEAR jeu").answer.total == 1
    assert wider("jeu", without=("echecs",)).answer.iris() == wider("jeune").answer.iris()
    for text in ("a -jeu", "title:jeu", "jeu*", "jeu~1"):
        assert wider(text).expansion.text == text
    assert wider("odd").expansion.text == '(odd OR "a OR b title:c")'


def test_no_more_is_added_than_a_search_has_room_for(wider):
    expansion = wider("jeu " + "x" * 270).expansion
    assert (len(expansion.added), expansion.left_out) == (1, 2)


def test_a_dictionary_leads_both_ways(wider, ingest, scans):
    write(scans / "dictionary.xml", DICTIONARY)
    assert ingest().held == {}
    assert [each.text for _, each in wider("cheval").expansion.added] == ["horse", "destrier"]
    assert sorted(map(name_of, wider("horse in:transcriptions").answer.iris())) == ["p2", "p3"]
