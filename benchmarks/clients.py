"""A timed client of a running site, with a new connection for each request."""

import http.client
import json
import secrets
import time
from contextlib import closing
from dataclasses import dataclass
from email.message import Message
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode

from lodserver.accounts import Accounts

BASE = "http://127.0.0.1:8000/"


class Answer(NamedTuple):
    milliseconds: float
    status: int
    headers: Message
    body: bytes


class UnexpectedError(Exception):
    def __init__(self, request: str, answer: Answer) -> None:
        super().__init__(f"{request} got {answer.status}: {answer.body[:300]!r}")


@dataclass(frozen=True)
class Client:
    port: int
    token: str = ""

    def get(self, path: str, accept: str = "text/html", **parameters: str) -> Answer:
        query = f"?{urlencode(parameters)}" if parameters else ""
        return self._send("GET", path + query, None, {"Accept": accept})

    def column(self, query: str) -> list[str]:
        rows = self.get("sparql", "text/csv", query=query).body.decode().splitlines()
        return rows[1:]

    def annotate(self, page: str, text: str, motivation: str = "commenting") -> Answer:
        return self._write("POST", "annotations/", _annotation(page, text, motivation), "*")

    def correct(self, made: Answer, page: str, text: str, motivation: str = "commenting") -> Answer:
        document = _annotation(page, text, motivation)
        return self._write("PUT", _path_of(made), document, made.headers["ETag"])

    def delete(self, made: Answer) -> Answer:
        return self._write("DELETE", _path_of(made), None, "*")

    def _write(self, method: str, path: str, document: Any, tag: str) -> Answer:
        headers = {"Content-Type": "application/ld+json", "If-Match": tag}
        return self._send(method, path, document and json.dumps(document), headers)

    def _send(self, method: str, path: str, body: str | None, headers: dict[str, str]) -> Answer:
        headers |= {"Authorization": f"Bearer {self.token}"} if self.token else {}
        with closing(http.client.HTTPConnection("127.0.0.1", self.port)) as connection:
            started = time.perf_counter()
            connection.request(method, f"/{path}", body, headers)
            response = connection.getresponse()
            said = response.read()
            milliseconds = 1000 * (time.perf_counter() - started)
        answer = Answer(milliseconds, response.status, response.headers, said)
        if answer.status >= 300:
            raise UnexpectedError(f"{method} {path}", answer)
        return answer


def new_token(data: Path) -> str:
    """Of a new contributor."""
    with closing(Accounts(data / "accounts.sqlite")) as accounts:
        user = accounts.add(f"annotator-{secrets.token_hex(3)}", "contributor", None)
        return accounts.create_token(user.name)


def _annotation(page: str, text: str, motivation: str) -> dict[str, Any]:
    return {
        "@context": "http://www.w3.org/ns/anno.jsonld",
        "type": "Annotation",
        "motivation": motivation,
        "body": {"type": "TextualBody", "value": text},
        "target": f"{BASE}{page}#xywh=30,330,200,12",
    }


def _path_of(made: Answer) -> str:
    return made.headers["Location"].removeprefix(BASE)
