"""SRU 1.2 and 2.0: explain and searchRetrieve, with records in Dublin Core."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import urlsplit

from lxml import etree

from ingest.formats.xml import Element
from ingest.page_text import plain
from lodserver.dublin_core import dublin_core, write_into
from lodserver.exporting.elements import add, document, serialised
from lodserver.presenting.publisher import Publisher
from ontology.terms import PREFIXES
from queries.search.compiler import Asked
from queries.search.cql import CONTEXT_SETS, INDEXES, DiagnosticError, as_our_own
from queries.search.errors import SearchError
from queries.search.hits import Hit
from queries.search.parsing import LONGEST_SEARCH
from queries.search.searcher import Searcher

USUAL_RECORDS, MOST_RECORDS = 10, 100

_DC, _EXPLAIN = "info:srw/schema/1/dc-v1.1", "http://explain.z3950.org/dtd/2.0/"
_OASIS = "http://docs.oasis-open.org/ns/search-ws/"
_UNSUPPORTED = {
    "sortKeys": (80, "Sort not supported"),
    "stylesheet": (110, "Stylesheets not supported"),
    "recordXPath": (72, "XPath retrieval unsupported"),
}


class _Version(NamedTuple):
    namespace: str
    of_diagnostics: str
    escaping: str
    """What the parameter and the element are called that choose between XML and a string."""


_OLDER = _Version(
    "http://www.loc.gov/zing/srw/", "http://www.loc.gov/zing/srw/diagnostic/", "recordPacking"
)
_VERSIONS = {
    "1.1": _OLDER,
    "1.2": _OLDER,
    "2.0": _Version(f"{_OASIS}sruResponse", f"{_OASIS}diagnostic", "recordXMLEscaping"),
}


@dataclass(frozen=True)
class Request:
    publisher: Publisher
    searcher: Searcher
    given: Mapping[str, str]

    @property
    def version(self) -> str:
        """Only a client of version 1 names an operation."""
        usual = "1.2" if "operation" in self.given else "2.0"
        return asked if (asked := self.given.get("version", "")) in _VERSIONS else usual

    def answer(self) -> bytes:
        implied = "scan" if "scanClause" in self.given else "explain"
        operation = self.given.get("operation") or (
            "searchRetrieve" if "query" in self.given else implied
        )
        name = operation if operation in ("searchRetrieve", "scan") else "explain"
        root = document(_VERSIONS[self.version].namespace, f"{name}Response")
        add(root, "version", self.version)
        total = add(root, "numberOfRecords", "0") if name == "searchRetrieve" else None
        try:
            if name == "explain":
                self._record(root, _EXPLAIN, self._explanation())
            self._check(operation)
            if total is not None:
                self._search(root, total)
        except DiagnosticError as error:
            self._diagnose(root, error)
        return serialised(root)

    def _check(self, operation: str) -> None:
        given = self.given
        if given.get("version", self.version) != self.version:
            raise DiagnosticError(5, "Unsupported version", "2.0")
        if operation not in ("explain", "searchRetrieve"):
            raise DiagnosticError(4, "Unsupported operation", operation)
        if self._escaping not in ("xml", "string"):
            raise DiagnosticError(71, "Unsupported record packing", self._escaping)
        if given.get("queryType", "cql") != "cql":
            raise DiagnosticError(6, "Unsupported parameter value", "queryType")
        for name in filter(given.get, _UNSUPPORTED):
            raise DiagnosticError(*_UNSUPPORTED[name])

    def _search(self, root: Element, total: Element) -> None:
        if not self.given.get("query"):
            raise DiagnosticError(7, "Mandatory parameter not supplied", "query")
        if (schema := self.given.get("recordSchema") or "dc") not in ("dc", "oai_dc", _DC):
            raise DiagnosticError(66, "Unknown schema for retrieval", schema)
        start, most = (
            self._number("startRecord", 1, 1),
            self._number("maximumRecords", USUAL_RECORDS, 0),
        )
        if len(text := as_our_own(self.given["query"])) > LONGEST_SEARCH:
            raise DiagnosticError(12, "Too many characters in query", LONGEST_SEARCH)
        try:
            answer = self.searcher.search(Asked(text))
            total.text = str(answer.total)
        except SearchError as error:
            raise DiagnosticError(47, "Cannot process query", error.cause) from None
        if start > max(answer.total, 1):
            raise DiagnosticError(61, "First record position out of range", start)
        hits = [*answer.hits(slice(start - 1, start - 1 + min(most, MOST_RECORDS)))] if most else []
        records = add(root, "records") if hits else root
        for position, hit in enumerate(hits, start):
            add(self._record(records, _DC, self._described(hit)), "recordPosition", str(position))
        if hits and start + len(hits) <= answer.total:
            add(root, "nextRecordPosition", str(start + len(hits)))

    def _number(self, name: str, usual: int, least: int) -> int:
        written = self.given.get(name) or str(usual)
        if not re.fullmatch("[0-9]{1,9}", written) or int(written) < least:
            raise DiagnosticError(6, "Unsupported parameter value", name)
        return int(written)

    @property
    def _escaping(self) -> str:
        return self.given.get(_VERSIONS[self.version].escaping) or "xml"

    def _record(self, holder: Element, schema: str, content: Element) -> Element:
        record, is_a_string = add(holder, "record"), self._escaping == "string"
        add(record, "recordSchema", schema)
        add(record, _VERSIONS[self.version].escaping, "string" if is_a_string else "xml")
        if is_a_string:
            add(record, "recordData", etree.tostring(content, encoding="unicode"))
        else:
            add(record, "recordData").append(content)
        return record

    def _described(self, hit: Hit) -> Element:
        said = dublin_core(self.publisher, hit.iri)
        said["description"].insert(0, hit.snippet * (hit.snippet != hit.shelfmark))
        if hit.iri != hit.place:
            said["relation"].append(hit.place.value)
            said["title"] = [hit.shelfmark] if hit.annotation else said["title"]
        write_into(record := document("info:srw/schema/1/dc-schema", "dc", dc=PREFIXES["dc"]), said)
        return record

    def _explanation(self) -> Element:
        root, address = document(_EXPLAIN, "explain"), urlsplit(self.publisher.address("sru"))
        server = add(
            root,
            "serverInfo",
            protocol="SRU",
            version=self.version,
            transport=address.scheme,
            method="GET POST",
        )
        add(server, "host", address.hostname)
        add(server, "port", str(address.port or (443 if address.scheme == "https" else 80)))
        add(server, "database", address.path[1:])
        add(add(root, "databaseInfo"), "title", self.publisher.settings.title, primary="true")
        indexes = add(root, "indexInfo")
        for name, identifier in CONTEXT_SETS.items():
            add(indexes, "set", name=name, identifier=identifier)
        for context, names in INDEXES.items():
            for name in names:
                index = add(indexes, "index", search="true", scan="false", sort="false")
                add(index, "title", name)
                add(add(index, "map"), "name", name, set=context)
        schema = add(add(root, "schemaInfo"), "schema", identifier=_DC, name="dc", retrieve="true")
        add(schema, "title", "Dublin Core")
        settings = add(root, "configInfo")
        add(settings, "default", str(USUAL_RECORDS), type="numberOfRecords")
        add(settings, "setting", str(MOST_RECORDS), type="maximumRecords")
        return root

    def _diagnose(self, root: Element, error: DiagnosticError) -> None:
        told = document(_VERSIONS[self.version].of_diagnostics, "diagnostic")
        add(root, "diagnostics").append(told)
        add(told, "uri", f"info:srw/diagnostic/1/{error.number}")
        if error.details:
            add(told, "details", plain(error.details)[:500])
        add(told, "message", str(error))
