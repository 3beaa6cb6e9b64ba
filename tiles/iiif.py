"""The arithmetic of the IIIF Image API 3.0: from an address's parameters to whole pixels."""

import math
import re
from typing import NamedTuple

FORMATS = {"jpg": "image/jpeg", "png": "image/png", "webp": "image/webp", "tif": "image/tiff"}
QUALITIES = ("default", "color", "gray", "bitonal")
_LONGEST_SIDE = {"jpg": 65_500, "webp": 16_383}

_WHOLE = r"(\d{1,9})"
_DECIMAL = r"(\d{1,9}(?:\.\d{0,20})?|\.\d{1,20})"
_PIXELS = re.compile(",".join([_WHOLE] * 4), re.ASCII)
_PERCENTAGES = re.compile("pct:" + ",".join([_DECIMAL] * 4), re.ASCII)
_SIDES = re.compile(rf"(!?){_WHOLE}?,{_WHOLE}?", re.ASCII)
_SCALE = re.compile(f"pct:{_DECIMAL}", re.ASCII)
_ROTATION = re.compile(f"(!?){_DECIMAL}", re.ASCII)


class BadRequestError(ValueError):
    """The parameters are malformed, or ask for what the image or the site cannot give."""


class Size(NamedTuple):
    width: int
    height: int


class Region(NamedTuple):
    x: int
    y: int
    width: int
    height: int


class ImageRequest(NamedTuple):
    region: Region
    size: Size
    mirrored: bool
    degrees: float
    quality: str
    format: str


def parse_request(parameters: str, image: Size, max_area: int) -> ImageRequest:
    """Reads `{region}/{size}/{rotation}/{quality}.{format}`.

    >>> parse_request("pct:50,0,50,100/100,/90/gray.png", Size(800, 600), 10**6)[:2]
    (Region(x=400, y=0, width=400, height=600), Size(width=100, height=150))
    """
    parts = parameters.split("/")
    if len(parts) != 4:
        raise BadRequestError("An image's address ends in region/size/rotation/quality.format.")
    region = _region(parts[0], image)
    size = _size(parts[1], Size(region.width, region.height), max_area)
    rotation = _ROTATION.fullmatch(parts[2])
    if not rotation or float(rotation[2]) > 360:
        raise BadRequestError("The rotation must be from 0 to 360 degrees, after ! to mirror.")
    quality, _, extension = parts[3].partition(".")
    if quality not in QUALITIES:
        raise BadRequestError(f"The quality must be one of {', '.join(QUALITIES)}.")
    if extension not in FORMATS:
        raise BadRequestError(f"The format must be one of {', '.join(FORMATS)}.")
    degrees = float(rotation[2]) % 360
    _check_limits(_turned(size, degrees), extension, max_area)
    return ImageRequest(region, size, bool(rotation[1]), degrees, quality, extension)


def confined(size: Size, width: int, height: int) -> Size:
    """The largest size of the same shape that fits in a box.

    >>> confined(Size(3000, 2000), 300, 300)
    Size(width=300, height=200)
    """
    return _scaled(size, min(width / size.width, height / size.height))


def _region(text: str, image: Size) -> Region:
    if pixels := _PIXELS.fullmatch(text):
        x, y, width, height = map(int, pixels.groups())
    elif text == "full":
        return Region(0, 0, *image)
    elif text == "square":
        side = min(image)
        return Region((image.width - side) // 2, (image.height - side) // 2, side, side)
    elif percentages := _PERCENTAGES.fullmatch(text):
        shares = zip(percentages.groups(), (*image, *image), strict=True)
        x, y, width, height = (_nearest(float(share) * side / 100) for share, side in shares)
    else:
        raise BadRequestError("The region must be full, square, x,y,w,h or pct:x,y,w,h.")
    width, height = min(width, image.width - x), min(height, image.height - y)
    if width <= 0 or height <= 0:
        raise BadRequestError(
            f"The region is empty, or outside the image of {image.width} by {image.height} pixels."
        )
    return Region(x, y, width, height)


def _size(text: str, region: Size, max_area: int) -> Size:
    may_enlarge = text.startswith("^")
    text = text.removeprefix("^")
    sides = _SIDES.fullmatch(text)
    if text == "max":
        size = _largest(region, max_area, may_enlarge)
    elif sides and (all(sides.groups()) if sides[1] else sides[2] or sides[3]):
        size = _from_sides(sides, region, max_area)
    elif (scale := _SCALE.fullmatch(text)) and (may_enlarge or float(scale[1]) <= 100):
        factor = float(scale[1]) / 100
        size = Size(_nearest(region.width * factor), _nearest(region.height * factor))
    else:
        raise BadRequestError(
            "The size must be max, w, or ,h or w,h or !w,h or pct:n, after ^ to allow enlarging."
        )
    if min(size) < 1:
        raise BadRequestError("The size comes to less than one pixel.")
    if not may_enlarge and (size.width > region.width or size.height > region.height):
        raise BadRequestError(
            f"The size is larger than the region of {region.width} by {region.height} pixels. "
            "Put ^ before it to enlarge."
        )
    return size


def _from_sides(sides: re.Match[str], region: Size, max_area: int) -> Size:
    if any(side and not int(side) for side in sides.groups()[1:]):
        return Size(0, 0)
    if sides[1]:
        fitted = confined(region, int(sides[2]), int(sides[3]))
        is_allowed = fitted.width * fitted.height <= max_area
        return fitted if is_allowed else _largest(region, max_area, may_enlarge=True)
    if sides[2] and sides[3]:
        return Size(int(sides[2]), int(sides[3]))
    factor = int(sides[2]) / region.width if sides[2] else int(sides[3]) / region.height
    return _scaled(region, factor)


def _largest(region: Size, max_area: int, may_enlarge: bool) -> Size:
    if region.width * region.height <= max_area and not may_enlarge:
        return region
    width = math.isqrt(max_area * region.width // region.height)
    height = math.isqrt(max_area * region.height // region.width)
    return Size(max(width, 1), max(height, 1))


def _turned(size: Size, degrees: float) -> Size:
    if degrees % 90 == 0:
        return size
    cosine, sine = abs(math.cos(math.radians(degrees))), abs(math.sin(math.radians(degrees)))
    width, height = size
    return Size(int(width * cosine + height * sine), int(width * sine + height * cosine))


def _check_limits(size: Size, extension: str, max_area: int) -> None:
    if size.width * size.height > max_area:
        raise BadRequestError(
            f"An image of {size.width} by {size.height} is more than {max_area:,} pixels, the "
            "limit in the setting max_image_pixels. Ask for a smaller size, or for tiles."
        )
    longest = _LONGEST_SIDE.get(extension, 1_000_000)
    if max(size) > longest:
        raise BadRequestError(
            f"No side of a {extension} image can be more than {longest:,} pixels."
        )


def _scaled(size: Size, factor: float) -> Size:
    return Size(max(_nearest(size.width * factor), 1), max(_nearest(size.height * factor), 1))


def _nearest(value: float) -> int:
    return math.floor(value + 0.5)
