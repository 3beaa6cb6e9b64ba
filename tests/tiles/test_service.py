import math

import pytest
import pyvips

from tests.samples import BLUE, GREEN, RED, YELLOW, close_to, corners, quadrants, write
from tiles.pyramid import Recipe, develop
from tiles.service import ImageService, UnknownImageError
from tiles.vault import Vault


def service_of(image, folder):
    vault = Vault(folder)
    (picture,) = develop(
        write(folder / "scan", image.tiffsave_buffer()), "ab" * 32, vault, Recipe()
    )
    return ImageService(vault, 10**7), picture.image


def decoded(answer):
    return pyvips.Image.new_from_buffer(answer[0], "", fail_on="warning")


@pytest.mark.parametrize("size", [(2051, 1333), (1025, 2049), (1024, 1024), (37, 1500), (1, 1)])
@pytest.mark.parametrize("rounded", [math.ceil, math.floor, lambda value: math.floor(value + 0.5)])
@pytest.mark.parametrize("grey", [False, True])
def test_every_tile_has_the_size_asked_for_and_the_right_pixels(tmp_path, size, rounded, grey):
    width, height = size
    x, y = pyvips.Image.xyz(width, height).bandsplit()
    slope = (x * 250 / max(width, 99)).bandjoin([y * 250 / max(height, 99), x * 0 + 99])
    slope = slope.cast("uchar").copy(interpretation="srgb")
    slope = (slope.colourspace("b-w") if grey else slope).copy_memory()
    service, image = service_of(slope, tmp_path)
    for scale in service.information(image, "")["tiles"][0]["scaleFactors"]:
        span = 512 * scale
        for left in range(0, width, span):
            for top in range(0, height, span):
                across, down = min(span, width - left), min(span, height - top)
                asked = max(rounded(across / scale), 1), max(rounded(down / scale), 1)
                address = f"{left},{top},{across},{down}/{asked[0]},{asked[1]}/0/default.jpg"
                tile = decoded(service.image(image, address))
                assert (tile.width, tile.height) == asked
                if min(asked) > 2:  # JPEG blends the colour of a sliver with its padding
                    expected = slope.crop(left, top, across, down)
                    assert corners(tile) == close_to(corners(expected), 10), address


def test_a_whole_tile_is_the_stored_bytes(tmp_path):
    service, image = service_of(quadrants(2100, 1300), tmp_path)
    pyramid = Vault(tmp_path).pyramid(image).read_bytes()
    for address in ("512,512,512,512/512,512", "512,512,512,512/max", "1024,0,1024,1024/512,"):
        body, _ = service.image(image, f"{address}/0/default.jpg")
        assert body[body.index(b"\xff\xc0") :] in pyramid


def test_every_published_size_can_be_had(tmp_path):
    service, image = service_of(quadrants(2051, 1333), tmp_path)
    sizes = [(size["width"], size["height"]) for size in service.information(image, "")["sizes"]]
    assert sizes == [(512, 333), (1025, 666), (2051, 1333)]
    for size in [*sizes, (1, 1), (90, 1000), (333, 7)]:
        whole = decoded(service.image(image, "full/{},{}/0/default.jpg".format(*size)))
        assert (whole.width, whole.height) == size


@pytest.mark.parametrize(
    ("parameters", "size", "colours"),
    [
        ("full/100,/90/default.png", (150, 100), [BLUE, RED, YELLOW, GREEN]),
        ("full/100,/180/color.tif", (100, 150), [YELLOW, BLUE, GREEN, RED]),
        ("full/100,/!0/default.webp", (100, 150), [GREEN, RED, YELLOW, BLUE]),
        ("full/100,/!90/default.jpg", (150, 100), [YELLOW, GREEN, BLUE, RED]),
        ("pct:50,50,50,50/^500,/360/default.jpg", (500, 750), [YELLOW] * 4),
        ("full/max/0/bitonal.png", (200, 300), [[0], [255], [0], [255]]),
    ],
)
def test_turning_mirroring_and_formats(tmp_path, parameters, size, colours):
    service, image = service_of(quadrants(), tmp_path)
    result = decoded(service.image(image, parameters))
    assert (result.width, result.height) == size
    assert corners(result) == close_to(colours)


def test_grey_and_a_free_angle(tmp_path):
    service, image = service_of(quadrants(), tmp_path)
    assert decoded(service.image(image, "full/max/0/gray.jpg")).bands == 1
    assert decoded(service.image(image, "full/max/45/default.jpg"))(0, 0) == close_to([255] * 3)
    assert decoded(service.image(image, "full/max/45/default.png"))(0, 0)[3] == 0


@pytest.mark.parametrize("image", ["0" * 32, "../scan", "ab" * 32, ""])
def test_only_pyramids_can_be_named(tmp_path, image):
    service, _ = service_of(quadrants(), tmp_path)
    with pytest.raises(UnknownImageError):
        service.image(image, "full/max/0/default.jpg")
