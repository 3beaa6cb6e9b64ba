from tests.running import serving
from tests.samples import alto, write


def search(site, text):
    return site.get("search", "application/json", q=text).json()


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


def test_nothing_found_and_nothing_asked_say_what_to_do(site):
    assert search(site, "") == {"total": 0, "hits": [], "sparql": None, "next": None}
    assert "Type some words" in site.get("search", q='" "').text
    assert "Try fewer words" in site.get("search", q="<script>").text
    assert "<script>" not in site.get("search", q="<script>").text
    assert search(site, "x" * 301)["status"] == 400


def test_hits_are_paged(scans, tmp_path):
    for number in range(23):
        write(scans / f"{number}.xml", alto(f"word {number}"))
    with serving(scans, "--data", tmp_path / "data") as site:
        first = search(site, "word")
        second = site.get(first["next"]).json()
    assert (first["total"], second["next"]) == (23, None)
    snippets = [hit["snippet"] for hit in first["hits"] + second["hits"]]
    assert snippets == [f"word {number}" for number in range(23)]
