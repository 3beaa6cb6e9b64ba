from dataclasses import replace

import pytest

from ingest.report import Report
from tests.libraries import library_server


@pytest.fixture
def library():
    with library_server() as running:
        yield running


@pytest.fixture
def fetch(folder, library):
    """Ingests an address of the library, after it has published any document there."""

    def run(document=None, path="book", **settings):
        folder.settings = replace(folder.settings, **{"fetch_private_addresses": True} | settings)
        library.documents |= {path: document} if document else {}
        report = Report()
        folder.ingest([], report, addresses=[library.url + path])
        return report

    return run
