from datetime import date

import pytest

from ingest.errors import HeldError
from ingest.formats.description_table import has_shelfmark_heading, read_descriptions
from ontology.dates import interval_of
from queries.search.compiler import Asked
from tests.ingesting import held, warned, workbook
from tests.samples import alto, scan, write

TABLE = 'Shelfmark,Title,Date\nMs. fr. 1,"Cours, 1re année",1891-11-06\n'
TITLES = (
    "SELECT ?mark ?title { ?s ms:shelfmark ?mark ; dcterms:title ?title } ORDER BY ?mark ?title"
)
ROWS = [["Cote", "Intitulé", "Dates"], ["Ms. fr. 1", "Cours, 1re année", date(1891, 11, 6)]]


def facts_in(tmp_path, content):
    table = read_descriptions(write(tmp_path / "table", content))
    return [(row.shelfmark, row.facts) for row in table.rows]


@pytest.mark.parametrize(
    "content",
    [
        TABLE.encode("utf-8-sig"),
        TABLE.replace("\n", "\r").encode("mac_roman"),
        TABLE.replace("\n", "\r\n").encode("cp850"),
        "COTE ;Intitulé;Date(s)\r\nMs. fr. 1;Cours, 1re année;1891-11-06\r\n;;\r\n".encode(
            "cp1252"
        ),
        "Cote\tTitre\tDate\nMs. fr. 1\tCours, 1re année\t1891-11-06".encode("utf-16"),
        f"Inventory of 2020,,\n,,\n\n{TABLE},,\n\n".encode(),
        f"sep=,\n{TABLE}".encode(),
        "Date|dc:title|Call number\n1891-11-06| Cours, 1re anne\u0301e |Ms. fr. 1".encode(),
        workbook(Feuil1=ROWS),
        workbook(Notes=[["Read me"]], Liste=[["Inventaire"], [], *([None, *row] for row in ROWS)]),
        workbook(Liste=[ROWS[0], [], *ROWS], hidden=[ROWS[0], ["Ms. fr. 2", "Private"]]),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    assert content.startswith(b"PK") or has_shelfmark_heading(content)
    assert facts_in(tmp_path, content) == facts_in(tmp_path, TABLE)
    ((_, facts),) = facts_in(tmp_path, content)
    assert [each.value for values in facts.values() for each in values].count("1891-11-06") == 3


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (workbook(Liste=ROWS)[:-200], "truncated"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "old .xls"),
        (TABLE.replace('année"', "année"), "line 2 cannot be read"),
    ],
)
def test_a_faulty_table_names_its_fault(tmp_path, content, cause):
    with pytest.raises(HeldError, match=cause):
        facts_in(tmp_path, content)


def test_a_shifted_row_is_left_out_and_named(tmp_path):
    table = read_descriptions(write(tmp_path / "a.csv", f"{TABLE}Ms 8,To John, Mary,1902"))
    assert (len(table.rows), table.warnings[0][:20]) == (1, "row 3 has more cells")


@pytest.mark.parametrize(
    ("written", "days"),
    [
        *(
            (each, ("1891-11-26",) * 2)
            for each in (
                "1891-11-26",
                "26/11/1891",
                "11/26/1891",
                "26.11.1891",
                "26 novembre 1891",
                "Nov. 26, 1891",
                "26-Nov-1891",
                "18911126",
                "1891/11/26",
                "1891-11-26 00:00:00",
            )
        ),
        *(
            (each, ("1891-01-01", "1893-12-31"))
            for each in ("1891-1893", "1891 – 1893", "1891/1893", "1891-93", "vers 1891-1893")
        ),
        *(
            (each, ("1891-01-01", "1891-12-31"))
            for each in ("[1891?]", "01/02/1891", "27 mai - 9 déc. 1891")
        ),
        ("01.02.1891", ("1891-02-01",) * 2),
        ("1901-02", ("1901-01-01", "1902-12-31")),
        ("1890s", ("1890-01-01", "1899-12-31")),
        ("1892-02", ("1892-02-01", "1892-02-29")),
        *((each, None) for each in ("s.d.", "1204 AH", "après 1891", "31/02/1891", "0000", "")),
    ],
)
def test_a_date_gives_the_days_that_it_can_mean(written, days):
    interval = interval_of(written)
    assert (interval and tuple(map(date.isoformat, interval))) == days


def test_rows_find_their_places_and_the_rest_is_reported(folder, scans, ingest, select):
    for name in ("ms_fr_03951_10_f031v_032", "Box 1/p1", "Box 2/p1", "Box 2/p2"):
        scan(scans / f"{name}.jpg")
    write(scans / "Box 2" / "p2.xml", alto("a line"))
    rows = [
        ["Cote", "Titre", "Prix", "Mots-clés"],
        ["ms_fr_3951_010", "Notes", 3, "signe | valeur"],
        ["CH BGE Ms. fr. 3951/10, f. 32", "Échecs"],
        ["box 1", "=1+1 <b>"],
        ["p2.jpg", "Postface"],
        ["p1", "Which?"],
        ["Ms. fr. 9", "Later"],
        [None, "Nameless"],
    ]
    write(scans / "list.csv", "\n".join(";".join(str(c or "") for c in row) for row in rows))
    write(scans / "costs.xlsx", workbook(Costs=[["Item", "Price"]]))
    report = ingest()
    assert (held(report), report.descriptions, report.ignored) == ({}, 4, 1)
    assert warned(report).split(" | ") == [
        "its column “Prix” is not known, and was left out",
        "row 8 has no shelfmark, and was left out",
        "row 6 was left out, since 2 places are called “p1”",
        "row 7 matches nothing yet: no shelfmark here is “Ms. fr. 9”",
    ]
    ingest(scan(scans / "ms_fr_9_f001.jpg"))
    assert select(TITLES) == [
        ("Ms. fr. 3951/10", "Notes"),
        ("Ms. fr. 3951/10, f. 31v-32", "Échecs"),
        ("Ms. fr. 9", "Later"),
        ("scans / Box 1", "=1+1 <b>"),
        ("scans / Box 2 / p2", "Postface"),
    ]
    for words in ("echecs", "title:postface", "postface line", "valeur in:catalogue"):
        answer = folder.searcher().search(Asked(words))
        assert answer.total == len(folder.view().select(answer.search.sparql)) == 1


def test_a_corrected_table_replaces_only_what_it_says(scans, ingest, select):
    scan(scans / "ms_fr_1_f001.jpg")
    write(scans / "list.csv", TABLE)
    ingest()
    write(scans / "list.csv", "Cote,Titre,Date\nMs. fr. 1,,s.d.")
    ingest()
    assert select(TITLES) == [("Ms. fr. 1", "Cours, 1re année")]
    assert select("SELECT ?date { ?s dcterms:date|ms:notBefore|ms:notAfter ?date }") == ["s.d."]
