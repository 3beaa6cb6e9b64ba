"""The process that does what may crash or never end: users' queries, updates and documents.

It takes a Task and sends back an empty chunk when it begins, its output in chunks of bytes, then
None; or an exception. The pool enforces the limits, by killing it.
"""

import io
import math
import resource
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Protocol

from store.change import RefusedError
from store.sparql.errors import QueryError, syntax_error

_CHUNK = 256 * 1024
_GRACE_SECONDS = 5


class Task(Protocol):
    @property
    def noun(self) -> str:
        """What messages call it."""

    @property
    def reads_store(self) -> bool: ...

    def run(self, snapshot: Path, output: Any) -> None: ...


class _Chunks(io.RawIOBase):
    def __init__(self, send: Callable[[bytes], None]) -> None:
        self._send = send
        self._pending = bytearray()

    def write(self, data: Any) -> int:
        self._pending += data
        if len(self._pending) >= _CHUNK:
            self.send_pending()
        return len(data)

    def send_pending(self) -> None:
        self._send(bytes(self._pending))
        self._pending.clear()


def _serve(connection: Connection) -> None:
    while True:
        task, snapshot, seconds = connection.recv()
        # Ends this process should the server die while a query runs away.
        signal.alarm(min(math.ceil(seconds) + _GRACE_SECONDS, 2**30))
        connection.send(b"")
        chunks = _Chunks(connection.send)
        try:
            task.run(snapshot, chunks)
            chunks.send_pending()
        except (QueryError, RefusedError) as error:
            connection.send(error)
        except SyntaxError as error:
            connection.send(syntax_error(task.noun, error))
        except (RuntimeError, ValueError, OSError) as error:
            connection.send(QueryError(f"The {task.noun} could not be answered: {error}"))
        else:
            connection.send(None)
        signal.alarm(0)


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, ConnectionError):
        _serve(Connection(int(sys.argv[1])))
