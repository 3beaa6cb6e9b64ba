"""Three lodservers and a plain Oxigraph, and mocks for sources that behave badly."""

import json
import shutil
import signal
import sys
import threading
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
import requests
from lxml import etree, html
from playwright.sync_api import expect

from benchmarks.processes import free_port, listening
from tests.mocks import answering, proxy, send
from tests.running import PASSWORD, Visitor, editing, lodserver
from tests.searching import note, page_of
from tests.workbench.hands import press, serious_faults

BOX = ':box a ms:Box ; rdfs:label "Box" .'
DEADLINE = 2
SETTINGS = {"fetch_private_addresses": "true", "source_deadline": DEADLINE, "source_rest": 1}
CHESS = ':chess a skos:Concept ; skos:prefLabel "chess"@en, "échecs"@fr .'


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """It has `french`, `arabic` and Oxigraph as sources, and `french` has it."""
    with ExitStack() as running:
        home, french, arabic = (
            running.enter_context(editing(tmp_path_factory.mktemp(name), **SETTINGS))
            for name in ("home", "french", "arabic")
        )
        many = "".join(page_of(f"m{n}", f"langue numéro {n}") for n in range(25))
        for site, data in (
            (home, CHESS + page_of("p1", "la langue d'ici")),
            (french, page_of("p1", "la langue et la parole", "une partie d’échecs") + many),
            (arabic, page_of("p1", "بسم الله")),
        ):
            assert site.update(f"INSERT DATA {{ {BOX} {data} }}").ok
        port = free_port()
        running.enter_context(
            listening(
                [
                    Path(sys.executable).with_name("oxigraph"),
                    "serve",
                    "--bind",
                    f"127.0.0.1:{port}",
                ],
                port,
            )
        )
        works = f"""@prefix d: <http://purl.org/dc/terms/> .
            <https://example.org/cours> d:title "Cours de LANGUE générale" ; d:date "1916" ;
                d:creator [ <urn:x:called> "Saussure" ] .
            <https://example.org/autre> d:title "Autre langue" ; d:date "1700" ;
                d:language "fre" ; d:creator "Anonyme" .
            <{french.url}id/p1> d:title "Une page sur la langue" ."""
        turtle = {"Content-Type": "text/turtle"}
        assert requests.post(
            f"http://127.0.0.1:{port}/store?default", works.encode(), headers=turtle, timeout=30
        ).ok
        arabic.log, home.french, home.arabic = [], french, arabic
        logged = running.enter_context(proxy("/site", lambda: arabic.url, arabic.log))
        plain = f"http://127.0.0.1:{port}/query", "--kind", "sparql"
        for site, *source in (
            (home, "French", french.url),
            (home, "Arabic", f"{logged}site"),
            (
                home,
                "Plain",
                *plain,
                "--field",
                "author=dcterms:creator/<urn:x:called>",
                "--dates",
                "1600..1950",
            ),
            (french, "Home", home.url),
        ):
            assert lodserver("source", "add", *source, "--data", site.data).returncode == 0
        yield home


def everywhere(site, text, **more):
    answer = site.get("search", "application/json", q=text, scope="all", **more)
    assert answer.ok, answer.text
    said = answer.json()
    return said | {each["name"]: each for each in said["sources"]}


def until(check):
    deadline = time.monotonic() + 30
    while not check():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@contextmanager
def source(site, name, address, kind, **fields):
    form = {"name": name, "address": address, "kind": kind, **fields}
    assert (
        site.other.request("POST", "sources", data=form, allow_redirects=False).status_code == 303
    )
    try:
        yield
    finally:
        site.other.request("POST", "sources", data={"remove": name})


