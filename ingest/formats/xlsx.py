"""The rows of an Excel workbook, with each cell as text."""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from datetime import datetime, time
from pathlib import Path
from typing import Any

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
                        sheet.title: [*_rows(sheet.iter_rows(1, _MOST_ROWS, 1, MOST_COLUMNS))]
                        for sheet in book.worksheets
                        if sheet.sheet_state == "visible"
                    }
            except Exception as error:  # openpyxl passes on whatever its parts raise
                raise HeldError(say("it is damaged, or is not an .xlsx workbook")) from error


def _rows(rows: Iterable[Sequence[Any]]) -> Iterator[Row]:
    blank = None  # openpyxl gives one object for all the rows that are missing
    for line, row in enumerate(rows, start=1):
        if row is blank:
            continue
        cells = [_as_shown(cell.value, cell.number_format) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(line, cells)
        else:
            blank = row


def _as_shown(value: object, number_format: str | None) -> str:
    """
    >>> _as_shown(3.1, "0.00"), _as_shown(datetime.fromisoformat("1920-03-01"), "mmm-yy")
    ('3.10', '1920-03')
    """
    if value is None:
        return ""
    shown = re.sub(r'\[.*?\]|".*?"', "", number_format or "").lower()
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()[: 10 if "d" in shown else 7 if "m" in shown else 4]
    if isinstance(value, float | int) and (decimals := re.fullmatch(r"[#,0]+\.(0{1,9})", shown)):
        return f"{value:.{len(decimals[1])}f}"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return str(value).replace("_x000D_", "").strip()
