"""Registration, passwords, and the administration of users and groups."""

import email.policy
import re
import socket
from queue import Queue

import pytest
from aiosmtpd.controller import Controller
from lxml import html

from tests.annotating import form, make, make_group, read, shelved
from tests.running import PASSWORD, Visitor, editing, lodserver

NEWCOMER = {"name": "newcomer", "email": "newcomer@example.org", "password": PASSWORD}


class Mailbox:
    def __init__(self):
        self.messages = Queue()

    async def handle_DATA(self, server, session, envelope):  # noqa: N802, as aiosmtpd names it
        self.messages.put(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def link(self, to=NEWCOMER["email"]):
        message = self.messages.get(timeout=20)
        assert message["To"] == to
        return re.search(r"http\S+", message.get_content())[0]


@pytest.fixture
def mail():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    box = Mailbox()
    box.server = Controller(box, hostname="127.0.0.1", port=port, ready_timeout=30)
    box.settings = {"smtp_host": "127.0.0.1", "smtp_port": port, "mail_from": "site@example.org"}
    box.server.start()
    yield box
    if not box.server.loop.is_closed():
        box.server.stop()


def can_sign_in(site, name="newcomer", password=PASSWORD):
    return Visitor(site).sign_in(name, password).status_code == 303


def test_registration_is_closed_unless_the_settings_open_it(editor):
    assert Visitor(editor).post("register", NEWCOMER).status_code == 403
    refused = lodserver("init", "--data", editor.data / "new", registration="email")
    assert (refused.returncode, "smtp_host" in refused.stderr) == (1, True)


def test_an_account_is_confirmed_and_a_password_reset_by_mail(tmp_path, mail):
    with editing(tmp_path, registration="email", **mail.settings) as site:
        visitor = Visitor(shelved(site))
        for wrong in ({"name": "Editor"}, {"email": "a@b.c\nBcc: d@e.f"}, {"password": "short"}):
            assert visitor.submit("register", **NEWCOMER | wrong).status_code == 422
        assert visitor.submit("register", **NEWCOMER).ok
        assert not can_sign_in(site)
        confirmation = mail.link()
        assert "is confirmed" in visitor.get(confirmation).text
        assert (can_sign_in(site), visitor.get(confirmation).status_code) == (True, 404)

        forged = {"Host": "elsewhere.example"}
        names = ("nobody", "Newcomer@example.org")
        assert len({visitor.post("reset", {"name": n}, headers=forged).text for n in names}) == 1
        reset = mail.link()
        assert reset.startswith(site.url)
        assert "Sign out" in visitor.submit(reset, password="another password").text
        assert (can_sign_in(site), can_sign_in(site, password="another password")) == (False, True)
        assert visitor.get(reset).status_code == 404

        token = lodserver("token", "create", "newcomer", "--data", tmp_path).stdout.strip()
        make(site.signed(token))
        everything = site.get("store", "application/n-quads").text
        assert ("newcomer" in everything, "@example.org" in everything) == (True, False)

        mail.server.stop()
        assert Visitor(site).submit("register", **NEWCOMER | {"name": "late"}).status_code == 503


def test_an_admin_approves_or_declines_and_registration_is_throttled(tmp_path, mail):
    with editing(tmp_path, registration="approval", **mail.settings) as site:
        assert Visitor(site).submit("register", **NEWCOMER).ok
        assert not can_sign_in(site)
        assert form(site, "admin", action="approve", name="newcomer").status_code == 403
        assert NEWCOMER["email"] in site.other.get("admin").text
        assert form(site.other, "admin", action="approve", name="newcomer").ok
        assert (can_sign_in(site), mail.link()) == (True, f"{site.url}sign-in")
        more = [Visitor(site).post("register", NEWCOMER | {"name": f"n{n}"}) for n in range(10)]
        assert [each.status_code for each in more] == [200] * 9 + [429]
        form(site.other, "admin", action="decline", name="n0")
        assert form(site.other, "admin", action="approve", name="n0").status_code == 422


def test_one_client_cannot_go_on_guessing_under_other_names(editor):
    def attempt(name, client):
        fields = {"name": name, "password": PASSWORD}
        proxied = {"X-Forwarded-For": client}
        return Visitor(editor).post("sign-in", fields, headers=proxied).status_code

    assert [attempt(f"n{n}", "192.0.2.1") for n in range(31)] == [403] * 30 + [429]
    assert (attempt("editor", "192.0.2.1"), attempt("editor", "192.0.2.2")) == (429, 200)


def test_an_admin_adds_a_user_who_changes_their_password_and_is_removed(editor):
    added = form(editor.other, "admin", action="add", name="reader", role="contributor")
    first = Visitor(editor)
    first.submit(html.fromstring(added.text).findtext(".//main//code"), password=PASSWORD)
    second = Visitor.signed_in(editor, "reader")
    assert second.submit("account", password="a new one here", current="wrong").status_code == 422
    assert "Saved." in second.submit("account", password="a new one here", current=PASSWORD).text
    assert ("/sign-in" in first.get("account").url, second.get("admin").status_code) == (True, 403)
    assert form(editor.other, "admin", action="role", name="reader", role="admin").ok
    assert second.get("admin").ok
    assert form(editor.other, "admin", action="remove", name="other").status_code == 422
    assert form(editor.other, "admin", action="remove", name="reader").ok
    assert not can_sign_in(editor, "reader", "a new one here")


def test_a_groups_work_is_seen_while_one_is_a_member(editor):
    def administer(action, **fields):
        return form(editor.other, "admin", action=action, group="Équipe", **fields).status_code

    make_group(shelved(editor), "Équipe", "contributor", "editor")
    iri = make(editor.contributor, visibility="équipe")
    assert read(editor, iri).json()["visibility"] == "Équipe"
    assert (administer("dismiss", name="editor"), read(editor, iri).status_code) == (200, 404)
    assert administer("remove-group") == 422
    editor.contributor.request("DELETE", iri)
    assert administer("remove-group") == 200
    assert [administer("add-group", name=name) for name in ("équipe", "Private")] == [422, 422]


def test_pages_that_can_act_are_not_framed_and_run_no_inline_script(editor):
    for answer in (Visitor(editor).get("sign-in"), Visitor.signed_in(editor).get("")):
        policy = answer.headers["Content-Security-Policy"]
        assert ("frame-ancestors 'self'" in policy, "unsafe" in policy) == (True, False)
    elsewhere = {"Origin": "https://elsewhere.example"}
    assert Visitor(editor).post("reset", {"name": "editor"}, headers=elsewhere).status_code == 403