def test_one_search_merges_them_and_skips_the_one_that_cannot_match(home):
    until(lambda: everywhere(home, "langue")["Arabic"]["status"] == "skipped")
    home.arabic.log.clear()
    said = everywhere(home.stranger, "langue")
    assert [(each["status"], each["total"]) for each in said["sources"]] == [
        *(("answered", 1), ("skipped", 0), ("answered", 26), ("answered", 3))
    ]
    assert said["Arabic"]["reason"] == "it does not have these words"
    assert not [each for each in home.arabic.log if "profile?watch" not in each]
    rest = home.stranger.get(said["next"]).json()
    hits = {each["iri"]: each for each in said["hits"] + rest["hits"]}
    assert (len(hits), said["total"], rest["next"]) == (29, 29, None)
    assert rest["sources"] == said["sources"]
    assert hits[f"{home.french.url}id/p1"]["sources"] == ["French", "Plain"]
    assert {each["sources"][0] for each in said["hits"] if each["score"] == 1} == {
        "This site",
        "French",
        "Plain",
    }
    assert everywhere(home, "الله")["Arabic"]["total"] == 1
    assert everywhere(home.french, "ici")["total"] == 1


def test_a_site_is_asked_as_soon_as_it_has_a_word_and_private_work_shows_nowhere(home):
    until(lambda: everywhere(home, "quasar")["Arabic"]["status"] == "skipped")
    before = home.arabic.get("search/profile").content
    private = f"GRAPH <urn:lodserver:user:editor> {{ {note('mine', 'p1', 'pulsar')} }}"
    assert all(site.update(f"INSERT DATA {{ {private} }}").ok for site in (home, home.arabic))
    assert home.arabic.get("search/profile").content == before
    assert home.arabic.update(f"INSERT DATA {{ {note('new', 'p1', 'quasar')} }}").ok
    until(lambda: everywhere(home, "quasar")["total"] == 1)
    own = home.get("search", "text/html", q="pulsar", scope="all").text
    (address,) = html.fromstring(own).xpath("//a[.='JSON']/@href")
    assert [each.get(address[1:]).json()["total"] for each in (home, home.stranger)] == [1, 0]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("generale author:sauss*", ["cours"]),
        ('title:"de langue" OR title:word:autre', ["autre", "cours"]),
        ("langue -cours date:1600..1800", ["autre"]),
        ("word:langu", []),
        ("anonyme language:French", ["autre"]),
        (" OR ".join(["langue générale"] * 12), ["cours"]),
        ('"x\\u0022) } #" OR copyist:x', []),
        ("langue date:1200..1300", "these years"),
        ("langue copyist:x", "no field “copyist”"),
        ("/lang/", "regex"),
    ],
)
def test_fields_are_mapped_for_a_sparql_endpoint(home, text, found):
    said = everywhere(home, text)
    if isinstance(found, str):
        assert (said["Plain"]["status"], found in said["Plain"]["reason"]) == ("skipped", True)
    else:
        assert said["Plain"]["status"] == "answered"
        assert [
            e["iri"].rpartition("/")[2] for e in said["hits"] if e["sources"] == ["Plain"]
        ] == found


def test_an_english_query_finds_a_french_page_through_a_concept(home):
    assert everywhere(home, "chess")["total"] == 0
    said = everywhere(home, "chess", expand=1)
    assert [each["iri"] for each in said["hits"]] == [f"{home.french.url}id/p1"]
    assert said["added"] == [{"term": "échecs", "for": "chess", "reason": "translation"}]
    assert everywhere(home, "chess", expand=1, without="Echecs")["total"] == 0


def test_results_show_as_they_arrive_and_a_stalled_site_is_named(home, page):
    home.french.process.send_signal(signal.SIGSTOP)
    try:
        page.goto(f"{home.url}search?q=langue&scope=all", wait_until="commit")
        expect(page.locator(".standing:visible")).to_contain_text("Waiting…")
        expect(page.get_by_role("link", name="Autre langue")).to_be_visible()
        expect(page.get_by_role("alert")).to_contain_text("There was no answer from: French.")
        expect(page.locator("li.failed")).to_contain_text(f"did not answer within {DEADLINE} s")
    finally:
        home.french.process.send_signal(signal.SIGCONT)
    expect(page.locator(".hits li:visible")).to_have_count(4)
    assert serious_faults(page) == []


