"""Each kind of scan comes back through the image service with its colours, and the right way up."""

import numpy
import pytest
import pyvips
import tifffile

from tests.samples import BLUE, GREEN, RED, YELLOW, close_to, corners, quadrants, write
from tiles.pyramid import develop
from tiles.scans import BadImageError
from tiles.service import ImageService
from tiles.vault import Vault, checksum_of

UPRIGHT = [RED, GREEN, BLUE, YELLOW]


@pytest.fixture
def vault(tmp_path):
    return Vault(tmp_path / "vault")


@pytest.fixture
def served(tmp_path, vault):
    def pages(content):
        path = write(tmp_path / "scan", content)
        service = ImageService(vault, 10**7)
        return [
            pyvips.Image.new_from_buffer(service.image(each.image, "full/max/0/default.jpg")[0], "")
            for each in develop(path, checksum_of(path), vault)
        ]

    return pages


def as_float(white):
    return (quadrants() * (white / 255)).cast("float").copy(interpretation="srgb")


KINDS = {
    "jpeg": lambda: quadrants().jpegsave_buffer(Q=95),
    "progressive jpeg": lambda: quadrants().jpegsave_buffer(Q=95, interlace=True),
    "jpeg with stray bytes": lambda: (
        quadrants().jpegsave_buffer(Q=95)[:-2] + b"\1" * 40 + b"\xff\xd9"
    ),
    "png": lambda: quadrants().pngsave_buffer(),
    "palette png": lambda: quadrants().pngsave_buffer(palette=True),
    "16-bit png": lambda: quadrants().colourspace("rgb16").pngsave_buffer(bitdepth=16),
    "16-bit tiff": lambda: quadrants().colourspace("rgb16").tiffsave_buffer(),
    "linear float tiff": lambda: quadrants().colourspace("scrgb").tiffsave_buffer(),
    "float tiff to 255": lambda: as_float(255).tiffsave_buffer(),
    "lab tiff": lambda: quadrants().colourspace("lab").tiffsave_buffer(),
    "bigtiff": lambda: quadrants().tiffsave_buffer(bigtiff=True, compression="lzw"),
    "opaque alpha": lambda: quadrants().addalpha().pngsave_buffer(),
    "sRGB profile": lambda: quadrants().tiffsave_buffer(profile="srgb"),
    "wide gamut": lambda: quadrants().icc_transform("p3").tiffsave_buffer(),
    "16-bit wide gamut": lambda: quadrants().icc_transform("p3", depth=16).tiffsave_buffer(),
}


@pytest.mark.parametrize("make", KINDS.values(), ids=KINDS)
def test_colours_survive(served, make):
    (page,) = served(make())
    assert corners(page) == close_to(UPRIGHT)


@pytest.mark.parametrize("suffix", [".tif", ".jpg"])
@pytest.mark.parametrize("keep", ["icc", "none"])
def test_cmyk_is_not_inverted(served, suffix, keep):
    printed = quadrants().icc_transform("cmyk")
    (page,) = served(printed.write_to_buffer(suffix, keep=keep))
    assert corners(page) == close_to(corners(printed.icc_transform("srgb")), 12)


def test_a_damaged_profile_is_ignored(served):
    image = quadrants().copy()
    image.set_type(pyvips.GValue.blob_type, "icc-profile-data", b"no profile" * 30)
    (page,) = served(image.jpegsave_buffer(Q=95))
    assert corners(page) == close_to(UPRIGHT)


@pytest.mark.parametrize("space", ["srgb", "rgb16", "b-w", "grey16"])
def test_transparency_becomes_white(served, space):
    (page,) = served(quadrants().colourspace(space).bandjoin(0).tiffsave_buffer())
    assert page.min() > 250


@pytest.mark.parametrize(
    "make",
    [
        lambda grey: grey.pngsave_buffer(),
        lambda grey: grey.colourspace("grey16").tiffsave_buffer(),
        lambda grey: (grey / 255).tiffsave_buffer(),
    ],
)
def test_grey_stays_the_same_grey(served, make):
    grey = quadrants().colourspace("b-w")
    assert corners(served(make(grey))[0]) == close_to(corners(grey))


@pytest.mark.parametrize("miniswhite", [False, True])
def test_group_4_keeps_black_and_white_apart(served, miniswhite):
    bitonal = quadrants()[0] > 128
    content = bitonal.tiffsave_buffer(compression="ccittfax4", bitdepth=1, miniswhite=miniswhite)
    assert corners(served(content)[0]) == close_to([[255], [0], [0], [255]])


@pytest.mark.parametrize("suffix", [".jpg", ".tif"])
@pytest.mark.parametrize(
    ("orientation", "expected"),
    [
        (3, [YELLOW, BLUE, GREEN, RED]),
        (6, [BLUE, RED, YELLOW, GREEN]),
        (2, [GREEN, RED, YELLOW, BLUE]),
    ],
)
def test_exif_orientation_is_applied(served, suffix, orientation, expected):
    image = quadrants().copy()
    image.set_type(pyvips.GValue.gint_type, "orientation", orientation)
    (page,) = served(image.write_to_buffer(suffix))
    assert corners(page) == close_to(expected)
    assert (page.width, page.height) == ((300, 200) if orientation == 6 else (200, 300))


@pytest.mark.parametrize(
    ("images", "widths"),
    [
        ([(600, 900, 0), (100, 150, 1)], [600]),
        ([(600, 900, 0), (100, 150, 0)], [600]),
        ([(1200, 1800, 0), (600, 900, 0), (300, 450, 0)], [1200]),
        ([(100, 150, 1), (600, 900, 0)], [600]),
        ([(600, 900, 0), (600, 900, 0), (580, 700, 0)], [600, 600, 580]),
        ([(600, 900, 0), (100, 150, 1), (610, 900, 0), (100, 150, 1)], [600, 610]),
    ],
)
def test_a_tiffs_pages_are_told_from_its_thumbnails_and_levels(tmp_path, served, images, widths):
    with tifffile.TiffWriter(tmp_path / "many.tif") as tiff:
        for width, height, reduced in images:
            tiff.write(numpy.zeros((height, width), "uint8"), subfiletype=reduced, metadata=None)
    assert [page.width for page in served((tmp_path / "many.tif").read_bytes())] == widths


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif"])
@pytest.mark.parametrize("share", [0.01, 0.6, 0.95])
def test_a_truncated_scan_is_refused_and_leaves_nothing(served, vault, suffix, share):
    whole = pyvips.Image.gaussnoise(600, 600, seed=1).cast("uchar").write_to_buffer(suffix)
    with pytest.raises(BadImageError, match="truncated or damaged"):
        served(whole[: int(len(whole) * share)])
    assert [path for path in vault.folder.rglob("*") if path.is_file()] == []


def test_a_jpeg_with_a_hole_in_it_is_refused(served):
    whole = pyvips.Image.gaussnoise(600, 600, seed=1).cast("uchar").jpegsave_buffer()
    with pytest.raises(BadImageError, match="truncated or damaged"):
        served(whole[: len(whole) // 2] + b"\xff\xd9")


@pytest.mark.parametrize("size", [0, 5, 4 * 1024 * 1024, 9 * 1024 * 1024 + 3])
def test_an_original_is_kept_byte_for_byte(tmp_path, vault, size):
    source = write(tmp_path / "master", numpy.random.default_rng(1).bytes(size))
    with vault.keeping(source) as checksum:
        assert checksum == checksum_of(source)
    assert vault.original(checksum).read_bytes() == source.read_bytes()
