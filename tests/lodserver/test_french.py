import re

import pytest
from lxml import html

from tests import catalogue
from tests.running import Visitor

FRENCH = {"Accept-Language": "de, fr-CH;q=0.8, en;q=0.5"}


@pytest.mark.filterwarnings("ignore:Skipping f-string")
def test_every_sentence_has_french_with_the_same_blanks():
    assert catalogue.untranslated() == []
    for message in filter(lambda each: each.id, catalogue.french()):
        english, french = (
            set(re.findall(r"%\(\w+\)s|</?\w+", str(s))) for s in (message.id, message.string)
        )
        assert english == french, message.id


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("", "Les archives"),
        ("search?q=(lettre", "Cette parenthèse n’est jamais fermée."),
        ("id/ms_fr_03951", "Boîte de 1 élément"),
        ("id/ms_fr_03951_10_f031v_032", "Page entière"),
        ("shapes", "exactement une; du texte simple"),
        ("sparql", "Où un mot apparaît-il"),
        ("nowhere", "Il n’y a rien"),
    ],
)
def test_the_browsers_preference_is_followed(site, path, words):
    answer = site.get(path, "text/html", FRENCH)
    page = html.fromstring(answer.text)
    assert (page.get("lang"), answer.headers["Content-Language"]) == ("fr", "fr")
    assert "Accept-Language" in answer.headers["Vary"]
    assert words in page.text_content()


def test_the_switch_outranks_the_browser_and_stays_on_the_page(site):
    visitor = Visitor(site)
    visitor.session.headers.update(FRENCH)
    (switch,) = html.fromstring(visitor.get("search?q=lettre").text).xpath("//a[.='English']/@href")
    assert visitor.get(switch).url == f"{site.url}search?q=lettre"
    assert "Recent changes" in visitor.get("changes").text


def test_a_concept_is_called_by_its_name_in_the_readers_language(editor):
    editor.update('INSERT DATA { :c a skos:Concept ; skos:prefLabel "sign"@en, "signe"@fr }')
    pages = (html.fromstring(editor.get("id/c", "text/html", each).text) for each in ({}, FRENCH))
    assert [page.findtext(".//h1/bdi") for page in pages] == ["sign", "signe"]
