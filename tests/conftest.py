import gc
import re
from contextlib import closing

import pytest
from hypothesis import settings
from playwright.sync_api import sync_playwright

from ingest.report import Report
from lodserver.folder import DataFolder
from tests import programs
from tests.forking import FORKING
from tests.running import editing, serving
from tests.samples import SHARED, alto, page_xml, scan, write

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # as the command does


def pytest_collection_modifyitems(items):
    """The slowest files go first, so that no core is left idle while one of them ends."""
    slow = ("test_packaging", "workbench", "records", "lodserver", "federation", "ingest")
    ranks = {name: rank for rank, name in enumerate(slow)}
    items.sort(key=lambda item: ranks.get(re.split("[/.]", item.nodeid)[1], len(slow)))


def pytest_make_parametrize_id(val, argname):
    """Bytes do not name a test: gzip and ZIP hold the time, and workers must agree on names."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session", autouse=True)
def _forked_workers():
    """For an ingest in the test's own process. Commands and servers start theirs afresh."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ingest.workers._CONTEXT", FORKING)
        yield


@pytest.fixture
def folder(tmp_path):
    with closing(DataFolder(tmp_path / "data")) as opened:
        yield opened


@pytest.fixture
def scans(tmp_path):
    (tmp_path / "scans").mkdir()
    return tmp_path / "scans"


@pytest.fixture
def ingest(folder, scans):
    def run(*paths, **options):
        report = Report()
        folder.ingest(paths or [scans], report, folder.ingest_options(**options))
        return report

    return run


@pytest.fixture
def select(folder):
    """Rows of plain values from the open data folder; single values where there is one column."""

    def run(query):
        rows = [tuple(term and term.value for term in row) for row in folder.view().select(query)]
        return [row[0] if len(row) == 1 else row for row in rows]

    return run


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """A running server with a little of everything. Tests only read from it."""
    root = tmp_path_factory.mktemp("site")
    scans = root / "scans"
    scan(scans / "ms_fr_03951_10_f031v_032.tif", 2051, 1333)
    lines = ("Une partie d’échecs", "De l'anti-historicité", '<b>&"gras"</b>', "Œuvre complète")
    write(scans / "ms_fr_03951_10_f031v_032.xml", alto(*lines))
    for number in (1, 2, 10):
        scan(scans / "Lettres <à> lire" / f"p{number}.jpg")
        write(scans / "Lettres <à> lire" / f"p{number}.xml", page_xml(f"lettre numéro {number}"))
    scan(scans / "Lettres <à> lire" / "p1.png")
    write(scans / "رسائل" / "ورقة ١.xml", page_xml("بِسْمِ اللَّهِ", "الكتـــاب"))
    with serving(scans, "--data", root / "data") as server:
        server.data = root / "data"
        yield server


@pytest.fixture(scope="session")
def corpus_site(tmp_path_factory):
    data = tmp_path_factory.mktemp("corpus")
    with serving(SHARED / "corpus" / "pages", "--data", data) as server:
        server.data = data
        yield server


@pytest.fixture(scope="session")
def demo():
    with serving(verb="demo") as server:
        yield server


@pytest.fixture(scope="session")
def writable_site(tmp_path_factory):
    with editing(tmp_path_factory.mktemp("writable")) as server:
        yield server


@pytest.fixture
def editor(writable_site):
    """A running server with nothing in it, as an editor sees it."""
    for user in (writable_site, writable_site.other):
        assert user.update("DROP NAMED").status_code == 204
    for work in writable_site.contributor.column(
        "SELECT ?w { GRAPH ?g { ?w dcterms:created ?t } }"
    ):
        writable_site.contributor.request("DELETE", work)
    assert writable_site.update("DROP ALL").status_code == 204
    return writable_site


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        launched = playwright.chromium.launch(executable_path=programs.chromium(), args=quiet)
        yield launched
        launched.close()


@pytest.fixture
def tabs(browser):
    """Opens tabs that fail their test on any script error, blocked resource or outside request.

    Each is a browser of its own. A test that provokes failed requests lists them in `expected`.
    """
    opened, faults = [], []
    local = ("http://127.0.0.1", "http://localhost", "blob:", "data:")

    def open_one(**options):
        context = browser.new_context(**{"viewport": {"width": 1280, "height": 800}} | options)
        tab = context.new_page()
        tab.set_default_timeout(20_000)
        tab.on("pageerror", lambda error: faults.append(str(error)))
        tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
        tab.on("request", lambda sent: sent.url.startswith(local) or faults.append(sent.url))
        opened.append(context)
        return tab

    open_one.expected = []
    yield open_one
    for context in opened:
        context.close()
    assert [each for each in faults if not any(part in each for part in open_one.expected)] == []


@pytest.fixture
def page(tabs):
    return tabs()
