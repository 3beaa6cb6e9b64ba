"""A transcription in a .txt file: a line to a line, and a form feed between pages."""

from pathlib import Path

from ingest.errors import HeldError
from ingest.formats.encodings import decoded
from ingest.page_text import Line, PageText, plain
from ontology.making import CORRECTED, PLAIN, Making
from ontology.messages import say

LARGEST_TEXT_MB = 10


def read_plain_text(path: Path) -> list[PageText]:
    if path.stat().st_size > LARGEST_TEXT_MB * 1024 * 1024:
        raise HeldError(say("it is larger than %(limit)s MB", limit=LARGEST_TEXT_MB))
    text, warnings = decoded(path.read_bytes())
    if "\0" in text:
        raise HeldError(say("it is not plain text"))
    return [
        PageText(
            [Line(line, ()) for line in map(plain, page.splitlines()) if line],
            image_name=None,
            size=None,
            warnings=() if number else tuple(warnings),
            making=Making(PLAIN, CORRECTED),
        )
        for number, page in enumerate(text.rstrip().split("\f"))
    ]
