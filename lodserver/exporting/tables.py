"""Plain text, and CSV."""

import csv
import io
from collections.abc import Iterator

from ingest.formats.tei.text import SOFT_HYPHEN
from ingest.lines import outline_of
from lodserver.exporting.extract import Extract, File
from lodserver.results import never_a_formula

_COLUMNS = ("shelfmark", "line", "text", "x", "y", "width", "height", "layer", "confidence")


def text_files(extract: Extract) -> Iterator[File]:
    """A line to a line, and a form feed between pages."""
    pages = (
        "".join(f"{line.text.removesuffix(SOFT_HYPHEN)}\n" for _, line in lines)
        for _, lines in extract.runs([*extract.folios()])
    )
    yield File(f"{extract.name}.txt", "\f".join(pages).encode(), "text/plain")


def csv_files(extract: Extract) -> Iterator[File]:
    """With a byte-order mark, without which Excel garbles accents."""
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow([*_COLUMNS, "page", "annotation"])
    for folio, lines in extract.runs([*extract.folios()]):
        shelfmark, kind = extract.archive.name(folio.iri), folio.text.making.kind
        for name, line in lines:
            outline, number = outline_of(line), name.rpartition("-")[2]
            box = outline.box if outline else [""] * 4
            sure = "" if line.confidence is None else line.confidence
            cells = shelfmark, number, line.text, *box, kind, sure, folio.iri.value, line.names[0]
            table.writerow(never_a_formula(str(cell)) for cell in cells)
    yield File(f"{extract.name}.csv", text.getvalue().encode("utf-8-sig"), "text/csv")
