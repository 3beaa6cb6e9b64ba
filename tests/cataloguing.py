"""Records as a cataloguer's browser sends them, and as plain data to compare."""

from lxml import html

from ontology.terms import DCTERMS, MS, RDF, lexical
from queries.catalogue.records import Node

_OF_THE_SITE = {MS.inRecord, MS.divisionOf, MS.subordinateTo, MS.ordinal, MS.sortKey, MS.ingestKey}
_OF_THE_SITE |= {MS.sourceFile, DCTERMS.isPartOf, RDF.type}


def fields(values, part=""):
    """A list repeats a field, and a dictionary is a part."""
    for name, given in values.items():
        key = f"{part}.{name if ':' in name else 'ms:' + name}"
        for number, each in enumerate(given if isinstance(given, list) else [given]):
            if isinstance(each, dict):
                inner = f"part-{abs(hash((key, number))):x}"[:19]
                yield key, inner
                yield from fields(each, inner)
            else:
                yield key, each


def catalogue(editor, of=None, new=None, **values):
    where = {"of": of} if of else {"new": new}
    return editor.request(
        "POST", "catalogue/edit", "text/html", params=where, data=[*fields(values)]
    )


def text_of(answer):
    return " ".join(html.fromstring(answer.text).find(".//main").text_content().split())


def plainly(archive, node):
    """Without what depends on the site: things go by their names."""

    def value(each):
        if isinstance(each, Node):
            return plainly(archive, each)
        is_a_thing = lexical(each).startswith("http://127") and archive.view.describes(each)
        return archive.name(each) if is_a_thing else str(each)

    def values(predicate):
        found = [*map(value, node.all(predicate))]
        return found if node.parts(predicate) else sorted(found)

    return {p.value: values(p) for p in node.values if p not in _OF_THE_SITE and node.all(p)}
