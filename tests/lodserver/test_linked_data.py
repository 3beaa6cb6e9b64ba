import re
from contextlib import closing

import pytest
import rdflib
from lxml import html

from lodserver.folder import DataFolder
from tests.crawling import crawl, minted_iris
from tests.running import serving
from tests.samples import ARCHIVE, BASE, NOTE, change

PAGE = "id/ms_fr_03951_10_f031v_032"
MS = rdflib.Namespace("https://w3id.org/lodserver/ontology#")


def test_every_minted_iri_answers_in_five_formats_and_together_they_are_the_store(site):
    iris = minted_iris(site)
    assert len(iris) > 50
    everything = site.ask("CONSTRUCT WHERE { ?s ?p ?o }", "application/n-triples")
    assert crawl(site, iris) == set(rdflib.Graph().parse(data=everything.content, format="nt"))
    assert all(re.fullmatch(r"[a-z0-9_/#-]+", iri.removeprefix(site.url)) for iri in iris)


def test_rdflib_follows_its_nose_from_a_section_to_a_line(site):
    graph, thing = rdflib.Graph(), rdflib.URIRef(f"{site.url}id/ms_fr")
    for link in (*[rdflib.DCTERMS.isPartOf] * 3, MS.onSurface):
        thing = min(
            graph.parse(thing).subjects(link, thing), key=lambda s: graph.value(s, MS.position)
        )
    assert str(graph.value(thing, MS.text)) == "Une partie d’échecs"
    assert graph.value(
        graph.value(None, MS.depicts, rdflib.URIRef(site.url + PAGE)), MS.imageService
    )


def test_every_link_and_image_on_the_pages_works_and_text_stays_text(site):
    pending, seen = ["/", "/search?q=gras", "/annotations/" + a_line(site)], set()
    kinds = set()
    while pending:
        answer = site.get(site.url + (path := pending.pop())[1:], "text/html")
        assert answer.status_code == 200, path
        if answer.headers["Content-Type"].startswith("text/html"):
            assert "<b>&" not in answer.text
            assert "<à>" not in answer.text
            found = html.fromstring(answer.text).iterlinks()
            links = {link for tag, _, link, _ in found if tag.get("method") != "post"}
            new = {link.partition("#")[0] for link in links if link.startswith("/")} - seen
            seen |= new
            for link in sorted(new):  # searches lead to searches without end
                kind = (
                    frozenset(re.findall(r"\w+(?:%3A|:|=)", link)) if "/search?" in link else link
                )
                pending += [link] * (kind not in kinds)
                kinds.add(kind)
    assert sum("/iiif/3/" in path for path in seen) > 5


def test_a_description_reads_in_words_and_says_each_thing_once(site):
    photo = html.fromstring(site.get(f"{PAGE}-photo", "text/html").text)
    facts = {name.text_content(): name.getnext().text_content() for name in photo.iter("dt")}
    assert (facts["kind"], facts["width"]) == ("Photo", "2051")
    assert facts["depicts"] == "Ms. fr. 3951/10, f. 31v-32"
    assert [name for name in facts if ":" in name] == []


def a_line(site):
    return site.column('SELECT ?l { ?l ms:text ?t FILTER CONTAINS(?t, "gras") }')[0].split("/")[-1]


def test_a_large_collection_is_paged_a_deleted_thing_is_gone_and_any_address_works(tmp_path):
    pages = "".join(
        f':s{n} a ms:Surface ; ms:shelfmark "s. {n}" ; ms:sortKey "{n:04}" ;'
        " dcterms:isPartOf :big ; ms:width 1 ; ms:height 1 ."
        for n in range(650)
    )
    odd = ':odd rdfs:label "Odd" ; rdfs:seeAlso <javascript:alert(1)>, :é . :é a ms:Box .'
    odd += ':é rdfs:label "Accented" .'
    with closing(DataFolder(tmp_path)) as folder:
        folder.gate.apply(
            change(f'{ARCHIVE} {NOTE} {odd} :big a ms:Box ; rdfs:label "Big" . {pages}')
        )
        folder.gate.apply(change(remove=NOTE))
    with serving("--data", tmp_path) as site:
        assert site.get("id/note", "text/turtle").status_code == 410
        assert site.get("id/note.jsonld").status_code == 410
        assert "Accented" in site.get("id/é", "text/turtle").text
        assert 'href="javascript' not in site.get("id/odd", "text/html").text

        members, address, sizes = set(), "id/big", []
        while address:
            answer = site.get(address, "text/turtle")
            graph = rdflib.Graph().parse(data=answer.text, format="turtle")
            found = set(graph.subjects(rdflib.DCTERMS.isPartOf, rdflib.URIRef(f"{BASE}id/big")))
            members |= found
            sizes.append(len(found))
            address = answer.links.get("next", {}).get("url")
        assert (len(members), sizes) == (650, [300, 300, 50])

        listing = html.fromstring(site.get("id/big", "text/html", page=2).text)
        assert listing.xpath("//*[@class='caption']/text()") == [f"s. {n}" for n in range(60, 120)]
        assert listing.xpath("//a[@rel='next']/@href") == ["?page=3"]
        assert listing.xpath("//ul[@class='cards']//a/@href")[0] == "/id/s60"
        assert site.get("id/big", "text/html", page=12).status_code == 404
        assert site.get("id/big", "text/html", page="x").status_code == 400


@pytest.mark.parametrize("passed_on", ["", "archive/"])
def test_behind_a_proxy_addresses_come_from_the_base(tmp_path, passed_on):
    with serving("--data", tmp_path, base_url="https://example.org/archive/") as site:
        answer = site.get(f"{passed_on}ontology", "text/turtle")
        assert answer.headers["Content-Location"] == "https://example.org/archive/ontology.ttl"
        home = site.get(passed_on).text
        assert "The archive is empty" in home
        assert all(link.startswith("/archive/") for _, _, link, _ in html.iterlinks(home))
