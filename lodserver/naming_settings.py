"""The two settings that say how names are read. A ValueError says what one must be."""

import re
import tomllib
from contextlib import suppress
from typing import Any

from ingest.patterns import Pattern
from ingest.schemes import SCHEMES
from ontology.views import VIEWS, view_meant_by


def declared_schemes(value: Any) -> tuple[Pattern, ...]:
    tables = _as_toml(value) or {}
    if not isinstance(tables, dict) or not tables.keys().isdisjoint(SCHEMES):
        raise ValueError(f"tables such as [schemes.ours], and none called {' or '.join(SCHEMES)}")
    return tuple(Pattern.declared(name, table) for name, table in tables.items())


def view_suffixes(value: Any) -> tuple[tuple[str, str], ...]:
    """
    >>> view_suffixes(["_uv"]), view_suffixes({"b": "detail"})
    ((('uv', 'ultraviolet'),), (('b', 'detail'),))
    """
    given = _as_toml(value)
    given = re.findall(r"[^\s,]+", given) if isinstance(given, str) else given
    if isinstance(given, list):
        given = {str(suffix): view_meant_by(str(suffix)) for suffix in given}
    if not isinstance(given, dict) or not all(str(view) in VIEWS for view in given.values()):
        raise ValueError(
            f"a list of suffixes, or a table that gives each one of {', '.join(VIEWS)}"
        )
    return tuple((suffix.lstrip("_ .-"), view) for suffix, view in given.items())


def _as_toml(value: Any) -> Any:
    """A variable holds what would follow the equals sign."""
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(f"value = {value}")["value"] if isinstance(value, str) else value
    return value
