"""What a cataloguer's date means, in any calendar. One whose calendar cannot be told means none."""

import re
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from ontology.calendars import Calendar, days_of
from ontology.dates import Interval, interval_of
from ontology.names import bare

CIRCA = 10  # years either way

_ERAS = {
    Calendar.SOLAR_HIJRI: r"s\.? ?h\.?|h\.? ?sh?\.?|a\.?p\.?|shamsi|ه\.? ?ش|(هجريه? )?شمسيه?",
    Calendar.HIJRI: r"a\.? ?h\.?|h\.?|hi[jg]i?r[ia]h?|hegire|ه|هجريه?|للهجره|الهجر[يه]",
    Calendar.SELEUCID: r"a\.? ?gr?\.?|seleucid\w*|alexand(er|re)|(لل|ال)اسكندر|يونانيه?",
    Calendar.COPTIC: r"martyrs?|martyrum|coptic|copte|(لل|ال)شهدا|قبطيه?",
    Calendar.BYZANTINE: r"adam|anno mundi|byzantine?|لادم|ادم|للعالم",
    Calendar.JULIAN: r"julian|julien|o\.s\.?",
    Calendar.GREGORIAN: (
        r"a\.? ?d\.?|c\.? ?e\.?|(apr?\.? )?j\.?-c\.?|gregori[ae]n|م|(ال)?ميلاديه?|مسيحيه"
    ),
}
_FIRST, _SECOND = (
    r"[ -]*(i|1(?!\d)|(a?l[ -]?)?(awwal|ula)|الاولي?)",
    r"[ -]*(ii|2(?!\d)|(a[lt]h?[ -]?)?(th?ani\w*|akh?ir\w*|ahir\w*|ukhra)|الثانيه?|الاخره?)",
)
_RABI, _JUMADA, _DHU = "(rabi|ربيع)", "(d?[jg][uo]mad[ai]|جمادي)", "(dh?|z)[uoi]+[ -]*(a?l)?[ -]*"
_MONTHS = {
    Calendar.HIJRI: (
        "m[uo]harram|(ال)?محرم",
        "safar|صفر",
        _RABI + _FIRST,
        _RABI + _SECOND,
        _JUMADA + _FIRST,
        _JUMADA + _SECOND,
        "rad?[jg]ab|رجب",
        "[sc]h?aban|شعبان",
        "rama[dz]h?an|رمضان",
        "[sc]h?aww?al|شوال",
        f"{_DHU}[qk][ai]+dah?|ذ[وي] ?القعده",
        f"{_DHU}hi[djg]+ah?|ذ[وي] ?الحجه",
    ),
    Calendar.SOLAR_HIJRI: (
        *("farvardin|فروردين", "ordibehesht|ارديبهشت", "khordad|خرداد", "tir|تير"),
        *("a?mordad|مرداد", "shahrivar|شهريور", "mehr|مهر", "aban|ابان", "azar|اذر"),
        *("dey|دي", "bahman|بهمن", "esfand|اسفند"),
    ),
    Calendar.COPTIC: (
        *("th?o?ut|thoth|توت", "babah?|paopi|بابه", "hat[uo]r|hathor|هاتور", "kiya?hk|koiak|كيهك"),
        *("tubah?|tobi|طوبه", "amshir|meshir|امشير", "baramhat|paremhat|برمهات"),
        *("bara?mudah?|parmouti|برموده", "[bp]ash[ao]ns|بشنس", "baunah?|paoni|بوونه"),
        *("abib|epip|ابيب", "misra|mesori|مسري", "nasi|النسي"),
    ),
    # The Julian, Seleucid and Byzantine years have these months too.
    Calendar.GREGORIAN: (
        f"jan(v|vier|uary)?|(kanun|كانون){_SECOND}|يناير",
        "fev(r|rier)?|feb(ruary)?|shubat|شباط|فبراير",
        "mar(s|ch)?|adhar|اذار|مارس",
        "avr(il)?|apr(il)?|nisan|نيسان|ابريل",
        "ma[iy]|ayyar|ايار|مايو",
        "juin|june?|haziran|حزيران|يونيو",
        "juil(l|let)?|july?|tammuz|تموز|يوليو",
        "aout|aug(ust)?|ab|اب|اغسطس",
        "sep(t|tembre|tember)?|aylul|ايلول|سبتمبر",
        f"oct(obre|ober)?|(tishrin|تشرين){_FIRST}|اكتوبر",
        f"nov(embre|ember)?|(tishrin|تشرين){_SECOND}|نوفمبر",
        f"dec(embre|ember)?|(kanun|كانون){_FIRST}|ديسمبر",
    ),
}
_WITH_WESTERN_MONTHS = (Calendar.GREGORIAN, Calendar.JULIAN, Calendar.SELEUCID, Calendar.BYZANTINE)
_CENTURY = r"centur(y|ies)|cent\.?|siecles?|saec\.?|s\.?|(?<=th )c\.?|(ال)?قرن"
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx xxi"
_ARABIC = "(?:الاول|الحادي) الثاني الثالث الرابع الخامس السادس السابع الثامن التاسع العاشر"
_ENGLISH = (
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth "
    "thirteenth fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth"
)
_FRACTION = r"\w+ (half|moitie|quarter|quart|third|tiers)|(النصف|الربع) \w+"
_EARLY = r"early|beginning|debut|(first|1st|premiere) (half|moitie)|اوايل|النصف الاول"
_LATE = r"late|end|fin|(second|2nd|seconde|deuxieme) (half|moitie)|اواخر|النصف الثاني"
_ABOUT = r"circa|ca?\.?|about|around|approx\w*|vers|environ|env\.?|حوالي|نحو"
_BEFORE, _AFTER = "before|ante|avant|قبل", "after|post|apres|بعد"
_GLOSS = re.compile(r"\s/\s?|/\s|[=()\[\];]|الموافق|(?<=[^\d\s])/(?=\d{3})")


