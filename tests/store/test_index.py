"""The index follows the graph, keeps to its audience, and is made again when it must be."""

import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from lodserver.folder import DataFolder
from queries.search.compiler import Asked
from store.change import Audience, graph_of_user
from store.index.documents import DocumentFile
from tests.samples import change
from tests.searching import found, line, note, page_of, place, tag

BOXES = ':box a ms:Box ; rdfs:label "Un" . :other a ms:Box ; rdfs:label "Deux" .'
CONCEPT = ':c a skos:Concept ; skos:prefLabel "signe" .'
ANA, BO = (Audience((graph_of_user(name),)) for name in ("ana", "bo"))


def write(folder, add="", remove="", audience=None):
    graph = f"{audience.own_graphs[0]} {{{{ {{}} }}}}" if audience else "{}"
    folder.gate.apply(change(graph.format(add), graph.format(remove)), audience or Audience())


def test_it_follows_changes_to_what_a_hit_depends_on(folder):
    write(folder, BOXES + CONCEPT + page_of("a", "neige") + place("b") + tag("t", "a", "c"))
    assert found(folder, "signe OR neige OR cote:leaf") == ["a", "t", "b"]
    write(folder, ':c skos:prefLabel "sème" .', ':c skos:prefLabel "signe" .')
    assert (found(folder, "signe"), found(folder, "seme")) == ([], ["t"])
    write(folder, ':a ms:sortKey "z" .', ':a ms:sortKey "a" .')
    assert found(folder, "seme OR cote:leaf") == ["b", "a", "t"]
    write(folder, ":a dcterms:isPartOf :other .", ":a dcterms:isPartOf :box .")
    assert found(folder, "within:deux -deux") == ["a", "t"]
    write(folder, ':b ms:shelfmark "Ms. 7" .', ':b ms:shelfmark "leaf b" .')
    assert (found(folder, "ms 7"), found(folder, "cote:leaf")) == (["b"], ["a"])
    write(
        folder,
        remove=page_of("a", "neige").replace(":box", ":other")
        + tag("t", "a", "c")
        + ':a ms:sortKey "z" .',
    )
    assert found(folder, "seme OR neige OR cote:leaf") == []


def test_private_words_are_for_their_owner_alone(folder):
    write(folder, BOXES + CONCEPT + page_of("a", "neige"))
    secrets = note("n", "a", "trésor", by="ana") + line("l", "a", 2, "fondue")
    write(folder, secrets + ':c skos:altLabel "chiffre" .', audience=ANA)
    write(folder, tag("t", "a", "c"))
    search = 'tresor OR "neige fondue" OR chiffre OR /tr.sor/'
    assert found(folder, search, ANA) == ["a", "n", "t"]
    assert folder.searcher(ANA).search(Asked("tresod")).suggestions() == ["trésor"]
    for audience in (BO, Audience()):
        assert found(folder, f"{search} OR concept:chiffre OR by:ana", audience) == []
        searcher = folder.searcher(audience)
        assert searcher.search(Asked("tresod")).suggestions() == []
        assert searcher.search(Asked("by:ana")).unknown == [("ana", "author")]
        assert [each.hits for each in searcher.search(Asked("neige")).facets()["author"]] == [1]
    assert b"fondue" not in b"".join(file.read_bytes() for file in folder.path.glob("index.*"))


def lose(index, _):
    index.unlink()


def garble(index, _):
    index.write_bytes(b"not a database" * 500)


def garble_an_entry(index, _):
    with closing(sqlite3.connect(index)) as sql, sql:
        sql.execute("UPDATE entries SET entry = '[{'")


def put_back_an_old_one(index, earlier):
    shutil.copy(earlier / index.name, index)


def take_another_sites(index, earlier):
    with closing(DataFolder(earlier)) as other:
        write(other, page_of("c", "pluie"))
    shutil.copy(earlier / index.name, index)


@pytest.mark.parametrize(
    "harm", [lose, garble, garble_an_entry, put_back_an_old_one, take_another_sites]
)
def test_an_index_that_cannot_be_trusted_is_mended(tmp_path, harm):
    data, earlier = tmp_path / "data", tmp_path / "earlier"
    with closing(DataFolder(data)) as folder:
        write(folder, BOXES + page_of("a", "neige"))
    shutil.copytree(data, earlier)
    with closing(DataFolder(data)) as folder:
        write(folder, page_of("b", "neige et pluie"))
    harm(data / "index.sqlite", earlier)
    with closing(DataFolder(data)) as folder:
        assert (found(folder, "neige"), found(folder, "pluie")) == (["a", "b"], ["b"])


def test_a_write_stands_although_the_index_could_not_take_it(folder, monkeypatch):
    def full(*_):
        raise sqlite3.OperationalError("database or disk is full")

    with monkeypatch.context() as patch:
        patch.setattr(DocumentFile, "write", full)
        write(folder, BOXES + page_of("a", "neige"))
    assert found(folder, "neige") == ["a"]


def test_a_write_does_not_wait_for_the_index_to_load_and_is_in_it(folder, monkeypatch):
    write(folder, BOXES + page_of("a", "neige"))
    entries = DocumentFile.entries

    def with_a_write_at_the_end(file):
        yield from entries(file)
        with ThreadPoolExecutor(1) as other:
            other.submit(write, folder, ':a-1 ms:text "pluie" .', ':a-1 ms:text "neige" .').result(
                30
            )

    monkeypatch.setattr(DocumentFile, "entries", with_a_write_at_the_end)
    assert (found(folder, "pluie"), found(folder, "neige")) == (["a"], [])


def test_searches_beside_a_writer_see_each_page_whole(folder, monkeypatch):
    monkeypatch.setattr("store.index.contents._SPARE_SLOTS", 3)  # so that it is also loaded again
    write(folder, BOXES + page_of("a", "mot0", "fin"))

    def correct():
        for n in range(40):
            write(folder, f':a-1 ms:text "mot{n + 1}" .', f':a-1 ms:text "mot{n}" .')
            assert folder.searcher().search(Asked(f"word:mot{n + 1}")).total == 1

    with ThreadPoolExecutor(1) as thread:
        writing, totals = thread.submit(correct), set()
        while not writing.done():
            totals.add(folder.searcher().search(Asked('"mot* fin"')).total)
        writing.result()
    assert totals == {1}
