import pytest
import pyvips

from tests.running import serving
from tests.samples import BLUE, GREEN, RED, YELLOW, close_to, corners, scan

SERVICE = "SELECT ?service { ?photo ms:width 2051 ; ms:imageService ?service }"


@pytest.fixture(scope="module")
def service(site):
    return site.column(SERVICE)[0]


def test_the_service_leads_to_its_information(site, service):
    redirect = site.request("GET", service, allow_redirects=False)
    assert (redirect.status_code, redirect.headers["Location"]) == (303, f"{service}/info.json")
    information = site.get(service).json()
    assert (information["id"], information["profile"]) == (service, "level2")
    assert (information["width"], information["height"]) == (2051, 1333)
    assert information["tiles"] == [{"width": 512, "height": 512, "scaleFactors": [1, 2, 4]}]


@pytest.mark.parametrize(
    ("accept", "expected"),
    [
        ("application/ld+json", 'application/ld+json;profile="http://iiif.io/api/image/3/context'),
        ("application/json", "application/json"),
    ],
)
def test_information_comes_as_json_or_json_ld(site, service, accept, expected):
    answer = site.get(f"{service}/info.json", accept)
    assert answer.headers["Content-Type"].startswith(expected)
    assert answer.headers["Access-Control-Allow-Origin"] == "*"


@pytest.mark.parametrize("size", ["max", "!300,300", "%21300%2C300", "%5E2100,", "pct:10"])
def test_an_image_has_its_pixels_and_can_be_cached_anywhere(site, service, size):
    address = f"{service}/full/{size}/0/default.jpg"
    answer, head = site.get(address), site.request("HEAD", address)
    image = pyvips.Image.new_from_buffer(answer.content, "")
    assert corners(image) == close_to([RED, GREEN, BLUE, YELLOW])
    assert answer.headers["Access-Control-Allow-Origin"] == "*"
    assert (head.content, head.headers["Content-Length"]) == (b"", str(len(answer.content)))
    assert site.get(address, None, {"If-None-Match": answer.headers["ETag"]}).status_code == 304


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("{}/full/9999,/0/default.jpg", 400),
        ("{}/full/max/0", 400),
        ("{}0/full/max/0/default.jpg", 404),
        ("{}0/info.json", 404),
        ("iiif/3/..%2F..%2Fjournal/full/max/0/default.jpg", 404),
    ],
)
def test_a_bad_address_gets_a_problem(site, service, path, status):
    answer = site.get(path.format(service))
    assert (answer.status_code, answer.json()["status"]) == (status, status)
    assert answer.headers["Access-Control-Allow-Origin"] == "*"


def test_the_setting_caps_every_image(scans, tmp_path):
    scan(scans / "p.jpg", 2051, 1333)
    with serving(scans, "--data", tmp_path / "data", max_image_pixels=300_000) as site:
        (service,) = site.column(SERVICE)
        information = site.get(f"{service}/info.json").json()
        assert (information["maxArea"], len(information["sizes"])) == (300_000, 1)
        largest = site.get(f"{service}/full/max/0/default.png").content
        assert pyvips.Image.new_from_buffer(largest, "").width == 679
        refusal = site.get(f"{service}/full/1000,/0/default.jpg")
        assert "max_image_pixels" in refusal.json()["detail"]
