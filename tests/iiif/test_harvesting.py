import time
from contextlib import closing
from datetime import UTC, datetime

import pytest
from lxml import etree
from sickle import Sickle

from lodserver.folder import DataFolder
from lodserver.oai import PER_RESPONSE
from store.feed import Selection
from tests.annotating import SHELVES, make
from tests.iiif.schemas import assert_valid_oai
from tests.running import editing
from tests.samples import change, needs_shared
from tests.searching import place

PAGES = PER_RESPONSE + 5
FAULTS = [
    ("", "badVerb"),
    ("verb=Identify&verb=Identify", "badVerb"),
    ("verb=Identify&set=x", "badArgument"),
    ("verb=ListRecords", "badArgument"),
    ("verb=ListRecords&metadataPrefix=oai_dc&from=2020-13-01", "badArgument"),
    (
        "verb=ListRecords&metadataPrefix=oai_dc&from=2020-01-01&until=2030-01-01T00:00:00Z",
        "badArgument",
    ),
    ("verb=ListRecords&metadataPrefix=oai_dc&resumptionToken=x", "badArgument"),
    ("verb=GetRecord&metadataPrefix=oai_dc&identifier=%00", "badArgument"),
    ("verb=ListRecords&metadataPrefix=marc", "cannotDisseminateFormat"),
    ("verb=ListRecords&metadataPrefix=oai_dc&until=2001-01-01", "noRecordsMatch"),
    ("verb=ListRecords&metadataPrefix=oai_dc&set=nothing", "noRecordsMatch"),
    ("verb=ListRecords&resumptionToken=WzFd", "badResumptionToken"),
    ("verb=ListSets&resumptionToken=x", "badResumptionToken"),
    ("verb=ListMetadataFormats&identifier=urn:x:y", "idDoesNotExist"),
]


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    with editing(tmp_path_factory.mktemp("oai"), contact_email="keeper@example.org") as server:
        levels = """:box a ms:Box ; rdfs:label "Box <1>" ; dc:creator "Saussure" .
            :inner a ms:Subdivision ; rdfs:label "Inner" ; dcterms:isPartOf :box .
            :thin a ms:Box ; rdfs:label "Thin" ."""
        pages = [place(f"p{n}", within="inner") for n in range(PAGES)] + [place("t", within="thin")]
        assert server.update(f"INSERT DATA {{ {levels} {''.join(pages)} }}").ok
        server.harvester = Sickle(f"{server.url}oai")
        yield server


def a_second_later():
    time.sleep(1.01 - time.time() % 1)
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def harvest(repository, **arguments):
    records = repository.harvester.ListRecords(metadataPrefix="oai_dc", **arguments)
    return [(each.header.identifier.rpartition("/")[2], each) for each in records]


def activities(repository):
    page = repository.get(repository.get("iiif/activity").json()["last"]["id"]).json()
    return [(e["type"], e["object"]["id"].rpartition("/")[2]) for e in page["orderedItems"]]


def test_a_full_harvest_has_each_record_once(repository):
    records = harvest(repository)
    assert len(records) == len(dict(records)) == PAGES + 4
    box = dict(records)["box"].metadata
    assert (box["title"], box["creator"]) == (["Box <1>"], ["Saussure"])


def test_the_other_verbs_and_sets(repository):
    harvester = repository.harvester
    assert harvester.Identify().adminEmail == "keeper@example.org"
    assert [each.metadataPrefix for each in harvester.ListMetadataFormats()] == ["oai_dc"]
    sets = {each.setSpec for each in harvester.ListSets()}
    assert sets == {"collections", "pages", "box", "box:inner", "thin"}
    assert len([*harvester.ListIdentifiers(metadataPrefix="oai_dc", set="box")]) == PAGES + 2
    posting = Sickle(harvester.endpoint, http_method="POST")
    record = posting.GetRecord(identifier=f"{repository.url}id/p1", metadataPrefix="oai_dc")
    assert record.header.setSpecs == ["pages", "box:inner"]


def test_an_incremental_harvest_has_changes_and_deletions_and_so_has_the_feed(repository):
    since = a_second_later()
    make(repository, "secret", "p9", visibility="private")
    assert sorted(activities(repository)) == [("Create", "inner"), ("Create", "thin")]
    assert repository.update('INSERT DATA { :p7 dcterms:title "Seven" }').ok
    assert repository.update("DELETE WHERE { :t ?p ?o }").ok
    records = dict(harvest(repository, **{"from": since}))
    assert {name: each.deleted for name, each in records.items()} == {"p7": False, "t": True}
    assert records["p7"].metadata["title"] == ["Seven"]
    assert activities(repository)[2:] == [("Update", "inner"), ("Delete", "thin")]


@pytest.mark.parametrize(("query", "code"), FAULTS)
def test_a_wrong_request_gets_the_protocols_error(repository, query, code):
    assert etree.fromstring(repository.get(f"oai?{query}").content)[2].get("code") == code


@needs_shared
def test_every_response_validates(repository):
    listing = "verb=ListRecords&metadataPrefix=oai_dc"
    token = etree.fromstring(repository.get(f"oai?{listing}").content)[2][-1].text
    for query in (
        *(f"verb={verb}" for verb in ("Identify", "ListSets", "ListMetadataFormats")),
        listing,
        f"verb=ListRecords&resumptionToken={token}",
        "verb=ListIdentifiers&metadataPrefix=oai_dc",
        f"verb=GetRecord&metadataPrefix=oai_dc&identifier={repository.url}id/box",
        *dict(FAULTS),
    ):
        assert_valid_oai(repository.get(f"oai?{query}").content)


@pytest.mark.parametrize("damage", [b"", b"not a database" * 100])
def test_the_feed_is_made_again_from_the_journal(tmp_path, damage):
    def state(folder):
        return [(e.iri, e.parent, e.is_deleted) for e in folder.feed.items(Selection(), "", 9)[0]]

    with closing(DataFolder(tmp_path)) as folder:
        folder.gate.apply(change(SHELVES))
        folder.gate.apply(change(remove=place("p2")))
        before = state(folder)
    (tmp_path / "feed.sqlite").write_bytes(damage)
    with closing(DataFolder(tmp_path)) as folder:
        assert state(folder) == before
    assert [is_deleted for *_, is_deleted in before] == [False, False, True, False]
