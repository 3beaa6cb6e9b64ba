import pytest

from ontology.calendars import Calendar
from ontology.names import is_called
from ontology.written_dates import read_date


@pytest.mark.parametrize(
    ("written", "stated", "days"),
    [
        ("1086 A.H.", None, "1675-03-28 1676-03-15"),
        ("١٠٨٦ هـ", None, "1675-03-28 1676-03-15"),
        ("AH 1086", "gregorian", "1675-03-28 1676-03-15"),
        ("1086/1675", None, "1675-03-28 1676-03-15"),
        ("1086", "hijri", "1675-03-28 1676-03-15"),
        ("1 AH", None, "0622-07-19 0623-07-07"),
        ("3rd Ramaḍān 1254", "solar-hijri", "1838-11-20 1838-11-20"),
        ("4th Rabīʿ al-Thanī 1047", None, "1637-08-26 1637-08-26"),
        ("10 Ǧumadā II 1259", None, "1843-07-08 1843-07-08"),
        ("22nd Dhū al-Qaʿdah 1297 / 27 October 1880", "hijri", "1880-10-27 1880-10-27"),
        ("غرة محرم سنة ١٠٣٠", None, "1620-11-26 1620-12-25"),
        ("1000-1157 AH", None, "1591-10-19 1745-02-02"),
        ("1785-6", "gregorian", "1785-01-01 1786-12-31"),
        ("11th/17th century", None, "1592-10-08 1689-10-14"),
        ("11th century", "hijri", "1592-10-08 1689-10-14"),
        ("القرن الحادي عشر الهجري", None, "1592-10-08 1689-10-14"),
        ("Undated. 8th century Hijri or 14th century AD.", None, "1301-01-01 1400-12-31"),
        ("Approximately 18th century A.D.", None, "1701-01-01 1800-12-31"),
        ("12th/13th century", "gregorian", "1101-01-01 1300-12-31"),
        ("13th century, second half", "gregorian", "1251-01-01 1300-12-31"),
        ("XVe siècle", "gregorian", "1401-01-01 1500-12-31"),
        ("c. 1300", "gregorian", "1290-01-01 1310-12-31"),
        ("before 700 AH", None, "None 1301-09-13"),
        ("after 1300 AD", None, "1300-01-01 None"),
        ("4 October 1582", "julian", "1582-10-14 1582-10-14"),
        ("1 Farvardin 1300", None, "1921-03-21 1921-03-21"),
        ("1500 of Alexander", None, "1188-10-08 1189-10-07"),
        ("1 of the Martyrs", None, "0284-08-29 0285-08-28"),
        ("7000 of Adam", None, "1491-09-10 1492-09-09"),
    ],
)
def test_a_date_has_its_gregorian_days(written, stated, days):
    assert " ".join(map(str, read_date(written, stated and Calendar(stated)))) == days


@pytest.mark.parametrize(
    "written", ["1086", "12th century", "undated", "", "31 Rajab 900", "99999 AH"]
)
def test_what_cannot_be_told_is_not_guessed(written):
    assert read_date(written) is None


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("Muḥammad ibn Masʿūd al-Kāzarūnī", "Kazaruni, Muhammad b. Mas'ud"),
        ("Muhammad ibn Masud Kazaruni", "al-Kāzarūnī Masʻūd"),
        ("aš-Šīrāzī", "Shirazi"),
        ("ʿAbd al-Raḥmān", "Abdulrahman"),
        ("ʿAbd Allāh", "Abdullah"),
        ("أَحْمَد بن إسحاق البغدادي", "احمد ابن اسحاق بغدادى"),
    ],
)
def test_a_name_is_known_in_another_spelling(name, typed):
    assert is_called(name, typed)
    assert not is_called(name, f"{typed} Yusuf")
