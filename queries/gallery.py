"""The example queries, one to a file in examples/. Each opens with the question that it answers."""

from functools import cache
from pathlib import Path
from typing import NamedTuple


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
