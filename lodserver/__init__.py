"""lodserver: a folder of scans as a validated linked-data site.

The names in `__all__`, and those in `lodserver.plugins`, are the whole of the Python API. Every
other module, here and in the packages beside this one, is private and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lodserver.api import Site, open_site
    from lodserver.errors import SiteError
    from store.change import Change, InvalidError, RefusedError, StaleError
    from store.sparql.errors import QueryError

__all__ = [
    "Change",
    "InvalidError",
    "QueryError",
    "RefusedError",
    "Site",
    "SiteError",
    "StaleError",
    "open_site",
]

_HOMES = ("lodserver.errors", "store.change", "store.sparql.errors", "lodserver.api")


def __getattr__(name: str) -> Any:
    # Imported when first used, so that commands and their worker processes start quickly.
    for home in map(import_module, _HOMES if name in __all__ else ()):
        if hasattr(home, name):
            return getattr(home, name)
    raise AttributeError(f"module 'lodserver' has no attribute {name!r}")
