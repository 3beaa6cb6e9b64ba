"""Whether an original and its pyramid are still as they were written. Workers do this."""

from pathlib import Path
from typing import NamedTuple

import pyvips

from tiles.errors import BadImageError
from tiles.pyramid import Recipe, develop
from tiles.vault import LOSSLESS, Vault, checksum_of


class Pyramid(NamedTuple):
    vault: Vault
    image: str
    checksum: str
    """Of its original."""


def is_intact(original: Path) -> bool:
    try:
        return checksum_of(original) == original.name
    except OSError:
        return False


def is_readable(pyramid: Pyramid) -> bool:
    """Every tile of every level decodes."""
    path = str(pyramid.vault.pyramid(pyramid.image))
    try:
        for level in range(pyvips.Image.tiffload(path, revalidate=True).get("n-pages")):
            last = pyvips.Image.tiffload(path, page=level, fail_on="warning", revalidate=True)
            last.avg()
        # A file that is cut short may only have lost its smaller levels.
        return bool(max(last.width, last.height) <= last.get("tile-width"))
    except pyvips.Error:
        return False


def remade(pyramid: Pyramid) -> bool:
    vault, image, checksum = pyramid
    if not checksum:
        return False
    try:
        vault.pyramid(image).unlink(missing_ok=True)
        develop(vault.original(checksum), checksum, vault, Recipe(image.endswith(LOSSLESS)))
    except (BadImageError, OSError):
        return False
    return is_readable(pyramid)
