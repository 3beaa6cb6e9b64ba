"""What every reader of descriptions returns."""

from collections.abc import Iterable
from typing import TypeAlias

from pyoxigraph import Literal, NamedNode

from ontology.dates import interval_of
from ontology.terms import MS, XSD

Facts: TypeAlias = dict[NamedNode, list[Literal]]


def days_of(dates: Iterable[str]) -> Facts:
    """The interval around all the dates that can be read. With none, it replaces an old one."""
    found = [*filter(None, map(interval_of, dates))]
    ends = {
        MS.notBefore: sorted(each.first for each in found)[:1],
        MS.notAfter: sorted(each.last for each in found)[-1:],
    }
    return {
        term: [Literal(day.isoformat(), datatype=XSD.date) for day in days]
        for term, days in ends.items()
    }
