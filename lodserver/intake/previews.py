"""Small pictures of held files. These may be hostile or broken, so a worker decodes them."""

import threading
from contextlib import closing
from functools import lru_cache
from pathlib import Path

from ingest.errors import HeldError
from ingest.jobs import reading
from ingest.workers import Workers
from tiles.pyramid import preview

_SIDE = 640
_SECONDS = 60
_MOST_PIXELS = 300_000_000

_one_at_a_time = threading.Lock()


@lru_cache(maxsize=256)
def preview_of(path: Path, stamp: str) -> bytes | None:
    with _one_at_a_time, closing(Workers(1, _SECONDS)) as workers:
        made = workers.do(_made, path)
    return made if isinstance(made, bytes) else None


def _made(path: Path) -> bytes | None:
    try:
        with reading(path):
            return preview(path, _SIDE, _MOST_PIXELS)
    except HeldError:
        return None
