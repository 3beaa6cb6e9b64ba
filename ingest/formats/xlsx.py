"""The rows of an Excel workbook, with each cell as text."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing
from datetime import datetime, time
from pathlib import Path

from ingest.errors import HeldError
from ingest.formats.tables import Row
from ingest.formats.zip import open_zip
from ontology.messages import say

LARGEST_WORKBOOK_MB = 200  # unpacked
MOST_COLUMNS = 200

_MOST_ROWS = 2**20  # as in Excel
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(start: bytes) -> bool:
    return start.startswith((b"PK\3\4", _OLD_EXCEL))


def read_sheets(path: Path) -> dict[str, list[Row]]:
    """Hidden sheets are left out, since what is read becomes public."""
    from openpyxl import load_workbook  # slow to import

    too_large = say("it would unpack to more than %(limit)s MB", limit=LARGEST_WORKBOOK_MB)
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        if file.read(4) == _OLD_EXCEL:
            raise HeldError(say("it has a password, or is an old .xls. Save it as plain .xlsx"))
        with open_zip(path, LARGEST_WORKBOOK_MB, too_large):
            try:
                with closing(load_workbook(file, read_only=True, data_only=True)) as book:
                    return {
                        sheet.title: [
                            *_rows(
                                sheet.iter_rows(1, _MOST_ROWS, 1, MOST_COLUMNS, values_only=True)
                            )
                        ]
                        for sheet in book.worksheets
                        if sheet.sheet_state == "visible"
                    }
            except Exception as error:  # openpyxl passes on whatever its parts raise
                raise HeldError(say("it is damaged, or is not an .xlsx workbook")) from error


def _rows(values: Iterable[tuple[object, ...]]) -> Iterator[Row]:
    for line, row in enumerate(values, start=1):
        if row.count(None) < len(row):
            cells = [_as_text(value) for value in row]
            while cells and not cells[-1]:
                cells.pop()
            yield from [Row(line, cells)] if cells else []


def _as_text(value: object) -> str:
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value).replace("_x000D_", "").strip()
