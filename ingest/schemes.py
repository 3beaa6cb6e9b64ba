"""The ways of reading a page's place from its file."""

from collections.abc import Callable
from typing import TypeAlias

from ingest.errors import HeldError
from ingest.places import Place, place_by_folders
from ingest.shelfmarks import place_of, read_name

Scheme: TypeAlias = Callable[[tuple[str, ...], str], Place]
"""Takes a file's folders and its name without the extension."""


def _auto(folders: tuple[str, ...], stem: str) -> Place:
    name = read_name(stem)
    return place_of(name) if name else place_by_folders(folders, stem)


def _geneva(folders: tuple[str, ...], stem: str) -> Place:
    if name := read_name(stem):
        return place_of(name)
    raise HeldError("its name is refused: no section. It must begin with ms_fr or arch_saussure")


SCHEMES: dict[str, Scheme] = {"auto": _auto, "geneva": _geneva, "folders": place_by_folders}
