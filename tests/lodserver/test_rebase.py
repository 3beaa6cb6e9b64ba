from contextlib import closing

import pytest
from pyoxigraph import Literal, NamedNode, RdfFormat, parse

import lodserver.rebase
from lodserver.console import Terminal
from lodserver.errors import SiteError
from lodserver.folder import DataFolder
from ontology.terms import MS, RDFS
from tests import running
from tests.samples import ARCHIVE, BASE, NOTE, change, scan, turtle, write

NEW = "https://example.org/archive/"
OWN_CLASS = "<#Roll> a owl:Class ; rdfs:subClassOf ms:Manuscript ."


def test_a_running_site_moves_and_goes_on_serving(scans, tmp_path):
    def run(*arguments):
        return running.lodserver(*arguments, "--data", tmp_path / "data")

    def everything(base):
        text = site.get("store", "application/n-quads").text.replace(f"<{base}", "<urn:here/")
        return set(parse(text, RdfFormat.N_QUADS))

    write(tmp_path / "data" / "ontology" / "a.ttl", turtle(OWN_CLASS))
    with running.editing(tmp_path / "data") as site:
        scan(scans / "p1.jpg")
        blanks = write(tmp_path / "a.ttl", turtle(":a dcterms:creator [ foaf:made :a ] ."))
        run("ingest", scans, blanks)
        private = f"GRAPH <urn:lodserver:user:editor> {{ {NOTE} }}"
        published = "GRAPH <store/g> { :r a <ontology#Roll> ; rdfs:label 1 }"
        assert site.update(f"INSERT DATA {{ {ARCHIVE} {private} {published} }}").ok
        site.update("DELETE WHERE { :p2 ?p ?o }")
        before, old = everything(site.url), site.url
        settings = tmp_path / "data" / "lodserver.toml"
        write(settings, settings.read_text() + 'title = "Kept" # and its comment\n')

        assert f"{old}id/scans_p1" in run("search", "p1").stdout
        assert run("rebase", NEW).stdout == f"Moved from {old}. The site's IRIs begin with {NEW}\n"
        assert everything(NEW) == before
        assert f"{NEW}id/scans_p1" in run("search", "p1").stdout
        assert [site.get(path).status_code for path in ("id/p1", "archive/id/note", "id/p2")] == [
            200,
            200,
            410,
        ]
        assert site.stranger.get("id/note").status_code == 404
        assert "/archive/id/scans_p1" in site.get("id/scans").text
        (service,) = site.column("SELECT ?s { ?photo ms:imageService ?s }")
        assert site.get(service.removeprefix(NEW) + "/info.json").json()["id"] == service
        assert "# and its comment" in settings.read_text()
        assert "Already in: 2 files" in run("ingest", scans, blanks).stdout
        assert run("validate").returncode == 0
        site.update("DELETE WHERE { GRAPH ?g { :r a <ontology#Roll> } }")
        assert site.column("SELECT ?c { GRAPH ?g { <id/r> a ?c } }") == []

        assert run("rebase", old).returncode == 0
        assert site.column("SELECT ?s { ?s a ms:Box }") == [f"{old}id/box"]


@pytest.fixture
def data(tmp_path):
    with closing(DataFolder(tmp_path)) as folder:
        folder.gate.apply(change(ARCHIVE + f':box a ms:Collection ; rdfs:comment "{BASE}id/box" .'))
        folder.gate.apply(change(f"<{NEW}id/box> a ms:Box ; rdfs:label 'Box 1' ."))
        folder.gate.apply(change(remove=f"<{NEW}id/box> a ms:Box ; rdfs:label 'Box 1' ."))
    return tmp_path


@pytest.mark.parametrize("stopped_at", ["rewrite_journal", "set_base_url", None])
@pytest.mark.parametrize("new", [NEW, f"{BASE}deeper/"])
def test_a_move_that_was_stopped_is_finished_by_running_it_again(
    data, monkeypatch, stopped_at, new
):
    def stop(*_):
        raise KeyboardInterrupt

    if stopped_at:
        with monkeypatch.context() as patched:
            patched.setattr(lodserver.rebase, stopped_at, stop)
            with pytest.raises(KeyboardInterrupt):
                lodserver.rebase.rebase(data, Terminal(), new)
    lodserver.rebase.rebase(data, Terminal(), new)
    with closing(DataFolder(data)) as folder:
        box = NamedNode(f"{new}id/box")
        assert (folder.view().version(box), len(folder.view().members(box))) == (1, 2)
        assert folder.view().value(box, RDFS.comment) == Literal(f"{BASE}id/box")
        folder.gate.apply(change(remove=":box a ms:Box .", base=new))
        assert folder.archive().kind(box) == MS.Collection


@pytest.mark.parametrize(
    ("statement", "schema", "words"),
    [
        (f":box owl:sameAs <{NEW}id/other> .", "", "already has the IRI"),
        (f":box rdfs:seeAlso <about>, <{NEW}about> .", "", "already has the IRI"),
        ("", f"<{BASE}ontology#Roll> a owl:Class .", "Write it as <ontology#Roll>"),
    ],
)
def test_a_move_that_would_confuse_two_things_is_refused(data, statement, schema, words):
    write(data / "ontology" / "a.ttl", turtle(schema))
    with closing(DataFolder(data)) as folder:
        folder.gate.apply(change(statement))
    with pytest.raises(SiteError, match=words):
        lodserver.rebase.rebase(data, Terminal(), NEW)
    with closing(DataFolder(data)) as folder:
        assert folder.view().describes(NamedNode(f"{BASE}id/box"))
