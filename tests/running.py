"""lodserver as its users run it: a command, or a server in a process of its own."""

import os
import subprocess
import sys
from contextlib import contextmanager

import requests

COMMAND = (sys.executable, "-m", "lodserver")


def environment(settings):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("LODSERVER_")}
    return inherited | {f"LODSERVER_{name.upper()}": str(value) for name, value in settings.items()}


def lodserver(*arguments, cwd=None, command=COMMAND, stdin="", **settings):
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
    def __init__(self, process, url):
        self.process = process
        self.url = url

    def request(self, method, path, accept=None, headers=None, **options):
        address = path if path.startswith("http") else self.url + path
        headers = {"Accept": accept} | (headers or {})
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


@contextmanager
def serving(*arguments, verb="serve", cwd=None, command=COMMAND, **settings):
    with subprocess.Popen(
        [*command, verb, "--port", "0", *map(str, arguments)],
        env=environment(settings),
        cwd=cwd,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            line = next((line for line in process.stdout if line.startswith("Serving at")), None)
            assert line, "The server ended without serving."
            yield Server(process, line.split()[-1])
        finally:
            process.terminate()
