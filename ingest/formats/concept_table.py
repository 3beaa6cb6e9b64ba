"""A table of concepts: one to a row, under headings that say what each column is."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode

from ingest.errors import HeldError
from ingest.formats.tables import ROWS_FOR_HEADINGS, Row, read_rows
from ontology.folding import fold
from ontology.terms import SKOS

TABLE_EXTENSIONS = (".csv", ".tsv")
MOST_ROWS = 50_000

_ID, _LANGUAGE = "id", "language"
LINKS = (SKOS.broader, SKOS.narrower, SKOS.related)
_SPELLINGS: dict[NamedNode | str, str] = {
    _ID: "id identifier identifiant conceptid key uri iri url concepturi conceptiri",
    _LANGUAGE: "language lang",
    SKOS.notation: "notation code",
    SKOS.prefLabel: "preflabel preferredlabel label term name concept libelle terme nom",
    SKOS.altLabel: "altlabel alternativelabel alternatelabel alt synonym synonyme",
    SKOS.hiddenLabel: "hiddenlabel",
    SKOS.definition: "definition description",
    SKOS.scopeNote: "scopenote note",
    SKOS.broader: "broader broaderid broaderuri broaderconcept broaderterm parent parentid",
    SKOS.narrower: "narrower narrowerconcept narrowerterm",
    SKOS.related: "related relatedconcept relatedterm",
}
_MEANINGS = {name: meaning for meaning, names in _SPELLINGS.items() for name in names.split()}
_WITH_A_LANGUAGE = re.compile(r"(.+?)[\s_.:@(\[-]+([a-z]{2,3}(?:-[a-z0-9]{2,8})*)[)\]]?")
_WHOLE_CELLS = (SKOS.prefLabel, SKOS.definition, SKOS.scopeNote, SKOS.notation)


class Column(NamedTuple):
    meaning: NamedNode | str
    language: str | None = None


@dataclass
class TableConcept:
    line: int
    other_ids: list[str] = field(default_factory=list)
    """A table may have both a short id and an IRI."""
    texts: dict[NamedNode, list[Literal]] = field(default_factory=lambda: defaultdict(list))
    links: dict[NamedNode, list[str]] = field(default_factory=lambda: defaultdict(list))
    """Each as it was written: an id, an IRI or a label."""


class ConceptTable(NamedTuple):
    concepts: dict[str, TableConcept]
    """By id; where the table has none, by notation or label."""
    columns: set[Column]
    warnings: list[str]


def is_plainly_skos(start: bytes) -> bool:
    return bool(re.search(rb"(?i)\A[^\n]*pref(erred)?[ _]?label", start.replace(b"\0", b"")))


def read_table(path: Path) -> ConceptTable:
    rows, warnings = read_rows(path, _column)
    if titles := _rows_above_the_headings(rows):
        del rows[:titles]
        warnings.append(f"what stands above the headings on line {rows[0].line} was left out")
    headings = rows[0].cells
    columns = [_column(heading) for heading in headings]
    if not 1 < len(rows) <= MOST_ROWS + 1:
        raise HeldError(f"it has {len(rows) - 1:,} rows, and a table has 1 to {MOST_ROWS:,}")
    unknown = [h for h, column in zip(headings, columns, strict=True) if h and not column]
    warnings += [f"its column “{heading}” is not known, and was left out" for heading in unknown]
    concepts: dict[str, TableConcept] = {}
    for row in rows[1:]:
        _read_row(row, columns, concepts)
    if len(concepts) < len(rows) - 1 and not {Column(_ID), Column(SKOS.notation)} & {*columns}:
        warnings.append("rows with the same label were made one concept. Ids would keep them apart")
    return ConceptTable(concepts, set(filter(None, columns)), warnings)


def _rows_above_the_headings(rows: list[Row]) -> int:
    for count, row in enumerate(rows[:ROWS_FOR_HEADINGS]):
        if any(column and column.meaning == SKOS.prefLabel for column in map(_column, row.cells)):
            return count
    raise HeldError(
        "it has no heading prefLabel or label, so it is not a table of concepts. "
        "Its first row could be: id,prefLabel@en,altLabel@en,broader,definition@en. "
        "A table of descriptions needs a heading Shelfmark or Cote"
    )


def _column(heading: str) -> Column | None:
    """
    >>> _column("skos:altLabels (fr-CH)") == Column(SKOS.altLabel, "fr-ch")
    True
    """
    text = re.sub(r"^(skos:|http\S+#)", "", fold(heading).strip())
    readings: list[tuple[str, str | None]] = [(text, None)]
    if tagged := _WITH_A_LANGUAGE.fullmatch(text):
        readings.append((tagged[1], tagged[2]))
    for name, language in readings:
        name = re.sub("[^a-z]", "", name)
        if meaning := _MEANINGS.get(name) or _MEANINGS.get(name.removesuffix("s")):
            return Column(meaning, language)
    return None


def _read_row(row: Row, columns: list[Column | None], concepts: dict[str, TableConcept]) -> None:
    if any(row.cells[len(columns) :]):
        raise HeldError(
            f"line {row.line} has more cells than there are headings. "
            "Put quotes around a text that has the separator in it"
        )
    cells = [(c, text) for c, text in zip(columns, row.cells, strict=False) if c and text]
    said = {column.meaning: text for column, text in reversed(cells)}
    ids = [text for column, text in cells if column.meaning == _ID]
    key = ids[0] if ids else said.get(SKOS.notation) or said.get(SKOS.prefLabel)
    if not key or (SKOS.prefLabel not in said and key not in concepts):
        raise HeldError(f"line {row.line} has no label")
    concept = concepts.setdefault(key, TableConcept(row.line))
    concept.other_ids += ids[1:]
    for (meaning, language), text in cells:
        if isinstance(meaning, NamedNode) and meaning in LINKS:
            concept.links[meaning] += _values(text, "[|\n]")
        elif isinstance(meaning, NamedNode):
            language = None if meaning == SKOS.notation else language or said.get(_LANGUAGE)
            values = [text] if meaning in _WHOLE_CELLS else _values(text, "[|;\n]")
            concept.texts[meaning] += [_literal(each, language, row) for each in values]
    labels = set(concept.texts[SKOS.prefLabel])
    if len({label.language for label in labels}) < len(labels):
        raise HeldError(
            f"lines {concept.line} and {row.line} give {key} two labels in one language"
        )


def _values(cell: str, separators: str) -> list[str]:
    return [value.strip() for value in re.split(separators, cell) if value.strip()]


def _literal(text: str, language: str | None, row: Row) -> Literal:
    with suppress(ValueError):
        return Literal(text, language=language)
    raise HeldError(f"line {row.line} has the language “{language}”, and not a code such as fr")
