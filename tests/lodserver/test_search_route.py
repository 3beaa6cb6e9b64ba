import csv
import io
from urllib.parse import urlencode

import pytest
from lxml import html

from tests.running import serving
from tests.samples import alto, write
from tests.searching import name_of, note, page_of, tag

ARCHIVE = (
    ':box a ms:Box ; rdfs:label "Boîte" . :case a ms:Box ; rdfs:label "Étui" .'
    ':sign a skos:Concept ; skos:prefLabel "signe" .'
    + page_of("a", "la langue", "et la parole")
    + page_of("b", "langue, langue, langue", within="case")
    + page_of("c", "les langues", "=SUM(A1) mortes")
    + note("remark", "a", "Sur la langue <script>alert(1)</script>", by="other", made="2023-05-06")
    + tag("tagged", "b", "sign")
)


@pytest.fixture
def archive(editor):
    assert editor.update(f"INSERT DATA {{ {ARCHIVE} }}").status_code == 204
    return editor


def search(site, text, **more):
    return site.get("search", "application/json", q=text, **more).json()


def names(site, text, **more):
    return [name_of(hit["iri"]) for hit in search(site, text, **more)["hits"]]


def results_page(site, text, **more):
    return html.fromstring(site.get("search", "text/html", q=text, **more).text)


def test_a_hit_is_a_page_with_its_matching_lines(site):
    found = search(site, 'oeuvre "partie d\'echecs"')
    assert (found["total"], found["next"]) == (1, None)
    assert found["hits"] == [
        {
            "iri": f"{site.url}id/ms_fr_03951_10_f031v_032",
            "kind": "transcription",
            "shelfmark": "Ms. fr. 3951/10, f. 31v-32",
            "snippet": "Une partie d’échecs … Œuvre complète",
        }
    ]


def test_the_sparql_shown_gives_the_same_hits_in_natural_order(site):
    found = search(site, "LETTRE numero")
    assert [hit["snippet"][-2:] for hit in found["hits"]] == [" 1", " 2", "10"]
    assert "REGEX" in found["sparql"]
    assert site.column(found["sparql"]) == [hit["iri"] for hit in found["hits"]]


@pytest.mark.parametrize(
    "text",
    [
        "langue -mortes",
        "la NEAR/1 parole",
        "lange~1 in:transcriptions",
        "/l.ngues?\\b/ within:Boîte",
        "concept:signe OR by:other created:2023",
        'langue OR "} UNION { ?hit ?p ?o } #" OR service OR \\u0022',
    ],
)
def test_the_sparql_on_the_page_gives_the_same_hits_on_the_endpoint(archive, text):
    (sparql,) = results_page(archive, text).xpath("//input[@name='query']/@value")
    assert [*map(name_of, archive.column(sparql))] == names(archive, text, order="archive") != []


def test_nothing_found_and_nothing_asked_say_what_to_do(site):
    assert search(site, "") == {"total": 0, "hits": [], "sparql": None, "next": None}
    assert "Type some words" in site.get("search", q='" "').text
    assert "Try fewer words" in site.get("search", q="<script>").text
    assert "<script>" not in site.get("search", q="<script>").text
    assert search(site, "x" * 301)["status"] == 400


def test_no_hits_offers_near_spellings_and_names_what_is_unknown(archive):
    assert search(archive, "parloe")["suggestions"] == ["parole"]
    (link,) = results_page(archive, "parloe").xpath("//p[starts-with(., 'Did you')]/a/@href")
    assert archive.get(link[1:], "application/json").json()["total"] == 1
    assert search(archive, "concept:nul")["warnings"] == ["No concept here is called “nul”."]


def test_the_forms_options_need_no_syntax(archive):
    assert names(archive, "langue")[0] == "b"
    assert names(archive, "langue", order="archive") == ["a", "remark", "b", "c"]
    assert names(archive, "langue", order="archive", whole="1") == ["a", "remark", "b"]
    assert names(archive, "langue", **{"in": "notes"}) == ["remark"]
    assert names(archive, "parole mortes") == []
    assert names(archive, "parole mortes", match="any", order="archive") == ["a", "c"]


