import re
from urllib.parse import urlencode

from playwright.sync_api import expect

from tests.mocks import proxy
from tests.running import editing

SHOWN = ".tabPanel.active"


def follow_the_link(page):
    with page.expect_popup() as opened:
        page.locator(f"{SHOWN} td a.iri").click()
    return opened.value


def test_an_example_runs_and_its_links_open_resources_at_any_address(demo, page):
    address = demo.url.replace("127.0.0.1", "localhost")
    page.goto(f"{address}sparql")
    page.locator("[data-example=word]").click()
    page.get_by_role("link", name="Which pages has nobody transcribed?").click()
    expect(page.locator(f"{SHOWN} .CodeMirror").first).to_contain_text("FILTER NOT EXISTS")
    expect(page.locator(".tabsList")).not_to_contain_text("word")
    expect(page.locator(f"{SHOWN} tbody tr")).to_have_count(1)
    expect(page.locator(f"{SHOWN} tbody tr")).to_be_in_viewport()
    opened = follow_the_link(page)
    expect(opened.get_by_role("heading", level=1)).to_have_text("Ms. fr. 9901/2, f. 1")
    assert opened.url.startswith(address)


def test_our_prefixes_and_terms_are_completed(demo, page):
    page.goto(f"{demo.url}sparql")
    page.locator(f"{SHOWN} .yasqe .CodeMirror").click()
    page.keyboard.press("ControlOrMeta+A")
    for typed, term in (("SELECT * { ?p a ms:Surf", "ms:Surface"), (" ; ms:shel", "ms:shelfmark")):
        page.keyboard.type(typed, delay=40)
        expect(page.locator(".CodeMirror-hint")).to_have_text([term])
        page.keyboard.press("Enter")
    page.keyboard.type(" ?m }")
    expect(page.locator(f"{SHOWN} .yasqe")).to_contain_text(
        "PREFIX ms: <https://w3id.org/lodserver/"
    )
    page.keyboard.press("ControlOrMeta+Enter")
    expect(page.locator(f"{SHOWN} tbody tr")).to_have_count(9)


def test_a_linked_query_runs_and_text_stays_text(site, page):
    query = (
        "SELECT * { ?s ms:text ?text FILTER CONTAINS(?text, 'gras') BIND(<javascript:1> AS ?j) }"
    )
    page.goto(f"{site.url}sparql?{urlencode({'query': query})}")
    expect(page.locator(f"{SHOWN} tbody")).to_contain_text('<b>&"gras"</b>')
    expect(page.locator("a[href^=javascript]")).to_have_count(0)


def test_an_error_is_shown_in_words_and_a_link_cannot_change_the_endpoint(site, browser):
    with browser.new_page() as tab:
        link = urlencode(
            {"query": "ASK { SERVICE <urn:x> {} }", "endpoint": f"{site.url}elsewhere"}
        )
        tab.goto(f"{site.url}sparql#{link}")
        expect(tab.get_by_role("alert")).to_have_text(re.compile("^SERVICE may call only"))


def test_without_scripts_there_is_a_plain_form(demo, browser):
    with browser.new_page(java_script_enabled=False) as tab:
        tab.goto(f"{demo.url}sparql")
        tab.get_by_role("link", name="Which pages has nobody transcribed?").click()
        tab.get_by_role("button", name="Run the query").click()
        tab.locator("td a").click()
        expect(tab.get_by_role("heading", level=1)).to_have_text("Ms. fr. 9901/2, f. 1")


def test_everything_works_under_a_path_behind_a_proxy(tmp_path, page):
    with (
        proxy("/archive", lambda: behind.url) as front,
        editing(tmp_path, base_url=f"{front}archive/") as behind,
    ):
        site = behind.signed(behind.token)
        site.url = f"{front}archive/"
        assert site.update("INSERT DATA { :b a ms:Box ; rdfs:label 'Box' }").status_code == 204
        assert site.get(site.send("POST", "store", "<a:s> <a:p> 1 .").headers["Location"]).ok
        assert f"<loc>{site.url}id/b</loc>" in site.get("sitemap.xml").text
        assert f"<{site.url}dump.nt.gz>" in site.get("", "text/turtle").text
        assert f"endpoint <{site.url}sparql>" in site.get("sparql", "text/turtle").text
        page.goto(f"{site.url}sparql?query=SELECT+?b+{{+?b+a+ms:Box+}}")
        expect(follow_the_link(page).get_by_role("heading", level=1)).to_have_text("Box")
        for link, heading in (("Data", "The archive as data"), ("Ontology", "Ontology")):
            page.get_by_role("link", name=link, exact=True).first.click()
            expect(page.get_by_role("heading", level=1)).to_have_text(heading)
        page.wait_for_load_state("networkidle")
        page.close()  # or a late request would fail with the server
