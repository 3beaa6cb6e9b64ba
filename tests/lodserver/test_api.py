import pytest

from lodserver import Change, QueryError, SiteError, StaleError, open_site
from tests.samples import ARCHIVE, quads

WHO = {"author": "editor", "reason": "test"}


def test_changes_take_iterators_and_what_queries_give(tmp_path):
    with open_site(tmp_path) as site:
        assert site.apply(Change(added=iter(quads(ARCHIVE)), **WHO)) == 1
        assert site.query("ASK { ?s a ms:Surface }") is True
        site.apply(Change(removed=site.query("CONSTRUCT WHERE { ?s ?p ?o }"), **WHO))
        assert site.query("SELECT * { ?s ?p ?o }") == []


def test_versions_take_plain_strings(tmp_path):
    with open_site(str(tmp_path)) as site:
        box = f"{site.base_url}id/box"
        creation = Change(added=quads(ARCHIVE), expected={box: 0}, **WHO)
        assert site.apply(creation) == site.version(box) == 1
        with pytest.raises(StaleError):
            site.apply(creation)


def test_errors_say_what_is_wrong_and_do_not_keep_the_folder_open(tmp_path):
    with open_site(tmp_path) as site, pytest.raises(QueryError, match="syntax error"):
        site.query("SELECT")
    with pytest.raises(SiteError, match="closed"):
        site.query("ASK {}")
    with open_site(tmp_path) as again:
        assert again.query("ASK {}") is True
