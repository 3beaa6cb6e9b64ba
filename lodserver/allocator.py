"""Keeps a long-running process from holding memory that it has freed. Only glibc needs this."""

import ctypes
from contextlib import suppress

_M_ARENA_MAX = -8


def share_among_threads() -> None:
    """Each group of threads would have a heap of its own, as large as its largest search."""
    with suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def give_back() -> None:
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)
