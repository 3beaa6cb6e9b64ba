"""What a journal entry holds, and how it is written down."""

import zlib
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from pyoxigraph import Quad, RdfFormat, parse, serialize


@dataclass(frozen=True)
class Delta:
    """What a change comes to: only quads that really go or come, entailments included."""

    removed: Collection[Quad]
    added: Collection[Quad]


def merged(entries: Iterable[tuple[int, Delta]], quads: int) -> Iterator[tuple[int, Delta]]:
    """Runs of entries as one, each with at least so many quads. A shorter last run is left out."""
    removed: set[Quad] = set()
    added: set[Quad] = set()
    for position, delta in entries:
        added.difference_update(delta.removed)
        removed.update(delta.removed)
        removed.difference_update(delta.added)
        added.update(delta.added)
        if len(removed) + len(added) >= quads:
            yield position, Delta(removed, added)
            removed, added = set(), set()


def pack(quads: Iterable[Quad]) -> bytes:
    return zlib.compress(serialize(quads, format=RdfFormat.N_QUADS) or b"", level=3)


def unpack(packed: bytes) -> list[Quad]:
    return list(parse(zlib.decompress(packed), format=RdfFormat.N_QUADS))
