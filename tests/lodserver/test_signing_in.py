import pytest
import requests
from lxml import html

from tests.running import PASSWORD, Visitor, lodserver


@pytest.mark.parametrize(("name", "password"), [("editor", "wrong one"), ("nobody", PASSWORD)])
def test_a_wrong_name_and_a_wrong_password_are_told_alike(editor, name, password):
    answer = Visitor(editor).sign_in(name, password)
    assert (answer.status_code, len(answer.cookies)) == (403, 0)
    assert "The name or the password is wrong." in answer.text


@pytest.mark.parametrize(
    ("wanted", "given"),
    [("/concepts?q=a", "/concepts?q=a"), ("//example.org", "/"), ("/\\example.org", "/")],
)
def test_signing_in_leads_back_to_a_page_of_this_site_only(editor, wanted, given):
    answer = Visitor(editor).sign_in("editor", next=wanted)
    assert (answer.status_code, answer.headers["Location"]) == (303, given)
    assert {"HttpOnly", "SameSite=Lax"} <= set(answer.headers["Set-Cookie"].split("; "))


def test_a_cookie_writes_only_with_a_form_of_ours(editor):
    visitor = Visitor.signed_in(editor)
    update = {"update": 'INSERT DATA { <id/a> rdfs:label "a" }'}
    assert visitor.post("sparql", update).status_code == 401
    fields = {"label": "signe", "label_language": "fr"}
    assert visitor.post("concepts/edit", fields).status_code == 403
    assert visitor.post("concepts/edit", fields | {"form_key": "0" * 64}).status_code == 403
    assert editor.column("SELECT * { ?s ?p ?o }") == []


def test_another_site_cannot_sign_a_reader_in(editor):
    form = {"name": "editor", "password": PASSWORD}
    answer = requests.post(f"{editor.url}sign-in", form, headers={"Sec-Fetch-Site": "cross-site"})
    assert (answer.status_code, len(answer.cookies)) == (403, 0)


def test_a_signed_in_page_is_kept_from_shared_caches(editor):
    answer = Visitor.signed_in(editor).get("")
    assert "private" in answer.headers["Cache-Control"]
    assert "Cookie" in answer.headers["Vary"]


@pytest.mark.parametrize("ending", ["signing out", "a new password"])
def test_an_ended_session_is_worth_nothing(editor, ending):
    visitor = Visitor.signed_in(editor, "other")
    copied = visitor.session.cookies.get_dict()

    def who():
        page = html.fromstring(requests.get(editor.url, cookies=copied).text)
        return page.xpath("//a[@href='/account']/bdi/text()")

    assert who() == ["other"]
    if ending == "signing out":
        visitor.submit("", "/sign-out")
    else:
        lodserver("user", "set", "other", "--password-stdin", "--data", editor.data, stdin=PASSWORD)
    assert who() == []