class Span(NamedTuple):
    """None is an open end."""

    first: date | None
    last: date | None


def read_date(written: str, stated: Calendar | None = None) -> Span | None:
    """What the words say of their calendar overrules what is stated, which is often wrong.

    >>> [str(day) for day in read_date("٣ رمضان ١٢٥٤")], read_date("1086")
    (['1838-11-20', '1838-11-20'], None)
    """
    text = " ".join(bare(written[:300]).split())
    if pair := _hijri_with_its_gloss(text):
        return _read(pair, Calendar.HIJRI)
    pieces = _GLOSS.split(text)
    if sum(_has(era, text) for era in _ERAS.values()) > 1:
        pieces = [
            each for piece in pieces for each in re.split(r" (?:or|ou) |,(?!\s*\d+$)|/", piece)
        ]
    told = [(piece, _calendar_of(piece, stated)) for piece in pieces]
    told.sort(key=lambda each: (each[1] is None, each[1] != Calendar.GREGORIAN))
    spans = (_read(piece, calendar) for piece, own in told if (calendar := own or stated))
    return next(filter(None, spans), None)


def _found(pattern: str, text: str) -> re.Match[str] | None:
    return re.search(rf"(?<![^\W\d])(?<!\w\.)(?:{pattern})(?![^\W\d]|\.[^\W\d])", text)


def _has(pattern: str, text: str) -> bool:
    return _found(pattern, text) is not None


def _hijri_with_its_gloss(text: str) -> str:
    """As in 1086/1675 or 10th/16th century: the two numbers tell each other's calendars."""
    centuries = re.fullmatch(rf"(\d\d?)[a-z]* ?/ ?(\d\d?)[a-z]* ({_CENTURY})", text)
    if centuries and int(centuries[2]) - int(centuries[1]) in (6, 7):
        return f"{centuries[1]} century"
    pair = re.fullmatch(r"(\D*(\d{2,4})) ?[/(] ?(\d{3,4})([-–]\d+)?\)?", text)
    return pair[1] if pair and abs(0.9702 * int(pair[2]) + 621.6 - int(pair[3])) < 2 else ""


