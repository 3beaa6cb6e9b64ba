"""History, readings, statuses and moderation."""

import pytest
from lxml import html

from tests.annotating import (
    annotation,
    form,
    history_of,
    make,
    make_line,
    make_reading,
    post,
    put,
    read,
    shelved,
    text_of,
    texts_on,
)
from tests.running import Visitor, editing


@pytest.fixture
def site(editor):
    return shelved(editor)


def shown(server, path, xpath):
    page = html.fromstring(server.get(path, "text/html").text)
    return [" ".join(each.text_content().split()) for each in page.xpath(xpath)]


def versions(server, iri):
    return server.get(history_of(server, iri), "application/json").json()["versions"]


def test_each_version_has_a_difference_a_permanent_link_and_a_way_back(site):
    iri = make_line(site.contributor, "le vieux mot", 1)
    make_line(site, "this only moves it down", 0)
    put(site, iri, "le bon mot", target=f"{site.url}id/p1#xywh=9,40,100,20")
    first, second = versions(site.stranger, iri)
    assert (first["author"], second["author"]) == ("contributor", "editor")
    assert text_of(site.stranger, first["id"]) == "le vieux mot"
    assert shown(site, first["id"], "//*[@class='wording']") == ["le vieux mot"]
    assert shown(site, history_of(site, iri), "//li[1]//del | //li[1]//ins") == ["vieux", "bon"]
    assert shown(site, "changes", "//main//li[1]//ins") == ["bon"]

    visitor = Visitor.signed_in(site, "contributor")
    assert visitor.submit(history_of(site, iri), "/history/").ok
    assert read(site, iri).json()["target"]["selector"]["value"] == "xywh=10,40,100,20"
    assert (text_of(site, iri), len(versions(site, iri))) == ("le vieux mot", 3)


def test_whoever_changes_anothers_line_is_named_with_them(site):
    iri = make_line(site.contributor, "un")
    put(site.contributor, iri, "deux")
    assert site.column(f"SELECT ?who {{ <{iri}> dcterms:contributor ?who }}") == []
    put(site, iri, "trois")
    put(site.contributor, iri, "quatre")
    (byline,) = shown(site.stranger, "id/p1", "//li[@data-iri]//span[contains(., 'changed')]")
    assert byline.startswith("contributor, editor · ")
    assert site.stranger.column(f"SELECT ?n {{ <{iri}> dcterms:contributor/foaf:nick ?n }}") == [
        "editor"
    ]


def test_a_deletion_is_undone_with_its_place_in_everyones_readings(site):
    one, two = make_line(site.contributor, "un"), make_line(site.contributor, "deux", 1)
    before, reading = read(site, one).json(), make_reading(site, [two, one], visibility="private")
    cited = versions(site.stranger, one)[0]["id"]
    assert site.contributor.request("DELETE", one).status_code == 204
    assert read(site, reading).json()["items"] == [two]
    assert site.stranger.get(cited).status_code == 410
    assert site.stranger.get(history_of(site, one)).status_code == 404
    assert site.contributor.request("POST", history_of(site, one)).json() == before
    assert (read(site, reading).json()["items"], texts_on(site)) == ([two, one], ["un", "deux"])
    assert "Restored by contributor" in site.get("changes").text
    site.request("DELETE", one)
    assert site.contributor.request("POST", history_of(site, one)).status_code == 403


def test_rival_readings_run_across_pages_as_continuous_text(site):
    texts = {"p1": ["La lan-", "en marge"], "p2": ["gue change."]}
    one, aside, two = (
        make_line(site, text, row, page) for page in texts for row, text in enumerate(texts[page])
    )
    main, rival = make_reading(site, [one, two], "Main"), make_reading(site, [aside, one], "Rival")
    assert shown(site.stranger, main, "//span[@data-leads-to]") == ["La lan", "gue change."]
    assert ">La lan</span><a" in site.get(main, "text/html").text
    assert shown(site.stranger, "id/p1", "//*[@class='choices']//a") == ["Main", "Rival"]
    assert shown(site.stranger, "id/p2", "//*[@class='choices']//a") == ["Main"]
    assert shown(site.stranger, "readings/", "//main//li/a") == ["Main", "Rival"]
    assert put(site, rival, items=[one, aside]).json()["items"] == [one, aside]
    assert site.request("DELETE", rival).ok
    assert site.column("SELECT ?rank { ?step ms:rank ?rank } ORDER BY ?rank") == ["1", "2"]


def test_a_reading_cannot_show_lines_to_people_who_may_not_see_them(site):
    private = make_line(site, "mine", visibility="private")
    for items, status in (([private], 422), ([make(site)], 422), ([], 422), (["a b"], 400)):
        assert post(site, {"label": "R", "items": items}, "readings/").status_code == status


