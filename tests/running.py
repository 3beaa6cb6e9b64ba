"""lodserver as its users run it: a command, or a server in a process of its own."""

import os
import subprocess
import sys
from contextlib import closing, contextmanager
from copy import copy
from urllib.parse import urljoin, urlsplit

import requests
from lxml import html
from werkzeug.security import generate_password_hash

from lodserver.accounts import Accounts
from tests.forking import run_forked, start_forked

COMMAND = (sys.executable, "-m", "lodserver")
AFRESH = (sys.executable, "-P", "-m", "lodserver")
"""The same, but not forked."""
PASSWORD = "a password for tests"
_HASH = generate_password_hash(PASSWORD, "scrypt:1024:8:1")  # a real one makes signing in slow
_ONE_WORKER = {"ingest_workers": 1}
"""For a forked command, since each is slow to start. One that starts afresh uses all cores."""


def environment(settings):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("LODSERVER_")}
    return inherited | {f"LODSERVER_{name.upper()}": str(value) for name, value in settings.items()}


def lodserver(*arguments, cwd=None, command=COMMAND, stdin="", **settings):
    if command == COMMAND:
        env = environment(_ONE_WORKER | settings)
        return run_forked([*map(str, arguments)], env, cwd, stdin, timeout=180)
    return subprocess.run(
        [*command, *map(str, arguments)],
        env=environment(settings),
        cwd=cwd,
        input=stdin,
        capture_output=True,
        text=True,
        timeout=180,
        check=False,
    )


class Server:
    def __init__(self, process, url, said=""):
        self.process = process
        self.url = url
        self.port = urlsplit(url).port
        self.said = said
        self.token = None

    def signed(self, token):
        """The same server, as the holder of a token sees it."""
        twin = copy(self)
        twin.token = token
        return twin

    def update(self, text, accept=None, **parameters):
        """With : for the site's own things, declared on the first line."""
        form = {"update": f"PREFIX : <id/> {text}"}
        return self.request("POST", "sparql", accept, data=form, params=parameters)

    def send(self, method, path, body, content_type="text/turtle", accept=None, **headers):
        data = body.encode() if isinstance(body, str) else body
        return self.request(
            method, path, accept, {"Content-Type": content_type, **headers}, data=data
        )

    def request(self, method, path, accept=None, headers=None, **options):
        address = path if path.startswith("http") else self.url + path
        credentials = self.token and f"Bearer {self.token}"
        headers = {"Accept": accept, "Authorization": credentials} | (headers or {})
        return requests.request(method, address, headers=headers, timeout=60, **options)

    def get(self, path, accept=None, headers=None, **parameters):
        return self.request("GET", path, accept, headers, params=parameters)

    def ask(self, query, accept=None):
        return self.request("POST", "sparql", accept, data={"query": query})

    def rows(self, query):
        answer = self.ask(query)
        assert answer.status_code == 200, answer.text
        body = answer.json()
        return [
            tuple(row[name]["value"] if name in row else None for name in body["head"]["vars"])
            for row in body["results"]["bindings"]
        ]

    def column(self, query):
        return [row[0] for row in self.rows(query)]


class Visitor:
    """Someone who keeps cookies, and fills in the forms that the pages have."""

    def __init__(self, server):
        self.url = server.url
        self.session = requests.Session()
        self.session.headers.update(Accept="text/html", Connection="close")

    @classmethod
    def signed_in(cls, server, name="editor"):
        visitor = cls(server)
        assert visitor.sign_in(name).status_code == 303
        return visitor

    def sign_in(self, name, password=PASSWORD, **more):
        form = {"name": name, "password": password, **more}
        return self.post("sign-in", form, allow_redirects=False)

    def get(self, path):
        return self.session.get(urljoin(self.url, path), timeout=60)

    def post(self, path, fields, **options):
        return self.session.post(urljoin(self.url, path), fields, timeout=60, **options)

    def submit(self, page, action=None, file=None, **typed):
        """What is typed goes into the first field of its name. None unticks a box."""
        page = self.get(page) if isinstance(page, str) else page
        which = f"starts-with(@action, '{action}')" if action else "contains(@class, 'editing')"
        (form,) = html.fromstring(page.text).xpath(f"//form[{which}]")
        fields = [(name, typed.pop(name, value)) for name, value in form.form_values()]
        assert set(typed) <= set(form.inputs.keys()), "The form has no such field."
        fields += typed.items()
        return self.post(form.action or page.url, fields, files=file and {"file": file})


@contextmanager
def serving(*arguments, verb="serve", cwd=None, command=COMMAND, **settings):
    arguments, env = [verb, "--port", "0", *map(str, arguments)], environment(settings)
    with (
        start_forked(arguments, environment(_ONE_WORKER | settings), cwd)
        if command == COMMAND
        else subprocess.Popen(
            [*command, *arguments], env=env, cwd=cwd, stdout=subprocess.PIPE, text=True
        )
    ) as process:
        try:
            said = ""
            while "Serving at" not in said:
                line = process.stdout.readline()
                assert line, "The server ended without serving."
                said += line
            yield Server(process, said.split()[-1], said)
        finally:
            process.terminate()


def tokens_for(data, **roles):
    data.mkdir(exist_ok=True)
    with closing(Accounts(data / "accounts.sqlite")) as accounts:
        return [accounts.create_token(accounts.enrol(*each, _HASH).name) for each in roles.items()]


@contextmanager
def editing(data, *arguments, **settings):
    """A server as an editor sees it. It has `other`, `contributor` and `stranger` beside it."""
    tokens = tokens_for(data, editor="editor", other="admin", contributor="contributor")
    with serving("--data", data, *arguments, **settings) as server:
        editor, other, contributor = map(server.signed, tokens)
        editor.other, editor.contributor, editor.stranger = other, contributor, server
        editor.data = data
        yield editor
