"""A table that describes the archive: a shelfmark to a row, under English or French headings."""

import re
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode

from ingest.description import Facts, days_of
from ingest.errors import HeldError
from ingest.formats.encodings import decoded
from ingest.formats.tables import ROWS_FOR_HEADINGS, Row, read_rows
from ingest.formats.xlsx import is_workbook, read_sheets
from ingest.page_text import plain
from ontology.folding import fold
from ontology.messages import say
from ontology.terms import DC, DCTERMS, MS, RDFS

MOST_ROWS = 500_000

_SPELLINGS = {
    MS.shelfmark: "shelfmark classmark callnumber callno reference referencecode ref unitid "
    "signature cote coteactuelle",
    MS.formerShelfmark: "formershelfmark oldshelfmark formerreference anciennecote anciennescote",
    DCTERMS.title: "title unittitle titre intitule",
    DCTERMS.date: "date unitdate daterange coveringdate year datation datesextreme annee periode",
    DC.creator: "creator author auteur createur producteur",
    DCTERMS.abstract: "abstract summary resume",
    DCTERMS.description: "description content scopeandcontent contenu analyse "
    "presentationducontenu",
    DC.subject: "subject keyword sujet motcle motscle",
    DC.coverage: "place lieu lieux",
    DC.language: "language langue",
    DC.type: "type genre typologie",
    DCTERMS.extent: "extent physicaldescription dimension importancematerielle "
    "descriptionphysique descriptionmaterielle",
    DCTERMS.provenance: "provenance custodialhistory historiquedelaconservation",
    DC.rights: "rights licence license droit conditionsdacces",
    RDFS.comment: "note comment remark commentaire remarque observation",
}
_MEANINGS = {name: term for term, names in _SPELLINGS.items() for name in names.split()}
_WITH_A_LANGUAGE = re.compile(r"(.+?)[\s_.:@(\[-]+(en|fr|de|it|es|ar|la)[)\]]?")
_SEVERAL_TO_A_CELL = (DC.subject, DC.creator, DC.language, MS.formerShelfmark)


class Column(NamedTuple):
    term: NamedNode
    language: str | None = None


class Described(NamedTuple):
    where: str
    """Its row's number, after its sheet's name if there are several."""
    shelfmark: str
    facts: Facts


class DescriptionTable(NamedTuple):
    rows: list[Described]
    warnings: list[str]


def has_shelfmark_heading(start: bytes) -> bool:
    """From the first bytes of a CSV file."""
    text = start.replace(b"\0", b"").decode(errors="replace")
    with suppress(HeldError):
        text = decoded(start)[0]
    lines = [line for line in text.splitlines() if line.strip(' ,;\t|"')][: ROWS_FOR_HEADINGS + 1]
    return any(_is_heading_row(re.split("[,;\t|]", line)) for line in lines)


def read_descriptions(path: Path) -> DescriptionTable | None:
    """None is for a table of something else."""
    with path.open("rb") as file:
        start = file.read(4)
    rows, warnings = ([], []) if is_workbook(start) else read_rows(path, _column)
    sheets = read_sheets(path) if is_workbook(start) else {"": rows}
    table, others = DescriptionTable([], warnings), []
    for name, rows in sheets.items():
        tops = (n for n, row in enumerate(rows[:ROWS_FOR_HEADINGS]) if _is_heading_row(row.cells))
        if (top := next(tops, None)) is not None:
            aligned = rows[top:] if is_workbook(start) else _unshifted(rows[top:], warnings)
            _read_sheet(f"{name}!" if len(sheets) > 1 else "", aligned, table)
        else:
            others.append(name)
    if len(others) == len(sheets):
        return None
    if len(table.rows) > MOST_ROWS:
        raise HeldError(say("it has more than %(limit)s rows", limit=f"{MOST_ROWS:,}"))
    warnings += [
        say("its sheet “%(name)s” has no column of shelfmarks, and was left out", name=name)
        for name in others
        if sheets[name]
    ]
    return table


def _is_heading_row(cells: list[str]) -> bool:
    named = [cell for cell in cells if cell.strip(' "')]
    return len(named) > 1 and Column(MS.shelfmark) in map(_column, named)


def _unshifted(rows: list[Row], warnings: list[str]) -> list[Row]:
    """A separator in a text without quotes pushes the cells after it under the wrong headings."""
    shifted = {row.line for row in rows if any(row.cells[len(rows[0].cells) :])}
    warnings += [
        say(
            "row %(row)s has more cells than headings, and was left out. Check its quotes", row=line
        )
        for line in sorted(shifted)
    ]
    return [row for row in rows if row.line not in shifted]


def _read_sheet(sheet: str, rows: list[Row], table: DescriptionTable) -> None:
    headings = rows[0].cells
    columns = [*map(_column, headings)]
    keys = [n for n, column in enumerate(columns) if column == Column(MS.shelfmark)]
    # Beside a shelfmark, a column called "reference" is something else.
    key = min(keys, key=lambda n: fold(headings[n]).startswith(("ref", "signature")))
    columns = [None if each and each.term == MS.shelfmark else each for each in columns]
    width = max(len(row.cells) for row in rows)
    for index in range(width):
        heading = "".join(headings[index : index + 1])
        is_used = heading or any("".join(row.cells[index : index + 1]) for row in rows)
        if is_used and index != key and not any(columns[index : index + 1]):
            table.warnings.append(
                say(
                    "its column “%(name)s” is not known, and was left out",
                    name=heading or index + 1,
                )
            )
    for row in rows[1:]:
        where, shelfmark = f"{sheet}{row.line}", plain("".join(row.cells[key : key + 1]))
        if not shelfmark:
            table.warnings.append(say("row %(row)s has no shelfmark, and was left out", row=where))
        elif row.cells != headings:  # which a printed list repeats on each page
            table.rows.append(Described(where, shelfmark, _facts(columns, row.cells)))


def _facts(columns: list[Column | None], cells: list[str]) -> Facts:
    """An empty cell says nothing, and so removes nothing."""
    facts: Facts = defaultdict(list)
    for column, cell in zip(columns, cells, strict=False):
        if column and (text := "\n".join(filter(None, map(plain, cell.splitlines())))):
            values = re.split("[|;\n]", text) if column.term in _SEVERAL_TO_A_CELL else [text]
            facts[column.term] += [
                Literal(value.strip(), language=column.language)
                for value in values
                if value.strip()
            ]
    dates = [each.value for each in facts.get(DCTERMS.date, ())]
    return dict(facts) | (days_of(dates) if dates else {})


def _column(heading: str) -> Column | None:
    """
    >>> _column("Intitulé (FR)"), _column("Cote / Shelfmark") == Column(MS.shelfmark)
    (Column(term=<NamedNode value=http://purl.org/dc/terms/title>, language='fr'), True)
    """
    text = re.sub(r"^(dc|dcterms|ms)[:.]|\(s\)", "", fold(heading[:100]).strip(' "*:'))
    readings: list[tuple[str, str | None]] = [(text, None), (re.split("[/(\n]", text)[0], None)]
    if tagged := _WITH_A_LANGUAGE.fullmatch(text):
        readings.insert(1, (tagged[1], tagged[2]))
    for name, language in readings:
        name = re.sub(r"[\W_]", "", name)
        if term := _MEANINGS.get(name) or _MEANINGS.get(name.removesuffix("s")):
            return Column(term, None if term in (MS.shelfmark, MS.formerShelfmark) else language)
    return None
