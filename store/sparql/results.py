"""A result on its way to a client: whole if it is small, and else as it is being made."""

import os
import threading
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from itertools import chain
from tempfile import TemporaryFile
from typing import IO

HELD_BACK = 2 * 1024 * 1024
"""Until a result is this long none of it is sent, so that an error can still take its place."""
_BLOCK = 256 * 1024


def gathered(chunks: Generator[bytes, None, None]) -> "bytes | Stream":
    start = bytearray()
    for chunk in chunks:
        start += chunk
        if len(start) > HELD_BACK:
            return Stream(bytes(start), chunks)
    return bytes(start)


def spooled(chunks: Iterable[bytes]) -> IO[bytes]:
    """All of it in a temporary file, for the caller to close."""
    with ExitStack() as on_failure:
        file = on_failure.enter_context(TemporaryFile())
        file.writelines(chunks)
        file.seek(0)
        on_failure.pop_all()
    return file


class Stream:
    """Goes through a file, so that a slow client keeps no worker waiting.

    Iterating it raises whatever stopped the work, and closing it stops the work.
    """

    def __init__(self, start: bytes, rest: Generator[bytes, None, None]) -> None:
        self._file = TemporaryFile()  # noqa: SIM115 - closed by close()
        self._progress = threading.Condition()
        self._length = 0
        self._is_over = self._is_abandoned = False
        self._error: Exception | None = None
        self._filler = threading.Thread(target=self._fill, args=(start, rest), daemon=True)
        self._filler.start()

    def __iter__(self) -> Iterator[bytes]:
        sent = 0
        while True:
            with self._progress:
                while sent == self._length and not self._is_over:
                    self._progress.wait()
                ready = self._length - sent
            if self._error:
                raise self._error
            if not ready:
                return
            block = os.pread(self._file.fileno(), min(ready, _BLOCK), sent)
            sent += len(block)
            yield block

    def close(self) -> None:
        self._is_abandoned = True
        self._filler.join()
        self._file.close()

    def _fill(self, start: bytes, rest: Generator[bytes, None, None]) -> None:
        try:
            with closing(rest):
                for chunk in chain([start], rest):
                    if self._is_abandoned:
                        break
                    self._file.write(chunk)
                    self._file.flush()
                    with self._progress:
                        self._length += len(chunk)
                        self._progress.notify()
        except Exception as error:
            self._error = error
        with self._progress:
            self._is_over = True
            self._progress.notify()
