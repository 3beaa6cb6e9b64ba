"""Gives a manuscript its name and its place in the archive, and lets its scans find it."""

from pyoxigraph import Literal, NamedNode

from ingest.meeting import MEETING, RECORD, key_of
from ingest.register import Register
from ontology.order import LEVEL_SEPARATOR, natural_key
from ontology.terms import DCTERMS, MS, RDF, RDFS, lexical
from queries.catalogue.records import Node


def shelve(
    register: Register, record: Node, parent: NamedNode | None, is_new: bool, former: str = ""
) -> None:
    """`former` is the shelfmark that it had until now."""
    shelfmark = record.text(MS.shelfmark)
    record.add(RDF.type, MS.Manuscript)
    if record.text(RDFS.label) in ("", former):
        record.values[RDFS.label] = [Literal(shelfmark)]
    if is_new:
        above = register.text_of(parent, MS.sortKey)
        key = (above + LEVEL_SEPARATOR if above else "") + (natural_key(shelfmark) or "-")
        record.values |= {MS.sortKey: [Literal(key)], DCTERMS.isPartOf: [parent] if parent else []}
    keys = [lexical(each) for each in record.all(MS.ingestKey) if isinstance(each, Literal)]
    has_no_scans = all(each.startswith((RECORD, MEETING)) for each in keys)
    if has_no_scans and not register.find(meeting := MEETING + key_of(shelfmark)):
        kept = [each for each in keys if not each.startswith(MEETING)]
        record.values[MS.ingestKey] = [*map(Literal, [*kept, meeting])]
