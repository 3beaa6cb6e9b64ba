"""A private marker is planted, and looked for through every GET route that the app has."""

import gzip
import re
from itertools import product

import pytest

from lodserver.app import flask_app
from tests.annotating import (
    PROFILE,
    history_of,
    make,
    make_group,
    make_line,
    make_reading,
    put,
    read,
    shelved,
)
from tests.running import Visitor, editing, tokens_for

MARKER = "zyzzyva"
ACCEPTS = ("text/html", PROFILE, "text/turtle", "application/json", "application/n-quads")
EVERYTHING = "SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """`contributor` has the secrets. `peer` is another contributor, and `member` shares a group."""
    data = tmp_path_factory.mktemp("secrets")
    tokens = tokens_for(data, peer="contributor", member="contributor")
    with editing(data, moderation="true") as server:
        server.peer, server.member = map(server.signed, tokens)
        owner = shelved(server).contributor
        make_group(server, "team", "contributor", "member")
        public, withdrawn = make_line(server, "public"), make(server, f"withdrawn {MARKER}")
        put(server, withdrawn, visibility="private")
        private = make_line(owner, f"first {MARKER}", 1, visibility="private")
        put(owner, private, f"second {MARKER}")
        deleted = make(owner, f"deleted {MARKER}", visibility="private")
        owner.request("DELETE", deleted)
        tagging = {"motivation": "tagging", "body": f"{server.url}id/sign", "label": MARKER}
        server.secrets = {
            "private": private,
            "withdrawn": withdrawn,
            "deleted": deleted,
            "group": make(owner, f"group {MARKER}", visibility="team"),
            "held": make(owner, f"held {MARKER}"),
            "tag": make(owner, visibility="private", **tagging),
            "reading": make_reading(owner, [public, private], MARKER, visibility="private"),
        }
        server.public = public
        yield server


def totals(reader):
    return reader.get("annotations/", PROFILE).json()["total"]


def addresses(site, folder):
    """A route with a new kind of argument fails here, until it is given some values."""
    paths = [iri.removeprefix(site.url) for iri in (site.public, *site.secrets.values())]
    names = [path.partition("/")[2] for path in paths] + ["p1", "box", "sign", "user-contributor"]
    values = {
        "name": [*names, "p1.ttl"],
        "path": paths,
        "slug": ["p1", "box"],
        "suffix": ["ttl"],
        "code": ["fr"],
        "part": [1],
        "number": [1],
        "parameters": ["full/max/0/default.jpg"],
        "image": ["none"],
        "filename": ["site.css"],
        "secret": ["x"],
    }
    for rule in flask_app(folder).url_map.iter_rules():
        if "GET" in rule.methods:
            choices = re.findall(r"<any\((.*?)\):(\w+)>", rule.rule)
            given = values | {name: re.findall(r"\w+", each) for each, name in choices}
            arguments = sorted(rule.arguments - set(rule.defaults or ()))
            for chosen in product(*(given[name] for name in arguments)):
                yield rule.build(dict(zip(arguments, chosen, strict=True)))[1][1:]


def parameters(site):
    """Each is sent to every route, whichever understands it."""
    page = f"{site.url}id/p1"
    shared = {
        "target": page,
        "of": f"{site.url}id/box",
        "to": 9,
        "format": "tei",
        "reading": site.secrets["reading"],
    }
    yield shared | {"q": MARKER[:-1], "query": EVERYTHING, "hit": 1, "iri": f"{site.url}id/sign"}
    yield {"q": f"{MARKER[:-1]}x OR public OR concept:signe", "format": "csv", "default": ""}
    yield {"of": site.secrets["reading"], "format": "text", "on": page, "within": shared["of"]}
    for graph in ("user:contributor", "group:team", "held:contributor", "user:editor"):
        name = f"urn:lodserver:{graph}"
        yield {"graph": name, "query": f"SELECT * FROM <{name}> {{ ?s ?p ?o }}"}


def answers(get, address, given):
    """In each format, where the first answer says that the format matters."""
    for accept in ACCEPTS:
        yield (answer := get(address, params=given, headers={"Accept": accept}))
        if answer.ok and "Accept" not in re.split(", *", answer.headers.get("Vary", "")):
            return


def places_with_the_marker(site, folder, get):
    version = site.contributor.get(history_of(site, site.secrets["private"]), "application/json")
    asked = [{}, {"version": version.json()["versions"][0]["version"]}]
    found = set()
    for address in set(addresses(site, folder)):
        is_of_one_thing = address.count("/") and not address.endswith(("/", "p1"))
        sent = asked + [*parameters(site)] * (not is_of_one_thing)
        for answer in (each for given in sent for each in answers(get, site.url + address, given)):
            assert answer.status_code < 500, address
            body = answer.content
            body = gzip.decompress(body) if body[:2] == b"\x1f\x8b" else body
            # An address that was sent may come back, as in a link to the other language.
            unsent = [iri[-36:] for iri in site.secrets.values() if iri[-36:] not in answer.url]
            if any(each.encode() in body for each in (MARKER, *unsent)):
                found.add(address)
    return found


def test_the_owner_finds_it_which_shows_that_the_looking_works(site, folder):
    found = places_with_the_marker(site, folder, Visitor.signed_in(site, "contributor").session.get)
    history = history_of(site, site.secrets["deleted"]).removeprefix(site.url)
    assert {"search", "sparql", "store", "changes", "download", "id/p1", history} <= found


@pytest.mark.parametrize("who", ["stranger", "peer"])
def test_nobody_else_finds_it(site, folder, who):
    visitor = Visitor(site) if who == "stranger" else Visitor.signed_in(site, who)
    assert places_with_the_marker(site, folder, visitor.session.get) == set()


@pytest.mark.parametrize("who", ["stranger", "peer"])
def test_no_count_and_no_status_gives_it_away(site, who):
    reader = getattr(site, who)
    for text in (MARKER, f"/{MARKER}/", "concept:signe", "by:contributor", f"{MARKER[:-1]}x"):
        found = reader.get("search", "application/json", q=text).json()
        assert (found["total"], "suggestions" in found) == (0, False)
    assert totals(reader) == 1
    assert reader.column("SELECT (COUNT(*) AS ?n) { ?a a oa:Annotation }") == ["1"]
    assert {read(reader, iri).status_code for iri in site.secrets.values()} == {404}


@pytest.mark.parametrize(("who", "seen"), [("member", {"group"}), ("other", {"held"})])
def test_a_group_sees_its_own_and_an_admin_only_what_is_held(site, who, seen):
    reader = getattr(site, who)
    assert {name for name, iri in site.secrets.items() if read(reader, iri).ok} == seen
    assert reader.get("search", "application/json", q=MARKER).json()["total"] == 1