def _calendar_of(text: str, stated: Calendar | None) -> Calendar | None:
    by_era = next((calendar for calendar, era in _ERAS.items() if _has(era, text)), None)
    by_month = next((calendar for calendar in _MONTHS if _month(text, calendar)[0]), None)
    if by_month == Calendar.GREGORIAN:
        return next(e for e in (by_era, stated, by_month) if e in _WITH_WESTERN_MONTHS)
    if by_era == Calendar.GREGORIAN and not by_month and stated == Calendar.JULIAN:
        return stated
    return by_month or by_era


def _month(text: str, calendar: Calendar) -> tuple[int, str]:
    """Its number, and the text without it."""
    for number, name in enumerate(_MONTHS.get(calendar, _MONTHS[Calendar.GREGORIAN]), start=1):
        if found := _found(name, text):
            return number, f"{text[: found.start()]} {text[found.end() :]}"
    return 0, text


def _read(text: str, calendar: Calendar) -> Span | None:
    text = text.replace(era[0], " ") if (era := _found(_ERAS[calendar], text)) else text
    with suppress(ValueError, OverflowError):
        first, last = _centuries(text, calendar) or _days(text, calendar)
        if _has(f"not ({_BEFORE})", text):
            return Span(first, None)
        if _has(f"not ({_AFTER})", text):
            return Span(None, last)
        is_before, is_after = _has(_BEFORE, text), _has(_AFTER, text)
        if is_before != is_after:  # catalogues mean "before 1300" to take in that year
            return Span(None, last) if is_before else Span(first, None)
        if _has(_ABOUT, text) and last.year - first.year < 4 * CIRCA:
            return Span(date(max(first.year - CIRCA, 1), 1, 1), date(last.year + CIRCA, 12, 31))
        return Span(first, last)
    return None


def _centuries(text: str, calendar: Calendar) -> Interval | None:
    if not _has(_CENTURY, re.sub(r"\d+s\b", "", text)) or re.search(r"\d{3}", text):
        return None
    counted = re.sub(_FRACTION, " ", text)
    numbers = [*map(int, re.findall(r"\d+", counted))]
    for names, ending in ((_ROMAN, "(e|eme|in|ex|med)?"), (_ENGLISH, ""), (_ARABIC, "( عشر)?")):
        for number, name in enumerate(names.split(), start=1):
            if found := _found(name + ending, counted):
                numbers.append(number + 10 * found[0].endswith(" عشر"))
    if not numbers:
        return None
    is_early, is_late = _has(_EARLY, text), _has(_LATE, text)
    is_plain = len(numbers) == 1 and is_early != is_late
    first = 100 * min(numbers) - 99 + 50 * (is_plain and is_late)
    last = 100 * max(numbers) - 50 * (is_plain and is_early)
    return Interval(days_of(calendar, first).first, days_of(calendar, last).last)


def _days(text: str, calendar: Calendar) -> Interval:
    text = re.sub(r"\b(\d{3})(\d)[-–](\d)\b(?!-)", r"\1\2 to \1\3", text)
    if calendar == Calendar.GREGORIAN and (plain := interval_of(text)):
        return plain
    if numeric := re.search(r"(\d{3,4})-(\d\d)-(\d\d)", text):
        return days_of(calendar, *map(int, numeric.groups()))
    month, rest = _month(text, calendar)
    rest = re.sub(  # 1785-6 ends in 1786
        r"(\d{3,4}) ?[-–/] ?(\d\d?)\b", lambda m: f"{m[1]} {m[1][: -len(m[2])]}{m[2]}", rest
    )
    numbers = re.findall(r"\d+", rest)
    years = [int(each) for each in numbers if len(each) > 2] or [*map(int, numbers[-1:])]
    days = [int(each) for each in numbers if int(each) not in years]
    if len(years) == 1 and month and not _month(rest, calendar)[0]:
        return days_of(calendar, years[0], month, days[0] if len(days) == 1 else 0)
    decade = 9 * bool(re.search(rf"{max(years)}s\b", text))
    return Interval(
        days_of(calendar, min(years)).first, days_of(calendar, max(years) + decade).last
    )
