"""The work on files that is done in worker processes. None of it touches the graph."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ingest.errors import DiskFullError, HeldError, NameTakenError
from ingest.formats.texts import is_plain_text, read_text
from ingest.options import Limits, minding_the_disk
from ingest.page_text import PageText
from ingest.sources import Source, stamp_of, unreadable
from ingest.volume import Volume
from ontology.making import PLAIN, UNSTATED
from ontology.messages import say
from tiles.errors import DamagedError, LockedError, NoImageError, TooManyPixelsError
from tiles.pyramid import Picture, Recipe, develop
from tiles.scans import format_of, frames_within, open_scan
from tiles.vault import Vault, checksum_of

NO_IMAGE = say("it is not a TIFF, JPEG, PNG, JPEG 2000, WebP or PDF file")


class TextFacts(NamedTuple):
    """As much of a text file as it takes to pair it with an image."""

    format: str
    image_name: str | None
    lines: int
    wording: str
    """The same for two files that have the same lines."""
    kind: str = UNSTATED
    is_declared: bool = False
    is_a_volume: bool = False
    """Whether it says itself what its pages are."""
    image_names: Sequence[str | None] = ()
    """Of each page, if it has several."""


class Job(NamedTuple):
    source: Source
    vault: Vault
    limits: Limits
    is_scan: bool
    known_checksum: str | None = None
    """That of the scan which came in under this name before, and which this must not replace."""
    is_lossless: bool = False
    replaces: bool = False


class Prepared(NamedTuple):
    """A file that is safe in the vault, with what it holds."""

    checksum: str
    pictures: list[Picture]
    pages: list[PageText]
    volume: Volume | None = None


def glance(source: Source) -> TextFacts | HeldError | str:
    """Of XML that is not page text, the name of its root."""
    try:
        with reading(source.path):
            name, held = read_text(source.path)
    except HeldError as error:
        # Most .txt files are no transcriptions. One that is will be held when it is read again.
        return TextFacts(PLAIN, None, 1, "") if is_plain_text(source.path) else error
    if held is None:
        return name
    pages = _pages_of(held)
    is_a_volume = isinstance(held, Volume) and len(pages) != 1
    if not pages and not is_a_volume:
        return HeldError(say("it is %(format)s without a Page element", format=name))
    lines = sorted(line.text for page in pages for line in page.lines)
    wording = hashlib.sha256("\n".join(lines).encode()).hexdigest()
    first = next(iter(pages), PageText([], None, None))
    kind, is_declared = first.making.kind, first.making.is_declared
    names = [page.image_name for page in pages] if len(pages) > 1 and not is_a_volume else []
    return TextFacts(
        name, first.image_name, len(lines), wording, kind, is_declared, is_a_volume, names
    )


def _pages_of(held: list[PageText] | Volume) -> list[PageText]:
    return [leaf.text for leaf in held.leaves if leaf.text] if isinstance(held, Volume) else held


def look_into(job: Job) -> Prepared | HeldError | DiskFullError:
    """Keeps no copy."""
    try:
        with reading(job.source.path):
            return _prepared("", [], _text_of(job))
    except HeldError as error:
        return error


def _prepared(checksum: str, pictures: list[Picture], held: list[PageText] | Volume) -> Prepared:
    return Prepared(checksum, pictures, _pages_of(held), held if isinstance(held, Volume) else None)


def prepare(job: Job) -> Prepared | HeldError | DiskFullError:
    path = job.source.path
    try:
        with reading(path):
            if job.known_checksum and job.known_checksum != (offered := checksum_of(path)):
                raise NameTakenError(offered)
            pages = _text_of(job)  # first, so that a file past a limit is not even copied
            job.limits.check_room(job.vault.scratch, 2 * path.stat().st_size)
            with job.vault.keeping(path) as checksum:
                recipe = Recipe(job.is_lossless, job.limits.pixels)
                pictures = develop(path, checksum, job.vault, recipe) if job.is_scan else []
                if stamp_of(path) != job.source.stamp:
                    raise HeldError(say("it changed while it was being read"))
    except (HeldError, DiskFullError) as error:
        return error
    return _prepared(checksum, pictures, pages)


def _text_of(job: Job) -> list[PageText] | Volume:
    path = job.source.path
    if not job.is_scan:
        return read_text(path)[1] or []
    with open_scan(path) as scan:
        frames_within(scan, job.limits.pixels)
    if format_of(path) != "pdf":
        return []
    from ingest.formats.pdf import read_pdf

    return read_pdf(path)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Whatever goes wrong with a file comes out as its cause for being held."""
    try:
        with minding_the_disk():
            yield
    except (HeldError, DiskFullError):
        raise
    except NoImageError as error:
        raise HeldError(NO_IMAGE) from error
    except DamagedError as error:
        cause = say("the image is truncated or damaged (%(detail)s)", detail=str(error))
        raise HeldError(cause) from error
    except LockedError as error:
        raise HeldError(say("it is locked by a password")) from error
    except TooManyPixelsError as error:
        raise HeldError(
            say(
                "it has %(width)s by %(height)s pixels, and the setting max_scan_pixels allows "
                "%(limit)s in all",
                **{name: f"{getattr(error, name):,}" for name in ("width", "height", "limit")},
            )
        ) from error
    except OSError as error:
        raise HeldError(unreadable(error)) from error
    except Exception as error:
        # A fault of ours on one odd file must not keep the others out.
        raise HeldError(say("reading it failed unexpectedly: %(how)s", how=repr(error))) from error
