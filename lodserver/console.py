"""Where a command's words go: results to standard output, all else to standard error."""

import re
import sys
from typing import NoReturn, Protocol

from tqdm import tqdm

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_SECONDS_BETWEEN_LOGGED_BARS = 10


class Console(Protocol):
    def result(self, data: bytes) -> None: ...

    def say(self, message: str) -> None: ...

    def progress(self, done: int, total: int) -> None: ...


class Terminal:
    def __init__(self) -> None:
        self._bar: tqdm[NoReturn] | None = None

    def result(self, data: bytes) -> None:
        sys.stdout.buffer.write(data)
        sys.stdout.flush()

    def say(self, message: str) -> None:
        tqdm.write(printable(message), file=sys.stderr)

    def progress(self, done: int, total: int) -> None:
        if self._bar is None:
            pause = 0.1 if sys.stderr.isatty() else _SECONDS_BETWEEN_LOGGED_BARS
            self._bar = tqdm(total=total, desc="Ingesting", unit="file", mininterval=pause)
        self._bar.update(done - self._bar.n)
        if done == total:
            self._bar.close()
            self._bar = None


def print_line(console: Console, line: str) -> None:
    console.result(f"{printable(line)}\n".encode())


def printable(text: str) -> str:
    """Keeps a file's name or a line's text from steering the terminal."""
    return _CONTROLS.sub("\ufffd", text)


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "page"), counted(1200, "page")
    ('1 page', '1,200 pages')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
