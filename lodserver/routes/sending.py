"""Sends a result that may be long: compressed if the client likes, and never quietly cut short."""

import zlib
from collections.abc import Iterable, Iterator

from flask import Response, request

from store.sparql.errors import QueryError
from store.sparql.results import Stream

_WORTH_COMPRESSING = 1024
_QUICKEST, _AS_GZIP = 1, 16 + zlib.MAX_WBITS


def takes_gzip() -> bool:
    return request.accept_encodings["gzip"] > 0


def send(body: bytes | Stream, content_type: str, is_gzip_file: bool = False) -> Response:
    is_long = isinstance(body, Stream) or len(body) >= _WORTH_COMPRESSING
    compress = is_long and takes_gzip() and not is_gzip_file
    if isinstance(body, bytes):
        packed = zlib.compress(body, _QUICKEST, _AS_GZIP) if compress else body
        response = Response(packed, content_type=content_type)
    else:
        chunks = iter(body) if is_gzip_file else _ending_in_its_error(body)
        response = Response(_compressed(chunks) if compress else chunks, content_type=content_type)
        response.call_on_close(body.close)
    response.vary.add("Accept-Encoding")
    if compress:
        response.content_encoding = "gzip"
    return response


def _ending_in_its_error(stream: Stream) -> Iterator[bytes]:
    """Raising breaks the connection. The words are for a proxy that would hide that."""
    try:
        yield from stream
    except QueryError as error:
        yield f'\n<<< "This result is incomplete. {error}\n'.encode()
        raise


def _compressed(chunks: Iterable[bytes]) -> Iterator[bytes]:
    compressor = zlib.compressobj(_QUICKEST, wbits=_AS_GZIP)
    for chunk in chunks:
        yield compressor.compress(chunk) + compressor.flush(zlib.Z_SYNC_FLUSH)
    yield compressor.flush()