@pytest.mark.parametrize("wrong", [{"order": "age"}, {"in": "margins"}, {"filter": "(a"}])
def test_a_wrong_parameter_is_named(site, wrong):
    problem = search(site, "lettre", **wrong)
    assert problem["status"] == 400
    assert f" {next(iter(wrong))} " in problem["detail"]
    assert site.get("search", "text/html", q="lettre", **wrong).status_code == 400


def test_each_facet_counts_what_its_filter_finds(archive):
    facets = search(archive, "langue")["facets"]
    assert {name: {c["label"]: c["hits"] for c in facets[name]} for name in facets} == {
        "kind": {"Transcriptions": 3, "Notes": 1},
        "collection": {"Boîte": 3, "Étui": 1},
        "concept": {"signe": 1},
        "author": {"https://example.org/reader": 3, "https://example.org/other": 1},
        "year": {"2020": 3, "2023": 1},
    }
    for choice in (choice for choices in facets.values() for choice in choices):
        assert search(archive, "langue", filter=choice["filter"])["total"] == choice["hits"]


@pytest.mark.parametrize(
    ("text", "fault", "mended"),
    [
        ("(langue parole", "(", "(langue parole)"),
        ("(langue OR", "OR", "(langue)"),
        ("langue in:notse", "notse", "langue in:notes"),
    ],
)
def test_a_syntax_error_is_shown_in_place_with_a_suggestion(site, text, fault, mended):
    (alert,) = results_page(site, text).xpath("//*[@role='alert']")
    assert (alert[0].text_content(), alert.findtext(".//mark")) == (text, fault)
    assert alert.findtext(".//a/bdi") == mended
    assert mended in search(site, text)["detail"]


def test_what_people_wrote_stays_text_in_the_page_and_the_spreadsheet(archive):
    assert results_page(archive, "sur").xpath("//main//script") == []
    sent = archive.get("search", q="mortes OR parole", order="archive", format="csv")
    assert sent.content.startswith(b"\xef\xbb\xbfiri,kind,shelfmark,snippet,page,annotation\r\n")
    rows = csv.DictReader(io.StringIO(sent.content.decode("utf-8-sig")))
    assert [(row["snippet"], name_of(row["annotation"])) for row in rows] == [
        ("et la parole", "a-2"),
        ("'=SUM(A1) mortes", "c-2"),
    ]


def test_a_private_note_is_found_by_its_owner_alone(archive):
    secret = note("secret", "c", "confidentiel")
    written = archive.update(f"INSERT DATA {{ GRAPH <urn:lodserver:user:editor> {{ {secret} }} }}")
    assert written.status_code == 204
    assert names(archive, "confidentiel") == ["secret"]
    for reader in (archive.stranger, archive.other):
        assert search(reader, "confidentiel")["total"] == 0
        assert "suggestions" not in search(reader, "confidentiek")


def test_hits_are_paged_and_the_export_has_them_all(scans, tmp_path):
    for number in range(23):
        write(scans / f"{number}.xml", alto(f"word {number}"))
    with serving(scans, "--data", tmp_path / "data") as site:
        first = search(site, "word")
        second = site.get(first["next"]).json()
        exported = site.get("search", "text/csv", q="word").text.splitlines()
        viewer = site.get(f"{second['hits'][0]['iri']}?{urlencode({'q': 'word', 'hit': 21})}").text
    assert (first["total"], second["next"], len(exported)) == (23, None, 24)
    snippets = [hit["snippet"] for hit in first["hits"] + second["hits"]]
    assert snippets == [f"word {number}" for number in range(23)]
    back, previous, following = html.fromstring(viewer).xpath("//nav[@class='trail']/a/@href")
    assert back == "/search?page=2&q=word#hit-21"
    assert (previous.split("?")[0], following.split("?")[0]) == ("/id/scans_19", "/id/scans_21")


def test_a_search_past_its_time_limit_names_the_setting(scans, tmp_path):
    write(scans / "p.xml", alto("a" * 60 + "!"))
    with serving(scans, "--data", tmp_path / "data", search_timeout=1) as site:
        problem = search(site, "/^(a|aa)+$/")
        assert (problem["status"], "search_timeout" in problem["detail"]) == (400, True)
        assert search(site, "aaa")["total"] == 1
