"""Each kind of scan comes back through the image service with its colours, and the right way up."""

import io

import imagecodecs
import numpy
import pytest
import pyvips
import tifffile
from PIL import Image
from reportlab.pdfgen.canvas import Canvas

from tests.samples import BLUE, GREEN, RED, YELLOW, close_to, corners, quadrants, write
from tests.scans import by_pillow, by_tifffile, claiming, in_adobe_rgb, jp2, noise, pdf
from tiles.errors import DamagedError, LockedError, TooManyPixelsError
from tiles.jpeg2000 import lossless_jp2
from tiles.pyramid import Recipe, develop
from tiles.service import ImageService
from tiles.vault import Vault, checksum_of

UPRIGHT = [RED, GREEN, BLUE, YELLOW]


@pytest.fixture
def vault(tmp_path):
    return Vault(tmp_path / "vault")


@pytest.fixture
def served(tmp_path, vault):
    def pages(content, size="max"):
        path = write(tmp_path / "scan", content)
        service = ImageService(vault, 10**7)
        return [
            pyvips.Image.jpegload_buffer(service.image(each.image, f"full/{size}/0/default.jpg")[0])
            for each in develop(path, checksum_of(path), vault, Recipe())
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
    "Adobe RGB tiff": lambda: in_adobe_rgb().tiffsave_buffer(),
    "Adobe RGB jpeg": lambda: in_adobe_rgb().jpegsave_buffer(Q=95),
    "Adobe RGB jpeg 2000": lambda: lossless_jp2(in_adobe_rgb()),
    "Adobe RGB webp": lambda: in_adobe_rgb().webpsave_buffer(lossless=True),
    "palette tiff": lambda: by_pillow(quadrants(), "TIFF", "P"),
    "tiled tiff": lambda: quadrants().tiffsave_buffer(tile=True, tile_width=64, tile_height=64),
    "pyramid of jpeg tiles": lambda: quadrants().tiffsave_buffer(
        tile=True, pyramid=True, compression="jpeg", tile_width=64, tile_height=64
    ),
    "pyramid in subdirectories": lambda: quadrants().tiffsave_buffer(
        tile=True, pyramid=True, subifd=True, tile_width=64, tile_height=64
    ),
    "big-endian tiff": lambda: by_tifffile(quadrants().numpy(), byteorder=">"),
    "tiff in planes": lambda: by_tifffile(
        quadrants().numpy().transpose(2, 0, 1), photometric="rgb", planarconfig="separate"
    ),
    "tiled tiff in planes": lambda: by_tifffile(
        quadrants().numpy().transpose(2, 0, 1),
        photometric="rgb",
        planarconfig="separate",
        tile=(64, 64),
    ),
    "12-bit tiff": lambda: by_tifffile(quadrants().numpy().astype("uint16") * 16, bitspersample=12),
    "tiff of jpeg 2000": lambda: by_tifffile(quadrants().numpy(), compression="jpeg2000"),
    "tiff of zstd": lambda: by_tifffile(quadrants().numpy(), compression="zstd"),
    "webp": lambda: quadrants().webpsave_buffer(Q=95),
    "jpeg 2000": jp2,
    "bare jpeg 2000": lambda: jp2(codecformat="j2k"),
    "12-bit jpeg 2000": lambda: jp2(12),
    "16-bit jpeg 2000": lambda: jp2(16),
    "tiled lossy jpeg 2000": lambda: by_pillow(
        quadrants(), "JPEG2000", tile_size=(64, 64), irreversible=True
    ),
    "jpeg 2000 with alpha": lambda: by_pillow(quadrants(), "JPEG2000", "RGBA"),
    "jpeg 2000 in YCC": lambda: by_pillow(quadrants(), "JPEG2000", "YCbCr"),
    "pdf": pdf,
    "pdf of a jpeg": lambda: by_pillow(quadrants(), "PDF", resolution=300, quality=95),
}


@pytest.mark.parametrize("make", KINDS.values(), ids=KINDS)
def test_colours_survive(served, make):
    (page,) = served(make())
    assert (page.width, page.height) == (200, 300)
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
        lambda grey: by_pillow(grey, "JPEG2000"),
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


@pytest.mark.parametrize("suffix", [".jpg", ".tif", ".webp"])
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


WHOLE = {
    "jpeg": lambda: noise().jpegsave_buffer(),
    "png": lambda: noise().pngsave_buffer(),
    "tiff": lambda: noise().tiffsave_buffer(),
    "tiff with its list first": lambda: by_tifffile(noise().numpy()),
    "tiled tiff": lambda: by_tifffile(noise().numpy(), tile=(128, 128), compression="zlib"),
    "tiff of three pages": lambda: by_pillow(
        noise(), "TIFF", save_all=True, append_images=[Image.fromarray(noise().numpy())] * 2
    ),
    "webp": lambda: noise().webpsave_buffer(),
    "jpeg 2000": lambda: lossless_jp2(noise()),
    "tiled jpeg 2000": lambda: by_pillow(noise(), "JPEG2000", tile_size=(128, 128)),
    "pdf": lambda: pdf([], [], image=noise()),
}


@pytest.mark.parametrize("make", WHOLE.values(), ids=WHOLE)
def test_a_truncated_scan_is_refused_and_leaves_nothing(served, vault, make):
    whole = make()
    for length in (14, *(int(len(whole) * share) for share in (0.01, 0.6, 0.95))):
        with pytest.raises(DamagedError):
            served(whole[:length])
    assert [path for path in vault.folder.rglob("*") if path.is_file()] == []


