"""The ways of reading a page's place from its file."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import TypeAlias

from ingest.errors import UnplacedError
from ingest.places import Place, place_by_folders
from ingest.shelfmarks import place_of, read_name
from ontology.messages import say

Scheme: TypeAlias = Callable[[tuple[str, ...], str], Place]
"""Takes a file's folders and its name without the extension."""


def _auto(folders: tuple[str, ...], stem: str) -> Place:
    name = read_name(stem)
    return place_of(name) if name else place_by_folders(folders, stem)


def _geneva(folders: tuple[str, ...], stem: str) -> Place:
    if name := read_name(stem):
        return place_of(name)
    raise UnplacedError(
        say("its name is refused: no section. It must begin with ms_fr or arch_saussure")
    )


SCHEMES: dict[str, Scheme] = {"auto": _auto, "geneva": _geneva, "folders": place_by_folders}


def with_declared(declared: Mapping[str, Scheme]) -> dict[str, Scheme]:
    """All the schemes of a site. `auto` tries its own ones first."""

    def auto(folders: tuple[str, ...], stem: str) -> Place:
        for scheme in declared.values():
            with suppress(UnplacedError):
                return scheme(folders, stem)
        return _auto(folders, stem)

    return {**SCHEMES, "auto": auto, **declared}
