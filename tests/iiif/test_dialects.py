from itertools import product

import pytest
import pyvips
from lxml import etree

from tests.samples import quadrants

SIZE = 2051, 1333


@pytest.fixture(scope="module")
def image(site):
    (service,) = site.column("SELECT ?s { [] ms:imageService ?s ; ms:width 2051 }")
    return service.rpartition("/")[2]


def picture(site, path):
    return pyvips.Image.new_from_buffer(site.get(path).content, "")


@pytest.mark.parametrize(
    ("size", "sides"), [("full", (100, 50)), ("200,", (200, 100)), ("!50,50", (50, 25))]
)
def test_version_2_has_its_own_words_for_sizes(site, image, size, sides):
    made = picture(site, f"iiif/2/{image}/0,0,100,50/{size}/0/default.jpg")
    assert (made.width, made.height) == sides


def test_version_2_describes_itself(site, image):
    information = site.get(f"iiif/2/{image}").json()
    assert information["@id"] == f"{site.url}iiif/2/{image}"
    assert information["profile"][0] == "http://iiif.io/api/image/2/level2.json"


def assert_alike(ours, theirs):
    assert (ours.width, ours.height) == (theirs.width, theirs.height)
    assert min(ours.width, ours.height) < 64 or (ours - theirs).abs().avg() < 4


def test_each_deep_zoom_tile_is_like_the_one_that_libvips_cuts(site, image, tmp_path):
    quadrants(*SIZE).dzsave(tmp_path / image, suffix=".jpg", tile_size=512, overlap=0)
    tiles = [*tmp_path.rglob("*.jpg")]
    assert len(tiles) > 20
    for path in tiles:
        ours = picture(site, f"deepzoom/{path.relative_to(tmp_path)}")
        assert_alike(ours, pyvips.Image.new_from_file(path))


@pytest.mark.parametrize(("tier", "sides"), [(0, (256, 166)), (2, (1025, 666)), (3, SIZE)])
def test_zoomify_tiles_make_up_their_tier(site, image, tier, sides):
    whole = quadrants(*sides)
    for x, y in product(*(range(0, side, 256) for side in sides)):
        ours = picture(site, f"zoomify/{image}/TileGroup0/{tier}-{x // 256}-{y // 256}.jpg")
        assert_alike(ours, whole.crop(x, y, min(256, sides[0] - x), min(256, sides[1] - y)))


def test_their_descriptions_give_the_size_and_a_tile_outside_is_not_found(site, image):
    deep = etree.fromstring(site.get(f"deepzoom/{image}.dzi").content)
    zoomify = etree.fromstring(site.get(f"zoomify/{image}/ImageProperties.xml").content)
    assert (deep[0].get("Width"), zoomify.get("HEIGHT")) == ("2051", "1333")
    for path in (
        f"deepzoom/{image}_files/12/5_0.jpg",
        f"zoomify/{image}/TileGroup0/9-0-0.jpg",
        "deepzoom/x.dzi",
    ):
        assert site.get(path).status_code == 404