def test_a_tiff_cut_between_two_pages_does_not_pass_for_a_shorter_one(served):
    whole = by_tifffile(noise().numpy(), noise().numpy())
    with tifffile.TiffFile(io.BytesIO(whole)) as tiff:
        second = tiff.pages[1].offset
    with pytest.raises(DamagedError, match="list of pages"):
        served(whole[:second])


def test_a_tiff_with_a_spoilt_tile_is_refused(served):
    whole = by_tifffile(noise().numpy() // 64, tile=(128, 128), compression="zlib")
    middle = len(whole) // 2
    with pytest.raises(DamagedError):
        served(whole[:middle] + bytes(20_000) + whole[middle + 20_000 :])


@pytest.mark.parametrize("tile", [None, (64, 64)])
def test_a_studios_private_tags_are_no_damage(served, tile):
    tags = [(65_001, "s", 0, "scanner 3", True)]
    (page,) = served(by_tifffile(quadrants().numpy(), tile=tile, extratags=tags))
    assert corners(page) == close_to(UPRIGHT)


def test_a_jpeg_with_a_hole_in_it_is_refused(served):
    whole = noise().jpegsave_buffer()
    with pytest.raises(DamagedError):
        served(whole[: len(whole) // 2] + b"\xff\xd9")


@pytest.mark.parametrize("name", ["png", "jpg", "jp2", "tif"])
def test_too_many_pixels_are_refused_by_the_header(served, name):
    with pytest.raises(TooManyPixelsError) as refusal:
        served(claiming(name, 60_000))
    assert (refusal.value.width, refusal.value.height) == (60_000, 60_000)


def test_a_master_in_one_compressed_strip_is_read(served):
    strip = by_tifffile(noise(4300).numpy(), rowsperstrip=4300, compression="packbits")
    (page,) = served(strip, "200,")
    assert corners(page) == close_to([[128] * 3] * 4, 12)


def test_a_tiny_image_can_be_scaled(served):
    (page,) = served(quadrants(80, 120).pngsave_buffer(), "60,")
    assert corners(page) == close_to(UPRIGHT, 14)


def test_a_pdf_page_is_turned_as_it_says(served):
    (page,) = served(pdf(rotation=90))
    assert (page.width, page.height) == (300, 200)
    assert corners(page) == close_to([BLUE, RED, YELLOW, GREEN])


def test_a_pdf_of_type_is_drawn_at_300_dpi(served):
    written = io.BytesIO()
    canvas = Canvas(written, pagesize=(144, 72))
    canvas.drawString(10, 30, "Imprimé")
    canvas.save()
    (page,) = served(written.getvalue())
    assert (page.width, page.height) == (600, 300)
    assert page.min() < 30 < 220 < page.avg()


def test_a_pdf_with_a_password_says_so(served):
    with pytest.raises(LockedError):
        served(pdf(encrypt="secret"))


def test_lossless_tiles_give_back_every_pixel(tmp_path, vault):
    path = write(tmp_path / "scan", noise(1100).tiffsave_buffer())
    (picture,) = develop(path, checksum_of(path), vault, Recipe(is_lossless=True))
    service = ImageService(vault, 10**7)
    assert service.information(picture.image, "")["preferredFormats"] == ["png"]
    for x, y, width, height in ((512, 0, 512, 512), (1024, 1024, 76, 76)):
        tile = f"{x},{y},{width},{height}/{width},{height}/0/default"
        png, jpeg = (service.image(picture.image, f"{tile}.{each}")[0] for each in ("png", "jpg"))
        expected = noise(1100).crop(x, y, width, height)
        assert (pyvips.Image.new_from_buffer(png, "") == expected).min() == 255
        assert pyvips.Image.jpegload_buffer(jpeg).width == width


@pytest.mark.parametrize(
    "make",
    [
        lambda: noise(90),
        lambda: noise(90).colourspace("b-w"),
        lambda: noise(90).addalpha(),
        lambda: (noise(90) * 251).cast("ushort").copy(interpretation="rgb16"),
        lambda: noise(90).bandjoin(7).copy(interpretation="cmyk"),
    ],
)
def test_a_jpeg_2000_copy_has_the_same_samples(make):
    image = make().copy_memory()
    copy = lossless_jp2(image)
    assert numpy.array_equal(imagecodecs.jpeg2k_decode(copy), image.numpy())
    with Image.open(io.BytesIO(copy)) as by_another_reader:
        assert by_another_reader.size == (90, 90)
        assert len(by_another_reader.getbands()) == image.bands


def test_a_jpeg_2000_copy_keeps_the_profile_and_the_resolution():
    image = in_adobe_rgb().copy(xres=400 / 25.4, yres=400 / 25.4)
    copy = lossless_jp2(image)
    assert image.get("icc-profile-data") in copy
    with Image.open(io.BytesIO(copy)) as by_another_reader:
        assert by_another_reader.info["dpi"] == pytest.approx((400, 400), abs=0.2)
        assert numpy.array_equal(numpy.asarray(by_another_reader), image.numpy())


@pytest.mark.parametrize("size", [0, 5, 4 * 1024 * 1024, 9 * 1024 * 1024 + 3])
def test_an_original_is_kept_byte_for_byte(tmp_path, vault, size):
    source = write(tmp_path / "master", numpy.random.default_rng(1).bytes(size))
    with vault.keeping(source) as checksum:
        assert checksum == checksum_of(source)
    assert vault.original(checksum).read_bytes() == source.read_bytes()
