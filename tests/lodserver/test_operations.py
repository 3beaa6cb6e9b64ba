"""What whoever runs a site relies on: health, figures, the log, limits, and the manual's proxy."""

import json
import re
import shutil
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.cataloguing import catalogue
from tests.running import Server, Visitor, editing, lodserver, serving
from tests.samples import ROOT, scan, write

FAR = {"X-Forwarded-For": "192.0.2.1"}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    root = tmp_path_factory.mktemp("operations")
    scan(root / "c" / "f1r.jpg")
    with editing(root / "data", root / "c", rate_limit=3) as editor:
        (service,) = editor.column("SELECT ?s { [] ms:imageService ?s }")
        editor.tile = service.removeprefix(editor.url) + "/full/max/0/default.jpg"
        yield editor


def figures(site):
    families = text_string_to_metric_families(site.get("metrics").text)
    return {(s.name, *s.labels.values()): s.value for each in families for s in each.samples}


def test_figures_count_what_happens_and_are_not_public(library):
    before = figures(library)
    assert library.get(library.tile).ok
    assert library.get("health").json() == {"status": "pass"}
    assert library.update("INSERT DATA { :counted rdfs:label 'Counted' }").ok
    grown = {name: value - before.get(name, 0) for name, value in figures(library).items()}
    assert grown["lodserver_tiles_total",] == grown["lodserver_changes",] == 1
    assert grown["lodserver_requests_total", "/health", "200"] == 1
    askers = library.stranger, library, library.other
    assert [each.get("metrics", headers=FAR).status_code for each in askers] == [403, 403, 200]


def test_each_client_has_its_own_share_of_the_costly_routes(library):
    def status(address, path="search?q=a", asker=library.stranger):
        return asker.get(path, headers={"X-Forwarded-For": address}).status_code

    assert [status(f"2001:db8::{n}") for n in range(4)] == [200, 200, 200, 429]
    for path in ("sparql?query=ASK{}", "sru", "dump.nt.gz", "download", "copies"):
        assert status("2001:db8::9", path) == 429, path
    assert status("2001:db8::1", "") == status("2001:db8:1::1") == 200
    assert status("2001:db8::1", asker=library.contributor) == 200
    assert {status("2001:db8::1", asker=library) for _ in range(4)} == {200}
    refusal = library.stranger.get("search", headers={"X-Forwarded-For": "2001:db8::1"})
    assert refusal.headers["Retry-After"] == "60"


def test_a_full_disk_the_log_and_a_request_under_way_at_the_end(tmp_path, capfd):
    settings = {"min_free_mb": 10**9, "access_log": "true", "log_format": "json"}
    with serving("--data", tmp_path, sparql_timeout=1, **settings) as site:
        health = site.get("health")
        assert (health.status_code, health.json()["status"]) == (503, "fail")
        site.get("reset/the-secret-link?also=secret")
        assert site.ask("ASK {}").ok
        endless = "".join(f"VALUES ?{name} {{ {'1 ' * 100} }} " for name in "abcdef")
        with ThreadPoolExecutor(1) as asker:
            answer = asker.submit(site.ask, f"SELECT (COUNT(*) AS ?n) {{ {endless} }}")
            time.sleep(0.4)
            site.process.terminate()
            assert answer.result().status_code in (503, 504)
        assert site.process.wait(30) == 0
    log = capfd.readouterr().err
    records = [json.loads(line) for line in log.splitlines() if line.startswith("{")]
    assert [each["path"] for each in records[:2]] == ["/health", "/reset/<secret>"]
    assert "secret-link" not in log


@contextmanager
def proxy_of_the_manual(folder, site, tiles):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = probe.getsockname()
    text = re.search(r"```nginx(.*?)```", (ROOT / "docs/operations.md").read_text(), re.DOTALL)[1]
    text = text.replace("listen 80;", f"listen 127.0.0.1:{address[1]};")
    for port, server in ((8000, site), (8001, tiles)):
        text = text.replace(f"127.0.0.1:{port};", f"{urlsplit(server.url).netloc};")
    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    own = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    alone = "daemon off; master_process off; pid pid; events {}"
    write(folder / "nginx.conf", f"{alone} http {{ access_log off; {own} {text} }}")
    with subprocess.Popen(["nginx", "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            while process.poll() is None:
                with suppress(OSError), socket.create_connection(address):
                    break
                time.sleep(0.02)
            yield Server(process, f"http://127.0.0.1:{address[1]}/")
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def tiles(library):
    with serving("--tiles-only", "--data", library.data) as server:
        yield server


@contextmanager
def withholding(library):
    iri = f"{library.url}id/c"
    assert catalogue(library, iri, withholds="https://w3id.org/lodserver/lists#withheld-images").ok
    yield
    assert catalogue(library, iri, withholds="").ok


def test_a_server_of_tiles_has_public_pixels_and_nothing_else(library, tiles, tmp_path):
    assert tiles.get(library.tile).content == library.get(library.tile).content
    assert [tiles.get(each).status_code for each in ("health", "id/c")] == [200, 404]
    with withholding(library):
        assert tiles.get(library.tile).status_code == 404
    assert tiles.get(library.tile).ok
    assert "not a data folder" in lodserver("serve", "--tiles-only", "--data", tmp_path).stderr
    write(tmp_path / "lodserver.toml", "")
    assert "Serve it whole" in lodserver("serve", "--tiles-only", "--data", tmp_path).stderr


@pytest.mark.skipif(not shutil.which("nginx"), reason="nginx is not installed")
def test_the_manuals_nginx_configuration(library, tiles, tmp_path):
    with proxy_of_the_manual(tmp_path, library, tiles) as proxy:
        before = figures(library)["lodserver_tiles_total",]
        assert proxy.get(library.tile).ok
        assert figures(library)["lodserver_tiles_total",] == before
        assert proxy.get("metrics", headers={"X-Forwarded-For": "127.0.0.1"}).status_code == 403
        editor = Visitor.signed_in(proxy)
        with withholding(library):
            assert (proxy.get(library.tile).status_code, editor.get(library.tile).ok) == (404, True)
