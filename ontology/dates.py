"""The Gregorian days that a written date covers. What cannot be told gives none."""

import calendar
import re
from datetime import date
from typing import NamedTuple

from ontology.folding import fold

_MONTHS = (
    "jan(?:v|vier|uary)?",
    "fev(?:r|rier)?|feb(?:ruary)?",
    "mar(?:s|ch)?",
    "avr(?:il)?|apr(?:il)?",
    "ma[iy]",
    "juin|june?",
    "juil(?:l|let)?|july?",
    "aout|aug(?:ust)?",
    "sep(?:t|tembre|tember)?",
    "oct(?:obre|ober)?",
    "nov(?:embre|ember)?",
    "dec(?:embre|ember)?",
)
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})\.?"
_DAY = r"(?P<day>\d\d?)(?:er|st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4})"
# The fuller forms come first.
_FORMS = [
    re.compile(rf"(?<![a-z\d]){form}(?![a-z\d])")
    for form in (
        rf"{_YEAR}([-/.])(?P<month>\d\d?)\2(?P<day>\d\d?)(?:[t ]\d\d?:[\d:.]+z?)?",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<day>\d\d?)(?P<joint>[-/.])(?P<month>\d\d?)(?P=joint){_YEAR}(?: \d\d?:[\d:]+)?",
        rf"{_DAY}\.?[ -]{_MONTH}[ ,-]+{_YEAR}",
        rf"{_MONTH} {_DAY},? {_YEAR}",
        rf"{_YEAR},? {_MONTH}(?: {_DAY})?",
        rf"{_MONTH}[ ,-]+{_YEAR}",
        rf"{_YEAR}-(?P<month>0\d|1[0-2])",
        rf"{_YEAR}[-–](?P<until>\d\d)",
        r"(?P<year>\d{3}0)(?P<decade>s)",
        _YEAR,
    )
]
_JOINING = re.compile(
    r"\b(to|and|from|between|circa|ca?|about|bulk|a|au|et|d[eu]|entre|vers|env|en|le)\b|[\W_]"
)
_LESSER_PARTS = re.compile(rf"\b({_MONTH}|{_DAY})\b")


class Interval(NamedTuple):
    first: date
    last: date


def interval_of(written: str) -> Interval | None:
    """
    >>> [day.isoformat() for day in interval_of("27 mai 1882 - mars 1891")]
    ['1882-05-27', '1891-03-31']
    >>> interval_of("1204 AH"), interval_of("avant 1900")
    (None, None)
    """
    rest, found = " ".join(fold(written[:200]).split()), []
    try:
        for form in _FORMS:
            found += [_days(match.groupdict()) for match in form.finditer(rest)]
            rest = form.sub(" ", rest)
    except ValueError:
        return None
    if not found or _JOINING.sub("", _LESSER_PARTS.sub(" ", rest)):
        return None
    first, last = min(each.first for each in found), max(each.last for each in found)
    if _LESSER_PARTS.search(rest):  # as in "27 mai - 9 décembre 1882"
        return Interval(date(first.year, 1, 1), date(last.year, 12, 31))
    return Interval(first, last)


def _days(parts: dict[str, str | None]) -> Interval:
    year, month, day = (
        int(parts["year"] or 0),
        _month(parts.get("month")),
        int(parts.get("day") or 0),
    )
    if parts.get("joint") and month > 12:
        month, day = day, month
    elif parts.get("joint") in ("/", "-") and day <= 12 and day != month:
        month = day = 0  # an American would mean another day
    elif not day and parts.get("month") == f"{(year + 1) % 100:02}":  # 1901-02 may be two years
        return Interval(date(year, 1, 1), date(year + 1, 12, 31))
    until = year + 9 * bool(parts.get("decade")) + (int(parts.get("until") or year) - year) % 100
    last_day = day or calendar.monthrange(until, month or 12)[1]
    return Interval(date(year, month or 1, day or 1), date(until, month or 12, last_day))


def _month(written: str | None) -> int:
    if not written or written.isdigit():
        return int(written or 0)
    return next(n for n, names in enumerate(_MONTHS, start=1) if re.fullmatch(names, written))