def test_a_failing_source_is_rested_and_comes_back_by_itself(home):
    asked, is_well = [], threading.Event()

    def respond(handler):
        asked.append(handler.path)
        send(handler, '{"results": {"bindings": []}}', 200 if is_well.is_set() else 500)

    stopped = source(home, "Stopped", f"http://127.0.0.1:{free_port()}/", "lodserver")
    with answering(respond) as address, source(home, "Flaky", address, "sparql"), stopped:
        rounds = [everywhere(home, "ici") for _ in range(4)]
        assert [each["Flaky"]["status"] for each in rounds] == ["failed"] * 3 + ["skipped"]
        assert (len(asked), rounds[0]["total"]) == (3, 1)
        assert "Connection refused" in rounds[0]["Stopped"]["reason"]
        is_well.set()
        until(lambda: everywhere(home, "ici")["Flaky"]["status"] == "answered")
        listed = lodserver("source", "list", "--data", home.data).stdout
        assert f"Flaky\tsparql\t{address}\tanswering\t" in listed


MARKUP = '<script>alert(1)</script>\u202e\0=1+1"'
HOSTILE = {
    "iri": "javascript:alert(1)",
    "shelfmark": MARKUP,
    "snippet": "x" * 10**5,
    "kind": [],
    "score": "9",
}


@pytest.mark.parametrize(
    ("kind", "body", "status"),
    [
        ("lodserver", json.dumps({"total": -5, "hits": [HOSTILE] * 3}), "answered"),
        ("lodserver", '{"hits": 3}', "failed"),
        ("sparql", "<html>", "failed"),
        ("sru", "<html/>", "failed"),
        (
            "sru",
            "<a><diagnostics><diagnostic><uri>1/16</uri></diagnostic></diagnostics></a>",
            "skipped",
        ),
    ],
    ids=range(5),
)
def test_what_a_source_sends_is_only_text(home, kind, body, status):
    with (
        answering(lambda handler: send(handler, body)) as address,
        source(home, "<i>", address, kind),
    ):
        said = everywhere(home, "alert")
        table = home.get("search", q="alert", scope="all", format="csv").text
        page = html.fromstring(home.get("search", "text/html", q="alert", scope="all").text)
    assert (",failed,," in table) == (status == "failed")
    assert (said["<i>"]["status"], said["total"]) == (status, status == "answered")
    assert not page.xpath("//main//script | //main//i | //a[starts-with(@href, 'javascript')]")
    for hit in said["hits"]:
        assert (hit["shelfmark"], len(hit["snippet"])) == ('<script>alert(1)</script>=1+1"', 600)


@pytest.mark.skipif(not shutil.which("yaz-ztest"), reason="YAZ is not installed")
def test_our_client_searches_yaz_ztest_and_our_own_sru(home):
    port = free_port()
    with (
        listening(["yaz-ztest", "-T", f"tcp:127.0.0.1:{port}"], port),
        source(home, "YAZ", f"http://127.0.0.1:{port}/Default", "sru", languages="en"),
        source(home, "Ours", f"{home.french.url}sru?version=2.0", "sru"),
    ):
        said = everywhere(home, "computer")
        assert said["YAZ"]["status"] == "answered"
        assert "How to program a computer" in [each["shelfmark"] for each in said["hits"]]
        assert everywhere(home, "computer language:English")["YAZ"]["status"] == "answered"
        assert everywhere(home, "computer language:arabe")["YAZ"]["status"] == "skipped"
        found = [each["sources"] for each in everywhere(home, "parole -numero")["hits"]]
        assert [each for each in found if each != ["YAZ"]] == [["French", "Ours"]]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["french", "http://a.example/"], "already a source"),
        (["x", "file:///etc/passwd"], "must begin with http"),
        (["x", "http://a.example/", "--kind", "z39"], "lodserver, sparql, sru"),
        (
            ["x", "http://a.example/", "--kind", "sparql", "--field", "title=?x } #"],
            "not a property",
        ),
        (
            ["x", "http://a.example/", "--kind", "sru", "--field", "colour=dc.x"],
            "no field “colour”",
        ),
        (["x", "http://a.example/", "--kind", "sru", "--dates", "old"], "A date is written"),
    ],
)
def test_a_source_that_cannot_be_added(home, arguments, cause):
    refused = lodserver("source", "add", *arguments, "--data", home.data)
    assert (refused.returncode, cause in refused.stderr) == (1, True)
    assert home.request("POST", "sources", data={"remove": "French"}).status_code == 403


