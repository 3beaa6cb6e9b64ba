"""The work on files that is done in worker processes. None of it touches the graph."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ingest.errors import HeldError, NameTakenError
from ingest.formats import read_text
from ingest.page_text import PageText
from ingest.sources import Source, stamp_of, unreadable
from tiles.pyramid import Picture, develop
from tiles.scans import BadImageError
from tiles.vault import Vault, checksum_of


class TextFacts(NamedTuple):
    """As much of a text file as it takes to pair it with an image."""

    format: str
    image_name: str | None
    lines: int
    wording: str
    """The same for two files that have the same lines."""


class Job(NamedTuple):
    source: Source
    vault: Vault
    is_scan: bool
    known_checksum: str | None
    """That of the scan which came in under this name before, and which this must not replace."""


class Prepared(NamedTuple):
    """A file that is safe in the vault, with what it holds."""

    checksum: str
    pictures: list[Picture]
    pages: list[PageText]


def glance(source: Source) -> TextFacts | HeldError | None:
    """None is for XML that is not page text."""
    try:
        with _reading(source):
            text = read_text(source.path)
    except HeldError as error:
        return error
    if text is None:
        return None
    name, pages = text
    if not pages:
        return HeldError(f"it is {name} without a Page element")
    lines = sorted(line.text for page in pages for line in page.lines)
    wording = hashlib.sha256("\n".join(lines).encode()).hexdigest()
    return TextFacts(name, pages[0].image_name, len(lines), wording)


def prepare(job: Job) -> Prepared | HeldError:
    source = job.source
    try:
        with _reading(source):
            if job.known_checksum and job.known_checksum != checksum_of(source.path):
                raise NameTakenError
        with _reading(source), job.vault.keeping(source.path) as checksum:
            text = None if job.is_scan else read_text(source.path)
            pictures = develop(source.path, checksum, job.vault) if job.is_scan else []
            if stamp_of(source.path) != source.stamp:
                raise HeldError("it changed while it was being read. Run the ingest again")
    except HeldError as error:
        return error
    return Prepared(checksum, pictures, text[1] if text else [])


@contextmanager
def _reading(source: Source) -> Iterator[None]:
    try:
        yield
    except HeldError:
        raise
    except BadImageError as error:
        raise HeldError(str(error)) from error
    except OSError as error:
        raise HeldError(unreadable(error)) from error
    except Exception as error:
        # A fault of ours on one odd file must not keep the others out.
        raise HeldError(f"reading {source.name} failed unexpectedly: {error!r}") from error
