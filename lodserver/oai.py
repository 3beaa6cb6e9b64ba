"""OAI-PMH 2.0: collections and pages as Dublin Core, dated by the feed that follows the journal."""

import base64
import json
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from pyoxigraph import NamedNode

from ingest.formats.xml import Element
from lodserver.dublin_core import dublin_core, write_into
from lodserver.exporting.elements import add, document, now, serialised
from lodserver.presenting.publisher import Publisher
from ontology.terms import PREFIXES
from store.feed import COLLECTIONS, PAGES, Feed, Item, Selection

PER_RESPONSE = 200

_OAI = "http://www.openarchives.org/OAI/2.0/"
_OAI_DC = f"{_OAI}oai_dc/"
_LISTING = ({"metadataPrefix"}, {"from", "until", "set"})
# What each verb needs, and what it may have besides.
_VERBS: dict[str, tuple[set[str], set[str]]] = {
    "Identify": (set(), set()),
    "ListMetadataFormats": (set(), {"identifier"}),
    "ListSets": (set(), set()),
    "GetRecord": ({"identifier", "metadataPrefix"}, set()),
    "ListIdentifiers": _LISTING,
    "ListRecords": _LISTING,
}
_SPEC = r"[A-Za-z0-9_.!~*'()-]+"
_FORMS = {
    "metadataPrefix": _SPEC,
    "set": f"{_SPEC}(:{_SPEC})*",
    "resumptionToken": "[ -~]+",
    "identifier": r"[!-~]+",
}


class OaiError(Exception):
    def __init__(self, code: str, detail: str) -> None:
        super().__init__(detail)
        self.code = code


@dataclass
class Repository:
    publisher: Publisher
    feed: Feed

    def answer(self, given: Mapping[str, list[str]]) -> bytes:
        root = document(_OAI, "OAI-PMH", f"{_OAI}OAI-PMH.xsd")
        add(root, "responseDate", now())
        request = add(root, "request", self.publisher.address("oai"))
        try:
            arguments = _checked(given)
            request.attrib.update(arguments)
            verb = arguments.pop("verb")
            self._verbs[verb](add(root, verb), arguments)
        except OaiError as error:
            del root[2:]
            if error.code in ("badVerb", "badArgument"):
                request.attrib.clear()
            add(root, "error", str(error), code=error.code)
        return serialised(root)

    @property
    def _verbs(self) -> dict[str, Callable[[Element, dict[str, str]], None]]:
        ways = self._identify, self._formats, self._sets, self._one, self._many, self._many
        return dict(zip(_VERBS, ways, strict=True))

    def _identify(self, answer: Element, _: dict[str, str]) -> None:
        settings = self.publisher.settings
        for name, value in {
            "repositoryName": settings.title,
            "baseURL": self.publisher.address("oai"),
            "protocolVersion": "2.0",
            "adminEmail": settings.contact_email or "unset@example.invalid",
            "earliestDatestamp": self.feed.earliest,
            "deletedRecord": "persistent",
            "granularity": "YYYY-MM-DDThh:mm:ssZ",
        }.items():
            add(answer, name, value)

    def _formats(self, answer: Element, arguments: dict[str, str]) -> None:
        if "identifier" in arguments:
            self._item(arguments["identifier"])
        described = add(answer, "metadataFormat")
        add(described, "metadataPrefix", "oai_dc")
        add(described, "schema", f"{_OAI}oai_dc.xsd")
        add(described, "metadataNamespace", _OAI_DC)

    def _sets(self, answer: Element, arguments: dict[str, str]) -> None:
        _, after, cursor = _resumed(arguments) or (None, "", 0)
        named = {} if after else {COLLECTIONS: "Collections and volumes", PAGES: "Pages"}
        levels, total = self.feed.items(Selection(kind=COLLECTIONS), after, PER_RESPONSE)
        for level in levels:
            if not level.is_deleted and (spec := self._spec(level)):
                named[spec] = self.publisher.archive.label(NamedNode(level.iri))
        for spec, name in (named or {PAGES: "Pages"}).items():
            listed = add(answer, "set")
            add(listed, "setSpec", spec)
            add(listed, "setName", name)
        self._go_on(answer, Selection(kind=COLLECTIONS), levels, cursor, total)

    def _one(self, answer: Element, arguments: dict[str, str]) -> None:
        item = self._item(arguments["identifier"])
        _check_format(arguments)
        self._record(answer, item)

    def _many(self, answer: Element, arguments: dict[str, str]) -> None:
        selection, after, cursor = _resumed(arguments) or (self._selection(arguments), "", 0)
        items, total = self.feed.items(selection, after, PER_RESPONSE)
        if not items:
            raise OaiError("noRecordsMatch", "Nothing here has these dates and this set.")
        for item in items:
            (self._record if str(answer.tag).endswith("Records") else self._header)(answer, item)
        self._go_on(answer, selection, items, cursor, total)

    def _go_on(
        self, answer: Element, selection: Selection, items: list[Item], cursor: int, total: int
    ) -> None:
        """A token holds the last identifier, so it never expires, and a change skips no record."""
        has_more = bool(items and self.feed.items(selection, items[-1].iri, 1)[0])
        state = json.dumps([*selection, items[-1].iri, cursor + len(items)]) if has_more else ""
        if has_more or cursor:
            token = base64.urlsafe_b64encode(state.encode()).decode().rstrip("=")
            add(answer, "resumptionToken", token, cursor=cursor, completeListSize=total)

    def _selection(self, arguments: dict[str, str]) -> Selection:
        since, until, spec = (arguments.get(name, "") for name in ("from", "until", "set"))
        if since and until and (len(since) != len(until) or since > until):
            raise OaiError("badArgument", "from and until must be written alike, and in order.")
        dates = _moment(since, "T00:00:00Z"), _moment(until, "T23:59:59Z") or "9"
        _check_format(arguments)
        if spec in ("", COLLECTIONS, PAGES):
            return Selection(*dates, kind=spec)
        return Selection(
            *dates, level=f"{self.publisher.iris.base}id/{spec.split(':')[-1].removeprefix('_')}"
        )

    def _item(self, identifier: str) -> Item:
        if item := self.feed.item(identifier):
            return item
        raise OaiError("idDoesNotExist", "Identifiers here are the IRIs of collections and pages.")

    def _spec(self, item: Item) -> str:
        """That of the lowest collection that it is, or is in."""
        slugs: list[str] = []
        level = item if item.kind == COLLECTIONS else self.feed.item(item.parent)
        while level and len(slugs) < 100:
            slugs.insert(0, level.iri.removeprefix(f"{self.publisher.iris.base}id/"))
            level = self.feed.item(level.parent)
        spec = ":".join(slugs)
        spec = f"_{spec}" if slugs and slugs[0] in (COLLECTIONS, PAGES) else spec
        return spec if all(re.fullmatch(_SPEC, slug) for slug in slugs) else ""

    def _header(self, holder: Element, item: Item) -> None:
        header = add(holder, "header", status="deleted" if item.is_deleted else None)
        add(header, "identifier", item.iri)
        add(header, "datestamp", item.time)
        for spec in filter(None, (item.kind, self._spec(item))):
            add(header, "setSpec", spec)

    def _record(self, holder: Element, item: Item) -> None:
        record = add(holder, "record")
        self._header(record, item)
        if not item.is_deleted:
            said = document(_OAI_DC, "dc", f"{_OAI}oai_dc.xsd", dc=PREFIXES["dc"])
            add(record, "metadata").append(said)
            write_into(said, dublin_core(self.publisher, NamedNode(item.iri)))


