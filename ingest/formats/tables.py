"""CSV as spreadsheets really write it: in several encodings, and with several separators."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ingest.errors import HeldError
from ingest.formats.encodings import decoded

LARGEST_TABLE_MB = 20
ROWS_FOR_HEADINGS = 10  # a title may stand above them

_SEPARATORS = ",;\t|"
_STATED_SEPARATOR = re.compile(r'"?sep=(.)"?\r?\n', re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


class Row(NamedTuple):
    line: int
    cells: list[str]


def read_rows(path: Path, is_heading: Callable[[str], object]) -> tuple[list[Row], list[str]]:
    """The rows that are not blank, and warnings. The separator is that giving most headings."""
    if path.stat().st_size > LARGEST_TABLE_MB * 1024 * 1024:
        raise HeldError(f"it is larger than {LARGEST_TABLE_MB} MB. Divide it")
    text, warnings = decoded(path.read_bytes())
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise HeldError(f"line {line} has a control character. Save the table as CSV in UTF-8")
    stated = _STATED_SEPARATOR.match(text)
    text = "\n" + text[stated.end() :] if stated else text

    def headings_found(separator: str) -> int:
        found = [0]
        with suppress(HeldError):
            for row in islice(_rows(text, separator), ROWS_FOR_HEADINGS):
                found.append(sum(bool(is_heading(cell)) for cell in row.cells))
        return max(found)

    separator = stated[1] if stated else max(_SEPARATORS, key=headings_found)
    return list(_rows(text, separator)), warnings


def _rows(text: str, separator: str) -> Iterator[Row]:
    lines = io.StringIO(text, newline=None)
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True), 1
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                yield Row(line, [unicodedata.normalize("NFC", cell.strip()) for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        raise HeldError(f"line {line} cannot be read ({error}). Check its quotes") from None