def test_once_a_reading_is_approved_only_editors_change_its_lines(site):
    author = site.contributor
    inside, outside = make_line(author, "dedans"), make_line(author, "dehors", 1)
    reading = make_reading(author, [inside])
    assert form(author, "status", iri=reading, status="approved").status_code == 403
    assert form(site, "status", iri=reading, status="approved").ok
    assert "approved reading" in put(author, inside, "x").json()["detail"]
    assert author.request("DELETE", inside).status_code == 403
    assert put(author, reading, items=[outside]).status_code == 403
    assert (put(author, outside, "x").ok, put(site, inside, "x").ok) == (True, True)
    form(site, "status", iri=reading, status="untouched")
    assert put(author, inside, "y").ok


def test_statuses_give_a_collections_progress_and_the_next_page(site):
    def following(**parameters):
        return site.get("next-page", "text/html", **parameters).url.rpartition("/")[2]

    make_line(site.contributor, "begun", page="p1")
    make_line(site.contributor, "unseen", page="p3", visibility="private")
    assert form(site.contributor, "status", iri=f"{site.url}id/p2", status="to-review").ok
    assert (
        form(site.contributor, "status", iri=f"{site.url}id/p2", status="approved").status_code
        == 403
    )
    progress = ["To review 1", "In progress 1", "Untouched 1"]
    assert shown(site.stranger, "id/box", "//*[@class='progress']//li") == progress
    assert (following(), following(after=f"{site.url}id/p3")) == ("p3", "p1")
    found = site.get("search", "application/json", q="status:to-review OR status:untouched").json()
    assert [hit["iri"][-2:] for hit in found["hits"]] == site_column(site, found) == ["p2", "p3"]

    for page in ("p1", "p3"):
        form(site, "status", iri=f"{site.url}id/{page}", status="approved")
    assert "Nothing is left" in site.get("next-page", within=f"{site.url}id/box").text
    assert post(site.contributor, annotation(site, motivation="supplementing")).status_code == 403
    assert post(site.contributor, annotation(site)).status_code == 201


def site_column(site, found):
    return [iri[-2:] for iri in site.column(found["sparql"])]


@pytest.fixture(scope="module")
def moderated(tmp_path_factory):
    with editing(tmp_path_factory.mktemp("moderated"), moderation="true") as server:
        yield shelved(server)


def decide(site, iri, decision, by=None):
    tag = read(site, iri).headers["ETag"].strip('"')
    return form(by or site, "moderation", iri=iri, decision=decision, tag=tag)


def test_moderation_holds_public_work_and_its_later_changes(moderated):
    site, author = moderated, moderated.contributor
    iri = make_line(author, "first")
    assert (read(author, iri).json()["held"], read(site.stranger, iri).status_code) == (True, 404)
    assert (texts_on(site), texts_on(site.stranger)) == (["first"], [])
    assert decide(site, iri, "accept", by=author).status_code == 403
    queue = Visitor.signed_in(site).get("moderation")
    put(author, iri, "swapped")
    stale = dict(html.fromstring(queue.text).xpath("//main//form")[0].form_values())
    assert form(site, "moderation", decision="accept", **stale).status_code == 412
    assert decide(site, iri, "accept").ok
    assert texts_on(site.stranger) == ["swapped"]

    revised = put(author, iri, "second")
    assert (revised.status_code, texts_on(site.stranger)) == (202, ["swapped"])
    assert "was changed after" not in site.get("moderation").text
    put(site, iri, "an editor's")
    assert "was changed after" in site.get("moderation").text
    assert decide(site, revised.json()["id"], "accept").ok
    assert (text_of(site.stranger, iri), texts_on(site)) == ("second", ["second"])
    assert len(versions(site.stranger, iri)) == 3
    assert site.column(f"SELECT ?n {{ <{iri}> dcterms:contributor/foaf:nick ?n }}") == ["editor"]
    assert author.request("DELETE", iri).ok
    assert author.request("POST", history_of(site, iri)).json()["body"]["value"] == "second"


def test_declined_work_goes_back_to_its_author_and_other_work_is_not_held(moderated):
    site, author = moderated, moderated.contributor
    iri = make(author, "declined", "p2")
    assert decide(site, iri, "decline").ok
    assert (read(author, iri).json()["visibility"], read(site, iri).status_code) == ("private", 404)
    assert put(author, iri, visibility="public").json()["held"] is True
    assert author.request("DELETE", iri).ok
    assert author.request("POST", history_of(site, iri)).json()["held"] is True
    make(site, "an editor's", "p2")
    assert texts_on(site.stranger, "p2") == ["an editor's"]


def test_a_held_reading_is_accepted_after_its_lines(moderated):
    site, author = moderated, moderated.contributor
    line = make_line(author, "held", page="p3")
    reading = make_reading(author, [line])
    assert decide(site, reading, "accept").status_code == 422
    assert (decide(site, line, "accept").ok, decide(site, reading, "accept").ok) == (True, True)
    assert read(site.stranger, reading).json()["items"] == [line]
