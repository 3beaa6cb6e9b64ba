"""A real Dask scheduler and its workers, each a process of its own."""

import json
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from distributed import Client

from lodserver import open_site
from tests.running import lodserver
from tests.samples import alto, scan, write

PAGES = 24
NARROW_PAGES = """@prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix ms: <https://w3id.org/lodserver/ontology#> .
<#Narrow> sh:targetClass ms:Surface ; sh:property [ sh:path ms:width ; sh:maxInclusive 620 ] ."""
FACTS = """SELECT ?s ?p ?o {
    VALUES ?p { ms:shelfmark ms:blake3 ms:imageService ms:width ms:text } ?s ?p ?o }"""


@pytest.fixture
def cluster(tmp_path):
    def start(*arguments):
        where = "--host", "127.0.0.1", "--scheduler-file", tmp_path / "scheduler.json"
        quiet = "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        command = [sys.executable, "-m", "dask", *arguments, *where, *quiet]
        process = running.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        running.callback(process.kill)
        return process

    with ExitStack() as running:
        scheduler = start("scheduler", "--port", "0")
        workers = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with Client(scheduler_file=tmp_path / "scheduler.json") as client:
            client.wait_for_workers(2, timeout=60)
        yield json.loads((tmp_path / "scheduler.json").read_text())["address"], scheduler, workers


def ingest_and_kill(process, scans, data, address):
    with ThreadPoolExecutor(1) as beside:
        ending = beside.submit(lodserver, "ingest", scans, "--data", data, "--cluster", address)
        while not (made := len([*data.glob("pyramids/*/*")])) and not ending.done():
            time.sleep(0.005)
        process.kill()
    assert 0 < made < PAGES, ending.result().stderr
    return ending.result()


def facts(data):
    with open_site(data) as site:
        return {tuple(map(str, row)) for row in site.query(FACTS)}


def test_a_cluster_makes_the_same_site_though_a_worker_dies_or_the_scheduler(cluster, tmp_path):
    (address, scheduler, workers), scans = cluster, tmp_path / "scans"
    for number in range(PAGES):
        scan(scans / "c" / f"f{number + 1}r.jpg", 600 + number, 900)
    write(scans / "c" / "f1r.xml", alto("Un été à Genève", size=(600, 900)))
    write(scans / "c" / "f99r.jpg", "No image")
    ended = ingest_and_kill(workers[0], scans, tmp_path / "far", address)
    assert ended.stdout == f"Brought in {PAGES} images and 1 line. Held: 1 file.\n"
    assert lodserver("check", "--data", tmp_path / "far").returncode == 0
    far = facts(tmp_path / "far")
    analysed = lodserver("analyse", "c_f2r", "--data", tmp_path / "far", "--cluster", address)
    assert (analysed.returncode, analysed.stdout.count("of 1 page.")) == (0, 2)
    write(tmp_path / "far" / "shapes" / "own.ttl", NARROW_PAGES)
    here, there = (
        sorted(lodserver("check", "--data", tmp_path / "far", *how).stdout.splitlines())
        for how in ((), ("--cluster", address))
    )
    assert (there, sum("must be at most 620" in line for line in there)) == (here, 3)

    ended = ingest_and_kill(scheduler, scans, tmp_path / "near", address)
    assert (ended.returncode, "is gone. Nothing is lost" in ended.stderr) == (1, True)
    lodserver("ingest", scans, "--data", tmp_path / "near")
    assert facts(tmp_path / "near") == far


def test_an_address_where_no_scheduler_is(tmp_path):
    scan(tmp_path / "c" / "f1r.jpg")
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        ended = lodserver("ingest", tmp_path / "c", "--data", tmp_path / "d", "--cluster", address)
    assert (ended.returncode, "No Dask scheduler answers" in ended.stderr) == (1, True)
