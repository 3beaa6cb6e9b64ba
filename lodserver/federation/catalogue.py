"""Asks a catalogue by SRU. Its records may be Dublin Core, MARCXML or MODS."""

import re
from collections.abc import Iterator, Mapping

from lxml import etree

from ingest.errors import HeldError
from ingest.formats.xml import Element, local_name, parse_xml, words_in
from lodserver.federation.kinds import (
    Found,
    Question,
    Results,
    Source,
    SourceKind,
    UnanswerableError,
    with_parameters,
    within_reach,
)
from ontology.iris import fingerprint
from ontology.messages import say
from queries.search.portable import TEXT, And, Or, Query, Term, Without
from queries.search.record_fields import overlapping

_FIELDS = {TEXT: "cql.serverChoice", "title": "dc.title", "author": "dc.creator"}
_FIELDS |= {"subject": "dc.subject", "concept": "dc.subject", "language": "dc.language"}
_FIELDS |= {"date": "dc.date", "shelfmark": "dc.identifier"}
_FAULTS_OF_ITS_OWN = ("1", "2", "3")

# Where each is in Dublin Core and MODS, and in MARC 21.
_TITLE = ("title",), "245ab"
_ABOUT = (
    ("creator", "namePart", "date", "dateIssued", "description", "abstract"),
    "100a 110a 260c 264c 520a",
)
_IDENTIFIERS = ("identifier", "url", "recordIdentifier"), "856u 001"


def as_cql(query: Query, fields: Mapping[str, str]) -> str:
    """
    >>> as_cql(And((Without(Term("sel")), Term('la "mer"', "title"))), _FIELDS)
    '(dc.title = "la mer" not "sel")'
    """
    match query:
        case Term(text, "date"):
            span, index = overlapping(text), fields["date"]
            return f"({index} >= {span.first[:4]} and {index} <= {span.last[:4]})"
        case Term(text, field):
            words = " ".join(re.sub(r'["\\^]', " ", text).split())
            return f'{fields[field]} = "{words}"'.removeprefix("cql.serverChoice = ")
        case Or(parts):
            return f"({' or '.join(as_cql(each, fields) for each in parts)})"
        case And(parts):
            wanted = " and ".join(as_cql(e, fields) for e in parts if not isinstance(e, Without))
            return (
                f"({wanted}{''.join(as_cql(e, fields) for e in parts if isinstance(e, Without))})"
            )
    return f" not {as_cql(query.part, fields)}"


def _search(source: Source, question: Question) -> Results:
    cql = as_cql(within_reach(question.query, source.fields), source.fields)
    usual = {"version": "1.2", "maximumRecords": question.limit}
    address = with_parameters(source.address, usual, operation="searchRetrieve", query=cql)
    root = parse_xml(
        question.fetch(address, "application/sru+xml, application/xml, text/xml, */*;q=0.1")
    )
    records = root.findall("{*}records/{*}record/{*}recordData")
    for told in () if records else root.iterfind("{*}diagnostics/{*}diagnostic"):
        said = " ".join(words_in(told.find(f"{{*}}{each}")) for each in ("message", "details"))
        number = words_in(told.find("{*}uri")).rpartition("/")[2]
        if number == "61":  # some say that the first of no records is out of range
            return Results([], 0)
        fault = HeldError if number in _FAULTS_OF_ITS_OWN else UnanswerableError
        raise fault(say("it said: %(what)s", what=said.strip()[:200] or number[:20]))
    if local_name(root) != "searchRetrieveResponse":
        raise HeldError(say("its answer is not SRU"))
    hits = [found for each in records if (found := _found(each))]
    return Results(hits, int(words_in(root.find("{*}numberOfRecords")) or len(hits)))


def _found(data: Element) -> Found | None:
    record = data if len(data) or not words_in(data) else parse_xml((data.text or "").encode())
    if record.find(".//{*}diagnostic") is not None or not len(record):
        return None
    identifiers = [*_values(record, *_IDENTIFIERS)]
    addresses = [each for each in identifiers if re.match("https?://", each)]
    # Other addresses, such as that of a licence or a cover, may be shared with other records.
    iri = next(iter(addresses + identifiers), fingerprint(etree.tostring(record).decode(), 16))
    title = next(_values(record, *_TITLE), iri).rstrip(" /:")
    return Found(iri, title, " · ".join(dict.fromkeys(_values(record, *_ABOUT))))


def _values(record: Element, names: tuple[str, ...], tags: str) -> Iterator[str]:
    for name in names:
        yield from filter(None, map(words_in, record.iter(f"{{*}}{name}")))
    for tag, codes in ((each[:3], each[3:]) for each in tags.split()):
        for field in record.iterfind(f".//*[@tag='{tag}']"):
            parts = [each for each in field.iter("{*}subfield") if each.get("code", "-") in codes]
            yield from filter(None, [" ".join(map(words_in, parts if codes else [field]))])


def _check(fields: Mapping[str, str]) -> None:
    for index in fields.values():
        if not re.fullmatch(r"[\w.@-]+", index):
            raise ValueError(say("“%(name)s” is not the name of a CQL index.", name=index))


KIND = SourceKind("SRU", _search, _FIELDS, _check)
