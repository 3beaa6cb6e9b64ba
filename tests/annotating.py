"""Annotations as a program sends them."""

import json

from tests.searching import place

CONTEXT = "http://www.w3.org/ns/anno.jsonld"
PROFILE = f'application/ld+json; profile="{CONTEXT}"'
SHELVES = (
    ':box a ms:Box ; rdfs:label "Box" . :sign a skos:Concept ; skos:prefLabel "signe" .'
    + place("p1")
    + place("p2")
    + place("p3")
)


def shelved(server):
    assert server.update(f"INSERT DATA {{ {SHELVES} }}").status_code == 204
    return server


def annotation(server, text="text", on="p1#xywh=10,10,100,20", motivation="commenting", **more):
    body = {"type": "TextualBody", "value": text}
    return {
        "@context": CONTEXT,
        "type": "Annotation",
        "motivation": motivation,
        "body": body,
        "target": f"{server.url}id/{on}",
    } | more


def post(server, document, path="annotations/", **headers):
    return server.send("POST", path, json.dumps(document), PROFILE, **headers)


def make(server, *arguments, **more):
    made = post(server, annotation(server, *arguments, **more))
    assert made.status_code == 201, made.text
    return made.headers["Location"]


def make_line(server, text, row=0, page="p1", **more):
    return make(server, text, f"{page}#xywh=10,{10 + 30 * row},100,20", "supplementing", **more)


def make_reading(server, lines, label="A reading", **more):
    made = post(server, {"label": label, "items": lines, **more}, "readings/")
    assert made.status_code == 201, made.text
    return made.headers["Location"]


def read(server, iri):
    return server.get(iri, PROFILE)


def put(server, iri, text=None, tag=None, **changes):
    """Changes what is there now, unless an earlier ETag is given."""
    current = read(server, iri)
    document = current.json() | changes
    if text is not None:
        document["body"]["value"] = text
    headers = {"If-Match": tag or current.headers["ETag"]}
    return server.send("PUT", iri, json.dumps(document), PROFILE, **headers)


def text_of(server, iri):
    return read(server, iri).json()["body"]["value"]


def texts_on(server, page="p1"):
    listed = server.get("annotations/", PROFILE, target=f"{server.url}id/{page}").json()
    return [each["body"]["value"] for each in listed["first"]["items"]]


def history_of(server, iri):
    return iri.replace(server.url, f"{server.url}history/")


def form(server, path, **fields):
    return server.request("POST", path, data=fields)


def make_group(server, name, *members):
    """`server` is one of `editing`, whose `other` is an admin."""
    assert form(server.other, "admin", action="add-group", name=name).ok
    for member in members:
        assert form(server.other, "admin", action="admit", group=name, name=member).ok
