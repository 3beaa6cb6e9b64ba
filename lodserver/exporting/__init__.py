"""The formats in which text is written out. A new one is a line in WRITERS."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from lodserver.exporting import alto, mets, page, tables, tei
from lodserver.exporting.extract import Extract, File


class Writer(NamedTuple):
    files: Callable[[Extract], Iterator[File]]
    follows_readings: bool = False
    has_a_file_for_each_page: bool = False


WRITERS = {
    "alto": Writer(alto.files, has_a_file_for_each_page=True),
    "page": Writer(page.files, has_a_file_for_each_page=True),
    "tei": Writer(tei.files, follows_readings=True),
    "text": Writer(tables.text_files, follows_readings=True),
    "csv": Writer(tables.csv_files, follows_readings=True),
    "mets": Writer(mets.files),
}
