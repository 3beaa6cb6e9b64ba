"""A data folder of each format opens whole. tests/formats/recipe.py made the samples."""

import sqlite3
import zipfile
from collections import Counter
from contextlib import closing

import pytest
from pyoxigraph import NamedNode, RdfFormat, parse

from lodserver.folder import DataFolder
from ontology.terms import MS
from tests.running import serving
from tests.samples import BASE, ROOT, change


@pytest.fixture(params=sorted((ROOT / "tests" / "formats").glob("*.zip")), ids=lambda p: p.stem)
def sample(request, tmp_path):
    with zipfile.ZipFile(request.param) as archive:
        archive.extractall(tmp_path / "old")
    return tmp_path / "old"


def columns(path):
    with closing(sqlite3.connect(path / "journal.sqlite")) as sql:
        query = "SELECT m.name, c.* FROM sqlite_schema m, pragma_table_info(m.name) c"
        return set(sql.execute(query)), sql.execute("PRAGMA user_version").fetchone()


def test_it_keeps_every_statement_and_takes_changes(sample, folder):
    statements = {
        quad.triple for quad in parse(path=sample / "statements.nt", format=RdfFormat.N_TRIPLES)
    }
    for _ in range(2):
        with closing(DataFolder(sample / "data")) as old:
            assert set(old.view().triples()) == statements
            assert old.view().tallies.properties() == Counter(each.predicate for each in statements)
    assert columns(sample / "data") == columns(folder.path)
    with closing(DataFolder(sample / "data")) as old:
        old.gate.apply(change(":typo rdfs:label 'Still editable' .", ":both a ms:Box ."))
        assert old.archive().kind(NamedNode(f"{BASE}id/both")) == MS.Collection


def test_it_is_served(sample):
    with serving("--data", sample / "data") as site:
        assert site.get("search", "application/json", q="geneve").json()["total"] == 1
        assert site.get("id/gone").status_code == 410
        images = [
            each.removeprefix(BASE) for each in site.column("SELECT ?i { ?p ms:imageService ?i }")
        ]
        assert [site.get(f"{image}/full/max/0/default.jpg").ok for image in images] == [True] * 3
