import gzip
import json
import time
from contextlib import suppress

import pytest

from ingest.fetching import is_public
from tests.libraries import manifest


def why(report):
    (cause,) = report.held.values()
    return cause


def answer(status, body=b"", **headers):
    def respond(handler):
        handler.send_response(status)
        for name, value in headers.items():
            handler.send_header(name.replace("_", "-"), value)
        handler.end_headers()
        with suppress(OSError):
            handler.wfile.write(body)

    return respond


def dribble(handler):
    with suppress(OSError):
        handler.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n")
        for _ in range(1200):
            handler.wfile.write(b" ")
            time.sleep(0.05)


def test_a_private_address_is_not_asked_unless_the_settings_allow_it(fetch, library):
    report = fetch(manifest(library.url, "1r"), fetch_private_addresses=False)
    assert "127.0.0.1 is a private address" in why(report)
    assert library.asked == []
    assert not fetch().held


@pytest.mark.parametrize(
    "address",
    [
        "10.1.2.3",
        "100.64.0.1",
        "169.254.1.1",
        "0.0.0.0",
        "224.0.0.1",
        "::1",
        "fe80::1%1",
        "fd00::1",
        "2002:a00:1::",
    ],
)
def test_every_kind_of_private_address_is_known(address):
    assert not is_public(address)


@pytest.mark.parametrize(
    ("respond", "cause"),
    [
        (answer(500), "its server answered 500"),
        (answer(302, Location="/book"), "it redirects over 5 times"),
        (answer(302, Location="file:///no/such/file"), "only http and https"),
        (answer(200, b" " * 2**21), "larger than 1 MB"),
        (answer(200, Content_Length=str(2**40)), "larger than 1 MB"),
        (answer(200, gzip.compress(b" " * 2**24), Content_Encoding="gzip"), "larger than 1 MB"),
        (answer(200, b"{", Content_Length="99"), "it cannot be fetched"),
        (answer(200, b"<html></html>"), "Give the address of the manifest"),
        (answer(200, b"[" * 100_000), "it is not JSON"),
        (answer(200, b'{"type": "Image"}'), "it is no IIIF manifest"),
    ],
)
def test_a_bad_answer_is_held_with_its_cause(fetch, select, respond, cause):
    assert cause in why(fetch(respond, fetch_max_mb=1))
    assert select("SELECT ?s { ?s a ms:Collection }") == []


def test_a_server_that_sends_a_byte_now_and_then_is_cut_off(fetch):
    assert "it took over 0.3 seconds" in why(fetch(dribble, fetch_timeout=0.3))


def test_redirects_and_compression_are_followed(fetch, library):
    packed = gzip.compress(json.dumps(manifest(library.url, "1r")).encode())
    library.documents["moved"] = answer(200, packed, Content_Encoding="gzip")
    assert fetch(answer(301, Location="moved")).canvases == 1


def test_a_collection_cannot_ask_for_more_than_its_share(fetch, library):
    members = [{"id": f"{library.url}b{n}", "type": "Manifest"} for n in range(5)]
    library.documents |= {f"b{n}": manifest(library.url, str(n), name=f"b{n}") for n in range(5)}
    report = fetch(manifest(library.url, type="Collection", items=members), fetch_max_requests=3)
    assert (library.asked, report.canvases) == (["book", "b0", "b1"], 2)
    assert all("allows 3 requests" in each for each in report.held.values())
