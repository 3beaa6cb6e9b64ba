"""All that a plug-in may import. docs/plugins.md describes it."""

from ingest.formats.texts import Offered, Reader
from ingest.page_text import Line, PageText
from lodserver.exporting import Writer
from lodserver.exporting.extract import File
from lodserver.federation.kinds import (
    Found,
    Question,
    Results,
    Source,
    SourceKind,
    UnanswerableError,
)
from queries.search.expansion import Addition
from queries.search.portable import And, Or, Term, Without

__all__ = [
    "Addition",
    "And",
    "File",
    "Found",
    "Line",
    "Offered",
    "Or",
    "PageText",
    "Question",
    "Reader",
    "Results",
    "Source",
    "SourceKind",
    "Term",
    "UnanswerableError",
    "Without",
    "Writer",
]
