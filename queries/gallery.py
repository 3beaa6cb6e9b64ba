"""The example queries, one to a file in examples/. Each opens with the question that it answers."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode

from ontology.terms import DCTERMS, MS
from queries.archive import Archive

_A_PAGE, _A_BOX = Literal("Ms. fr. 9901/1, f. 1"), Literal("Ms. fr. 9901")  # of the demo


class Example(NamedTuple):
    question: str
    query: str


@cache
def examples() -> dict[str, Example]:
    """By name, in the order of the numbers that begin their files' names."""
    found = {}
    for path in sorted(Path(__file__).with_name("examples").glob("*.rq")):
        query = path.read_text(encoding="utf-8")
        found[path.stem.partition("-")[2]] = Example(query.splitlines()[0].lstrip("# "), query)
    return found


def examples_for(archive: Archive) -> dict[str, Example]:
    """With a page and a collection that this archive has, in the place of those that it lacks."""
    view = archive.view
    page = next((triple.object for triple in view.triples(None, MS.layerOf)), None)
    if not isinstance(page, NamedNode) or any(view.subjects(MS.shelfmark, _A_PAGE)):
        return examples()
    places = {str(_A_PAGE): page, str(_A_BOX): archive.link(page, DCTERMS.isPartOf) or page}

    def local(written: re.Match[str]) -> str:
        return str(view.value(places[written[0]], MS.shelfmark) or written[0])

    shelfmarks = re.compile("|".join(map(re.escape, places)))
    return {
        name: each._replace(query=shelfmarks.sub(local, each.query))
        for name, each in examples().items()
    }
