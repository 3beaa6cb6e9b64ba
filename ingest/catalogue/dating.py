"""The Gregorian interval of a dated part of a record."""

from datetime import date

from pyoxigraph import Literal, NamedNode

from ontology.calendars import Calendar, days_of
from ontology.lists import code_of, term
from ontology.terms import DCTERMS, MS, XSD
from ontology.written_dates import Span, read_date
from queries.catalogue.records import Node


class BadBoundError(ValueError):
    def __init__(self, path: NamedNode) -> None:
        super().__init__(path)
        self.path = path


def by_its_words(node: Node) -> Span:
    codes = (code_of(each, term("calendar")) for each in node.links(MS.calendar))
    stated = next((Calendar(code) for code in codes if code in [*Calendar]), None)
    return read_date(node.text(DCTERMS.date), stated) or Span(None, None)


def span_of(node: Node) -> Span:
    """A bound that is stated overrules the words, and the other end too if they contradict it."""
    earliest, latest = _bound(node, MS.earliest, 0), _bound(node, MS.latest, 1)
    if earliest and latest and earliest > latest:
        raise BadBoundError(MS.latest)
    first, last = by_its_words(node)
    first, last = earliest or first, latest or last
    return Span(earliest, latest) if first and last and first > last else Span(first, last)


def set_interval(node: Node) -> None:
    for predicate, day in zip((MS.notBefore, MS.notAfter), span_of(node), strict=True):
        node.values[predicate] = [Literal(day.isoformat(), datatype=XSD.date)] if day else []


def _bound(node: Node, predicate: NamedNode, end: int) -> date | None:
    if not (written := node.text(predicate)):
        return None
    try:
        year, *rest = written.split("-")
        day = days_of(Calendar.GREGORIAN, *map(int, [year, *rest]))[end]
    except (ValueError, TypeError):
        raise BadBoundError(predicate) from None
    node.values[predicate] = [Literal("-".join([year.zfill(4), *(e.zfill(2) for e in rest)]))]
    return day
