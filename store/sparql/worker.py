"""The process that runs users' queries, one after another, on a read-only checkpoint.

It takes a Job and sends back the result in chunks of bytes, then None; or a QueryError. The pool
enforces the limits, by killing it.
"""

import io
import math
import re
import resource
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

from pyoxigraph import DefaultGraph, NamedNode, QueryResultsFormat, QueryTriples, RdfFormat, Store

from ontology.terms import PREFIXES
from store.sparql.errors import QueryError
from store.sparql.services import check_services

_CHUNK = 256 * 1024
_GRACE_SECONDS = 5
_NAMELESS_ELEMENT = b"<oxprefix: "  # what Oxigraph writes for a property that ends in no name


class Job(NamedTuple):
    query: str
    media_type: str
    base: str
    snapshot: Path
    with_public_graph: bool
    default_graphs: list[str]
    named_graphs: list[str]
    services: tuple[str, ...]
    seconds: float


class _Chunks(io.RawIOBase):
    def __init__(self, send: Callable[[bytes], None], is_xml: bool) -> None:
        self._send = send
        self._is_xml = is_xml
        self._pending = bytearray()
        self._tail = b""

    def write(self, data: Any) -> int:
        self._pending += data
        if len(self._pending) >= _CHUNK:
            self.send_pending()
        return len(data)

    def send_pending(self) -> None:
        chunk = bytes(self._pending)
        if self._is_xml and _NAMELESS_ELEMENT in self._tail + chunk:
            raise ValueError("one of its properties cannot be written in RDF/XML; ask for Turtle")
        self._tail = chunk[-len(_NAMELESS_ELEMENT) :]
        # An XML parser would read a bare carriage return as a line feed.
        self._send(chunk.replace(b"\r", b"&#13;") if self._is_xml else chunk)
        self._pending.clear()


@lru_cache(maxsize=1)
def _open(snapshot: Path) -> Store:
    return Store.read_only(str(snapshot))


def _answer(job: Job, output: Any) -> None:
    check_services(job.query, job.base, job.services)
    default: list[Any] = [DefaultGraph()] if job.with_public_graph else []
    results = _open(job.snapshot).query(
        job.query,
        base_iri=job.base,
        prefixes=PREFIXES,
        default_graph=default + [NamedNode(name) for name in job.default_graphs],
        named_graphs=[NamedNode(name) for name in job.named_graphs],
    )
    if isinstance(results, QueryTriples):
        results.serialize(output, RdfFormat.from_media_type(job.media_type))
    else:
        results.serialize(output, QueryResultsFormat.from_media_type(job.media_type))


def _explain(error: SyntaxError) -> str:
    """Oxigraph lists every token that it tried, which says little; where it stopped says much."""
    place = re.match(r"error at (\d+):(\d+): (.*)", str(error), re.DOTALL)
    if not place:
        return f"The query cannot be parsed: {error}"
    reasons = re.findall(r"(?:^|, |of |expected )((?:The|Prefix|IRI) [^,]+)", place[3])
    return f"The query has a syntax error at or before line {place[1]}, column {place[2]}. " + (
        f"{reasons[0]}." if reasons else "Check its brackets, its quotes and its prefixes."
    )


def _serve(connection: Connection) -> None:
    while True:
        job: Job = connection.recv()
        # Ends this process should the server die while a query runs away.
        signal.alarm(math.ceil(job.seconds) + _GRACE_SECONDS)
        chunks = _Chunks(connection.send, is_xml=job.media_type.endswith("xml"))
        try:
            _answer(job, chunks)
            chunks.send_pending()
        except QueryError as error:
            connection.send(error)
        except SyntaxError as error:
            connection.send(QueryError(_explain(error)))
        except (RuntimeError, ValueError, OSError) as error:
            connection.send(QueryError(f"The query could not be answered: {error}"))
        else:
            connection.send(None)
        signal.alarm(0)


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, ConnectionError):
        _serve(Connection(int(sys.argv[1])))
