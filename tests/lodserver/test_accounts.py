import re
import subprocess

import pytest

from tests.running import editing, lodserver, serving

INSERT = {"update": "INSERT DATA { <a:s> <a:p> 1 }"}
PASSWORD = "un été à Genève"


def status(site, auth):
    # As bytes, since requests would send the password in Latin-1.
    credentials = tuple(part.encode() for part in auth)
    return site.request("POST", "sparql", data=INSERT, auth=credentials).status_code


def test_accounts_and_tokens_take_effect_at_once_and_keep_no_secret(tmp_path):
    def run(*arguments, stdin=""):
        done = lodserver(*arguments, "--data", tmp_path, stdin=stdin)
        assert done.returncode == 0, done.stderr
        return done.stdout

    run(
        "user",
        "add",
        "Éditeur",
        "--role",
        "contributor",
        "--password-stdin",
        stdin=f"{PASSWORD}\r\n",
    )
    first = run("token", "create", "éditeur", "--label", "nightly\nimport").removesuffix("\n")
    with serving("--data", tmp_path) as site:
        second = run("token", "create", "Éditeur").strip()
        assert site.signed(first).update("CLEAR ALL").status_code == 403
        run("user", "set", "Éditeur", "--role", "editor")
        assert run("user", "list") == "Éditeur\teditor\turn:lodserver:user:%C3%89diteur\n"
        assert status(site, ("Éditeur", "un e\u0301te\u0301 à Genève")) == 204
        assert status(site, ("Éditeur", "wrong")) == status(site, ("nobody", PASSWORD)) == 401

        stored = b"".join(path.read_bytes() for path in tmp_path.glob("*.sqlite*"))
        assert [each for each in (first, second, PASSWORD) if each[-12:].encode() in stored] == []
        assert b"scrypt:" in stored
        assert (tmp_path / "accounts.sqlite").stat().st_mode & 0o077 == 0

        run("token", "revoke", re.search(r"(\w+)\t.*nightly import", run("token", "list"))[1])
        assert [site.signed(each).ask("ASK {}").status_code for each in (first, second)] == [
            401,
            200,
        ]
        run("user", "set", "Éditeur", "--password-stdin", stdin="another one")
        assert [status(site, ("Éditeur", each)) for each in (PASSWORD, "another one")] == [401, 204]
        run("user", "remove", "Éditeur")
        assert site.signed(second).ask("ASK {}").status_code == 401
        assert status(site, ("Éditeur", "another one")) == 401
    again = lodserver("user", "add", "ÉDITEUR", "--role", "admin", "--data", tmp_path)
    assert (again.returncode, "once was" in again.stderr) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "exit_status", "words"),
    [
        (["user", "add", "a b", "--role", "editor"], 1, "no spaces"),
        (["user", "add", "a@example.org", "--role", "editor"], 1, "letters, digits"),
        (["user", "add", "a", "--role", "king"], 2, "contributor"),
        (["user", "add", "a", "--role", "editor", "--password-stdin"], 1, "8 to"),
        (["user", "set", "a"], 2, "--role"),
        (["token", "create", "a"], 1, "no user a"),
        (["token", "revoke", "a"], 1, "no such token"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_mistakes_are_explained(site, arguments, exit_status, words):
    failed = lodserver(*arguments, "--data", site.data)
    assert (failed.returncode, failed.stdout, words in failed.stderr) == (exit_status, "", True)


def test_the_demo_says_how_to_sign_in_and_guessing_is_slowed():
    with serving(verb="demo") as demo:
        password = re.search(r"password (\w+)", demo.said)[1]
        assert status(demo, ("editor", password)) == 204
        assert [status(demo, ("editor", f"guess {n}")) for n in range(11)] == [401] * 10 + [429]
        assert status(demo, ("editor", password)) == 429
        subprocess.run(re.search(r"curl.*\n.*", demo.said)[0] + " --fail", shell=True, check=True)
        assert "Box 1" in demo.get("id/box_1").text


def test_a_proxys_own_sign_in_does_not_stop_readers(site):
    assert site.request("GET", "", auth=("staff", "for the proxy")).status_code == 200


def test_a_removed_users_private_work_no_longer_bars_changes(tmp_path):
    with editing(tmp_path) as site:
        private = "GRAPH <urn:lodserver:user:other> { :b rdfs:seeAlso :z }"
        site.other.update(f"INSERT DATA {{ :a rdfs:label 1 . :z rdfs:label 1 {private} }}")
        (violation,) = site.update("DROP ALL").json()["violations"]
        assert violation["node"] == f"{site.url}id/z"
        assert (
            "1 private statement" in lodserver("user", "remove", "other", "--data", tmp_path).stdout
        )
        assert site.update("DROP ALL").status_code == 204
