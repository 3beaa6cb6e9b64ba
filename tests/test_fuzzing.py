"""Our parsers read or refuse whatever they are given. FUZZ_ROUNDS sets how many tries each gets."""

import os
import random
import re
from contextlib import suppress

import pytest

from ingest.shelfmarks import place_of, read_name
from ontology.calendars import Calendar
from ontology.dates import interval_of
from ontology.written_dates import read_date
from queries.search.cql import DiagnosticError, as_our_own
from queries.search.errors import SearchError
from queries.search.parsing import parse
from store.sparql.errors import QueryError
from store.sparql.outline import QueryOutline
from store.sparql.services import check_services
from tests.samples import BASE
from tiles.iiif import BadRequestError, Size, parse_request

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1500"))
ODD = (
    *"\0\n\t\\\"'()[]{}<>.,:;/*?!^~-_=#%\u00a0\u200f\u0301²½①İßﬃ٣۴𝟗",
    *("0", "-1", "1e999", "nan", "inf", "0.0000001", "9" * 30, "9" * 5000, "(" * 300, "\\u0041"),
)


def mutated(texts, chance):
    pieces, others = (re.findall(r"\d+|[^\W\d_]+|.", chance.choice(texts)) for _ in range(2))
    for _ in range(chance.randint(1, 4)):
        at = chance.randint(0, len(pieces))
        pieces[at : at + chance.randint(0, 2)] = chance.choices(
            chance.choice((ODD, others)), k=chance.randint(0, 2)
        )
    return "".join(pieces)


def shelfmark(stem):
    name = read_name(stem)
    return name and name.verdict == "accepted" and place_of(name)


def date(written):
    stated = random.Random(written).choice((None, *Calendar))
    return [*filter(None, (interval_of(written), read_date(written, stated)))]


def guard(query):
    outline = QueryOutline(query, BASE)
    with suppress(SyntaxError):  # the worker puts it into words
        check_services(query, BASE, ())
    return outline


PARSERS = {
    "search": (
        parse,
        SearchError,
        ('"la langue" OR (signe -mot*) in:ms_fr', "a NEAR/3 b /x+y{2}/ c~1", "date:600..700AH"),
    ),
    "CQL": (
        as_our_own,
        DiagnosticError,
        ('dc.title any "a b" and (c or d*)', "a prox/distance<3/unit=word b", "dc.date >= 1200"),
    ),
    "shelfmarks": (shelfmark, (), ("ms_fr_03963_1_f019v", "arch_saussure_369_11_f003_004r")),
    "IIIF": (
        lambda address: parse_request(address, Size(600, 900), 10**7),
        BadRequestError,
        ("pct:1,2.5,30,40/^!200,300/!22.5/gray.png", "0,0,512,512/pct:50/90/default.jpg"),
    ),
    "dates": (
        date,
        (),
        ("27 mai 1882 - mars 1891", "circa 1086 A.H. (1675 CE)", "late 13th century", "1882-05-27"),
    ),
    "the SPARQL guard": (
        guard,
        QueryError,
        (
            "BASE <urn:b> PREFIX g: <urn:g:> SELECT * FROM NAMED g:1 { ?s ?p '''a''' } # service",
            "ASK FROM <a> { SERVICE SILENT <urn:x> { ?s ?p (1 [ ?q 2 ]) } }",
        ),
    ),
}


@pytest.mark.parametrize("name", PARSERS)
def test_a_parser_reads_or_refuses(name):
    (read, refusal, texts), chance = PARSERS[name], random.Random(name)
    read_well, crashes = 0, {}
    for _ in range(ROUNDS):
        text = mutated(texts, chance)
        try:
            read_well += bool(read(text))
        except refusal:
            pass
        except Exception as error:
            crashes[repr(error)[:60]] = re.sub(r"(.)\1{40,}", r"\1…", text)
    assert not crashes
    assert read_well > ROUNDS / 100
