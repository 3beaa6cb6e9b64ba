"""Reads what a request carries, within the sender's limit and without garbling it."""

import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import parse_qsl

from flask import request
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge, UnsupportedMediaType

from lodserver.routes.context import site
from store.change import TooLargeError


def upload() -> bytes:
    with as_an_upload():
        return body()


@contextmanager
def as_an_upload() -> Iterator[None]:
    """For reading an editor's body, which may be far longer than a query."""
    megabytes = site().folder.settings.max_upload_mb
    request.max_content_length = request.max_form_memory_size = megabytes * 1024 * 1024
    try:
        yield
    except RequestEntityTooLarge:
        raise TooLargeError(
            f"The request is larger than {megabytes} MB, the limit in the setting max_upload_mb. "
            "Send it in parts, or use `lodserver ingest`."
        ) from None


def body() -> bytes:
    limit = request.max_content_length or 0
    # Of a body with no stated length, werkzeug gives as much as the limit and says nothing.
    request.max_content_length = limit + 1
    data, coding = request.get_data(), (request.content_encoding or "identity").lower()
    if coding not in ("gzip", "identity"):
        raise UnsupportedMediaType("The only Content-Encoding that is understood is gzip.")
    if coding == "gzip" and len(data) <= limit:
        data = _inflated(data, limit + 1)
    if len(data) > limit:
        raise RequestEntityTooLarge
    return data


def decoded(data: bytes) -> str:
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise BadRequest("The request must be encoded as UTF-8.") from None


def form_fields(form: bytes) -> list[tuple[str, str]]:
    try:
        return parse_qsl(decoded(form), keep_blank_values=True, errors="strict")
    except UnicodeDecodeError:
        raise BadRequest("The request must be encoded as UTF-8.") from None


def _inflated(data: bytes, most: int) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as file:
            return file.read(most)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise BadRequest(f"The body is not valid gzip: {error}.") from None
