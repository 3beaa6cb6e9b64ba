"""Scans in the formats that libvips reads."""

import logging
from dataclasses import dataclass
from pathlib import Path

import pyvips

from tiles.colour import is_floating
from tiles.frames import Frame

# Faults reach the user as errors that name the file. This log would repeat them without it.
logging.getLogger("pyvips").setLevel(logging.CRITICAL)


@dataclass
class LibvipsScan:
    path: Path
    format: str

    def frames(self) -> list[Frame]:
        header = self.load(0, "error")
        orientation = header.get("orientation") if header.get_typeof("orientation") else 1
        return [Frame(0, header.width, header.height, orientation)]

    def pixels(self, frame: Frame, fail_on: str) -> pyvips.Image:
        if fail_on == "warning" and not self.warns_only_of_damage(frame):
            fail_on = "error"
        # Reading from top to bottom keeps memory flat, but cannot turn a page or read it twice.
        image = self.load(frame.number, fail_on)
        if frame.orientation > 1 or is_floating(image):
            image = self.load(frame.number, fail_on, "random")
        return image.autorot()

    def warns_only_of_damage(self, frame: Frame) -> bool:
        """libjpeg only warns of what leaves half a page grey. Other decoders warn of trifles."""
        return self.format == "jpeg"

    def load(self, number: int, fail_on: str, access: str = "sequential") -> pyvips.Image:
        # By descriptor, since libvips cannot name a file whose name is not UTF-8.
        with self.path.open("rb") as file:
            source = pyvips.Source.new_from_descriptor(file.fileno())
        load = getattr(pyvips.Image, f"{self.format}load_source")
        return load(source, access=access, fail_on=fail_on, **self.options(number))

    def options(self, number: int) -> dict[str, int]:
        return {}

    def close(self) -> None:
        pass
