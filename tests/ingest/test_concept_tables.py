import unicodedata

import pytest

from ingest.formats.concept_table import read_table

TABLE = """\
id,prefLabel@fr,prefLabel@en,altLabel@fr,broader,definition@fr
s,signe,sign,,,"Une chose, pour une autre"
e,écriture,writing,graphie|tracé,s,
"""
SAID = {
    ("signe", "prefLabel", "signe@fr"),
    ("signe", "prefLabel", "sign@en"),
    ("signe", "definition", "Une chose, pour une autre@fr"),
    ("écriture", "prefLabel", "écriture@fr"),
    ("écriture", "prefLabel", "writing@en"),
    ("écriture", "altLabel", "graphie@fr"),
    ("écriture", "altLabel", "tracé@fr"),
    ("écriture", "broader", "signe"),
}


@pytest.fixture
def bring(ingest, scans):
    def run(table):
        (scans / "Notions.csv").write_bytes(table.encode() if isinstance(table, str) else table)
        return ingest(scans / "Notions.csv")

    return run


@pytest.fixture
def said(select):
    query = """SELECT ?name (STRAFTER(STR(?p), "#") AS ?term) ?shown {
        ?c a skos:Concept ; skos:prefLabel ?name ; ?p ?v FILTER(LANG(?name) = "fr")
        FILTER(STRSTARTS(STR(?p), STR(skos:)) && ?p != skos:inScheme)
        OPTIONAL { ?v skos:prefLabel ?other FILTER(LANG(?other) = "fr") }
        BIND(COALESCE(?other, CONCAT(STR(?v), "@", LANG(?v))) AS ?shown) }"""
    return lambda: set(select(query))


def separated_by(separator):
    return TABLE.replace(",", separator).replace(f"chose{separator}", "chose,")


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE.encode("utf-8-sig"),
        TABLE.encode("cp1252"),
        separated_by("\t").encode("utf-16"),
        "sep=;\r\n" + separated_by(";").replace("\n", "\r\n"),
        "\n" + TABLE.replace("\n", "\r") + ",,,,,\r",
        "Notions de linguistique\nExporté le;2026-01-01\n\n" + separated_by(";"),
        unicodedata.normalize("NFD", TABLE),
        TABLE.replace("prefLabel@fr", "Label (FR)").replace("broader", "skos:Broader"),
        TABLE.replace("tracé,s", "tracé,Signe"),
        "\n".join(TABLE.splitlines()[each] for each in (0, 2, 1)),
    ],
    ids=range(11),
)
def test_a_table_gives_the_same_scheme_however_it_was_saved(bring, said, select, table):
    assert bring(table).held == {}
    assert said() == SAID
    assert select("SELECT DISTINCT ?name { ?c skos:inScheme/skos:prefLabel ?name }") == ["Notions"]


def test_importing_again_updates_its_columns_and_keeps_iris_and_the_rest(bring, said, select):
    bring(TABLE)
    iris = set(select("SELECT ?c { ?c a skos:Concept }"))
    bring("id,prefLabel@fr,broader\ne,lettre,\n")
    assert set(select("SELECT ?c { ?c a skos:Concept }")) == iris
    assert said() == {
        tuple(part.replace("écriture", "lettre") for part in each)
        for each in SAID
        if each[1] != "broader"
    }


def test_an_id_that_is_an_iri_is_kept(bring, select):
    bring("uri,label\nhttps://example.org/t/1,signe\n")
    assert select("SELECT ?c { ?c a skos:Concept }") == ["https://example.org/t/1"]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("a,b\n1,2\n", "no heading prefLabel or label"),
        ("", "no heading prefLabel or label"),
        ("id,label\n1,un\n2,\n", "line 3 has no label"),
        ("id,label\n1,un, deux\n", "line 2 has more cells"),
        ('id,label\n1,"un\n2,deux\n', "line 2 cannot be read"),
        ("id,label\n1,un\n1,deux\n", "lines 2 and 3 give 1 two labels"),
        ("label,broader\na,b\nb,a\n", "go round in a circle"),
        ("id,label,broader\n1,a,\n2,a,\n3,b,a\n", "line 4 refers to “a”, and several"),
        ("label\n" + "a\n" * 50_001, "a table has 1 to 50,000"),
    ],
    ids=range(9),
)
def test_a_bad_table_is_held_whole_with_its_cause(bring, select, table, cause):
    (held,) = bring(table).held.values()
    assert cause in held
    assert select("SELECT ?s { ?s ?p ?o }") == []


def test_in_a_folder_only_a_table_that_says_preflabel_is_taken(ingest, scans, said):
    (scans / "inventory.csv").write_text("id,name\n1,Box\n")
    (scans / "notions.csv").write_text(TABLE, encoding="utf-8")
    assert ingest().held == {}
    assert said() == SAID


def test_rows_that_are_merged_for_want_of_ids_give_a_warning(scans):
    (scans / "t.csv").write_text("label,note\nnombre,du nom\nnombre,du verbe\n")
    assert "were made one concept" in read_table(scans / "t.csv").warnings[0]
