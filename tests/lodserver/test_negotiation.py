import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st
from pyoxigraph import Literal, NamedNode, RdfFormat, Triple, parse

from lodserver.formats import GRAPH_FORMATS, write_graph
from ontology.terms import DCTERMS, MS, RDF, RDFS, XSD

PAGE = "id/ms_fr_03951_10_f031v_032"
BROWSER = "text/html,application/xhtml+xml,application/xml;q=0.9,image/webp,*/*;q=0.8"
CASES = {
    "no header": (None, "text/html"),
    "anything": ("*/*", "text/html"),
    "a browser": (BROWSER, "text/html"),
    "the higher q": ("text/html;q=0.4, application/rdf+xml;q=0.5", "application/rdf+xml"),
    "a named type before a wildcard": ("*/*, application/n-triples", "application/n-triples"),
    "a wildcard with the higher q": ("text/html;q=0.1, text/*;q=0.2", "text/turtle"),
    "q=0 excludes": ("*/*, text/html;q=0, text/turtle;q=0", "application/ld+json"),
    "a charset": ("text/turtle; charset=UTF-8", "text/turtle"),
    "a profile": ('application/ld+json;profile="urn:a,b";q=1, text/*;q=.5', "application/ld+json"),
    "plain JSON": ("application/json", "application/ld+json"),
    "capitals": ("Text/Turtle;Q=0.9", "text/turtle"),
    "a broken q": ("text/html;q=high, text/turtle", "text/turtle"),
    "nothing that we have": ("image/png", "application/problem+json"),
    "everything excluded": ("*/*;q=0", "application/problem+json"),
}


@pytest.mark.parametrize(("accept", "expected"), CASES.values(), ids=CASES)
def test_the_format_follows_accept(site, accept, expected):
    answer = site.get(PAGE, accept)
    assert answer.headers["Content-Type"].partition(";")[0] == expected
    assert answer.status_code == (406 if "problem" in expected else 200)
    assert "Accept" in answer.headers["Vary"].split(", ")


def test_a_406_lists_what_there_is(site):
    assert "text/turtle" in site.get(PAGE, "image/png").json()["detail"]


@pytest.mark.parametrize("path", [PAGE, "ontology", "shapes"])
def test_each_format_has_its_own_address_and_etag(site, path):
    page = site.get(path, "text/html")
    alternates = page.headers["Link"].split(", ")
    etags = {page.headers["ETag"]}
    for each, link in zip(GRAPH_FORMATS, alternates, strict=True):
        address = f"{site.url}{path}.{each.name}"
        assert link == f'<{address}>; rel="alternate"; type="{each.media_type}"'
        negotiated, by_suffix = site.get(path, each.media_type), site.get(address, "text/html")
        assert negotiated.content == by_suffix.content
        assert negotiated.headers["Content-Location"] == address
        etags.add(etag := negotiated.headers["ETag"])
        again = site.get(path, each.media_type, {"If-None-Match": etag})
        assert (again.status_code, again.content, again.headers["Vary"]) == (304, b"", "Accept")
        assert site.get(path, "text/html", {"If-None-Match": etag}).status_code == 200
    assert len(etags) == 5


def test_head_has_the_headers_of_get(site):
    got, head = (site.request(method, PAGE, "text/turtle") for method in ("GET", "HEAD"))
    names = ("Content-Type", "Content-Length", "ETag", "Link", "Vary")
    assert [head.headers[name] for name in names] == [got.headers[name] for name in names]
    assert head.content == b""


@pytest.mark.parametrize("path", [PAGE, "sparql", "search", "id/absent"])
def test_any_origin_may_read(site, path):
    assert site.get(path).headers["Access-Control-Allow-Origin"] == "*"
    assert "Link" in site.get(path).headers["Access-Control-Expose-Headers"]
    preflight = site.request("OPTIONS", path)
    assert "GET" in preflight.headers["Access-Control-Allow-Methods"]
    assert "Content-Type" in preflight.headers["Access-Control-Allow-Headers"]


@pytest.mark.parametrize(
    "path",
    ["id/absent", "id/absent.ttl", f"{PAGE}.exe", "id/a%20%3E%7B%FF%00", "annotations/x", "x"],
)
def test_what_is_not_there_is_a_404_in_the_askers_kind(site, path):
    problem, page = site.get(path, "text/turtle"), site.get(path, BROWSER)
    assert (problem.status_code, problem.json()["status"], page.status_code) == (404, 404, 404)
    assert "<h1>Not Found</h1>" in page.text


def test_json_ld_is_compact_and_begins_with_the_thing(site):
    document = site.get(f"{PAGE}.jsonld").json()
    page = document["@graph"][0]
    assert (page["@id"], page["isPartOf"]) == (site.url + PAGE, f"{site.url}id/ms_fr_03951_10")
    assert (page["shelfmark"], page["width"]) == ("Ms. fr. 3951/10, f. 31v-32", 2051)
    assert "ms:Surface" in page["@type"]
    assert isinstance(document["@context"], dict)


iris = st.sampled_from(
    [MS.Surface, RDF.nil, *map(NamedNode, ["ms:x", "label:x", "urn:a", "urn:b"])]
)
predicates = st.sampled_from(
    [RDF.type, RDF.first, RDFS.label, MS.width, MS.depicts, DCTERMS.created, NamedNode("urn:x:p")]
)
texts = st.text(st.sampled_from("a \r\n\t\"'\\<&]>@é\u2028"), max_size=5)
literals = (
    texts.map(Literal)
    | texts.map(lambda text: Literal(text, language="fr"))
    | st.sampled_from([1, -5, 10**18, 1.5, True]).map(Literal)
    | st.sampled_from([XSD.dateTime, NamedNode("xsd:x")]).map(lambda t: Literal("1", datatype=t))
)


@given(st.sets(st.builds(Triple, iris, predicates, iris | literals), max_size=6))
def test_the_four_formats_carry_any_graph_unchanged(triples):
    for each in GRAPH_FORMATS:
        written = write_graph(triples, each)
        if each.name == "rdf":  # read by a real XML parser, which is strict about line ends
            graph = rdflib.Graph().parse(data=written, format="xml")
            texts_read = {
                str(value) for value in graph.objects() if not getattr(value, "datatype", 1)
            }
            plain = {t.object for t in triples if isinstance(t.object, Literal)}
            assert texts_read == {v.value for v in plain if v.language or v.datatype == XSD.string}
            assert len(graph) == len(triples)
        else:
            read = parse(written, RdfFormat.from_media_type(each.media_type))
            assert {quad.triple for quad in read} == triples, written
