"""Brings the many ways in which catalogues use msDesc to the one that the slots expect."""

import re
from collections.abc import Iterator
from copy import deepcopy

from lxml import etree

from ingest.formats.tei.msdesc_slots import UNSPECIFIED
from ingest.formats.xml import Element, words_in
from ontology.calendars import Calendar, calendar_called
from ontology.folding import fold
from ontology.messages import say
from ontology.written_dates import read_date

_TITLES = {"original": "proper", "uniform": "proper", "standard": "proper", "main": "proper"}
_TITLES |= {"normalised": "proper", "variant": "parallel", "alt": "parallel", "desc": "supplied"}
_EVENTS = {"provenance": "ownership", "acquisition": "acquisition", "seal": "seal"}
_SIDES = {"length": "height", "height": "height", "width": "width", "depth": "depth"}


def tidy(record: Element) -> Iterator[str]:
    """Gives warnings."""
    _shelfmark(record)
    for element in [*record.iter("origdate", "binding", "custevent", *_EVENTS)]:
        yield from _bounds(element)
    for origin in [*record.iter("origin")]:
        _origins(origin)
    for event in record.iter(*_EVENTS):
        event.set("type", event.get("type") or _EVENTS[str(event.tag)])
        if _has_own_text(event) or (event.find("p") is None and event.find("ab") is None):
            _wrap(event, "p")
    for item in record.iter("msitem"):
        _item(item)
    for size in record.iterfind(".//dimensions/dim[@type]"):
        if (side := _SIDES.get(size.get("type", ""))) and not size.xpath(f"../{side}"):
            size.tag = side
    for size in (e for side in {*_SIDES.values()} for e in record.findall(f".//dimensions/{side}")):
        _measure(size)


def _shelfmark(record: Element) -> None:
    for former in record.iterfind("msidentifier/idno[@type='former']"):
        _wrap(former, "idno")
        former.tag = "altidentifier"
    paths = "idno[@type='shelfmark']", "idno", "altidentifier/idno", "msname"
    named = (each for path in paths for each in record.iterfind(f"msidentifier/{path}"))
    if (first := next(filter(words_in, named), None)) is not None:
        first.tag = "idno"
        first.set("type", "shelfmark")
        record.findall("msidentifier")[0].append(first)


def _bounds(element: Element) -> Iterator[str]:
    inner = element.find("date") if element.tag in ("origdate", "acquisition") else None
    said = {**(inner.attrib if inner is not None else {}), **element.attrib}
    bounds = {
        name: str(next(filter(None, map(said.get, (name, other, "when"))), "")).strip()[:10]
        for name, other in (("notbefore", "from"), ("notafter", "to"))
    }
    words, calendar = words_in(element), calendar_called(element.get("calendar", ""))
    years = {each[:4].lstrip("0") for each in bounds.values() if each}
    is_foreign = calendar not in (None, Calendar.GREGORIAN, Calendar.JULIAN)
    span = read_date(words, calendar) if is_foreign and years else None
    day = span and (span.first or span.last)
    is_copied = years <= {*re.findall(r"\d+", fold(words))}
    if day and is_copied and all(abs(day.year - int(each)) > 100 for each in years):
        bounds = dict.fromkeys(bounds, "")
        yield say(
            "the Gregorian year of “%(words)s” only repeats it, so the words were read", words=words
        )
    element.attrib.update(bounds)
    if calendar:
        element.set("calendar", calendar.value)


def _origins(origin: Element) -> None:
    """Each date is one origin. The first has the places, and whatever is said in prose."""
    if origin.find("ab") is not None:
        return
    dates, places = origin.findall(".//origdate"), origin.findall(".//origplace")
    has_prose = len(words_in(origin).replace(" ", "")) > 3 + sum(
        len(words_in(each).replace(" ", "")) for each in (*dates, *places)
    )
    parts = [*map(deepcopy, dates)], [*map(deepcopy, places)]
    _wrap(origin, "note")
    prose = origin[0]
    origin.remove(prose)
    blocks = [etree.SubElement(origin, "ab") for _ in range(max(len(dates), 1))]
    for block, each in zip(blocks, parts[0], strict=False):
        block.append(each)
    for place in parts[1]:
        if not len(place):
            _wrap(place, "placename")
        elif _has_own_text(place):
            etree.SubElement(blocks[0], "note").text = words_in(place)
            place.text = None
            for each in place:
                each.tail = None
        blocks[0].append(place)
    for each in (*parts[0], *parts[1]):
        each.tail = None
    blocks[0].extend([prose] * has_prose)


def _item(item: Element) -> None:
    titles, above = item.findall("title"), item.getparent()
    is_listed = item.get("n") == "toc" or (above is not None and above.get("n") == "toc")
    says_more = item.xpath(
        ".//author | .//incipit | .//explicit | .//colophon | .//textlang | title[2]"
    )
    if is_listed:
        item.set("n", "" if says_more or not any(map(words_in, titles)) else "toc")
    has_a_foreign_title = any(not each.get("lang", "en").startswith("en") for each in titles)
    for title in titles:
        language, kind = title.get("lang", "").lower(), title.get("type", "")
        if kind in _TITLES and "-latn" in language:
            kind = "transliterated"
        elif _TITLES.get(kind) == "proper" and language.startswith("en") and has_a_foreign_title:
            kind = "translated"
        title.set("type", _TITLES.get(kind, UNSPECIFIED if kind == "other" else kind))


def _measure(size: Element) -> None:
    """What is no plain number is kept in words."""
    size.text = (
        words_in(size)
        or size.get("quantity")
        or "–".join(filter(None, (size.get("min"), size.get("max"))))
    )
    del size[:]
    if size.text and not re.fullmatch(r"(?=.*[1-9])\d+([.,]\d+)?", size.text):
        size.text, size.tag = f"{size.tag!s} {size.text}", "dim"


def _has_own_text(element: Element) -> bool:
    return any(re.search(r"\w", text or "") for text in (element.text, *(e.tail for e in element)))


def _wrap(element: Element, name: str) -> None:
    inner = etree.Element(name)
    inner.text, element.text = element.text, None
    inner.extend([*element])
    element.append(inner)
