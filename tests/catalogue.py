"""The sentences that need French. `python -m tests.catalogue` lists those that lack it."""

from babel.messages.extract import DEFAULT_KEYWORDS, extract_from_dir
from babel.messages.pofile import read_po

from ontology.terms import SH, lexical
from queries.gallery import examples
from shapes.schema import core_schema
from tests.samples import ROOT

FRENCH = ROOT / "lodserver/translations/fr/LC_MESSAGES/messages.po"


def sentences():
    """Each as its text, or as its singular and plural."""
    methods = [(f"{folder}/**", "ignore") for folder in ("web", "cli", "commands")]
    methods += [("**.py", "python"), ("templates/*.html", "jinja2")]
    keywords = DEFAULT_KEYWORDS | {"say": None, "_plural": (1, 2)}
    options = {"templates/*.html": {"silent": "false"}}
    for package in ("lodserver", "ingest", "queries", "shapes", "ontology"):
        yield from (
            each[2] for each in extract_from_dir(ROOT / package, methods, options, keywords)
        )
    yield from (example.question for example in examples().values())
    shapes = core_schema().shapes.triples
    yield from (lexical(t.object) for t in shapes if t.predicate in (SH.message, SH.description))


def french():
    with FRENCH.open("rb") as file:
        return read_po(file)


def untranslated():
    known = {message.id for message in french() if message.string}
    return [each for each in dict.fromkeys(sentences()) if each not in known]


if __name__ == "__main__":
    print(*untranslated(), sep="\n")
