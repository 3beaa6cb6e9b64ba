"""What every reader of descriptions returns."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

from pyoxigraph import Literal, NamedNode

from ontology.dates import interval_of
from ontology.terms import DCTERMS, MS, XSD

Facts: TypeAlias = dict[NamedNode, list[Literal]]

_LONGEST_LABEL = 160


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


def facts_of(said: Mapping[NamedNode, Iterable[str]]) -> Facts:
    facts = {
        term: [*map(Literal, dict.fromkeys(filter(None, texts)))] for term, texts in said.items()
    }
    dates = facts.get(DCTERMS.date)
    return facts if dates is None else facts | days_of(each.value for each in dates)


def label_from(title: str) -> str:
    label = " ".join(title.split())
    return label if len(label) <= _LONGEST_LABEL else f"{label[:_LONGEST_LABEL].rsplit(' ', 1)[0]}…"
