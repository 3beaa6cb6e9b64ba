"""Lets a command run inside the server that has the data folder open.

The server listens on a loopback port, and leaves the port and a secret key in a file that only its
own user can read. The command sends its name and arguments, and is sent back what to print.
"""

import json
import secrets
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client, Connection, answer_challenge, deliver_challenge
from pathlib import Path
from typing import Any, TypeAlias

from lodserver.console import Console
from lodserver.errors import SiteError

Runner: TypeAlias = Callable[[Console, str, dict[str, Any]], int]

_NOTE = "server.json"
_HOST = "127.0.0.1"


def forget_server(folder: Path) -> None:
    """For whoever gets the folder's lock: a note still there is from a server that was killed."""
    (folder / _NOTE).unlink(missing_ok=True)


def relay(folder: Path, console: Console, name: str, arguments: dict[str, Any]) -> int | None:
    """Has the server run a command, and returns its exit status; None if no server answers."""
    try:
        note = json.loads((folder / _NOTE).read_bytes())
        connection = Client((_HOST, note["port"]), authkey=bytes.fromhex(note["key"]))
    except PermissionError:
        raise SiteError(f"Another user's server has {folder}. Run this as that user.") from None
    except (OSError, EOFError, ValueError, AuthenticationError):
        return None
    with connection:
        connection.send((name, arguments))
        while True:
            try:
                method, values = connection.recv()
            except (EOFError, ConnectionError):
                raise SiteError("The server stopped before it had finished the command.") from None
            if method == "exit":
                return int(values)
            getattr(console, method)(*values)


@contextmanager
def taking_commands(folder: Path, run: Runner) -> Iterator[None]:
    key = secrets.token_bytes(32)
    with socket.create_server((_HOST, 0)) as listener:
        note = json.dumps({"port": listener.getsockname()[1], "key": key.hex()})
        (folder / _NOTE).touch(mode=0o600)
        (folder / _NOTE).write_text(note, encoding="utf-8")
        threading.Thread(target=_accept, args=(listener, key, run), daemon=True).start()
        try:
            yield
        finally:
            forget_server(folder)


class _FarConsole:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def result(self, data: bytes) -> None:
        self._connection.send(("result", [data]))

    def say(self, message: str) -> None:
        self._connection.send(("say", [message]))

    def progress(self, done: int, total: int) -> None:
        self._connection.send(("progress", [done, total]))


def _accept(listener: socket.socket, key: bytes, run: Runner) -> None:
    with suppress(OSError):  # the listener was closed
        while True:
            connection = Connection(listener.accept()[0].detach())
            threading.Thread(target=_answer, args=(connection, key, run), daemon=True).start()


def _answer(connection: Connection, key: bytes, run: Runner) -> None:
    with connection, suppress(OSError, EOFError, AuthenticationError):
        deliver_challenge(connection, key)
        answer_challenge(connection, key)
        name, arguments = connection.recv()
        connection.send(("exit", run(_FarConsole(connection), name, arguments)))
