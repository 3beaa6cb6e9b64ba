"""The queries in the .rq files beside this one."""

import re
from functools import cache
from pathlib import Path
from typing import TypeAlias

from pyoxigraph import Literal, NamedNode

_PARAMETER = re.compile(r"\$(\w+)")
_Value: TypeAlias = NamedNode | Literal | list[NamedNode] | set[NamedNode]


def named_query(name: str, **values: _Value) -> str:
    """A query with an RDF term, a list for IN or a set for VALUES, in place of each $parameter.

    Oxigraph writes the terms, so nothing in them can become syntax. They go into the text because
    its planner takes no account of values that are bound from outside.
    """
    return _PARAMETER.sub(lambda parameter: _written(values[parameter[1]]), _source(name))


def _written(term: _Value) -> str:
    if isinstance(term, list):
        return ", ".join(map(_written, term))
    if isinstance(term, set):
        return " ".join(map(_written, term))
    if not isinstance(term, NamedNode | Literal):
        raise TypeError(f"Only RDF terms go into queries, and {term!r} is not one.")
    return str(term)


@cache
def _source(name: str) -> str:
    lines = (Path(__file__).parent / f"{name}.rq").read_text(encoding="utf-8").splitlines()
    return "\n".join(line for line in lines if not line.startswith("#"))
