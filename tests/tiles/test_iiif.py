from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tiles.iiif import BadRequestError, Size, parse_request

IMAGE, CAP = Size(3000, 2000), 1_500_000


def parsed(region, size, ending="0/default.jpg"):
    return parse_request(f"{region}/{size}/{ending}", IMAGE, CAP)


@pytest.mark.parametrize(
    ("region", "expected"),
    [
        ("full", (0, 0, 3000, 2000)),
        ("square", (500, 0, 2000, 2000)),
        ("10,20,30,40", (10, 20, 30, 40)),
        ("2900,1900,500,500", (2900, 1900, 100, 100)),
        ("pct:10,.5,33.3,200", (300, 10, 999, 1990)),
    ],
)
def test_regions(region, expected):
    assert parsed(region, "max").region == expected


@pytest.mark.parametrize(
    ("region", "size", "expected"),
    [
        ("0,0,300,200", "max", (300, 200)),
        ("full", "max", (1500, 1000)),
        ("0,0,300,200", "^max", (1500, 1000)),
        ("full", "100,", (100, 67)),
        ("full", ",100", (150, 100)),
        ("full", "90,700", (90, 700)),
        ("full", "!300,300", (300, 200)),
        ("full", "!2900,2900", (1500, 1000)),
        ("full", "pct:12.5", (375, 250)),
        ("0,0,3000,1", "10,", (10, 1)),
        ("0,0,300,200", "^600,", (600, 400)),
        ("0,0,300,200", "^pct:150", (450, 300)),
        ("0,0,300,200", "^!900,900", (900, 600)),
    ],
)
def test_sizes(region, size, expected):
    assert parsed(region, size).size == expected


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ("all/max/0/default.jpg", "region must be"),
        ("-1,0,5,5/max/0/default.jpg", "region must be"),
        ("0,0,0,5/max/0/default.jpg", "empty"),
        ("3000,0,5,5/max/0/default.jpg", "outside"),
        ("full/full/0/default.jpg", "size must be"),
        ("full/,/0/default.jpg", "size must be"),
        ("full/!5,/0/default.jpg", "size must be"),
        ("full/pct:101/0/default.jpg", "size must be"),
        ("full/0,/0/default.jpg", "less than one pixel"),
        ("0,0,10,10/11,/0/default.jpg", "Put \\^"),
        ("0,0,10,10/!20,30/0/default.jpg", "Put \\^"),
        ("full/1501,/0/default.jpg", "max_image_pixels"),
        ("full/^999999999,999999999/0/default.jpg", "max_image_pixels"),
        ("full/1500,/45/default.jpg", "max_image_pixels"),
        ("full/^70000,1/0/default.jpg", "No side"),
        ("full/max/361/default.jpg", "rotation"),
        ("full/max/0/sepia.jpg", "quality"),
        ("full/max/0/default.exe", "format"),
        ("full/max/0", "ends in"),
    ],
)
def test_refusals_name_their_cause(parameters, reason):
    with pytest.raises(BadRequestError, match=reason):
        parse_request(parameters, IMAGE, CAP)


number = st.integers(0, 5000).map(str) | st.sampled_from(["", "0.5", "99999999", "1e9"])
regions = st.tuples(st.sampled_from(["", "pct:"]), st.lists(number, min_size=4, max_size=4))
sizes = st.tuples(st.sampled_from(["", "^", "!", "^!", "pct:"]), st.lists(number, max_size=2))


@given(regions, sizes, st.builds(Size, st.integers(1, 10**6), st.integers(1, 10**6)))
def test_what_is_accepted_lies_in_the_image_and_under_the_cap(region, size, image):
    region, size = (prefix + ",".join(numbers) for prefix, numbers in (region, size))
    for parameters in (f"{region}/{size}", f"{region}/max", f"full/{size}"):
        with suppress(BadRequestError):
            (x, y, width, height), size_given, *_ = parse_request(
                f"{parameters}/0/default.png", image, CAP
            )
            assert 0 <= x < x + width <= image.width
            assert 0 <= y < y + height <= image.height
            assert 0 < size_given.width * size_given.height <= CAP
