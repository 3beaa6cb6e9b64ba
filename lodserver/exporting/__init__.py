"""The formats in which text is written out. Each is a plug-in, ours too."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ingest.plugging import plugged
from lodserver.exporting import alto, mets, page, tables, tei
from lodserver.exporting.extract import Extract, File
from ontology.messages import say


class Writer(NamedTuple):
    title: str
    files: Callable[[Extract], Iterator[File]]
    gives_one_file: bool = False
    follows_readings: bool = False
    has_a_file_for_each_page: bool = False


TEXT = Writer(say("Plain text"), tables.text_files, gives_one_file=True, follows_readings=True)
CSV = Writer("CSV", tables.csv_files, gives_one_file=True, follows_readings=True)
TEI = Writer("TEI", tei.files, gives_one_file=True, follows_readings=True)
ALTO = Writer("ALTO", alto.files, has_a_file_for_each_page=True)
PAGE = Writer("PAGE", page.files, has_a_file_for_each_page=True)
METS = Writer(say("METS package, with images"), mets.files)


def writers() -> dict[str, Writer]:
    """Those that give one file come first."""
    found = plugged("exporters", Writer).items()
    return dict(sorted(found, key=lambda each: (not each[1].gives_one_file, each[1].title)))
