"""Serves the app with granian, in this process."""

import errno
import signal
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Self
from wsgiref.types import WSGIApplication

from granian.constants import Interfaces
from granian.log import LogLevels
from granian.server import MTServer

from lodserver.errors import SiteError

_THREADS_FOR_PAGES = 16
_CONNECTIONS = 1024
_SECONDS_TO_FINISH = 3
_SECONDS_BETWEEN_WAKINGS = 0.05


@dataclass(frozen=True)
class Address:
    host: str
    port: int

    @classmethod
    def free(cls, host: str, port: int) -> Self:
        """Checks that nothing listens there yet; port 0 picks one.

        granian would share a port with another granian, and each would get half the requests.
        """
        try:
            found = socket.getaddrinfo(host or "0.0.0.0", port, type=socket.SOCK_STREAM)
            family, *_, address = min(found, key=lambda each: each[0] != socket.AF_INET)
            with socket.create_server(address, family=family) as probe:
                return cls(*probe.getsockname()[:2])
        except OSError as error:
            advice = "another --port" if error.errno == errno.EADDRINUSE else "another address"
            cause = (error.strerror or str(error)).partition(" (")[0]
            raise SiteError(f"Cannot listen on {host}:{port}: {cause}. Choose {advice}.") from None

    @contextmanager
    def reserved(self) -> Iterator[None]:
        """Keeps the system from lending the port to another program while we are not listening."""
        with socket.socket(socket.AF_INET6 if ":" in self.host else socket.AF_INET) as holder:
            holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            with suppress(OSError):  # if it is already taken, `free` will say so
                holder.bind((self.host, self.port))
            yield

    @property
    def reachable_host(self) -> str:
        return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)

    @property
    def url(self) -> str:
        host = self.reachable_host
        return f"http://[{host}]:{self.port}/" if ":" in host else f"http://{host}:{self.port}/"


class _Wakeful(threading.Event):
    """A signal may land on any thread, and Python handles it only when the main one next runs."""

    def wait(self, timeout: float | None = None) -> bool:
        while timeout is None and not self.is_set():
            time.sleep(_SECONDS_BETWEEN_WAKINGS)  # a wait holds the lock that the handler takes
        return self.is_set() or super().wait(timeout)


class _Server(MTServer):
    """granian's threaded server.

    Its usual one runs the app in a child process, which would outlive a killed parent and keep the
    data folder locked. This one asks for a Python without the GIL only to use many workers.
    """

    _outlives_its_terminal = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN  # as under nohup

    stopping: Callable[[], None]

    def signal_handler_interrupt(self, *args: Any, **kwargs: Any) -> None:
        self.stopping()
        super().signal_handler_interrupt(*args, **kwargs)  # type: ignore[no-untyped-call]

    def _check_gil(self) -> None:
        pass

    def signal_handler_reload(self, *args: Any, **kwargs: Any) -> None:
        """granian takes SIGHUP as an order to reload, and we take it as a closed terminal."""
        if not self._outlives_its_terminal:
            signal.raise_signal(signal.SIGTERM)


def serve(
    app: WSGIApplication,
    address: Address,
    waiting: int,
    ready: Callable[[], None],
    stopping: Callable[[], None],
) -> None:
    """Returns on Ctrl-C or SIGTERM. Up to `waiting` requests may block without holding up pages."""
    server = _Server(
        "lodserver",
        address=address.host,
        port=address.port,
        interface=Interfaces.WSGI,
        blocking_threads=_THREADS_FOR_PAGES + waiting,
        backpressure=_CONNECTIONS,
        websockets=False,
        log_level=LogLevels.error,
        workers_kill_timeout=_SECONDS_TO_FINISH,
    )
    server.stopping, server.main_loop_interrupt = stopping, _Wakeful()
    threading.Thread(target=_when_listening, args=(address, ready), daemon=True).start()
    server.serve(target_loader=lambda: app, wrap_loader=False)


def _when_listening(address: Address, ready: Callable[[], None]) -> None:
    while True:
        try:
            socket.create_connection((address.reachable_host, address.port), timeout=1).close()
        except OSError:
            time.sleep(0.02)
        else:
            return ready()
