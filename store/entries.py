"""What a journal entry holds, and how it is written down."""

import zlib
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from pyoxigraph import Quad, RdfFormat, parse, serialize


@dataclass(frozen=True)
class Delta:
    """What a change comes to: only quads that really go or come, entailments included."""

    removed: Collection[Quad]
    added: Collection[Quad]


def pack(quads: Iterable[Quad]) -> bytes:
    return zlib.compress(serialize(quads, format=RdfFormat.N_QUADS) or b"", level=3)


def unpack(packed: bytes) -> list[Quad]:
    return list(parse(zlib.decompress(packed), format=RdfFormat.N_QUADS))
