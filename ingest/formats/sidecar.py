"""The `<Cote>` file that gives the shelfmark of the image beside it."""

import re
from contextlib import suppress
from pathlib import Path

from ingest.errors import HeldError
from ingest.formats.xml import Element, local_name, parse_xml
from ingest.page_text import plain
from ingest.shelfmarks import Parts
from ontology.folding import fold
from ontology.messages import say

_LARGEST = 64 * 1024
_NAMES = ("section", "boite", "enveloppe", "feuille", "autre")
_MARK = re.compile(rb"<(\w+:)?cote[\s>/]", re.IGNORECASE)


def is_sidecar(path: Path) -> bool:
    """Also of one that is malformed, since its image must not go in under the wrong name."""
    with suppress(OSError):
        if path.is_file() and path.stat().st_size <= _LARGEST:
            data = path.read_bytes().replace(b"\0", b"")
            mark = _MARK.search(data)
            # Other formats have a cote among their fields. Here it is the root, or wraps the parts.
            is_root = mark and not re.search(rb"<\w", data[: mark.start()])
            return bool(is_root or (mark and b"feuille" in data.lower()))
    return False


def read_sidecar(path: Path) -> Parts:
    root = parse_xml(path.read_bytes())
    cote = next((each for each in root.iter("*") if _name(each) == "cote"), None)
    if cote is None:
        raise HeldError(say("it has no element Cote"))
    said = {fold(name): value for name, value in cote.items()}
    said |= {_name(each): " ".join(each.itertext()) for each in cote.iterdescendants("*")}
    return Parts(*(plain(said.get(name, "")) for name in _NAMES))


def _name(element: Element) -> str:
    return fold(local_name(element))
