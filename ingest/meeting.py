"""How a description and a part of the archive are seen to have the same shelfmark."""

import re

from ontology.order import natural_key

UNIT = "ead:"
"""Begins the ingest key of each unit of a finding aid."""
RECORD = "record:"
"""Begins the ingest keys of a manuscript that a file has catalogued."""
MEETING = "shelfmark:"
"""Begins the ingest key by which scans find such a unit."""

# The codes of the Bibliothèque de Genève and of French archives, and a long form of a section.
_PREFIX = re.compile(
    r"^(?:(?:ch\.)?bge\.|fra[dc]\.\d+\.)?(?:(arch)(?:ives)?(?:\.de)?(?=\.saussure\b))?"
)
_FURTHER_PAGE = re.compile(r" \(\d+\)$")
_PAGE_NUMBER = re.compile(r"(\.(f|p|fol|page|img|vue))?\.\d+(\.[rv])?$")


def key_of(shelfmark: str) -> str:
    """
    >>> key_of("CH BGE Ms. fr. 3951/10") == key_of("ms_fr_03951_10")
    True
    """
    return _PREFIX.sub(r"\1", natural_key(shelfmark))


def keys_of_level(shelfmark: str) -> list[str]:
    """The likeliest first: a folder's shelfmark may be its name, or the last few of its path."""
    names = shelfmark.split(" / ")
    return [key for start in range(len(names)) if (key := key_of(" ".join(names[start:])))]


def keys_of_page(shelfmark: str) -> list[str]:
    """Those of the units that a page would lie in: `572AP_1_0003.jpg` is in 572AP/1."""
    folders, _, name = _FURTHER_PAGE.sub("", shelfmark).rpartition(" / ")
    key = key_of(name)
    return [key, _PAGE_NUMBER.sub("", key)] if folders else [key]
