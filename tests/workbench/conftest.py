import pytest
from playwright.sync_api import expect

from lodserver.demo import write_scans
from lodserver.roles import ROLES
from tests.running import PASSWORD, serving, tokens_for

expect.set_options(timeout=15_000)


@pytest.fixture(scope="session")
def demo_scans(tmp_path_factory):
    return write_scans(tmp_path_factory.mktemp("demo-scans"))


@pytest.fixture(scope="module")
def archive(demo_scans, tmp_path_factory):
    """The demo's pages and accounts, for one module to write in."""
    data = tmp_path_factory.mktemp("workbench")
    tokens = dict(zip(ROLES, tokens_for(data, **{role: role for role in ROLES}), strict=True))
    with serving(demo_scans, "--data", data) as server:
        yield server.signed(tokens["editor"])


@pytest.fixture
def sit_down(archive, tabs):
    def signed_in(path="", name="editor", **options):
        tab = tabs(**options)
        form = {"name": name, "password": PASSWORD}
        assert tab.request.post(f"{archive.url}sign-in", form=form).ok
        tab.goto(archive.url + path)
        if tab.locator("#stage").count():
            tab.wait_for_selector("#stage[data-ready]")
        return tab

    return signed_in
