import json
import signal
import socket

import pytest

from tests.running import AFRESH, lodserver, serving
from tests.samples import alto, scan, write

COUNT = "SELECT (COUNT(*) AS ?n) { ?s a ms:Surface }"


def use_every_command(scans, here):
    """From a working folder that is not the server's, with relative paths."""
    scan(scans / "p1.jpg")
    write(scans / "p1.xml", alto("Un été à Genève"))
    done = lodserver("ingest", "scans", cwd=here)
    assert (done.returncode, done.stdout) == (0, "Brought in 1 image and 1 line.\n")
    assert "2/2" in done.stderr

    write(scans / "bad\x1b[2J.jpg", "no image")
    partly = lodserver("ingest", "scans", cwd=here)
    assert partly.returncode == 1
    assert (
        "bad\ufffd[2J.jpg: it is not a TIFF, JPEG, PNG, JPEG 2000, WebP or PDF file."
        in partly.stderr
    )

    write(here / "count.rq", COUNT.encode("utf-16"))
    for query in (COUNT, "count.rq", "-"):
        counted = lodserver("query", query, "--format", "csv", cwd=here, stdin=COUNT)
        assert counted.stdout.split() == ["n", "1"]
    found = json.loads(lodserver("search", "geneve ete", "--json", cwd=here).stdout)
    assert [hit["snippet"] for hit in found["hits"]] == ["Un été à Genève"]
    assert lodserver("search", "ete", cwd=here).stdout.startswith("scans / p1\tUn été à Genève\t")
    assert lodserver("validate", cwd=here).stdout == "The store is valid.\n"


def test_commands_on_their_own(scans, tmp_path):
    use_every_command(scans, tmp_path)


def test_commands_go_through_a_running_server(scans, tmp_path):
    with serving("--data", tmp_path / "data") as site:
        use_every_command(scans, tmp_path)
        assert site.get("id/scans_p1", "text/turtle").status_code == 200
        assert (tmp_path / "data" / "server.json").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["ingest"], 2, "Missing argument"),
        (["ingest", "absent"], 2, "does not exist"),
        (["query", "absent.rq"], 2, "no file absent.rq"),
        (["query", "SELECT"], 1, "syntax error"),
        (["query", "ASK {}", "--format", "ttl"], 2, "one of json, xml, csv, tsv"),
        (["search", "x" * 400], 1, "at most 300"),
        (["init", "--base-url", "example.org"], 2, "http or https"),
        (["init", "--base-url", "https://example.org/"], 1, "already has the base"),
        (["serve", "--port", "0"], 1, "Another lodserver is using"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_mistakes_are_explained_without_a_traceback(site, arguments, status, words):
    failed = lodserver(*arguments, "--data", site.data)
    assert (failed.returncode, failed.stdout) == (status, "")
    assert words in failed.stderr
    assert "Traceback" not in failed.stderr


def test_the_sparql_of_a_search_can_be_run(site):
    sparql = lodserver("search", "numero", "--sparql", "--data", site.data).stdout
    assert len(site.rows(sparql)) == 3


def test_validate_says_whether_a_file_would_be_accepted(site, tmp_path):
    width = "<https://w3id.org/lodserver/ontology#width>"
    for content, status, words in (
        ('<id/ms_fr> <http://purl.org/dc/terms/title> "Français" .', 0, "is valid"),
        (f"<id/ms_fr_03951_10_f031v_032> {width} 5 .", 1, "ms:width has too many values"),
        ("<id/ms_fr> is broken", 1, "not valid Turtle"),
    ):
        checked = lodserver("validate", write(tmp_path / "a.ttl", content), "--data", site.data)
        assert checked.returncode == status
        assert words in checked.stdout + checked.stderr
    assert site.rows("SELECT * { ?s dcterms:title ?title }") == []


def test_init_sets_the_base(scans, tmp_path):
    lodserver("init", "--base-url", "https://example.org/archive", cwd=tmp_path)
    lodserver("ingest", scan(scans / "p.jpg"), cwd=tmp_path)
    found = lodserver("query", "SELECT ?s { ?s a ms:Surface }", "--format", "csv", cwd=tmp_path)
    assert found.stdout.split()[1] == "https://example.org/archive/id/scans_p"


def test_a_port_in_use_is_refused_before_anything_is_made(site, tmp_path):
    failed = lodserver("serve", "--port", site.url.split(":")[-1][:-1], cwd=tmp_path)
    assert (failed.returncode, list(tmp_path.iterdir())) == (1, [])
    assert "another --port" in failed.stderr


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_a_server_that_ends_leaves_its_folder_and_port_free(tmp_path, ending):
    if signal.getsignal(ending) == signal.SIG_IGN:
        pytest.skip("this signal is ignored where the tests were started")
    with serving("--data", tmp_path, command=AFRESH) as site, socket.socket() as idle:
        address = ("127.0.0.1", int(site.url.split(":")[-1][:-1]))
        idle.connect(address)
        assert site.column(COUNT) == ["0"]
        site.process.send_signal(ending)
        assert site.process.wait(30) == (-ending if ending == signal.SIGKILL else 0)
        socket.create_server(address).close()
    assert lodserver("validate", "--data", tmp_path).returncode == 0
