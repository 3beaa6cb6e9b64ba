"""Finds what installed packages offer by entry point. Ours are declared in pyproject.toml."""

import logging
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

_log = logging.getLogger(__name__)


@cache
def offered(group: str) -> dict[str, EntryPoint]:
    """Ours come first, and keep their names."""
    found: dict[str, EntryPoint] = {}
    points = entry_points(group=f"lodserver.{group}")
    for each in sorted(points, key=lambda each: getattr(each.dist, "name", "") != "lodserver"):
        found.setdefault(each.name, each)
    return found


@cache
def plugged(group: str, kind: type) -> dict[str, Any]:
    """One that cannot be loaded is named and passed over, so that it does not stop the site."""
    loaded = {}
    for name, point in offered(group).items():
        try:
            if not isinstance(value := point.load(), kind):
                raise TypeError(f"{point.value} is not a {kind.__name__}")
            loaded[name] = value
        except Exception as error:
            _log.warning("The plug-in %s in lodserver.%s is not used: %s", name, group, error)
    return loaded
