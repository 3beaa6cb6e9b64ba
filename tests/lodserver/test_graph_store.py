import gzip

import pytest
from pyoxigraph import RdfFormat, parse, serialize

from tests.samples import ARCHIVE, NOTE, quads, turtle

SYNTAXES = ["text/turtle", "application/n-triples", "application/rdf+xml", "application/ld+json"]


def held(site, path="store?default", media_type="application/n-triples"):
    return set(parse(site.get(path, media_type).content, RdfFormat.from_media_type(media_type)))


@pytest.mark.parametrize("media_type", SYNTAXES)
def test_what_is_put_in_any_syntax_comes_back_with_what_follows(editor, media_type):
    stated = quads(ARCHIVE + NOTE + r':box rdfs:comment "é\r\n<ك>"@ar .', editor.url)
    document = serialize(stated, format=RdfFormat.from_media_type(media_type))
    assert editor.send("PUT", "store?default", document.replace(b"\r", b"&#13;"), media_type).ok
    back = held(editor.stranger, media_type=media_type)
    assert back > {*stated, *quads(":box a ms:Collection .", editor.url)}
    assert back == held(editor.stranger)


def test_putting_back_what_was_got_changes_nothing_and_leaves_derived_things_derived(editor):
    editor.send("POST", "store?default", turtle(ARCHIVE))
    got = editor.get("store?default", "application/n-triples")
    assert editor.send("PUT", "store?default", got.text).status_code == 204
    assert (
        editor.get("store?default", "application/n-triples").headers["ETag"] == got.headers["ETag"]
    )
    editor.send("PUT", "store?default", got.text.replace("Box 1", "Box 2"))
    editor.update(
        "DELETE { ?b a ms:Box } WHERE { ?b a ms:Box } ; INSERT DATA { :box a ms:Section }"
    )
    editor.update("DELETE { ?p ms:width 9 } INSERT { ?p ms:width 10 } WHERE { ?p ms:width 9 }")
    assert editor.column("SELECT DISTINCT ?w { ?p exif:width ?w }") == ["10"]


def test_a_put_keeps_what_was_derived_and_is_now_stated(editor):
    for kind in ("ms:Box", "ms:Collection"):
        editor.send(
            "PUT",
            "store?default",
            turtle(
                f':b a {kind} ; rdfs:label "b" ; rdf:value [] .'.replace("[]", "[ rdf:value 1 ]")
            ),
        )
    assert editor.ask("ASK { ?b a ms:Collection MINUS { ?b a ms:Box } }").json()["boolean"]


def test_a_stale_put_is_refused(editor):
    etag = editor.get("store?default").headers["ETag"]
    assert editor.get("store?default", headers={"If-None-Match": etag}).status_code == 304
    statuses = [
        editor.send("PUT", "store?default", f"<a:s> <a:p> {n} .", **{"If-Match": etag}).status_code
        for n in (1, 2)
    ]
    assert (statuses, editor.column("SELECT ?o { ?s ?p ?o }")) == ([204, 412], ["1"])


def test_a_dataset_keeps_its_graphs_and_each_is_valid_with_the_public_one(editor):
    document = turtle(f"{ARCHIVE} <urn:notes> {{ {NOTE} }}")
    assert editor.send("POST", "store", document, "application/trig").status_code == 204
    assert held(editor.stranger, "store", "application/trig") > set(
        quads(f"<urn:notes> {{ {NOTE} }}", editor.url)
    )
    assert editor.column("SELECT ?t { ?s ms:text ?t }") == []
    assert editor.column("SELECT ?t FROM <urn:notes> { ?s ms:text ?t }") == ["Blotted"]
    both = "SELECT ?m FROM <urn:notes> FROM <store?default> { ?n ms:onSurface/ms:shelfmark ?m }"
    assert editor.column(both) == ["p. 1"]
    assert "id/note" in editor.request("DELETE", "store?default").json()["detail"]


@pytest.mark.parametrize(
    ("body", "content_type", "headers"),
    [
        ('<a:s> <a:p> "é" .'.encode("latin-1"), "text/turtle; charset=ISO-8859-1", {}),
        ('<a:s> <a:p> "é" .'.encode("utf-16"), "Text/Turtle", {}),
        ('<a:s> <a:p> "é" .'.encode("utf-8-sig"), "text/n3", {}),
        (gzip.compress('<a:s> <a:p> "é" .'.encode()), "text/plain", {"Content-Encoding": "gzip"}),
    ],
)
def test_an_ordinary_body_gives_what_a_clean_one_does(editor, body, content_type, headers):
    assert editor.send("POST", "store?default", body, content_type, **headers).status_code == 204
    assert editor.column("SELECT ?o { ?s ?p ?o }") == ["é"]


@pytest.mark.parametrize(
    ("path", "body", "content_type", "status", "words"),
    [
        ("store?default", "<a:s> <a:p>", "text/turtle", 400, "not valid Turtle"),
        ("store?default", "", "text/turtle", 400, "use DELETE"),
        ("store?graph=urn:g", '{"title": "b"}', "application/ld+json", 400, "left out: title"),
        ("store?default", "", "image/png", 415, "text/turtle"),
        ("store?default", "", "text/turtle; charset=rot13", 415, "charset"),
        ("store?default", "x", "multipart/form-data; boundary=b", 400, "form"),
        ("store?default", "<a:s> <a:p> <a:o> <a:g> .", "application/n-quads", 400, "another graph"),
        ("store?default", turtle(":b a ms:Box ."), "text/turtle", 422, "rdfs:label is missing"),
        ("store?default&graph=urn:g", "", "text/turtle", 400, "one graph"),
        ("store?graph=no+iri", "", "text/turtle", 400, "no IRI"),
        ("store?graph=urn:lodserver:user:other", "", "text/turtle", 403, "not yours"),
        ("store", "", "text/turtle", 400, "Say which graph"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_put_is_told_what_is_wrong(editor, path, body, content_type, status, words):
    editor.update("INSERT DATA { :a rdfs:label 1 }")
    answer = editor.send("PUT", path, body, content_type)
    assert (answer.status_code, len(held(editor))) == (status, 1)
    assert words in answer.json()["detail"]


def test_named_graphs_are_limited_in_number(editor):
    document = "".join(f"<a:s> <a:p> <a:o> <a:g{number}> .\n" for number in range(1001))
    assert "at most 1,000" in editor.send("POST", "store", document, "application/n-quads").text