def _checked(given: Mapping[str, list[str]]) -> dict[str, str]:
    if len(verbs := given.get("verb", [])) != 1 or verbs[0] not in _VERBS:
        raise OaiError("badVerb", f"Give one verb of {', '.join(_VERBS)}.")
    needed, optional = _VERBS[verbs[0]]
    names = given.keys() - {"verb"}
    is_resuming = names == {"resumptionToken"} and verbs[0] in (
        "ListSets",
        "ListIdentifiers",
        "ListRecords",
    )
    if not is_resuming and not needed <= names <= needed | optional:
        takes = ", ".join([*sorted(needed), *(f"perhaps {name}" for name in sorted(optional))])
        raise OaiError("badArgument", f"{verbs[0]} takes {takes or 'no argument'}.")
    for name in names:
        if len(given[name]) != 1 or not re.fullmatch(
            _FORMS.get(name, "[0-9TZ:-]+"), given[name][0]
        ):
            raise OaiError("badArgument", f"{name} is repeated, or is not of the right form.")
    with suppress(KeyError):
        try:
            NamedNode(given["identifier"][0])
        except ValueError:
            raise OaiError("badArgument", "An identifier is a URI.") from None
    return {name: values[0] for name, values in given.items()}


def _check_format(arguments: dict[str, str]) -> None:
    if arguments["metadataPrefix"] != "oai_dc":
        raise OaiError("cannotDisseminateFormat", "The one format here is oai_dc.")


def _moment(written: str, time_of_day: str) -> str:
    whole = written + time_of_day * (len(written) == len("2026-01-01"))
    with suppress(ValueError):
        if not written or (
            re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", whole)
            and datetime.fromisoformat(whole)
        ):
            return whole
    raise OaiError("badArgument", "A date is written 2026-01-31 or 2026-01-31T12:00:00Z.")


def _resumed(arguments: dict[str, str]) -> tuple[Selection, str, int] | None:
    if "resumptionToken" not in arguments:
        return None
    with suppress(ValueError, TypeError, RecursionError):
        *texts, cursor = json.loads(base64.urlsafe_b64decode(arguments["resumptionToken"] + "=="))
        "".join(texts).encode()
        if len(texts) == len(Selection._fields) + 1 and type(cursor) is int and cursor >= 0:
            return Selection(*texts[:-1]), texts[-1], cursor
    raise OaiError("badResumptionToken", "This site gave out no such token.")
