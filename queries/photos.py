"""A photo, here or on another library's server, and the addresses of its pixels."""

from dataclasses import dataclass

from pyoxigraph import NamedNode

from ontology.views import FRAMED_OTHERWISE
from ontology.zones import Box, Outline, Size

OUR_PROFILE = "ImageService3 level2"

_MARGIN = 6  # pixels around a line


@dataclass(frozen=True)
class Photo:
    iri: NamedNode
    name: str
    service: NamedNode | None
    size: Size
    view: NamedNode | None = None
    file: NamedNode | None = None
    """Only a remote one has it."""
    profile: str = OUR_PROFILE
    placed: Box | None = None
    """The part of its surface that it shows."""
    crop: Box | None = None
    """The part of it that is shown."""

    def shows_whole(self, surface: Size) -> bool:
        """Whether the zones of its surface lie on it as they do on the plain photo."""
        if self.placed or self.view in FRAMED_OTHERWISE:
            return False
        return bool(self.file) or surface.is_shaped_like(self.size)

    @property
    def can_be_cut(self) -> bool:
        return bool(self.service) and not self.profile.endswith("level0")

    def whole(self, side: int | None = None) -> str:
        """Within a square, if its server can scale it."""
        if side is None and not self.crop and self.file:
            return self.file.value
        if side is None and not self.crop and self.service:
            return f"{self.service.value}/full/max/0/default.jpg"
        box = Size(side, side) if side else self.size
        return self._cut(self.crop, box) or (self.file or self.iri).value

    def excerpt(self, surface: Size, outline: Outline, within: Size) -> str:
        """The part that a zone covers. Nothing, if its server cannot cut it."""
        frame, shown = self.placed or Box(0, 0, *surface), self.crop or Box(0, 0, *self.size)
        across, down, box = shown.width / frame.width, shown.height / frame.height, outline.box
        x = min(max(shown.x + int((box.x - frame.x) * across) - _MARGIN, 0), self.size.width - 1)
        y = min(max(shown.y + int((box.y - frame.y) * down) - _MARGIN, 0), self.size.height - 1)
        width = min(int(box.width * across) + 2 * _MARGIN, self.size.width - x)
        height = min(int(box.height * down) + 2 * _MARGIN, self.size.height - y)
        return self._cut(Box(x, y, width, height), within)

    def _cut(self, region: Box | None, within: Size) -> str:
        if not self.service or not self.can_be_cut:
            return ""
        width, height = region[2:] if region else self.size
        scale = min(within.width / width, within.height / height, 1)
        across, down = (max(int(side * scale + 0.5), 1) for side in (width, height))
        size = f"{across}," if self.file else f"!{across},{down}"  # level 1 knows only the first
        quality = "native" if self.profile.startswith("ImageService1") else "default"
        part = ",".join(map(str, region)) if region else "full"
        return f"{self.service.value}/{part}/{size}/0/{quality}.jpg"


def box_in(fragment: str) -> Box | None:
    outline = Outline.from_selector(fragment)
    return outline.box if outline else None
