"""JPEG 2000, which our libvips lacks. OpenJPEG holds the whole image, at four bytes a sample."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

import imagecodecs
import numpy
import pyvips

from tiles.colour import PROFILE, for_display, from_samples
from tiles.errors import DamagedError
from tiles.frames import Frame

_CODESTREAM = b"\xff\x4f\xff\x51"
_CMYK, _SRGB, _GREY = 12, 16, 17  # as the standard numbers them
_COLOURS = {"b-w": 1, "grey16": 1, "srgb": 3, "rgb": 3, "rgb16": 3, "cmyk": 4}
_HEADER_BYTES = 16 * 1024 * 1024
_MM_IN_A_METRE = 1000


class _Header(NamedTuple):
    width: int
    height: int
    bits: int
    is_cmyk: bool


class Jpeg2000Scan:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            with path.open("rb") as file:
                self._header = _read_header(file)
        except (struct.error, OverflowError) as error:
            raise DamagedError("its header breaks off") from error

    def frames(self) -> list[Frame]:
        return [Frame(0, self._header.width, self._header.height)]

    def pixels(self, frame: Frame, fail_on: str) -> pyvips.Image:
        """The decoder applies a colour profile itself."""
        try:
            samples = imagecodecs.jpeg2k_decode(self._path.read_bytes(), planar=False, numthreads=2)
        except (imagecodecs.Jpeg2kError, NotImplementedError, ValueError) as error:
            raise DamagedError("OpenJPEG cannot decode it") from error
        return from_samples(samples, self._header.bits, self._header.is_cmyk)

    def close(self) -> None:
        pass


def is_jp2(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(8)[4:] == b"jP  "


def lossless_jp2(image: pyvips.Image) -> bytes:
    """The same samples, colour profile and resolution.

    JP2 has no place for floating samples or for Lab, so those are written as they are shown.
    """
    if image.format not in ("uchar", "ushort") or image.interpretation not in _COLOURS:
        image = for_display(image)
    samples = numpy.ndarray(
        (image.height, image.width, image.bands),
        numpy.uint8 if image.format == "uchar" else numpy.uint16,
        image.write_to_memory(),
    )
    codestream = imagecodecs.jpeg2k_encode(
        samples, codecformat="j2k", reversible=True, planar=False, mct=image.bands == 3
    )
    brand = b"jpx " if image.interpretation == "cmyk" else b"jp2 "
    return b"".join(
        (
            _box(b"jP  ", b"\r\n\x87\n"),
            _box(b"ftyp", brand + bytes(4) + brand),
            _box(b"jp2h", b"".join(_described(image, 8 * samples.itemsize))),
            struct.pack(">I4s", 0, b"jp2c"),  # a length of 0 is all the rest of the file
            codestream,
        )
    )


def _described(image: pyvips.Image, bits: int) -> Iterator[bytes]:
    colours = min(_COLOURS[image.interpretation], image.bands)
    yield _box(
        b"ihdr", struct.pack(">IIHBB2x", image.height, image.width, image.bands, bits - 1, 7)
    )
    if image.get_typeof(PROFILE) and colours != 4:
        yield _box(b"colr", b"\2\0\0" + image.get(PROFILE))
    else:
        yield _box(b"colr", struct.pack(">B2xI", 1, {3: _SRGB, 4: _CMYK}.get(colours, _GREY)))
    if image.bands == colours + 1:
        channels = [(band, 0, band + 1) for band in range(colours)] + [(colours, 1, 0)]
        defined = b"".join(struct.pack(">3H", *channel) for channel in channels)
        yield _box(b"cdef", struct.pack(">H", len(channels)) + defined)
    if 1 < min(image.xres, image.yres) <= max(image.xres, image.yres) < 2**16 / 100:
        down, across = (round(each * _MM_IN_A_METRE / 10) for each in (image.yres, image.xres))
        yield _box(b"res ", _box(b"resc", struct.pack(">4H2b", down, 1, across, 1, 1, 1)))


def _box(kind: bytes, content: bytes) -> bytes:
    return struct.pack(">I4s", len(content) + 8, kind) + content


def _read_header(file: BinaryIO) -> _Header:
    """The size is the codestream's, since that is what the decoder goes by."""
    described, position = b"", 0
    while (start := file.read(4)) != _CODESTREAM:
        length, kind = struct.unpack(">I4s", start + file.read(4))
        if length == 1:
            (length,) = struct.unpack(">Q", file.read(8))
        if kind == b"jp2c":
            continue
        if length < 8:
            raise DamagedError("it holds no image")
        if kind == b"jp2h":
            described = file.read(min(length - 8, _HEADER_BYTES))
        position = file.seek(position + length)
    right, bottom, left, top, depth = struct.unpack(">4x4I18xB", file.read(39))
    if (palette := described.find(b"pclr")) >= 0:
        (depth,) = struct.unpack_from(">B", described, palette + 7)
    is_cmyk = b"colr\1" in described and described.partition(b"colr\1")[2][2:6] == b"\0\0\0\x0c"
    return _Header(right - left, bottom - top, (depth & 0x7F) + 1, is_cmyk)
