"""The one way in which the site asks another server for anything."""

import http.client
import ipaddress
import socket
import ssl
import threading
import time
import zlib
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import SplitResult, quote, urljoin, urlsplit

from ingest.errors import HeldError
from ontology.messages import say

_MB = 1024 * 1024
_REDIRECTS = (301, 302, 303, 307, 308)
_TRANSLATED = [ipaddress.ip_network(each) for each in ("64:ff9b::/96", "::/96", "::ffff:0:0/96")]


class FetchError(HeldError):
    status = 0


class FetchLimits(NamedTuple):
    seconds: float
    megabytes: int
    redirects: int
    requests: int
    allows_private: bool


class Fetched(NamedTuple):
    body: bytes
    address: str
    """After any redirects."""


def is_public(address: str) -> bool:
    """
    >>> [*map(is_public, ["8.8.8.8", "10.0.0.1", "::ffff:127.0.0.1", "64:ff9b::a00:1"])]
    [True, False, False, False]
    """
    host = ipaddress.ip_address(address.partition("%")[0])
    if isinstance(host, ipaddress.IPv6Address):
        is_translated = any(host in network for network in _TRANSLATED)
        inner = ipaddress.IPv4Address(int(host) & 0xFFFFFFFF) if is_translated else host.sixtofour
        if inner is not None or host.is_site_local:
            return inner is not None and is_public(str(inner))
    return host.is_global and not host.is_multicast


@dataclass
class Fetcher:
    """For one job. It uses no proxy, since that would hide where a request goes."""

    limits: FetchLimits
    requests: int = 0

    def get(self, address: str, accept: str, form: bytes | None = None) -> Fetched:
        """A query that is too long for an address is posted as a form, also after a redirect."""
        self.requests += 1
        if self.requests > self.limits.requests:
            raise FetchError(
                say(
                    "the setting fetch_max_requests allows %(most)s requests",
                    most=self.limits.requests,
                )
            )
        deadline = time.monotonic() + self.limits.seconds
        try:
            for _ in range(self.limits.redirects + 1):
                body, location = self._ask(address, accept, form, deadline)
                if location is None:
                    return Fetched(body, address)
                address = urljoin(address, location)
        except (OSError, ValueError, http.client.HTTPException, zlib.error) as error:
            if time.monotonic() < deadline:
                why = str(getattr(error, "strerror", None) or error)[:200]
                raise FetchError(say("it cannot be fetched: %(why)s", why=why)) from error
            raise FetchError(
                say(
                    "it took over %(most)s seconds, the limit in the setting fetch_timeout",
                    most=f"{self.limits.seconds:g}",
                )
            ) from error
        raise FetchError(
            say(
                "it redirects over %(most)s times, the limit in the setting fetch_max_redirects",
                most=self.limits.redirects,
            )
        )

    def _ask(
        self, address: str, accept: str, form: bytes | None, deadline: float
    ) -> tuple[bytes, str | None]:
        parts = urlsplit(address)
        if parts.scheme not in ("http", "https") or not parts.hostname or "@" in parts.netloc:
            raise FetchError(say("only http and https addresses without a password are fetched"))
        host = parts.hostname.encode("idna").decode()
        with closing(self._connected(parts, host, deadline)) as raw, raw.dup() as handle:
            # A time limit on each read would let a server that sends a byte now and then run on.
            alarm = threading.Timer(deadline - time.monotonic(), _cut, [handle])
            alarm.start()
            try:
                answer = self._exchange(raw, parts, host, accept, form)
            finally:
                alarm.cancel()
        if time.monotonic() >= deadline:
            raise TimeoutError
        return answer

    def _connected(self, parts: SplitResult, host: str, deadline: float) -> socket.socket:
        """To the very address that was checked, so that a second look-up cannot give another."""
        port = parts.port or (443 if parts.scheme == "https" else 80)
        found = [
            str(each[4][0]) for each in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        ]
        if not self.limits.allows_private and not all(map(is_public, found)):
            raise FetchError(
                say(
                    "%(host)s is a private address, and the setting fetch_private_addresses is off",
                    host=host,
                )
            )
        for number, each in enumerate(found):
            share = max(deadline - time.monotonic(), 0.001) / (len(found) - number)
            with suppress(*[OSError] * (number < len(found) - 1)):
                connected = socket.create_connection((each, port), share)
                connected.settimeout(None)
                return connected
        raise OSError(f"{host} has no address")

    def _exchange(
        self, raw: socket.socket, parts: SplitResult, host: str, accept: str, form: bytes | None
    ) -> tuple[bytes, str | None]:
        secure = parts.scheme == "https"
        with closing(
            http.client.HTTPConnection(host, parts.port or (443 if secure else 80))
        ) as link:
            link.default_port = 443 if secure else 80
            link.sock = (
                ssl.create_default_context().wrap_socket(raw, server_hostname=host)
                if secure
                else raw
            )
            path = quote(
                (parts.path or "/") + f"?{parts.query}" * bool(parts.query),
                safe="%/:?=&;,+@!$'()*[]~",
            )
            headers = {"Accept": accept, "Accept-Encoding": "gzip", "User-Agent": "lodserver"}
            headers |= {"Content-Type": "application/x-www-form-urlencoded"} if form else {}
            link.request("POST" if form else "GET", path, form, headers)
            with link.getresponse() as response:
                if response.status in _REDIRECTS and response.getheader("Location"):
                    return b"", response.getheader("Location")
                if response.status != 200:
                    error = FetchError(
                        say("its server answered %(status)s", status=response.status)
                    )
                    error.status = response.status
                    raise error
                return self._body(response), None

    def _body(self, response: http.client.HTTPResponse) -> bytes:
        most = self.limits.megabytes * _MB
        is_too_long = (response.length or 0) > most
        body = b"" if is_too_long else response.read(most + 1)
        if not is_too_long and len(body) <= most:
            if response.length:
                raise http.client.IncompleteRead(b"", response.length)
            if response.getheader("Content-Encoding", "").lower() == "gzip":
                body = zlib.decompressobj(16 + zlib.MAX_WBITS).decompress(body, most + 1)
        if is_too_long or len(body) > most:
            raise FetchError(
                say(
                    "it is larger than %(most)s MB, the limit in the setting fetch_max_mb",
                    most=self.limits.megabytes,
                )
            )
        return body


def _cut(connection: socket.socket) -> None:
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