def test_the_limits_on_fetching_hold(editor):
    with (
        answering(lambda handler: send(handler, "")) as address,
        source(editor, "Near", address, "sparql"),
    ):
        assert "fetch_private_addresses is off" in everywhere(editor, "word")["Near"]["reason"]


def test_hits_from_anywhere_are_kept_searched_pruned_and_exported(home, page):
    assert page.request.post(f"{home.url}sign-in", form={"name": "other", "password": PASSWORD}).ok
    page.goto(f"{home.url}search?q=langue")
    page.get_by_label("Other libraries too").check()
    press(page, "Search")
    press(page, "Keep the ticked hits")
    expect(page.get_by_role("alert")).to_have_text("Tick some hits first.")
    for title in ("Autre langue", "Cours de LANGUE"):
        page.get_by_label(f"Tick {title}").check()
    page.locator("li:visible", has_text="This site").get_by_role("checkbox").check()
    press(page, "Keep the ticked hits")
    expect(page.locator(".hits li")).to_have_count(3)
    basket = page.url
    for text, titles in (("ici", ["leaf p1"]), ("langue -cours", ["leaf p1", "Autre langue"])):
        assert [
            e["shelfmark"] for e in home.other.get(basket, q=text, format="json").json()["hits"]
        ] == titles
    page.get_by_label("Tick Autre langue").check()
    press(page, "Take out the ticked hits")
    expect(page.locator(".hits li")).to_have_count(2)
    assert "Cours de LANGUE générale" in home.other.get(basket, format="csv").text
    assert home.get(basket).status_code == 404
    for path in (basket, f"{home.url}saved", f"{home.url}sources"):
        page.goto(path)
        assert serious_faults(page) == []


def test_a_saved_search_has_a_feed_of_its_new_public_matches(home):
    reader = Visitor.signed_in(home, "contributor")
    assert home.update(f"INSERT DATA {{ {note('old', 'p1', 'comète ancienne')} }}").ok
    saved = html.fromstring(reader.submit("search?q=comete&scope=all", "/saved", name="<Sky>").text)
    (feed,), (within,) = (
        saved.xpath(f"//a[.='{each}']/@href") for each in ("Feed of new matches", "Search within")
    )

    def news():
        root = etree.fromstring(home.stranger.get(feed[1:]).content)
        assert root.findtext("{http://www.w3.org/2005/Atom}title") == "<Sky>"
        return [each.findtext("{*}content") for each in root.iterfind("{*}entry")]

    assert news() == []
    private = f"GRAPH <urn:lodserver:user:editor> {{ {note('own', 'p1', 'comète privée')} }}"
    assert home.update(f"INSERT DATA {{ {note('late', 'p1', 'comète <b>')} {private} }}").ok
    assert news() == news() == ["comète <b>"]
    assert home.french.update(f"INSERT DATA {{ {note('far', 'p1', 'comète lointaine')} }}").ok
    until(lambda: news() == ["comète lointaine", "comète <b>"])
    assert home.update("DELETE WHERE { :late ?p ?o }").ok
    assert news() == ["comète lointaine"]
    assert (
        home.get(within[1:].replace("q=", "q=lointaine"), "application/json").json()["total"] == 1
    )
    reader.submit("saved", "/saved")
    assert home.stranger.get(feed[1:]).status_code == 404
