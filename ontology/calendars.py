"""The Gregorian days of a year, a month or a day in each calendar that manuscripts are dated by."""

import re
from datetime import date
from enum import StrEnum
from functools import lru_cache

from ontology.dates import Interval
from ontology.folding import fold

_JULIAN_DAY_BEFORE_YEAR_1 = 1721424.5


class Calendar(StrEnum):
    GREGORIAN = "gregorian"
    JULIAN = "julian"
    HIJRI = "hijri"
    SOLAR_HIJRI = "solar-hijri"
    SELEUCID = "seleucid"
    COPTIC = "coptic"
    BYZANTINE = "byzantine"


# Those that count Julian months: the month that begins their year 1, and the year of that.
_ERAS = {Calendar.JULIAN: (1, 1), Calendar.SELEUCID: (10, -311), Calendar.BYZANTINE: (9, -5508)}
_SPELLINGS = {
    Calendar.SOLAR_HIJRI: "shams|solar|solaire|jalali|persian|iranian",
    Calendar.HIJRI: "hi[jg]i?r|hi[jg]ra|he[jg]ir|islam|muslim|qamar|^ah$",
    Calendar.JULIAN: "julia|julie",
    Calendar.SELEUCID: "seleu[ck]|alexand|greek|^ag$",
    Calendar.COPTIC: "copt|martyr|dioclet",
    Calendar.BYZANTINE: "byzant|adam|mundi|world",
    Calendar.GREGORIAN: "greg|christ|western|^ad$|^ce$",
}


def calendar_called(name: str) -> Calendar | None:
    """
    >>> [calendar_called(each).value for each in ("#Hijri-qamari", "Hijiri", "Hijri-shamsi")]
    ['hijri', 'hijri', 'solar-hijri']
    """
    letters = re.sub("[^a-z]", "", fold(name.rpartition("#")[2]))
    return next((each for each, spelt in _SPELLINGS.items() if re.search(spelt, letters)), None)


def days_of(calendar: Calendar, year: int, month: int = 0, day: int = 0) -> Interval:
    """Raises ValueError for what the calendar lacks, or what lies outside the years 1 to 9999.

    >>> [each.isoformat() for each in days_of(Calendar.HIJRI, 1086)]
    ['1675-03-28', '1676-03-15']
    """
    first_month = _ERAS.get(calendar, (1,))[0]
    months = 13 if calendar == Calendar.COPTIC else 12
    if not (0 < year < 10_000 and 0 <= month <= months):
        raise ValueError(f"There is no year {year} with a month {month}.")
    following = month % months + 1 if month else first_month
    start = _first_day(calendar, year, month or first_month)
    end = _first_day(calendar, year + (following == first_month), following) - 1
    # A moon that was sighted may give a month one day more than the tables do.
    if day > (30 if calendar == Calendar.HIJRI else end - start + 1):
        raise ValueError(f"That month has no day {day}.")
    first, last = (start + day - 1,) * 2 if day else (max(start, 1), end)
    return Interval(date.fromordinal(first), date.fromordinal(last))


@lru_cache(maxsize=4096)  # a Persian year is worked out from the sun, which is slow
def _first_day(calendar: Calendar, year: int, month: int) -> int:
    if calendar == Calendar.GREGORIAN:
        return date(year, month, 1).toordinal() if year < 10_000 else date.max.toordinal() + 1
    # It loads tables of the planets, which most commands have no use for.
    from convertdate import coptic, islamic, julian, persian

    if calendar in _ERAS:
        first_month, first_year = _ERAS[calendar]
        day = julian.to_jd(year + first_year - 1 + (month < first_month), month, 1)
    else:
        reckoning = {Calendar.HIJRI: islamic, Calendar.COPTIC: coptic}.get(calendar, persian)
        day = reckoning.to_jd(year, month, 1)
    return int(day - _JULIAN_DAY_BEFORE_YEAR_1)
