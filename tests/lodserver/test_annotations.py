"""The W3C Web Annotation Protocol, against a running server."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

from tests.annotating import (
    CONTEXT,
    PROFILE,
    annotation,
    make,
    make_line,
    post,
    put,
    read,
    shelved,
    text_of,
    texts_on,
)
from tests.running import Visitor, lodserver
from tests.samples import SHARED, alto, write
from tests.searching import line

SAMPLES = SHARED / "corpus/web-annotation/w3c-samples"


@pytest.fixture
def site(editor):
    return shelved(editor)


def test_an_annotation_is_made_read_changed_and_deleted(site):
    author = site.contributor
    made = post(author, annotation(site, "first", id="urn:mine"))
    iri, document = made.headers["Location"], made.json()
    assert (made.status_code, made.headers["Content-Type"]) == (201, PROFILE)
    assert (document["id"], document["via"], document["visibility"]) == (iri, "urn:mine", "public")
    assert (document["@context"], document["creator"]["name"]) == (CONTEXT, "contributor")
    for accept in (None, "*/*", "application/ld+json", PROFILE):
        got = site.stranger.get(iri, accept)
        assert (got.json(), got.headers["ETag"]) == (document, made.headers["ETag"])
    assert 'ldp#Resource>; rel="type"' in got.headers["Link"]
    assert {"PUT", "DELETE"} <= set(got.headers["Allow"].split(", "))
    assert site.get(iri, PROFILE, {"If-None-Match": got.headers["ETag"]}).status_code == 304
    assert "ms:Note" in site.get(iri, "text/turtle").text

    assert author.send("PUT", iri, json.dumps(document), PROFILE).status_code == 428
    changed = put(author, iri, "second")
    assert (changed.status_code, changed.json()["created"]) == (200, document["created"])
    assert put(author, iri, "third", tag=made.headers["ETag"]).status_code == 412
    assert (
        author.request("DELETE", iri, None, {"If-Match": made.headers["ETag"]}).status_code == 412
    )
    assert site.rows("SELECT ?t ?v { ?a ms:text ?t ; oa:hasBody/rdf:value ?v }") == [
        ("second",) * 2
    ]

    assert author.request("DELETE", iri).status_code == 204
    assert read(site, iri).status_code == 410
    assert site.column(f'SELECT ?s {{ ?s ?p ?o FILTER STRSTARTS(STR(?s), "{iri}") }}') == []


def test_putting_back_what_was_read_changes_nothing(site):
    iri = make(site, "same")
    assert put(site, iri).headers["ETag"] == read(site, iri).headers["ETag"]
    assert "modified" not in read(site, iri).json()


@pytest.mark.parametrize(
    ("motivation", "body", "kind"),
    [
        ("commenting", None, "Note"),
        ("describing", None, "Note"),
        ("supplementing", None, "TranscriptionElement"),
        (["oa:tagging"], "{}id/sign", "ConceptTag"),
        ("tagging", {"type": "TextualBody", "value": "Signe"}, "ConceptTag"),
    ],
)
def test_the_motivation_decides_the_kind(site, motivation, body, kind):
    given = {"body": body.format(site.url) if isinstance(body, str) else body} if body else {}
    iri = make(site, motivation=motivation, **given)
    assert site.column(f"SELECT ?a {{ ?a a ms:{kind} }}") == [iri]
    assert read(site, iri).json()["motivation"] == motivation


def svg(shape):
    return {
        "type": "SvgSelector",
        "value": f'<svg xmlns="http://www.w3.org/2000/svg">{shape}</svg>',
    }


def fragment(value):
    return {"type": "FragmentSelector", "value": value}


@pytest.mark.parametrize(
    ("selector", "stored"),
    [
        (fragment("xywh=pixel:10.4,20,30,40.2"), "xywh=10,20,30,40"),
        (fragment("xywh=percent:50,50,25,10"), "xywh=100,150,50,30"),
        (fragment("xywh=150,-20,100,50"), "xywh=150,0,50,30"),
        (svg('<rect x="1" y="2" width="3" height="4"/>'), "xywh=1,2,3,4"),
        (svg('<polygon points="1,1 9,1 5,9"/>'), "M1,1 L9,1 L5,9 Z"),
        (svg('<path d="m1,1 l8,0 -4,8 z" onclick="x()"/>'), "M1,1 L9,1 L5,9 Z"),
        ([fragment("xywh=1,1,8,8"), svg('<polygon points="1,1 9,1 5,9"/>')], "M1,1 L9,1 L5,9 Z"),
    ],
)
def test_any_way_of_writing_a_zone_gives_whole_pixels_on_the_page(site, selector, stored):
    iri = make(site, target={"source": f"{site.url}id/p1", "selector": selector})
    value = read(site, iri).json()["target"]["selector"]["value"]
    assert value in (stored, svg(f'<path d="{stored}"/>')["value"])


@pytest.mark.parametrize(
    ("changes", "status", "cause"),
    [
        ({"on": "nowhere"}, 422, "is not a page of this site"),
        ({"on": "box"}, 422, "is not a page of this site"),
        ({"on": "p1#xywh=900,900,5,5"}, 422, "covers nothing of the page, which is 200 by 300"),
        ({"on": "p1#xywh=1,2"}, 422, "xywh=x,y,width,height"),
        ({"on": "p1#xywh=1e999,2,3,4"}, 422, "covers nothing"),
        ({"text": " \n"}, 422, "cannot be empty"),
        ({"text": "a\x01"}, 422, "control character"),
        ({"text": "a" * 50_001}, 422, "at most 50000"),
        ({"text": "a" * 600_000}, 413, "512 kB"),
        ({"text": "\ud800"}, 400, "not JSON"),
        ({"motivation": "tagging"}, 422, "a concept of this site"),
        ({"visibility": "friends"}, 422, "public, private"),
        ({"type": "Note", "created": 1}, 400, "include Annotation; created must be one time"),
        ({"x": json.loads("[" * 30 + "]" * 30)}, 400, "nested"),
    ],
)
def test_what_cannot_be_kept_is_refused_with_its_cause(site, changes, status, cause):
    refused = post(site, annotation(site, **changes))
    assert (refused.status_code, cause in refused.json()["detail"]) == (status, True), refused.text
    assert texts_on(site) == []


def test_html_is_sanitised_and_its_words_are_searched(site):
    markup = (
        '<p onclick="x()"><u>par</u><span class="unclear x">ole</span><script>x()</script>'
        '<img src=x onerror=x()> <a href="javascript:x()">a</a> '
        f'<a href="{site.url}id/sign">b</a></p>'
    )
    iri = make(site, body={"type": "TextualBody", "format": "text/html", "value": markup})
    rel = 'rel="nofollow ugc noopener"'
    assert text_of(site, iri) == (
        '<p><u>par</u><span class="unclear">ole</span> '
        f'<a {rel}>a</a> <a href="{site.url}id/sign" {rel}>b</a></p>'
    )
    assert site.rows("SELECT ?t ?c { ?a ms:text ?t ; dcterms:references ?c }") == [
        ("parole a b", f"{site.url}id/sign")
    ]
    assert '<mark class="term-0">par</mark></u>' in site.get("id/p1", q="parole").text
    make(site, "<b onclick=x()>plain</b>")
    assert "&lt;b onclick" in site.get("id/p1").text


def test_markup_written_as_rdf_is_sanitised_when_it_is_shown(site):
    body = '<#b> a oa:TextualBody ; dc:format "text/html" ; rdf:value "<i onclick=x()>a</i>" .'
    site.update(f"INSERT DATA {{ {line('l', 'p1', 1, 'a').replace('<urn:body>', '<#b>')} {body} }}")
    assert "<p><i>a</i></p>" in site.get("id/p1").text


def test_properties_that_we_do_not_use_are_kept_but_not_addresses(site):
    extras = {
        "rights": "https://creativecommons.org/licenses/by/4.0/",
        "ex:certainty": {"level": 0.5, "by": [True, None]},
        "generator": {"type": "Software", "name": "Tool"},
    }
    text = {"type": "TextualBody", "value": "a", "language": "ar", "purpose": "describing"}
    bodies = [text | {"format": "text/plain", "textDirection": "rtl"}, "https://example.org/more"]
    target = {"source": f"{site.url}id/p1", "selector": fragment("xywh=1,1,5,5"), "styleClass": "x"}
    sent = extras | {"generator": extras["generator"] | {"email": "mailto:someone@example.org"}}
    iri = make(site, body=bodies, target=target, creator="mailto:someone@example.org", **sent)
    site.update(f'INSERT DATA {{ <{iri}> rdfs:comment "By SPARQL" }}')
    kept = put(site, iri, label="added").json()
    assert {key: kept[key] for key in extras} == extras
    assert (kept["body"], kept["target"]["styleClass"], kept["label"]) == (bodies, "x", "added")
    everything = site.get("store", "application/n-quads").text
    assert ("By SPARQL" in everything, "someone@" in everything) == (True, False)


def test_a_note_on_a_stretch_of_text_follows_a_correction(site):
    first = make_line(site, "la mer et la terre")
    span = {"type": "TextPositionSelector", "start": 10, "end": 18}
    iri = make(site, "why?", target={"source": first, "selector": span})
    quoted = {"type": "TextQuoteSelector", "exact": "la terre", "prefix": "la mer et "}
    assert read(site, iri).json()["target"]["selector"] == quoted
    put(site, first, "Ô mer et la Terre")
    assert re.findall('data-quoted="[^"]+">(.*?)<', site.get("id/p1").text) == ["la Terre"]
    assert site.request("DELETE", first).status_code == 204


def test_who_may_change_what(site):
    theirs, own = make(site, "the editor's"), make(site.contributor, "own")
    assert post(site.stranger, annotation(site)).status_code == 401
    assert site.stranger.request("DELETE", own).status_code == 401
    assert put(site.contributor, theirs, "x").status_code == 403
    assert site.contributor.request("DELETE", theirs).status_code == 403
    assert put(site, own, "corrected").json()["creator"]["name"] == "contributor"
    assert put(site, own, visibility="private").status_code == 403
    assert put(site, own, motivation="supplementing").status_code == 409


def test_a_cookie_needs_the_key_of_our_pages(site):
    visitor, sent = Visitor.signed_in(site), {"json": annotation(site)}
    assert visitor.post("annotations/", None, **sent).status_code == 403
    key = {"X-Form-Key": visitor.get("session").json()["formKey"]}
    assert visitor.post("annotations/", None, headers=key, **sent).status_code == 201


def test_sending_twice_under_one_slug_makes_one(site):
    slug = str(uuid4())
    answers = [post(site, annotation(site), Slug=slug) for _ in range(2)]
    assert [each.status_code for each in answers] == [201, 409]
    assert answers[0].headers["Location"] == f"{site.url}annotations/{slug}"


def test_an_ingested_line_is_corrected_and_keeps_its_iris(editor, scans):
    write(scans / "p.xml", alto("une ligne", "une autre"))
    lodserver("ingest", scans, "--data", editor.data)
    query = "SELECT ?l ?z ?y { ?l ms:position 1 ; oa:hasTarget ?z ; ms:inLayer ?y }"
    ((iri, zone, _),) = before = editor.rows(query)
    as_a_graph = editor.get(iri, "application/ld+json")
    assert as_a_graph.json()["@graph"][0]["@id"] == iri
    target = read(editor, iri).json()["target"]
    target["selector"]["value"] = target["selector"]["value"].replace("M10,", "M11,")
    assert put(editor, iri, "une Ligne", tag=as_a_graph.headers["ETag"], target=target).ok
    assert (editor.rows(query), text_of(editor, iri)) == (before, "une Ligne")
    assert editor.request("DELETE", iri).ok
    assert editor.get(zone).status_code == 410


def test_a_zone_that_two_annotations_share_outlives_one_of_them(site):
    first = make(site, "first")
    second = line("l", "p1", 1, "second").replace(
        "oa:hasTarget :p1", f"oa:hasTarget <{first}#target-1>"
    )
    assert site.update(f"INSERT DATA {{ {second} }}").ok
    assert put(site, first, target=f"{site.url}id/p1#xywh=50,50,9,9").ok
    assert site.request("DELETE", first).ok
    assert read(site, "id/l").json()["target"]["selector"]["value"] == "xywh=10,10,100,20"


def test_lines_read_in_physical_order_however_they_were_drawn(site):
    iris = {row: make_line(site, f"mot{row}", row) for row in (2, 0)}
    tag = read(site, iris[2]).headers["ETag"]
    iris |= {row: make_line(site.contributor, f"mot{row}", row) for row in (3, 1)}
    assert texts_on(site) == ["mot0", "mot1", "mot2", "mot3"]
    assert site.get("search", "application/json", q='"mot0 mot1 mot2 mot3"').json()["total"] == 1
    assert put(site, iris[2], tag=tag, target=f"{site.url}id/p1#xywh=10,200,100,20").ok
    make_line(site, "privé", 2, visibility="private")
    assert texts_on(site) == ["mot0", "mot1", "privé", "mot3", "mot2"]


def test_the_container_is_paged_and_narrowed_by_target(site):
    site.update(f"INSERT DATA {{ {''.join(line(f'l{n}', 'p2', n + 1, 'a') for n in range(120))} }}")
    near, _ = make(site, "near"), make(site, "far", "p1#xywh=10,200,5,5")
    whole = site.stranger.get("annotations/")
    assert 'BasicContainer>; rel="type"' in whole.headers["Link"]
    assert site.request("OPTIONS", "annotations/").headers["Accept-Post"] == PROFILE
    first = whole.json()["first"]
    last = site.get(first["next"]).json()
    assert (whole.json()["total"], whole.json()["last"]) == (122, last["id"])
    assert (last["startIndex"], last["prev"], "next" in last) == (100, first["id"], False)
    assert len({each["id"] for each in first["items"] + last["items"]}) == 122

    def preferring(name, **parameters):
        prefer = {"Prefer": f'return=representation;include="http://www.w3.org/ns/oa#Prefer{name}"'}
        return site.get("annotations/", PROFILE, prefer, **parameters).json()["first"]

    assert preferring("ContainedIRIs", target=f"{site.url}id/p1#xywh=0,0,50,50")["items"] == [near]
    assert preferring("MinimalContainer") == first["id"]
    assert (texts_on(site), texts_on(site, "p3")) == (["near", "far"], [])


def test_twenty_writers_lose_nothing(site):
    shared = make(site, "start")

    def write_as(number):
        own = [make_line(site, f"w{number}-{row}", row) for row in range(3)]
        while True:
            current = read(site, shared)
            text = f"{current.json()['body']['value']} w{number}"
            answer = put(site, shared, text, tag=current.headers["ETag"])
            if answer.status_code != 412:
                return own, answer.status_code

    with ThreadPoolExecutor(20) as pool:
        made, statuses = zip(*pool.map(write_as, range(20)), strict=True)
    assert set(statuses) == {200}
    assert sorted(text_of(site, shared).split()[1:]) == sorted(f"w{n}" for n in range(20))
    positions = dict(site.rows("SELECT ?line ?n { ?line ms:position ?n }"))
    assert (set(positions), len(set(positions.values()))) == ({i for own in made for i in own}, 60)


# The samples that are valid, and that a page of pixels has no way to take.
UNPLACEABLE = dict.fromkeys((22, 24, 25, 27, 28, 31, 39), "does not mark out a part of a page")
UNFIT = UNPLACEABLE | {41: "A fragment of a page is written xywh"}
UNFIT |= {12: "a concept of this site", 21: "a concept", 30: "An SVG selector has one"}
FAULTS = {
    1: "not JSON",
    2: "@context",
    **dict.fromkeys((4, 5), "@context must be or include"),
    7: "id must be one IRI",
    8: "type must be or include Annotation",
    10: "target is missing",
    11: "target must hold only IRIs or objects",
    13: "body.id must be one IRI",
    14: "body.format must hold only strings",
    16: "body.textDirection must be one of",
    17: "body.value is missing",
    19: "body and bodyValue cannot both",
    20: "bodyValue must be one string",
    **dict.fromkeys((22, 25), "body.items needs exactly one type"),
    23: "body.processingLanguage must be one",
    26: "creator must hold only",
    **dict.fromkeys((28, 32), "created must be one time"),
    **dict.fromkeys((29, 31), "modified must be one time"),
    34: "rights must hold only IRIs",
    35: "via must hold only IRIs",
    37: "target.source is missing",
    38: "target.selector.value is missing",
}


def samples(folder):
    paths = sorted((SAMPLES / folder).glob("*.json"))
    absent = pytest.param(None, marks=pytest.mark.skip(reason="../shared is absent"))
    return [pytest.param(path, id=path.stem) for path in paths] or [absent]


def pointed_at(page, target):
    if isinstance(target, list):
        return [pointed_at(page, each) for each in target]
    if isinstance(target, str):
        return page + "".join(target.partition("#")[1:])
    key = next(key for key in ("source", "items", "id") if key in target)
    return target | {key: pointed_at(page, target[key])}


@pytest.mark.parametrize("path", samples("correct"))
def test_a_correct_w3c_sample_is_taken_whole_or_has_no_place_on_a_page(site, path):
    document = json.loads(path.read_text())
    if "target" not in document:
        assert "include Annotation" in post(site, document).json()["detail"]
        return
    answer = post(site, document | {"target": pointed_at(f"{site.url}id/p1", document["target"])})
    if cause := UNFIT.get(int(re.search("[0-9]+", path.stem)[0])):
        assert (answer.status_code, cause in answer.json()["detail"]) == (422, True), answer.text
        return
    assert answer.status_code == 201, answer.text
    kept, ours = (
        read(site, answer.headers["Location"]).json(),
        {"id", "target", "creator", "created"},
    )
    for key in document.keys() - ours - {"body", "bodyValue"}:
        assert kept[key] == document[key]
    said = re.findall(r'"(?:[^"\\]|\\.)*"', json.dumps(document.get("body", "TextualBody")))
    assert [each for each in said if each not in json.dumps(kept["body"])] == []


@pytest.mark.parametrize("path", samples("incorrect"))
def test_an_incorrect_w3c_sample_is_refused_for_the_fault_that_it_names(site, path):
    """Most have a stray comma or two ids besides, which are mended so that the fault is reached."""
    number, text = int(path.stem[4:]), path.read_text()
    assert site.send("POST", "annotations/", text, PROFILE).status_code == 400
    text = re.sub(r",(\s*})", r"\1", text)
    text = text if number == 7 else re.sub(r'"id": \[.*?\],', "", text, flags=re.S)
    assert FAULTS[number] in site.send("POST", "annotations/", text, PROFILE).json()["detail"]


def test_a_quotation_does_not_publish_a_private_line(site):
    def quoting(exact, **more):
        selector = {
            "type": "TextQuoteSelector",
            "exact": exact,
            "prefix": "pub",
            "suffix": "\nsecr",
        }
        target = {"source": f"{site.url}id/p1", "selector": selector}
        return post(site, annotation(site, target=target, **more))

    make_line(site, "public")
    make_line(site, "secret", 1, visibility="private")
    kept = {"type": "TextQuoteSelector", "exact": "lic", "prefix": "pub"}
    assert quoting("lic").json()["target"]["selector"] == kept
    assert "quotes a line" in quoting("lic\nsecret").json()["detail"]
    own = quoting("secret", visibility="private").headers["Location"]
    assert put(site, own, visibility="public").status_code == 422
