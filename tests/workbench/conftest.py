import re

import pytest
from playwright.sync_api import expect

from tests.running import serving

expect.set_options(timeout=15_000)


@pytest.fixture(scope="module")
def archive():
    """The demo, for one module to write in."""
    with serving(verb="demo") as server:
        server.password = re.search(r"password (\w+)", server.said)[1]
        yield server.signed(re.search(r"Bearer (\w+)", server.said)[1])


@pytest.fixture
def sit_down(archive, tabs):
    def signed_in(path="", name="editor", **options):
        tab = tabs(**options)
        form = {"name": name, "password": archive.password}
        assert tab.request.post(f"{archive.url}sign-in", form=form).ok
        tab.goto(archive.url + path)
        if tab.locator("#stage").count():
            tab.wait_for_selector("#stage[data-ready]")
        return tab

    return signed_in
