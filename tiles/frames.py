"""What every reader of scans offers."""

from typing import NamedTuple, Protocol

import pyvips


class Frame(NamedTuple):
    """One page of a file, as its header describes it."""

    number: int
    """By which the file knows it."""
    width: int
    height: int
    orientation: int = 1
    """As in EXIF, 1 to 8."""

    @property
    def upright_size(self) -> tuple[int, int]:
        return (self.height, self.width) if self.orientation > 4 else (self.width, self.height)


class Scan(Protocol):
    def frames(self) -> list[Frame]:
        """Decodes no pixel, so it is quick whatever size a file claims."""

    def pixels(self, frame: Frame, fail_on: str) -> pyvips.Image:
        """Upright. They can be read once, from top to bottom. `fail_on` is as in libvips."""

    def close(self) -> None: ...
